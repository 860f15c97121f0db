// The central directory: the list of members at the end of a zip. The layout is that of PKWARE's APPNOTE.TXT.
import { countOf } from "../../../text/counts.ts";
import { quoteName } from "../../../text/quote.ts";
import type { ByteReader } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault, damaged, type Member, type Warn } from "./member.ts";
import { ENTRY, read64 } from "./zip-end.ts";
import { Extra, extraField, nameOf, timeOf, typeOf } from "./zip-fields.ts";

/** A size or an offset with this value stands in the Zip64 field. */
export const IN_ZIP64 = 0xffffffff;

export const Flag = { encrypted: 1, sizesFollowData: 8, utf8: 0x800 };
export const Method = { stored: 0, deflate: 8, deflate64: 9 };

export interface Directory {
  start: number;
  /** Where the end record starts. As a rule, the directory reaches up to there. */
  limit: number;
  /** Its entries and its bytes, as the end record counts them. */
  count: number;
  size: number;
  /** What must be added to each offset to get a position in the file. */
  shift: number;
  /** Whether the zip is over 4 GiB without Zip64. */
  wraps: boolean;
}

export interface DirectoryEntry extends Omit<Member, "target" | "content" | "isSizeInDoubt"> {
  /** The bytes of the name, one character each, which the member's own header must repeat. */
  name: string;
  /** The version of the format that it needs, in tenths. */
  version: number;
  flags: number;
  method: number;
  crc: number;
  storedBytes: number;
  /** Where the member's own header starts. */
  offset: number;
}

export const misstated = (fact: string) =>
  new ArchiveFault(
    `the zip's end misstates the ${fact} of its central directory, so not every program can unpack it`,
  );
const invalid = () => damaged("its central directory is invalid");

/** Replaces those of `numbers` that stand in the Zip64 field: the size, the stored size and the offset. */
export function widen(numbers: number[], extra: Buffer): void {
  let wide = extraField(extra, Extra.zip64);
  for (let at = 0; at < numbers.length && wide && wide.length >= 8; at++) {
    if (numbers[at] !== IN_ZIP64) continue;
    numbers[at] = read64(wide, 0);
    wide = wide.subarray(8);
  }
}

/** Undefined if no entry comes next. */
function readEntry(input: ByteReader, shift: number): DirectoryEntry | undefined {
  const fixed = input.take(ENTRY.bytes);
  if (fixed?.readUInt32LE(0) !== ENTRY.signature) return undefined;
  const [system, version] = [fixed[5]!, fixed[6]!];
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
  const [path, legacyName] = nameOf(name, extra, system, (flags & Flag.utf8) !== 0);
  if (flags & Flag.encrypted)
    throw new ArchiveFault(`the archive is encrypted, so ${quoteName(path)} cannot be read`);
  widen(numbers, extra);
  if (!numbers.every(Number.isSafeInteger)) throw invalid();
  const [size, storedBytes, offset] = numbers as [number, number, number];
  const [seconds, nanoseconds] = timeOf(dosTime, extra);
  const type = typeOf(path, attributes, size);
  return {
    type,
    path,
    legacyName,
    size,
    seconds,
    nanoseconds,
    name: name.toString("latin1"),
    version,
    flags,
    method,
    crc,
    storedBytes,
    offset: offset + shift,
  };
}

export function* readDirectory(
  file: ArchiveFile,
  directory: Directory,
  warn: Warn,
): Generator<DirectoryEntry> {
  const { start, limit, count, size, shift } = directory;
  const input = file.readerAt(start);
  let [found, end] = [0, start];
  for (; end < limit; found++, end = input.position) {
    const entry = readEntry(input, shift);
    if (!entry) break;
    yield entry;
  }
  // Programs without Zip64 let the count wrap around, or stop it at its largest value.
  if (end > limit || ![found, found % 0x10000, Math.min(found, 0xffff)].includes(count)) throw invalid();
  if (end > start + size) throw misstated("size");
  if (end < limit) warn(`ignored ${countOf(limit - end, "byte")} after the zip's central directory`);
}
