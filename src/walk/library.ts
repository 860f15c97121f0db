import { rootOf, toPath } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import type { Pool } from "../pool/pool.ts";
import { checkSelection, type Selection } from "../select/selection.ts";
import { createPool } from "./create-pool.ts";
import type { Plan } from "./folder.ts";
import { topFailureOf } from "./observer.ts";
import { addRows, type Row, type Rows } from "./stages/rows.ts";
import { slicesOf } from "./stages/slices.ts";
import { walkTree } from "./walk-tree.ts";

export interface WalkOptions extends Selection {
  /** Give each entry its `modified`, and each file its `size`. That costs one stat per entry. */
  details?: boolean;
  /** The most requests to keep in flight. By default, the storage's speed decides. With 1, no thread is started. */
  jobs?: number;
}

/** A file or folder. A link counts as what it points to, and has that target's size and time. */
export interface Entry {
  type: "file" | "folder";
  /** Relative to the walked folder, with `/` between its parts. For names that are not UTF-8, see `nameToBytes`. */
  path: string;
  name: string;
  /** 1 for an entry of the walked folder itself. */
  depth: number;
  /** What a link holds. */
  link?: string;
  size?: number;
  modified?: Date;
}

function entryOf({ type, path, name, depth, link, stat }: Row, details: boolean): Entry {
  const entry: Entry = { type: type as Entry["type"], path, name, depth };
  if (link !== undefined) entry.link = link;
  if (details && stat) {
    if (type === "file") entry.size = stat.size;
    entry.modified = new Date(stat.milliseconds);
  }
  return entry;
}

/** The walk never returns to the event loop, so it takes a worker for dead that has been silent for this long. */
const PATIENCE_MS = 10_000;

function* entriesOf(directory: string, plan: Plan, pool: Pool): Generator<Entry | Problem, void, undefined> {
  try {
    for (const slices of slicesOf(walkTree(plan, pool))) {
      if (slices.length > 0) pool.finishOwnJobs();
      for (const slice of slices) {
        const { folder, type, from } = slice;
        const failure = topFailureOf(folder, directory);
        if (type === "file" && from === 0) yield* failure ? [failure] : folder.problems;
        const rows: Rows = [];
        addRows(rows, slice);
        for (const row of rows) if (row.type !== "more") yield entryOf(row, plan.stats === "needed");
      }
    }
  } finally {
    pool.close();
  }
}

/**
 * Walks the tree under `directory` lazily: a folder's files, then each subfolder followed by its contents.
 *
 * Trouble with the file system is never thrown. It is yielded as a {@link Problem}, also for `directory`
 * itself, and the walk goes on. Nothing is logged or written. It reads a bounded number of folders ahead, and
 * leaving the loop stops any worker threads. A wrong option throws at once.
 */
export function walk(
  directory: string | URL,
  options: WalkOptions = {},
): Generator<Entry | Problem, void, undefined> {
  const { details = false, jobs, ...fields } = options;
  if (typeof details !== "boolean") throw new TypeError("details must be true or false");
  const path = toPath(directory);
  const plan: Plan = {
    ...checkSelection(fields),
    root: rootOf(path),
    allowsUnreachableLinks: true,
    stats: details ? "needed" : undefined,
  };
  return entriesOf(path, plan, createPool({ jobs, patience: PATIENCE_MS }));
}
