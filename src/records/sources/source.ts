// A folder on disk, a snapshot, a checksum list and an archive are all sources of the same stream of entries. Each
// says what it can do, and no later stage asks what kind of source it is.
import type { Problem } from "../../fs/problem.ts";
import type { Algorithm, AnyAlgorithm } from "../../hash/algorithms.ts";
import type { FileRequest, HashProgress } from "../../hash/hasher.ts";
import type { Selection } from "../../select/selection.ts";
import { FileError } from "../../text/lines.ts";
import type { OwnFiles } from "../../walk/own-files.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import type { Run } from "../history.ts";
import type { FolderIdentity } from "./identity.ts";

/** Counts of what lay in the folder and is not among the entries. A hidden folder counts once. */
export interface LeftOut {
  hidden: number;
  /** Pipes, sockets and devices. */
  special: number;
  overLimit: number;
}

export const nothingLeftOut = (): LeftOut => ({ hidden: 0, special: 0, overLimit: 0 });

/** What a source's entries tell. */
export interface Facts {
  /** Sizes and modification times. */
  times: boolean;
  /** Folders, and what links hold. Without this, a source names only files. */
  folders: boolean;
  /** Broken links, which files are hard links, and how many entries were left out. */
  links: boolean;
  /** Whether a link's target was looked for on a disk, so that a link of the type "other" is really broken. */
  linkTargets: boolean;
  /** Whether the entries come in alphabetical walk order. */
  walkOrder: boolean;
}

export const ALL_FACTS: Facts = {
  times: true,
  folders: true,
  links: true,
  linkTargets: true,
  walkOrder: true,
};

/**
 * Why a source may lack an entry that was there all the same: it could not read that part, its selection did not
 * take it, its format has no broken links, or it never meant to say anything of it.
 */
export type Gap = "unreadable" | "unselected" | "brokenLink" | "unstated";

/** What to compare, where the sources hold more. */
export type Narrowing = Selection & { leavesOutHidden?: boolean | undefined };

/** The user's selection. */
export interface Asked {
  /** With the user's defaults in it. */
  selection: Selection;
  /** What was asked for in this very run. Defaults never excuse a file from its check. */
  given: Selection;
  /** Whether hidden entries were asked to be left out, and are not just left out by default. */
  leavesOutHidden?: boolean | undefined;
  /** Whether no file is to be read, so that sizes alone decide. */
  sizesOnly?: boolean | undefined;
}

/** A source's access to the files themselves. */
export type Disk = FileRequest["source"] & {
  /** The paths at which an error has been reported. */
  unreadable: ReadonlySet<string>;
  /** Whether a file can be there and yet not among the entries, for example because it has outgrown the selection. */
  mayMissFiles: boolean;
  /** The entry at a path, if there is one. A failure to look is reported. */
  lookUp(path: string): SourceEntry | undefined;
};

/** What a snapshot with sums hands on to the next. */
export interface Ledger {
  /** The algorithms of all sums in it, also of those that it only keeps. */
  algorithms: Algorithm[];
  /** The versions that it remembers of removed and edited files. This is complete once the entries have ended. */
  past: Iterable<SourceEntry>;
  runs: readonly Run[];
}

/** What a comparison has found, for a source that checks its own claims against it. */
export interface Review {
  missing: Iterable<SourceEntry>;
  intact: Iterable<SourceEntry>;
  unlisted: Iterable<SourceEntry>;
}

/** How a source is to read content while it prepares. */
export interface ReadOptions {
  /** When the run began, in milliseconds since 1970. */
  began: number;
  /** Whether the run verifies, so that the kernel's cache must not answer. */
  fromStorage: boolean;
  /** Whether only sizes matter, so that no content is to be read. */
  sizesOnly: boolean;
}

