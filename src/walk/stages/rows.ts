import { nameReader } from "../../fs/batch.ts";
import type { Problem } from "../../fs/problem.ts";
import { Stat } from "../../fs/stat.ts";
import type { EntryType, Folder, More } from "../folder.ts";
import type { Slice } from "./slices.ts";

/** One entry, as the views that show more than names take it. */
export interface Row {
  type: EntryType;
  path: string;
  name: string;
  /** 1 for an entry of the top folder. */
  depth: number;
  /** Whether nothing follows it in its folder. */
  isLast: boolean;
  link: string | undefined;
  /** Undefined if it was not asked for, or failed. A link has the stat of its target. */
  stat: Stat | undefined;
  /** Why a folder's contents do not follow. */
  unread?: Problem | undefined;
  /** A file's checksum, in hex. */
  sum?: string | undefined;
}

/** Stands last in the folder at `path`, for the entries that the limit has cut off. */
export interface MoreRow extends More {
  type: "more";
  path: string;
  depth: number;
}

/** Rows travel in small groups, so that each stage costs a call per group and not per row. */
export type Rows = (Row | MoreRow)[];

const nameReaders = new WeakMap<Folder, (index: number) => string>();

/** Reads the names of a slice. Those of a folder with several slices are decoded once, and kept with it. */
export function namesOf({ folder, from, to }: Slice): (index: number) => string {
  if (folder.folders.length === 0 && from === 0 && to === folder.files.length)
    return nameReader(folder.names);
  if (!nameReaders.has(folder)) nameReaders.set(folder, nameReader(folder.names));
  return nameReaders.get(folder)!;
}

function moreRowOf({ folder, more }: Slice): MoreRow | undefined {
  return more && { type: "more", path: folder.path, depth: folder.depth + 1, ...more };
}

export function addRows(rows: Rows, slice: Slice, nameAt = namesOf(slice)): void {
  const { folder, type, list, from, to } = slice;
  const { path, stats, links, branches } = folder;
  const prefix = path === "" ? "" : `${path}/`;
  for (let at = from; at < to; at++) {
    const index = list[at]!;
    if (branches?.has(index)) continue;
    const name = nameAt(index);
    const stat = stats && new Stat(stats, index);
    rows.push({
      type,
      path: prefix + name,
      name,
      depth: folder.depth + 1,
      isLast: slice.isLast && at === to - 1,
      link: links?.get(index),
      stat: stat?.mode ? stat : undefined,
      unread: at === to - 1 ? slice.unread : undefined,
      sum: undefined,
    });
  }
  if (slice.more) rows.push(moreRowOf(slice)!);
}

export function* rowsOf(groups: Iterable<Slice[]>): Generator<Rows> {
  for (const slices of groups) {
    const rows: Rows = [];
    for (const slice of slices) addRows(rows, slice);
    yield rows;
  }
}
