// A file on disk, as far as it must be told from another.
import { realPath, statsAt } from "../../fs/paths.ts";
import { splitTime } from "../../fs/stat.ts";
import { newEntry, type SourceEntry } from "../entry.ts";

export interface DiskFile {
  entry: SourceEntry;
  /** Its real path. */
  path: string;
}

/** The file that a path leads to now, if there is one. */
export function fileAt(given: string): DiskFile | undefined {
  const path = realPath(given);
  const stats = path && statsAt(path);
  if (!stats) return undefined;
  const entry = newEntry("file", path);
  [entry.seconds, entry.nanoseconds] = splitTime(stats.mtimeNs);
  const [seconds, nanoseconds] = splitTime(stats.ctimeNs);
  entry.ctime = seconds * 1e6 + Math.floor(nanoseconds / 1000);
  entry.size = Number(stats.size);
  entry.inode = Number(stats.ino);
  if (stats.nlink > 1) entry.linkGroup = 0;
  return { entry, path };
}
