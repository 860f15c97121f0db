// Looks for copies in a snapshot, a list or an archive, which streams past the sought files.
import { isAtOrBelow } from "../../fs/paths.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import type { Source } from "../sources/source.ts";
import type { RecordOrigin } from "./places.ts";
import type { PlaceCounts, Search } from "./search-folder.ts";

/** So many entries wait for sought files of their sizes to be read. This bounds the memory. */
const MOST_WAITING = 1024;

export interface RecordCounts extends PlaceCounts {
  /** Whether each copy has a path that a record of the original itself would give it too. */
  hasOriginalsPaths: boolean;
}

/** Whether one path is the end of the other, as when a record was made further up or further down. */
const endAlike = (a: string, b: string) => `/${a}`.endsWith(`/${b}`) || b.endsWith(`/${a}`);

export function* searchRecord(record: Source, origin: RecordOrigin, search: Search): Work<RecordCounts> {
  const { sought, reader } = search;
  const counts = { copies: 0, own: 0, hasOriginalsPaths: true };
  const waiting: SourceEntry[] = [];
  /** The folders that are links, or that could not be read. */
  const passedFolders = new Set<string>();

  function* take(entry: SourceEntry): Work {
    if (yield* origin.describesOriginal(entry)) counts.own++;
    else {
      counts.hasOriginalsPaths &&= sought.pathsOf(entry).some((path) => endAlike(path, entry.path));
      counts.copies += sought.markCopied(entry);
    }
  }

  function* takeWaiting(): Work {
    yield* sought.readSizes(new Set(waiting.map(({ size }) => size)), reader);
    for (const entry of waiting.splice(0)) if (sought.find(entry)) yield* take(entry);
  }

  // A past version is no copy.
  for (const entries of record.entries(() => {})) {
    for (const entry of entries) {
      const { type, path, size, link, good, unreadable } = entry;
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
  return counts;
}
