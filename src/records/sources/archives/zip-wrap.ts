// A zip without Zip64 has 32 bits for each size and offset. Older versions of macOS wrote larger zips all the same,
// and kept only the lower bits. The members lie in the order of the directory, which gives the upper bits back.
import { quoteName } from "../../../text/quote.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault } from "./member.ts";
import { type Directory, type DirectoryEntry, Method } from "./zip-directory.ts";
import { dataStartAt, HEADER } from "./zip-header.ts";

export const WRAP = 2 ** 32;
/** The most that may lie between the data of one member and the next header. */
const LONGEST_GAP = 64 * 1024;

const lost = ({ path }: DirectoryEntry) =>
  new ArchiveFault(
    `the zip is over 4 GiB without Zip64, so its sizes and offsets do not fit their fields, and those of ${quoteName(path)} cannot be worked out`,
  );

/** The first position from `least` on that has the lower bits of the entry's offset, and a header with its name. */
function offsetOf(file: ArchiveFile, entry: DirectoryEntry, least: number): number {
  const first = entry.offset + Math.max(0, Math.ceil((least - entry.offset) / WRAP)) * WRAP;
  for (let offset = first; offset < file.size; offset += WRAP) {
    if (dataStartAt(file, offset) === undefined) continue;
    if (file.bytesAt(offset + HEADER.bytes, entry.name.length).toString("latin1") === entry.name)
      return offset;
  }
  throw lost(entry);
}

/** Gives the entries their whole offsets and stored sizes. Only its data can tell a compressed member's own size. */
export function* unwrapped(
  file: ArchiveFile,
  directory: Directory,
  entries: Iterable<DirectoryEntry>,
): Generator<DirectoryEntry> {
  /** The entry that waits for the offset of the next, and where its data ends if its size has not wrapped. */
  let held: DirectoryEntry | undefined;
  let end = 0;
  function endedAt(entry: DirectoryEntry, next: number): DirectoryEntry {
    const gap = (next - end) % WRAP;
    if (gap < 0 || gap > LONGEST_GAP) throw lost(entry);
    const missing = next - end - gap;
    const size = entry.method === Method.stored ? entry.size + missing : entry.size;
    return { ...entry, size, storedBytes: entry.storedBytes + missing };
  }
  for (const entry of entries) {
    const offset = offsetOf(file, entry, end);
    if (held) yield endedAt(held, offset);
    held = { ...entry, offset };
    end = dataStartAt(file, offset)! + entry.storedBytes;
  }
  if (held) yield endedAt(held, directory.start);
}
