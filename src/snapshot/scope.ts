import { rootOf } from "../fs/paths.ts";
import type { Plan } from "../listing/folder.ts";
import { type Observer, observedFolders } from "../listing/observer.ts";
import { ownFiles } from "../listing/own-files.ts";
import type { Problem } from "../listing/problem.ts";
import { type Rows, rowsOf } from "../listing/rows.ts";
import { type Selection, selectsByTime } from "../listing/selection.ts";

/** The part of a folder that a record covers, and what of it could not be read. */
export class Scope {
  readonly plan: Plan;
  readonly observer: Observer;
  /** The paths at which an error has been reported. */
  readonly unreadable = new Set<string>();

  constructor(
    directory: string,
    readonly selection: Selection,
    own: { logFile?: string | false | undefined; records: string[] },
    observer: Observer,
  ) {
    const root = rootOf(directory);
    this.plan = { ...selection, root, stats: "needed", omit: ownFiles(root, own.logFile, own.records) };
    const report = (problem: Problem) => {
      if (problem.severity === "error") this.unreadable.add(problem.path);
      observer.report(problem);
    };
    this.observer = { ...observer, report };
  }

  /** A selection by time takes no folders, because a folder's own time is never a change. */
  *rows(): Generator<Rows> {
    const withoutFolders = selectsByTime(this.selection);
    for (const rows of rowsOf(observedFolders(this.plan, this.observer))) {
      yield withoutFolders ? rows.filter((row) => row.type !== "folder") : rows;
    }
  }
}
