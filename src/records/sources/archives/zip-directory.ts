// The central directory: the list of members at the end of a zip. The layout is that of PKWARE's APPNOTE.TXT.
import { quoteName } from "../../../text/quote.ts";
import type { ByteReader } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault, checkLimit, cutShort, damaged, type Member, onePart } from "./member.ts";
import { END, findEnd } from "./zip-end.ts";
import { Extra, extraField, pathOf, timeOf, typeOf } from "./zip-fields.ts";

const LOCATOR = { signature: 0x07064b50, bytes: 20 };
const END_64 = { signature: 0x06064b50, bytes: 56 };
const ENTRY = { signature: 0x02014b50, bytes: 46 };
/** A size or an offset with this value stands in the Zip64 field. */
const IN_ZIP64 = 0xffffffff;

export const Flag = { encrypted: 1, sizesFollowData: 8, utf8: 0x800 };

export interface Directory {
  start: number;
  end: number;
  count: number;
}

export interface DirectoryEntry extends Omit<Member, "target" | "content"> {
  /** The bytes of the name, one character each, which the member's own header must repeat. */
  name: string;
  method: number;
  crc: number;
  storedBytes: number;
  /** Where the member's own header starts. */
  offset: number;
}

const invalid = () => damaged("its central directory is invalid");
const split = () => onePart("join the parts first, as with `zip -s 0 FILE --out whole.zip`");

const read64 = (bytes: Buffer, at: number) => bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

/** What the end record says, or the Zip64 record where there is one. `end` is where that record starts. */
function readEnd(file: ArchiveFile, end: number): Directory & { size: number } {
  const locator = end >= LOCATOR.bytes ? file.bytesAt(end - LOCATOR.bytes, LOCATOR.bytes) : undefined;
  if (locator?.readUInt32LE(0) !== LOCATOR.signature) {
    const record = file.bytesAt(end, END.bytes);
    if (record.readUInt16LE(4) > 0) throw split();
    return {
      count: record.readUInt16LE(10),
      size: record.readUInt32LE(12),
      start: record.readUInt32LE(16),
      end,
    };
  }
  if (locator.readUInt32LE(16) > 1) throw split();
  const end64 = read64(locator, 8);
  const record = file.bytesAt(end64, END_64.bytes);
  if (record.length < END_64.bytes || record.readUInt32LE(0) !== END_64.signature) throw misplaced();
  return { count: read64(record, 32), size: read64(record, 40), start: read64(record, 48), end: end64 };
}

const misplaced = () =>
  new ArchiveFault(
    "the archive is damaged, cut short or one part of several: its central directory is not where it says",
  );

export function findDirectory(file: ArchiveFile): Directory {
  const end = findEnd(file);
  if (end === undefined) throw cutShort("it does not end with a central directory");
  const directory = readEnd(file, end);
  // This also keeps a zip that was cut just behind a zip inside it from being taken for that one.
  if (directory.start + directory.size !== directory.end) throw misplaced();
  checkLimit("members", directory.count);
  return directory;
}

function readEntry(input: ByteReader): DirectoryEntry {
  const fixed = input.take(ENTRY.bytes);
  if (fixed?.readUInt32LE(0) !== ENTRY.signature) throw invalid();
  const system = fixed[5]!;
  const flags = fixed.readUInt16LE(8);
  const method = fixed.readUInt16LE(10);
  const dosTime = fixed.readUInt32LE(12);
  const crc = fixed.readUInt32LE(16);
  const nameEnd = fixed.readUInt16LE(28);
  const extraEnd = nameEnd + fixed.readUInt16LE(30);
  const attributes = fixed.readUInt32LE(38);
  const numbers = [fixed.readUInt32LE(24), fixed.readUInt32LE(20), fixed.readUInt32LE(42)];

  const rest = input.take(extraEnd + fixed.readUInt16LE(32));
  if (!rest) throw invalid();
  const [name, extra] = [rest.subarray(0, nameEnd), rest.subarray(nameEnd, extraEnd)];
  const path = pathOf(name, extra, system, (flags & Flag.utf8) !== 0);
  if (flags & Flag.encrypted)
    throw new ArchiveFault(`the archive is encrypted, so ${quoteName(path)} cannot be read`);
  let wide = extraField(extra, Extra.zip64);
  for (let at = 0; at < numbers.length && wide && wide.length >= 8; at++) {
    if (numbers[at] !== IN_ZIP64) continue;
    numbers[at] = read64(wide, 0);
    wide = wide.subarray(8);
  }
  if (!numbers.every(Number.isSafeInteger)) throw invalid();
  const [size, storedBytes, offset] = numbers as [number, number, number];
  const [seconds, nanoseconds] = timeOf(dosTime, extra);
  const type = typeOf(path, attributes, size);
  return {
    type,
    path,
    size,
    seconds,
    nanoseconds,
    name: name.toString("latin1"),
    method,
    crc,
    storedBytes,
    offset,
  };
}

export function* readDirectory(
  file: ArchiveFile,
  { start, end, count }: Directory,
): Generator<DirectoryEntry> {
  const input = file.readerAt(start);
  let found = 0;
  for (; input.position < end; found++) yield readEntry(input);
  // Programs without Zip64 let the count wrap around.
  if (input.position !== end || (found !== count && found % 0x10000 !== count)) throw invalid();
}
