import { nameReader } from "../fs/batch.ts";
import { Stat } from "../fs/stat.ts";
import type { Folder } from "./folder.ts";
import type { Problem } from "./problem.ts";

/** One entry, as views and snapshots take it. */
export interface Row {
  type: "file" | "folder";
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
export interface MoreRow {
  type: "more";
  path: string;
  depth: number;
  files: number;
  folders: number;
}

/** Rows travel in small groups, so that each step of the way costs a call per group and not per row. */
export type Rows = (Row | MoreRow)[];

const ROWS_PER_GROUP = 1024;

/** Makes the rows of one folder, and remembers how far it has come among the subfolders. */
class OpenRows {
  private readonly nameAt: (index: number) => string;
  private readonly prefix: string;
  private nextFolder = 0;

  constructor(private readonly folder: Folder) {
    this.nameAt = nameReader(folder.names);
    this.prefix = folder.path === "" ? "" : `${folder.path}/`;
  }

  private row(type: Row["type"], index: number, isLastOfType: boolean): Row {
    const { folder } = this;
    const name = this.nameAt(index);
    const stat = folder.stats && new Stat(folder.stats, index);
    return {
      type,
      path: this.prefix + name,
      name,
      depth: folder.depth + 1,
      isLast: isLastOfType && !folder.more && (type === "folder" || folder.folders.length === 0),
      link: folder.linkTargets?.get(index),
      stat: stat?.mode ? stat : undefined,
      unread: undefined,
    };
  }

  /** Each of the three steps adds to `rows`, and yields whenever that is full. */
  *files(rows: Rows): Generator<Rows> {
    const { files } = this.folder;
    for (let at = 0; at < files.length; at++) {
      if (rows.push(this.row("file", files[at]!, at === files.length - 1)) >= ROWS_PER_GROUP)
        yield rows.splice(0);
    }
  }

  /** The subfolders up to and with `entered`, or all that remain. */
  *folders(rows: Rows, entered?: Folder): Generator<Rows> {
    const { folders, branches } = this.folder;
    while (this.nextFolder < folders.length) {
      const index = folders[this.nextFolder++]!;
      const row = this.row("folder", index, this.nextFolder === folders.length);
      const isEntered = row.path === entered?.path;
      if (isEntered) row.unread = entered.unread;
      if (!branches?.has(index)) rows.push(row);
      if (isEntered) return;
      if (rows.length >= ROWS_PER_GROUP) yield rows.splice(0);
    }
  }

  *rest(rows: Rows): Generator<Rows> {
    const { more, path, depth } = this.folder;
    yield* this.folders(rows);
    if (more) rows.push({ type: "more", path, depth: depth + 1, ...more });
  }
}

/** Puts the entries in walk order: a folder's files, then each subfolder followed by its contents. */
export function* rowsOf(folders: Iterable<Folder>): Generator<Rows> {
  const open: OpenRows[] = [];
  const rows: Rows = [];
  for (const folder of folders) {
    while (open.length > folder.depth) yield* open.pop()!.rest(rows);
    if (open.length > 0) yield* open.at(-1)!.folders(rows, folder);
    open.push(new OpenRows(folder));
    yield* open.at(-1)!.files(rows);
    yield rows.splice(0);
  }
  while (open.length > 0) yield* open.pop()!.rest(rows);
  yield rows;
}
