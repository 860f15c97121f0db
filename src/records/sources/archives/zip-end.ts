// The two ends of a zip, by which it is known. The layout is that of PKWARE's APPNOTE.TXT.
import { isAllZeros } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";

const END = { signature: "PK\x05\x06", bytes: 22 };
const LOCATOR = { signature: 0x07064b50, bytes: 20 };
const END_64 = { signature: 0x06064b50, bytes: 56 };
/** An entry of the central directory. */
export const ENTRY = { signature: 0x02014b50, bytes: 46 };

/** Room for the longest comment, and for the zeros with which bsdtar fills its last block in a pipe. */
export const TAIL_BYTES = 128 * 1024;
/** How many bytes may follow a zip. Without a limit, it would take a whole read to find that one is cut short. */
export const LONGEST_TRAILER = 64 * 1024 * 1024;

/** A zip starts with a member, with its end if it is empty, or with the mark of a split archive. */
export const startsLikeZip = (head: Buffer) =>
  /^PK(\x03\x04|\x05\x06|\x07\x08|00PK\x03\x04)/.test(head.toString("latin1", 0, 8));

export const read64 = (bytes: Buffer, at: number) =>
  bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

/** What a zip's end record says, or its Zip64 record where it has one. */
export interface End {
  /** Where that record starts, which is where the central directory should end. */
  position: number;
  /** Where the zip ends, behind its comment. */
  zipEnd: number;
  isZip64: boolean;
  isSplit: boolean;
  /** Whether the end record, the Zip64 record and its locator say the same. */
  isConsistent: boolean;
  /** These three are about the central directory. */
  count: number;
  size: number;
  statedStart: number;
}

function recordAt(
  file: ArchiveFile,
  position: number,
  { signature, bytes }: typeof ENTRY,
): Buffer | undefined {
  const record = position >= 0 && position + bytes <= file.size ? file.bytesAt(position, bytes) : undefined;
  return record?.readUInt32LE(0) === signature ? record : undefined;
}

/** The fields that both end records have, with their places in each, and their length in the plain one. */
const SHARED_FIELDS = [
  { at: 4, bytes: 2, wideAt: 16 },
  { at: 6, bytes: 2, wideAt: 20 },
  { at: 8, bytes: 2, wideAt: 24 },
  { at: 10, bytes: 2, wideAt: 32 },
  { at: 12, bytes: 4, wideAt: 40 },
  { at: 16, bytes: 4, wideAt: 48 },
];

/** A field of the plain record has the lower bits of the Zip64 field, or all bits set. */
function agree(record: Buffer, wide: Buffer): boolean {
  return SHARED_FIELDS.every(({ at, bytes, wideAt }) =>
    [wide.readUIntLE(wideAt, bytes), 256 ** bytes - 1].includes(record.readUIntLE(at, bytes)),
  );
}

/** What the Zip64 record says, if there is one before the plain `record` at `position`. */
function readEnd64(file: ArchiveFile, position: number, record: Buffer): Omit<End, "zipEnd"> | undefined {
  const locator = recordAt(file, position - LOCATOR.bytes, LOCATOR);
  if (!locator) return undefined;
  const located = read64(locator, 8);
  // Bytes before the zip make the locator's offset wrong. The Zip64 record then lies right before the locator.
  for (const start of [position - LOCATOR.bytes - END_64.bytes, located]) {
    const wide = recordAt(file, start, END_64);
    if (!wide) continue;
    const [count, size, statedStart] = [read64(wide, 32), read64(wide, 40), read64(wide, 48)];
    const isSplit = locator.readUInt32LE(16) > 1;
    const isConsistent =
      agree(record, wide) &&
      locator.readUInt32LE(4) === wide.readUInt32LE(16) &&
      start + 12 + read64(wide, 4) === position - LOCATOR.bytes &&
      (located === start || located === statedStart + size);
    return { position: start, isZip64: true, isSplit, isConsistent, count, size, statedStart };
  }
  return undefined;
}

function readEnd(file: ArchiveFile, position: number, record: Buffer): End {
  const zipEnd = position + END.bytes + record.readUInt16LE(20);
  const wide = readEnd64(file, position, record);
  if (wide) return { ...wide, zipEnd };
  const [count, size, statedStart] = [
    record.readUInt16LE(10),
    record.readUInt32LE(12),
    record.readUInt32LE(16),
  ];
  const isSplit = record.readUInt16LE(4) > 0;
  return { position, zipEnd, isZip64: false, isSplit, isConsistent: true, count, size, statedStart };
}

/** All that looks like an end record in the `reach` bytes before `limit`, the last one first. */
export function* endsIn(file: ArchiveFile, reach: number, limit = file.size): Generator<End> {
  for (let end = limit; end > 0 && limit - end <= reach; end -= TAIL_BYTES) {
    const start = Math.max(0, end - TAIL_BYTES);
    const bytes = file.bytesAt(start, Math.min(limit, end + END.bytes - 1) - start);
    for (let at = bytes.length - END.bytes; at >= 0; at--) {
      at = bytes.lastIndexOf(END.signature, at, "latin1");
      if (at >= 0) yield readEnd(file, start + at, bytes.subarray(at));
    }
  }
}

/** Whether nothing follows the zip but a few zeros. */
export function endsFile(file: ArchiveFile, { zipEnd }: End): boolean {
  const rest = file.size - zipEnd;
  return rest >= 0 && rest <= TAIL_BYTES && isAllZeros(file.bytesAt(zipEnd, rest));
}

/** Where the central directory really starts. Undefined if there is none, as for a record that is only chance. */
export function directoryStart(file: ArchiveFile, end: End): number | undefined {
  const { position, size, statedStart } = end;
  if (size === 0) {
    const isEmptyZip = statedStart === 0 && end.count === 0 && endsFile(file, end);
    return statedStart === position || isEmptyZip ? position : undefined;
  }
  return [position - size, statedStart].find(
    (start) => start + size <= position && recordAt(file, start, ENTRY),
  );
}

/** Whether a file that does not start like a zip has one at its end, or at most `reach` bytes before that. */
export function holdsZip(file: ArchiveFile, reach: number): boolean {
  for (const end of endsIn(file, reach))
    if (endsFile(file, end) || directoryStart(file, end) !== undefined) return true;
  return false;
}
