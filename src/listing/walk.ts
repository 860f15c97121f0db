import { rootOf, toPath } from "../fs/paths.ts";
import type { Plan } from "./folder.ts";
import { walkFolders, watched } from "./folders.ts";
import type { Problem } from "./problem.ts";
import { type Row, rowsOf } from "./rows.ts";
import { checkSelection, type Selection } from "./selection.ts";

export interface WalkOptions extends Selection {
  /** Give each entry its `modified`, and each file its `size`. That costs one stat per entry. */
  details?: boolean;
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
  const entry: Entry = { type, path, name, depth };
  if (link !== undefined) entry.link = link;
  if (details && stat) {
    if (type === "file") entry.size = stat.size;
    entry.modified = new Date(stat.milliseconds);
  }
  return entry;
}

function* entriesOf(plan: Plan): Generator<Entry | Problem, void, undefined> {
  const problems: Problem[][] = [];
  for (const rows of rowsOf(watched(walkFolders(plan), (folder) => problems.push(folder.problems)))) {
    for (const row of rows) if (row.type !== "more") yield entryOf(row, plan.stats === "needed");
    yield* problems.splice(0).flat();
  }
  yield* problems.flat();
}

/**
 * Walks the tree under `directory` lazily: a folder's files, then each subfolder followed by its contents.
 *
 * Trouble with the file system is never thrown. It is yielded as a {@link Problem}, also for `directory`
 * itself, and the walk goes on. Nothing is logged or written. No descriptor is open between two entries, and
 * leaving the loop stops any helper threads. A wrong option throws at once.
 */
export function walk(
  directory: string | URL,
  options: WalkOptions = {},
): Generator<Entry | Problem, void, undefined> {
  const { details, ...fields } = options;
  const selection = checkSelection(fields);
  return entriesOf({ ...selection, root: rootOf(toPath(directory)), stats: details ? "needed" : undefined });
}
