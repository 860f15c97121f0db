// Finds where a zip lies in its file. Other bytes may stand before and after it, and its offsets may not count them.
import { countOf } from "../../../text/counts.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault, checkLimit, cutShort, onePart, type Warn } from "./member.ts";
import { BLOCK, hasValidChecksum } from "./tar-header.ts";
import { type Directory, misstated, readDirectory } from "./zip-directory.ts";
import {
  directoryStart,
  type End,
  endsFile,
  endsIn,
  LONGEST_TRAILER,
  startsLikeZip,
  TAIL_BYTES,
} from "./zip-end.ts";
import { dataStartAt, HEADER } from "./zip-header.ts";
import { WRAP } from "./zip-wrap.ts";

/** A zip that was meant to be split, and has come out as one part, starts with a mark of this length. */
const SPLIT_MARK_BYTES = 4;
/** Deflate puts this many bytes before data that it cannot compress. */
const STORED_BLOCK_BYTES = 5;

const misplaced = () =>
  new ArchiveFault(
    "the archive is damaged, cut short or one part of several: its central directory is not where it says",
  );

/** Gives the last end record that has a central directory, and the start of that. */
function findEnd(file: ArchiveFile): [End, start: number] {
  for (const end of endsIn(file, LONGEST_TRAILER)) {
    const start = directoryStart(file, end);
    if (start === undefined && !endsFile(file, end)) continue;
    if (end.isSplit) throw onePart("join the parts first, as with `zip -s 0 FILE --out whole.zip`");
    if (start === undefined) throw misplaced();
    return [end, start];
  }
  throw cutShort("it does not end with a central directory");
}

/**
 * What must be added to the members' offsets. As a rule they are wrong by as much as that of the directory, and the
 * first member's header tells whether that is so.
 */
function shiftOf(file: ArchiveFile, directory: Directory, directoryShift: number): number {
  if (directoryShift === 0) return 0;
  const [first] = readDirectory(file, directory, () => {});
  if (!first) return directoryShift;
  const shifts = directoryShift < 0 ? [directoryShift] : [directoryShift % WRAP, directoryShift, 0];
  const shift = shifts.find((shift) => dataStartAt(file, first.offset + shift) !== undefined);
  if (shift === undefined) throw misplaced();
  return shift;
}

/** Whether the header of a tar's or a zip's member stands right before this position. */
function isMemberData(file: ArchiveFile, position: number): boolean {
  const start = Math.max(0, position - TAIL_BYTES);
  const before = file.bytesAt(start, position - start);
  if (before.length >= BLOCK && hasValidChecksum(before.subarray(-BLOCK))) return true;
  for (let at = before.indexOf(HEADER.text); at >= 0; at = before.indexOf(HEADER.text, at + 1)) {
    const gap = position - (dataStartAt(file, start + at) ?? 0);
    if (gap === 0 || gap === STORED_BLOCK_BYTES) return true;
  }
  return false;
}

/** Throws if the bytes before a zip belong to another archive, for which this zip must not be taken. */
function checkPrefix(file: ArchiveFile, length: number): void {
  if (isMemberData(file, length)) throw misplaced();
  if (!startsLikeZip(file.bytesAt(0, HEADER.bytes))) return;
  for (const end of endsIn(file, TAIL_BYTES, length)) {
    if (directoryStart(file, end) !== undefined)
      throw new ArchiveFault(`several zips are joined in it; the last follows ${countOf(length, "byte")}`);
  }
  throw misplaced();
}

function warnOfTrailer(file: ArchiveFile, end: End, warn: Warn): void {
  const rest = file.size - end.zipEnd;
  const isPadding = file.size % BLOCK === 0 && endsFile(file, end);
  if (rest < 0) warn(`the zip's comment lacks its last ${countOf(-rest, "byte")}`);
  else if (rest > 0 && !isPadding) warn(`ignored ${countOf(rest, "byte")} after the zip`);
}

/** `length` is the position of the zip's first header. */
export function warnOfPrefix(file: ArchiveFile, length: number, warn: Warn): void {
  const isMark = length === SPLIT_MARK_BYTES && startsLikeZip(file.bytesAt(0, HEADER.bytes));
  if (length > 0 && !isMark) warn(`ignored ${countOf(length, "byte")} before the zip`);
}

export function findDirectory(file: ArchiveFile, warn: Warn): Directory {
  const [end, start] = findEnd(file);
  const { position: limit, count, size, statedStart } = end;
  checkLimit("members", count);
  const directory = { start, limit, count, size, shift: 0, wraps: false };
  const shift = shiftOf(file, directory, start - statedStart);
  if (shift > SPLIT_MARK_BYTES) checkPrefix(file, shift);
  const wraps = !end.isZip64 && start - shift >= WRAP;
  if (!wraps && start !== statedStart + shift) throw misstated("place");
  if (!end.isConsistent)
    throw new ArchiveFault("the zip's two end records disagree, so not every program can unpack it");
  if (shift < 0) warn(`the zip's offsets count ${countOf(-shift, "byte")} before it, which the file lacks`);
  warnOfTrailer(file, end, warn);
  return { ...directory, shift, wraps };
}
