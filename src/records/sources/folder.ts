import { nameAt } from "../../fs/batch.ts";
import { joinPath, parentOf, rootOf } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import { Stat } from "../../fs/stat.ts";
import type { Pool } from "../../pool/pool.ts";
import { PatternSet } from "../../select/pattern-set.ts";
import { type Selection, selectsByTime } from "../../select/selection.ts";
import { FURTHEST_SECONDS } from "../../text/json.ts";
import { countMore, type Folder, type Plan } from "../../walk/folder.ts";
import { type Observer, observed } from "../../walk/observer.ts";
import { hasOwnFiles, type OwnFiles, ownFilePattern } from "../../walk/own-files.ts";
import { namesOf } from "../../walk/stages/rows.ts";
import { type Slice, slicesOf } from "../../walk/stages/slices.ts";
import { sharedIdentity } from "../../walk/visit/sizes.ts";
import { walkTree } from "../../walk/walk-tree.ts";
import { newEntry, nothingLeftOut, type RecordSource, type SourceBase, type SourceEntry } from "./source.ts";

export type Source = FolderSource | RecordSource;

export interface WalkContext {
  pool: Pool;
  observer: Observer;
  /** dirlog's own files, which are never entries. */
  own: OwnFiles;
  locale?: string | undefined;
  /** The identity of a file to leave out. */
  omitIdentity?: string | undefined;
}

/** Takes the size and times of a stat. A time that no snapshot could hold is cut to one that it can. */
export function copyVersion(
  entry: SourceEntry,
  stat: Pick<Stat, "size" | "seconds" | "nanoseconds" | "ctime">,
): void {
  entry.size = stat.size;
  entry.seconds = Math.max(-FURTHEST_SECONDS, Math.min(FURTHEST_SECONDS, stat.seconds));
  entry.nanoseconds = stat.nanoseconds;
  entry.ctime = stat.ctime;
}

/** The selected part of a folder on disk, and what of it could not be read. */
export class FolderSource implements SourceBase {
  readonly kind = "folder";
  readonly algorithms = [];
  readonly leftOut = nothingLeftOut();
  readonly root: string;
  readonly plan: Plan;
  readonly observer: Observer;
  /** The paths at which an error has been reported. */
  readonly unreadable = new Set<string>();
  /** Set this before the walk to have `sameAs` filled in. It costs memory for each hard-linked file. */
  findsHardLinks = false;
  /** Set this before the walk to collect the paths that `leftOut.hidden` counts. */
  hiddenPaths: Set<string> | undefined;
  private readonly isOwn: RegExp;
  private readonly excludes: PatternSet | undefined;
  private readonly firstNames = new Map<string, number>();
  private count = 0;

  constructor(
    readonly name: string,
    readonly selection: Selection,
    private readonly context: WalkContext,
  ) {
    const { own, locale, omitIdentity, observer } = context;
    this.root = rootOf(name);
    // `.basic.log` and unfinished snapshots are hidden, so most walks cannot meet one of dirlog's own files.
    const omit = selection.all || hasOwnFiles(own) ? own : undefined;
    this.plan = {
      ...selection,
      root: this.root,
      stats: "needed",
      others: "links",
      omit,
      omitIdentity,
      locale,
    };
    this.isOwn = ownFilePattern(own);
    this.excludes = selection.exclude && new PatternSet(selection.exclude);
    const report = (problem: Problem) => {
      if (problem.severity === "error") this.unreadable.add(problem.path);
      observer.report(problem);
    };
    const see = (folder: Folder) => {
      this.countLeftOut(folder);
      observer.see?.(folder);
    };
    this.observer = { ...observer, report, see };
  }

  /** Whether there was an error at this path, or at a folder above it. */
  isUnreadable(path: string): boolean {
    if (this.unreadable.size === 0) return false;
    return this.unreadable.has(path) || (path !== "" && this.isUnreadable(parentOf(path)));
  }

  *entries(): Generator<SourceEntry[]> {
    // A selection by time takes no folders, because a folder's own time is never a change.
    const takesFolders = !selectsByTime(this.selection);
    for (const slices of slicesOf(
      observed(walkTree(this.plan, this.context.pool), this.name, this.observer),
    )) {
      const entries: SourceEntry[] = [];
      for (const slice of slices) {
        if (slice.from < slice.to && (takesFolders || slice.type !== "folder"))
          this.addEntries(entries, slice);
      }
      yield entries;
    }
  }

  private addEntries(entries: SourceEntry[], slice: Slice): void {
    const { folder, type, list, from, to } = slice;
    const { path, stats, links, branches } = folder;
    const nameAt = namesOf(slice);
    const prefix = path === "" ? "" : `${path}/`;
    for (let at = from; at < to; at++) {
      const index = list[at]!;
      if (branches?.has(index)) continue;
      const entry = newEntry(type, prefix + nameAt(index));
      const stat = new Stat(stats, index);
      entry.link = links?.get(index);
      if (stat.mode !== 0) copyVersion(entry, stat);
      if (this.findsHardLinks && type === "file") this.findFirstName(entry, stat);
      entries.push(entry);
      this.count++;
    }
  }

  private findFirstName(entry: SourceEntry, stat: Stat): void {
    const follow = this.selection.follow === true;
    const identity = entry.link === undefined || follow ? sharedIdentity(stat, follow) : undefined;
    if (identity === undefined) return;
    entry.sameAs = this.firstNames.get(identity);
    if (entry.sameAs === undefined) this.firstNames.set(identity, this.count);
  }

  /** What the user has excluded by name, and dirlog's own files, would not be taken under `all` either. */
  private countLeftOut({ path, names, hidden, unlisted, more }: Folder): void {
    if (more) this.leftOut.overLimit += countMore(more);
    if (hidden.length + unlisted.length === 0) return;
    const excluded = this.excludes?.inFolder(path);
    for (const index of hidden) {
      const name = nameAt(names, index);
      if (excluded?.matches(name, true) || this.isOwn.test(joinPath(path, name))) continue;
      if (name === ".git" && this.selection.gitignore) continue;
      this.leftOut.hidden++;
      this.hiddenPaths?.add(joinPath(path, name));
    }
    for (const { index } of unlisted)
      if (!excluded?.matchesEntry(names, index, false)) this.leftOut.special++;
  }
}
