// Looks for copies in a snapshot, a list or an archive, which streams past the sought files.
import { isAtOrBelow } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import type { Source } from "../sources/source.ts";
import type { RecordOrigin } from "./places.ts";
import type { PlaceCounts, Search } from "./search-folder.ts";
import { UnmarkedErrors } from "./unmarked-errors.ts";

/** So many entries wait for sought files of their sizes to be read. This bounds the memory. */
const MOST_WAITING = 1024;

export interface RecordCounts extends PlaceCounts {
  /** Why the copies that have counted may be none. */
  problems: Problem[];
}

export function* searchRecord(record: Source, origin: RecordOrigin, search: Search): Work<RecordCounts> {
  const { sought, reader, lookAlikes } = search;
  const counts = { copies: 0, own: 0 };
  const unmarkedErrors = new UnmarkedErrors(record);
  const waiting: SourceEntry[] = [];
  /** The folders that are links, or that could not be read. */
  const passedFolders = new Set<string>();

  function* take(entry: SourceEntry): Work {
    if (yield* origin.describesOriginal(entry)) counts.own++;
    else counts.copies += lookAlikes.markCopied(entry);
  }

  function* takeWaiting(): Work {
    yield* sought.readSizes(new Set(waiting.map(({ size }) => size)), reader);
    for (const entry of waiting.splice(0)) if (sought.find(entry)) yield* take(entry);
  }

  // A past version is no copy.
  for (const entries of record.entries(() => {})) {
    for (const entry of entries) {
      const { type, path, size, link, good, unreadable } = entry;
      unmarkedErrors.see(entry);
      const isStored = link === undefined && !good && !unreadable;
      if (type === "folder" && !isStored) passedFolders.add(path);
      if (type !== "file" || !isStored || !sought.wants(size)) continue;
      if (isAtOrBelow(passedFolders, path)) continue;
      if (!sought.hasUnread(size)) {
        if (sought.find(entry)) yield* take(entry);
      } else if (waiting.push(entry) === MOST_WAITING) yield* takeWaiting();
    }
    yield [];
  }
  yield* takeWaiting();
  return { ...counts, problems: counts.copies > 0 ? unmarkedErrors.problems() : [] };
}
