// A folder on disk, a snapshot and a checksum list are all sources of the same stream of entries.
import type { Problem } from "../../fs/problem.ts";
import type { AnyAlgorithm, Sums } from "../../hash/algorithms.ts";
import type { Selection } from "../../select/selection.ts";
import { FileError } from "../../text/lines.ts";
import type { EntryType } from "../../walk/folder.ts";
import type { OwnFiles } from "../../walk/own-files.ts";

/** What a source says of one path. The type "other" is a link that leads to neither a file nor a folder. */
export interface SourceEntry {
  type: EntryType;
  path: string;
  link: string | undefined;
  /** Undefined in most checksum lists, and where a stat has failed. */
  size: number | undefined;
  /** The modification time, where the source has one. */
  seconds: number | undefined;
  nanoseconds: number;
  /** On disk, the ctime, as `Stat` gives it. */
  ctime: number;
  sums: Sums | undefined;
  /** Where a snapshot has kept the good sum of a damaged file, this is the sum that the file really had. */
  damagedSum: string | undefined;
  /** For a further name of a file, the position of its first name among the source's entries. */
  sameAs: number | undefined;
  /** In a record, the line that it stands on. */
  line: number | undefined;
}

/** All entries are made here, since objects of one shape are much faster to use. */
export function newEntry(type: EntryType, path: string, line?: number): SourceEntry {
  return {
    type,
    path,
    link: undefined,
    size: undefined,
    seconds: undefined,
    nanoseconds: 0,
    ctime: 0,
    sums: undefined,
    damagedSum: undefined,
    sameAs: undefined,
    line,
  };
}

/** False where either size is not known. */
export const haveOtherSizes = (a: SourceEntry, b: SourceEntry) =>
  a.size !== undefined && b.size !== undefined && a.size !== b.size;

/** Counts of what lay in the folder and is not among the entries. A hidden folder counts once. */
export interface LeftOut {
  hidden: number;
  /** Pipes, sockets and devices. */
  special: number;
  overLimit: number;
}

export const nothingLeftOut = (): LeftOut => ({ hidden: 0, special: 0, overLimit: 0 });

export interface SourceBase {
  /** The path as the user gave it. */
  name: string;
  /** The algorithms of the sums that its entries come with. */
  algorithms: AnyAlgorithm[];
  /** It is complete once `entries` has ended. */
  leftOut: LeftOut;
  /**
   * Can be called once. A group is empty while the source waits. A record throws a `FileError` at its first fault,
   * which may be its last line.
   */
  entries(): Iterable<SourceEntry[]>;
}

export interface SnapshotSource extends SourceBase {
  kind: "snapshot";
  version: number;
  /** When the run that made it began, in milliseconds since 1970. NaN if that cannot be read. */
  created: number;
  selection: Selection;
  /** The log and the snapshot itself, where they lay inside the folder. */
  own: OwnFiles | undefined;
  /** Lets go of the file, if `entries` has not been run to its end. */
  close(): void;
}

export interface ListSource extends SourceBase {
  kind: "list";
  /** Where to look for files that the list lacks. It takes the place of the user's default selection. */
  selection?: Selection;
  /** Whether the file that was named as the record is checked like any other, as a bag's tag files are. */
  checksItself?: boolean;
  /** Groups of paths that are one name in several Unicode forms, with the same sums. Any one of them will do. */
  spellings?: string[][];
  /** Whether a file that the list lacks counts as added. Default: always. */
  expects?(path: string): boolean;
  /** Trouble with the list itself. */
  problems: Problem[];
  /** Why files that were not found may only seem to be gone. */
  explainMissing?(missing: SourceEntry[]): Problem[];
  /** Checks what the list says of its files as a whole, given those that matched and those that it lacks. */
  checkTotals?(intact: SourceEntry[], unlisted: SourceEntry[]): Problem[];
}

export type RecordSource = SnapshotSource | ListSource;

/** Whether a path is relative and stays inside its folder, going by its text. */
export function isInward(path: string): boolean {
  return !/(?:^|\/)\.{0,2}(?:\/|$)|\0/.test(path);
}

/** Trouble with what a record says of one entry, or with the whole record. */
export function problemWith(
  file: string,
  severity: Problem["severity"],
  cause: string,
  entry?: Pick<SourceEntry, "path" | "line">,
): Problem {
  const { message } = new FileError(file, entry?.line, cause);
  return { type: "problem", severity, path: entry?.path ?? "", code: "ERECORD", message };
}

/** A warning about a whole run. */
export function notice(code: string, message: string, path = ""): Problem {
  return { type: "problem", severity: "warning", path, code, message };
}

/** What an entry adds to a total. As in du, a file counts once, and a link only if it is followed. */
export function bytesOf({ type, size, link, sameAs }: SourceEntry, { follow }: Selection): number {
  return type === "file" && sameAs === undefined && (link === undefined || follow) ? (size ?? 0) : 0;
}

const ITEMS_PER_GROUP = 1024;

export function* inGroups<Item>(items: Item[]): Generator<Item[]> {
  for (let at = 0; at < items.length; at += ITEMS_PER_GROUP) yield items.slice(at, at + ITEMS_PER_GROUP);
}
