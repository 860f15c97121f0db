// Reads and checks the data of a zip's members. It is fastest when they are asked for in the order in which they lie.
import { Decoder, DecodingError } from "../../../fs/decoder.ts";
import { crc32 } from "../../../hash/crc32.ts";
import { quoteName } from "../../../text/quote.ts";
import type { ByteReader } from "./byte-reader.ts";
import { Deflate64Decoder } from "./deflate64.ts";
import type { ArchiveFile } from "./file.ts";
import { BSDTAR } from "./foreign.ts";
import { pipeAdvice } from "./format.ts";
import { ArchiveFault, damaged } from "./member.ts";
import { type Directory, type DirectoryEntry, Flag, Method } from "./zip-directory.ts";
import {
  disagreement,
  HEADER,
  type Header,
  hasRightDescriptor,
  isSpelledOtherwise,
  readHeader,
} from "./zip-header.ts";
import { WRAP } from "./zip-wrap.ts";

/** bsdtar can read these. */
const NEWER_METHODS: Record<number, string> = { 12: "bzip2", 14: "LZMA", 93: "zstd", 95: "xz", 98: "PPMd" };
const OTHER_METHODS: Record<number, string> = { 1: "Shrink", 6: "Implode", 96: "JPEG", 97: "WavPack" };

/** Deflate can make data at most this many times smaller, and hardly any larger. */
const DEFLATE_RATIO = { most: 1032, least: 0.8 };
const SAMPLE_BYTES = 4096;

const disagrees = ({ path }: DirectoryEntry) =>
  `${quoteName(path)} has a header that disagrees with the central directory`;

export class DataReader {
  /** The members whose name is spelled in two ways, and those whose data is followed by a wrong CRC or size. */
  readonly oddities = { names: new Set<string>(), descriptors: new Set<string>() };
  private readonly inflater = new Decoder("InflateRaw");
  private deflate64: Deflate64Decoder | undefined;
  private readonly input: ByteReader;
  /** Members that share their data could unpack to any size, so together they must fit into the file. */
  private unclaimed: number;

  constructor(
    file: ArchiveFile,
    private readonly fileName: string,
    private readonly directory: Directory,
  ) {
    this.input = file.readerAt(0);
    this.unclaimed = directory.start;
  }

  /** Takes note of the room that a member needs, and tells whether the file has that much left. */
  claim({ offset, storedBytes }: DirectoryEntry): boolean {
    const bytes = HEADER.bytes + storedBytes;
    this.unclaimed -= bytes;
    return this.unclaimed >= 0 && offset >= 0 && offset + bytes <= this.directory.start;
  }

  /**
   * Whether there are signs that a member is larger than its entry says, by a multiple of 4 GiB. That can also
   * happen in a small zip, so the start of a large member is inflated to see how well it is compressed.
   */
  mayHaveWrapped(entry: DirectoryEntry): boolean {
    const { method, size, storedBytes } = entry;
    if (method !== Method.deflate || size >= WRAP || storedBytes * DEFLATE_RATIO.most < size + WRAP)
      return false;
    if (this.directory.wraps || size < storedBytes * DEFLATE_RATIO.least) return true;
    const sample = readHeader(this.input, entry) && this.input.take(SAMPLE_BYTES);
    if (!sample) return true;
    let inflated = 0;
    try {
      this.inflater.reset();
      for (const piece of this.inflater.decode(sample)) inflated += piece.length;
    } catch (error) {
      if (error instanceof DecodingError) return true;
      throw error;
    }
    return (inflated / SAMPLE_BYTES) * storedBytes > size + WRAP / 2;
  }

  /**
   * Throws, at the latest after the last piece, unless the bytes have the stated size and CRC. It puts a
   * size that has wrapped right in `found`.
   */
  *content(entry: DirectoryEntry, found = { size: 0 }): Generator<Buffer> {
    const header = readHeader(this.input, entry);
    const fact = header && disagreement(header, entry);
    if (!header || fact) return yield* this.refuse(entry, header, fact);
    const size = yield* this.checked(header, entry.path);
    // Some programs give a folder the size that it had on disk.
    if (entry.type === "folder" && size === 0) return;
    if (size !== entry.size && size % WRAP !== entry.size)
      throw new ArchiveFault(`${quoteName(entry.path)} does not have its stated size, though it has its CRC`);
    if (isSpelledOtherwise(header, entry)) this.oddities.names.add(entry.path);
    if (header.flags & Flag.sizesFollowData && !hasRightDescriptor(this.input, entry)) {
      if (!(entry.flags & Flag.sizesFollowData)) throw damaged(`${disagrees(entry)} on its flags`);
      this.oddities.descriptors.add(entry.path);
    }
    found.size = size;
  }

  close(): void {
    this.inflater.close();
  }

  /** A member that unzip can still unpack, going by the header alone, is not called damaged. */
  private *refuse(
    entry: DirectoryEntry,
    header: Header | undefined,
    fact?: string,
  ): Generator<Buffer, never> {
    const cause = disagrees(entry);
    if (!header) throw damaged(cause);
    const fault = damaged(`${cause} on its ${fact}`);
    if (header.method === Method.stored && header.size !== header.storedBytes) throw fault;
    try {
      yield* this.checked(header, entry.path);
    } catch (error) {
      throw error instanceof ArchiveFault ? fault : error;
    }
    throw new ArchiveFault(
      `${cause} on its ${fact}; its content is intact, but not every program can unpack it`,
    );
  }

  /** Yields the content that follows a header, tests its CRC, and returns its size. */
  private *checked(header: Header, path: string): Generator<Buffer, number> {
    const fault = (cause: string) => damaged(`${quoteName(path)} ${cause}`);
    // Compressed data marks its own end, so it can be read even if its stated size reaches too far.
    const storedBytes = Math.max(0, Math.min(header.storedBytes, this.directory.start - this.input.position));
    const end = this.input.position + storedBytes;
    let [size, crc] = [0, 0];
    try {
      const stored = this.input.pieces(storedBytes, () => fault("overlaps other data"));
      for (const piece of this.unpack(header.method, path, stored, storedBytes)) {
        size += piece.length;
        crc = crc32(piece, crc);
        yield piece;
      }
    } catch (error) {
      throw error instanceof DecodingError ? fault(`cannot be inflated (${error.message})`) : error;
    }
    if (crc !== header.crc) throw fault("fails its CRC check");
    this.input.jumpTo(end);
    return size;
  }

  private unpack(
    method: number,
    path: string,
    stored: Iterable<Buffer>,
    storedBytes: number,
  ): Iterable<Buffer> {
    if (method === Method.stored || storedBytes === 0) return stored;
    if (method === Method.deflate) return this.inflate(stored, storedBytes);
    if (method === Method.deflate64) {
      this.deflate64 ??= new Deflate64Decoder();
      return this.deflate64.decode(stored);
    }
    const name = NEWER_METHODS[method] ?? OTHER_METHODS[method] ?? `method ${method}`;
    const advice = NEWER_METHODS[method] ? pipeAdvice(BSDTAR, this.fileName) : "unpack it first";
    throw new ArchiveFault(`${quoteName(path)} is compressed with ${name}, which dirlog lacks; ${advice}`);
  }

  private *inflate(stored: Iterable<Buffer>, storedBytes: number): Generator<Buffer> {
    this.inflater.reset();
    let left = storedBytes;
    for (const piece of stored) {
      left -= piece.length;
      if ((yield* this.inflater.decode(piece, left === 0)) > 0) return;
    }
  }
}
