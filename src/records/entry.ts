// What every source says of a path, and what a snapshot records of it.
import { nameOf } from "../fs/paths.ts";
import type { AnyAlgorithm, Sums } from "../hash/algorithms.ts";
import type { Selection } from "../select/selection.ts";
import { hasUnicodeForms } from "../text/names.ts";

export const DAY_MS = 86_400_000;
/** How long a snapshot keeps a version that has ceased to be current. */
export const KEPT_MS = 90 * DAY_MS;

/** What a damaged file held before. Dates are in milliseconds since 1970, and older snapshots lack them. */
export interface GoodContent {
  size: number;
  sums: Sums;
  /** When the run began that last read the file and found it sound. */
  lastGood?: number | undefined;
  /** When the run began that found the damage. */
  found?: number | undefined;
}

/** How a version of a file has ceased to be current. */
export interface Past {
  /** When the run began that noticed, in milliseconds since 1970. */
  since: number;
  /** Whether other content has taken its path. Otherwise its file has gone. */
  isReplaced: boolean;
  /** Where a file that has gone was found again, under another name or time. */
  movedTo?: string;
}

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
  good: GoodContent | undefined;
  /** When the run began that last read the whole file, in milliseconds since 1970. */
  verified: number | undefined;
  /** For a file that has been touched, the modification time that its good content first had, in milliseconds. */
  firstModified: number | undefined;
  /** When the run began that first saw its good content, if that content came with a misleading time. */
  heldSince: number | undefined;
  /**
   * Set if the last run could not read the entry, because that "failed" or because the file was "busy" being written.
   * The other fields of such a file come from an earlier run, if any.
   */
  unreadable: "failed" | "busy" | undefined;
  /** Set for a version that a snapshot only remembers. */
  past: Past | undefined;
  /** For a hard link, the position among the source's entries of the first link to the same file. */
  sameAs: number | undefined;
  /** On a disk, a number that all hard links to one file share, the first link included. */
  linkGroup: number | undefined;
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
    firstModified: undefined,
    heldSince: undefined,
    unreadable: undefined,
    past: undefined,
    sameAs: undefined,
    linkGroup: undefined,
    line,
  };
}

export type Content = Pick<SourceEntry, "size" | "sums">;

/** The size and sums that a file has if it is sound. */
export const goodContentOf = (entry: SourceEntry): Content => entry.good ?? entry;

/** When a file was last read and found sound. Undefined if its record does not say. */
export const lastGoodOf = ({ good, verified }: SourceEntry) => (good ? good.lastGood : verified);

/** Whether two files hold the same bytes. Undefined where neither their sizes nor their sums can tell. */
export function haveSameContent(a: Content, b: Content): boolean | undefined {
  if (a.size !== undefined && b.size !== undefined && a.size !== b.size) return false;
  let isSame: boolean | undefined;
  for (const name in a.sums) {
    const other = b.sums?.[name as AnyAlgorithm];
    if (other !== undefined) isSame = isSame !== false && other === a.sums[name as AnyAlgorithm];
  }
  return isSame;
}

/** A path and a name in the one Unicode normalization form in which they are compared. */
export const pathKey = ({ path }: SourceEntry) => (hasUnicodeForms(path) ? path.normalize() : path);
export const nameKey = (entry: SourceEntry) => nameOf(pathKey(entry));

/** The modification time in milliseconds since 1970. NaN where the source has none. */
export const modifiedAt = ({ seconds, nanoseconds }: SourceEntry) => seconds! * 1000 + nanoseconds / 1e6;

/** The modification time that a file's good content first had, in whole milliseconds since 1970. */
export const firstModifiedOf = (entry: SourceEntry) =>
  entry.firstModified ?? entry.seconds! * 1000 + Math.floor(entry.nanoseconds / 1e6);

/** Gives a file the dates of the version that it holds, or should hold. */
export function withDatesOf(version: SourceEntry, file: SourceEntry): SourceEntry {
  const [first, { heldSince }] = [firstModifiedOf(version), version];
  if (first !== firstModifiedOf(file)) return { ...file, firstModified: first, heldSince };
  return heldSince === file.heldSince ? file : { ...file, heldSince };
}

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
