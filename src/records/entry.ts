// What every source says of a path, and what a snapshot records of it.
import type { Sums } from "../hash/algorithms.ts";
import type { Selection } from "../select/selection.ts";

export interface SourceEntry {
  /** The type "other" is a link that leads to neither a file nor a folder. */
  type: "file" | "folder" | "other";
  path: string;
  link: string | undefined;
  /** Undefined in most checksum lists, and where a stat has failed. */
  size: number | undefined;
  /** The modification time, where the source has one. */
  seconds: number | undefined;
  nanoseconds: number;
  /** In microseconds, as `Stat` gives it. A snapshot has it only for damaged files. It is 0 where it is unknown. */
  ctime: number;
  /** The inode number of a file on disk, and else 0. */
  inode: number;
  /** The sums of what the file holds, also if that is damaged. */
  sums: Sums | undefined;
  /** For a file that is known to be damaged, what it held before. */
  good: { size: number; sums: Sums } | undefined;
  /** When the run began that last read the whole file, in milliseconds since 1970. */
  verified: number | undefined;
  /** Set for a file that the last run could not read. The other fields then come from an earlier run, if any. */
  unreadable: true | undefined;
  /** For a file that a snapshot only remembers, when it was first missed, in milliseconds since 1970. */
  goneSince: number | undefined;
  /** For a hard link, the position among the source's entries of the first link to the same file. */
  sameAs: number | undefined;
  /** In a record, the line that it stands on. */
  line: number | undefined;
}

/** All entries are made here or copied from one, since objects of one shape are much faster to use. */
export function newEntry(type: SourceEntry["type"], path: string, line?: number): SourceEntry {
  return {
    type,
    path,
    link: undefined,
    size: undefined,
    seconds: undefined,
    nanoseconds: 0,
    ctime: 0,
    inode: 0,
    sums: undefined,
    good: undefined,
    verified: undefined,
    unreadable: undefined,
    goneSince: undefined,
    sameAs: undefined,
    line,
  };
}

/** The size and sums that a file has if it is sound. */
export const goodContentOf = (entry: SourceEntry): Pick<SourceEntry, "size" | "sums"> => entry.good ?? entry;

/** The modification time in milliseconds since 1970. NaN where the source has none. */
export const modifiedAt = ({ seconds, nanoseconds }: SourceEntry) => seconds! * 1000 + nanoseconds / 1e6;

/** A link is the same entry whether or not its target is there. Otherwise, another type is another entry. */
export function areSameEntry(a: SourceEntry, b: SourceEntry): boolean {
  if (a.type === b.type) return true;
  return a.link !== undefined && b.link !== undefined && (a.type === "other" || b.type === "other");
}

/** What an entry adds to a total. As in du, hard links count once, and a symbolic link only if it is followed. */
export function bytesOf({ type, size, link, sameAs }: SourceEntry, { follow }: Selection): number {
  return type === "file" && sameAs === undefined && (link === undefined || follow) ? (size ?? 0) : 0;
}

/** Whether a path is relative and stays inside its folder, going by its text. */
export function isInward(path: string): boolean {
  return !/(?:^|\/)\.{0,2}(?:\/|$)|\0/.test(path);
}

/** macOS keeps a file's extended attributes in a `._` file beside it, or in a zip in folders under `__MACOSX`. */
export const isCompanion = ({ path, type }: Pick<SourceEntry, "path" | "type">) =>
  /(^|\/)\._[^/]*$/.test(path) || (type === "folder" && /(^|\/)__MACOSX(\/|$)/.test(path));

export const isHidden = (path: string) => path.startsWith(".") || path.includes("/.");