export interface Source {
  /** The path as the user gave it. */
  name: string;
  /** What messages call it, such as "snapshot". */
  noun: string;
  has: Facts;
  /** The algorithms of the sums that its entries come with. Undefined for a source that can make sums of any. */
  algorithms: AnyAlgorithm[] | undefined;
  /** The selection under which its entries were taken. */
  selection: Selection;
  /** This is complete once the entries have ended, and so are `linkedFolders` and `mounts`. */
  leftOut: LeftOut;
  /**
   * Work that must be done before the first entry, given the algorithms that are needed. A record throws a
   * `FileError` at its first fault.
   */
  prepare?(algorithms: AnyAlgorithm[], readOptions?: ReadOptions): Work;
  /** Looks for faults ahead of the entries. It is called before a run that may read files for days. */
  check?(): Work;
  /**
   * Can be called once. A group is empty while the source waits. A record's fault may be in its last line. With
   * `onPast`, a ledger hands its past versions to that function instead of keeping them.
   */
  entries(onPast?: (version: SourceEntry) => unknown): Iterable<SourceEntry[]>;
  /** Says why this source would lack an entry of the `other` one, had it been there. Without a gap, it was not. */
  gapAt?(entry: SourceEntry, other: Source, narrowing: Narrowing): Gap | undefined;
  /** Whether an entry of its own is left out, and only counted, where the other side lacks it. */
  isOptional?(entry: SourceEntry): boolean;
  /** Whether it has a folder at this path, for a source that can tell without going through its entries. */
  hasFolder?(path: string): boolean;
  /** How a folder is walked and narrowed beside this source. By default, the flags apply to both sides alike. */
  walkSelection?(asked: Asked): { selection: Selection; narrowing: Narrowing };
  /** Lets go of its file, if `entries` has not been run to its end. */
  close?(): void;

  disk?: Disk | undefined;
  ledger?: Ledger | undefined;
  /** How far `prepare` has come, where that may take long. */
  progress?: HashProgress | undefined;
  /** Whether `prepare` was to read the storage, but the cache may have answered. */
  mayBeCached?: boolean | undefined;
  /** When the run that recorded it began, in milliseconds since 1970. NaN if that cannot be read. */
  created?: number | undefined;
  /** Which folder on disk it is, or is a record of. */
  identity?: FolderIdentity | undefined;
  /** dirlog's own files, where they lay inside the recorded folder. */
  own?: OwnFiles | undefined;
  /** Whether the record's own file is checked like any other, as a bag's tag files are. */
  checksItself?: boolean | undefined;
  /** The innermost folder that holds all entries, if it may be only a wrapper. It is known after `prepare`. */
  top?: string | undefined;
  /** Set by `prepare` if it has guessed the code page of its names. `match` chooses anew, by the other side's names. */
  legacyNames?: { current(): Iterable<string>; match(others: ReadonlySet<string>): Work } | undefined;
  /** The folders that are links. */
  linkedFolders?: ReadonlySet<string> | undefined;
  /** The folders that are mount points. The top folder is the empty path. */
  mounts?: readonly string[] | undefined;
  /** The hidden entries that were left out and have not been looked up since, if it keeps their paths. */
  hiddenPaths?: ReadonlySet<string> | undefined;
  /** Groups of paths that are one name in several Unicode normalization forms. Any one of them will do. */
  equivalents?: string[][] | undefined;
  /** Trouble with the record itself that does not keep it from being read. It is complete after `prepare`. */
  problems?: Problem[] | undefined;
  review?(found: Review): Problem[];
}

/** What the opening of a record may go by. */
export interface OpenOptions {
  /** The folder that the record is compared with, as it was given. There is none beside another record. */
  folder?: string | undefined;
  /** Decides between algorithms whose sums have one length. */
  algorithm?: Algorithm | undefined;
  stripPrefix?: string | undefined;
  follow?: boolean | undefined;
  /** The entries to take, for a record that holds a whole tree. A source that heeds it has it as its own. */
  selection?: Selection | undefined;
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
