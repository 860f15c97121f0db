// The shapes of a walk. All are plain data, so that they can cross between threads.

import { type Batch, EMPTY } from "../fs/batch.ts";
import { type Contents, NONE } from "../fs/contents.ts";
import type { Problem } from "../fs/problem.ts";
import type { IgnoreRules } from "../select/ignore-rules.ts";
import type { Selection } from "../select/selection.ts";
import type { OwnFiles } from "./own-files.ts";

export type EntryType = "file" | "folder" | "other";

/** What to walk, and what to find out about each entry. */
export interface Plan extends Selection {
  /** As `rootOf` gives it. */
  root: string;
  /** With "wanted", an entry whose stat fails is no problem. Sizes and times are read anyway to select by. */
  stats?: "needed" | "wanted";
  /** Each folder then has a `size` in place of its `stats`, which is far less to keep and to send between threads. */
  sizesOnly?: boolean;
  /** Which of the entries that are neither file nor folder to take too. */
  others?: "links" | "all";
  /** With this, dirlog's own files are left out: those that it names, and those with fixed names. */
  omit?: OwnFiles;
  /** Under `sizesOnly`, these of dirlog's own files add their size, but are not counted as files. */
  uncounted?: OwnFiles;
  /** The identity of a file to leave out. */
  omitIdentity?: string;
  /** Whether a file's size is its allocated size, and not the apparent one. */
  allocated?: boolean;
  /** Whether to stay out of a folder that is bind-mounted below itself, as du does. `follow` implies that. */
  skipsMountCycles?: boolean;
  /** Unless links are followed, one whose target is out of reach then counts like a broken one, and is no error. */
  allowsUnreachableLinks?: boolean;
  /** Sizes for folders, by relative path. */
  totals?: Map<string, number>;
  /** For `sort: "locale"`. Default: the runtime's. */
  locale?: string;
}

/** A folder that is still to be read. */
export interface Visit {
  path: string;
  /** 0 for the top folder. */
  depth: number;
  /** Its index among the names of the folder above. */
  index: number;
  isLink: boolean;
  /** Where there may be cycles, the identities of the folders above, from the top down. */
  ancestors?: string[];
  /** Under `oneFileSystem`, the device of the top folder. */
  device?: number;
  ignoreRules?: IgnoreRules;
}

/** Whether the last part of the visit's path may be a link. */
export const isFollowed = ({ isLink, depth }: Visit) => isLink || depth === 0;

/** What some files add up to. */
export interface Size {
  bytes: number;
  files: number;
  /** By `sharedIdentity`, the sizes of those files that a hard link or a followed link may lead to again. */
  shared: Map<string, number> | undefined;
}

/** How many of a folder's selected entries the limit has cut off. */
export interface More {
  files: number;
  folders: number;
  others: number;
}

export const countMore = ({ files, folders, others }: More) => files + folders + others;

/** A folder that has been read, with its selected entries in order. */
export interface Folder extends Contents, Pick<Visit, "depth" | "index"> {
  /** Broken links, pipes, sockets and devices, if the plan takes them. They are then not `unlisted`. */
  others: Uint32Array;
  /** Why it has no entries, if it was not read. This is among its `problems` too. */
  unread: Problem | undefined;
  /** A stat table with one row per name. A link has the row of its target, unless it is broken. */
  stats: Float64Array | undefined;
  /** What its own files add up to, if the plan asks for sizes only. */
  size: Size | undefined;
  /** The entries that are links, and what each holds if that could be read. */
  links: Map<number, string | undefined> | undefined;
  /** Those of `folders` that are not selected themselves, and are only entered. */
  branches: Set<number> | undefined;
  more: More | undefined;
}

/** A folder with no entries yet. All are made here, since objects of one shape are much faster to use. */
export function newFolder(path: string, depth: number, index: number, names: Batch): Folder {
  return {
    path,
    depth,
    index,
    names,
    files: NONE,
    folders: NONE,
    others: NONE,
    hasDotNames: false,
    hidden: EMPTY,
    unlisted: EMPTY,
    problems: EMPTY,
    unread: undefined,
    stats: undefined,
    size: undefined,
    links: undefined,
    branches: undefined,
    more: undefined,
  };
}
