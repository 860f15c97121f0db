// Reads a zip: the central directory says what the members are, and their data is read only if it is asked for.
//
// No library does this job. yauzl and zip.js are asynchronous, which the stages of a run are not, and fflate's
// stream goes by the members' own headers, which do not tell a link from a file.
import { Decoder, DecodingError } from "../../../fs/decoder.ts";
import { crc32 } from "../../../hash/crc32.ts";
import { bytesToName } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import type { ByteReader } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault, checkLimit, damaged, type Members } from "./member.ts";
import { type Directory, type DirectoryEntry, Flag, findDirectory, readDirectory } from "./zip-directory.ts";

const HEADER = { signature: 0x04034b50, bytes: 30 };
const Method = { stored: 0, deflated: 8 };
const OTHER_METHODS: Record<number, string> = {
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  93: "zstd",
  95: "xz",
  98: "PPMd",
};

/** Reads the data of members. It is fastest when they are asked for in the order in which they lie. */
class DataReader {
  private readonly inflater = new Decoder("InflateRaw");
  private readonly input: ByteReader;
  /** Members that share their data could unpack to any size, so together they must fit into the file. */
  private unclaimed: number;

  constructor(
    file: ArchiveFile,
    private readonly directory: Directory,
  ) {
    this.input = file.readerAt(0);
    this.unclaimed = directory.start;
  }

  claim({ offset, name, storedBytes, path }: DirectoryEntry): void {
    const bytes = HEADER.bytes + name.length + storedBytes;
    this.unclaimed -= bytes;
    if (this.unclaimed < 0 || offset + bytes > this.directory.start)
      throw damaged(`${quoteName(path)} overlaps other data`);
  }

  /** Throws, at the latest after the last piece, unless the bytes have the stated size and CRC. */
  *content(entry: DirectoryEntry): Generator<Buffer> {
    const fault = (cause: string) => damaged(`${quoteName(entry.path)} ${cause}`);
    if (!this.passHeader(entry)) throw fault("has a header that disagrees with the central directory");
    let [size, crc] = [0, 0];
    try {
      const stored = this.input.pieces(entry.storedBytes, () => fault("overlaps other data"));
      for (const piece of this.unpack(entry, stored)) {
        size += piece.length;
        if (size > entry.size) break;
        crc = crc32(piece, crc);
        yield piece;
      }
    } catch (error) {
      throw error instanceof DecodingError ? fault(`cannot be inflated (${error.message})`) : error;
    }
    if (size !== entry.size) throw fault("does not have its stated size");
    if (crc !== entry.crc) throw fault("fails its CRC check");
  }

  close(): void {
    this.inflater.close();
  }

  /** Moves to the data behind the member's own header, and tells whether that header agrees with the entry. */
  private passHeader({ offset, name, method, crc }: DirectoryEntry): boolean {
    const { input } = this;
    input.jumpTo(offset);
    const header = input.take(HEADER.bytes);
    if (header?.readUInt32LE(0) !== HEADER.signature || header.readUInt16LE(8) !== method) return false;
    if (!(header.readUInt16LE(6) & Flag.sizesFollowData) && header.readUInt32LE(14) !== crc) return false;
    const [nameBytes, extraBytes] = [header.readUInt16LE(26), header.readUInt16LE(28)];
    return input.take(nameBytes)?.toString("latin1") === name && input.jumpTo(input.position + extraBytes);
  }

  private unpack({ method, path, storedBytes }: DirectoryEntry, stored: Iterable<Buffer>): Iterable<Buffer> {
    if (method === Method.stored || storedBytes === 0) return stored;
    if (method === Method.deflated) return this.inflate(stored, storedBytes);
    const name = OTHER_METHODS[method] ?? `method ${method}`;
    throw new ArchiveFault(
      `${quoteName(path)} is compressed with ${name}, and only stored and deflated members can be read`,
    );
  }

  private *inflate(stored: Iterable<Buffer>, storedBytes: number): Generator<Buffer> {
    this.inflater.reset();
    let left = storedBytes;
    for (const piece of stored) {
      left -= piece.length;
      yield* this.inflater.decode(piece, left === 0);
    }
  }
}

/** A link's text is its content. */
function targetOf(entry: DirectoryEntry, data: DataReader): string {
  checkLimit("path", entry.size);
  return bytesToName(Buffer.concat(Array.from(data.content(entry), (piece) => Buffer.from(piece))));
}

export function* readZip(file: ArchiveFile): Members {
  const directory = findDirectory(file);
  const data = new DataReader(file, directory);
  try {
    for (const entry of readDirectory(file, directory)) {
      data.claim(entry);
      const { type, path, size, seconds, nanoseconds } = entry;
      const target = type === "symlink" ? targetOf(entry, data) : "";
      yield { type, path, target, size, seconds, nanoseconds, content: () => data.content(entry) };
    }
  } finally {
    data.close();
  }
}
