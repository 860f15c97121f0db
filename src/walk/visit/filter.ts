// Applies a selection to the entries of one folder.

import { nameReader } from "../../fs/batch.ts";
import { firstOf, NONE, pathAt } from "../../fs/contents.ts";
import { nameOf, parentOf } from "../../fs/paths.ts";
import { Stat } from "../../fs/stat.ts";
import { sortEntries } from "../../order/orders.ts";
import type { NameTest } from "../../select/glob.ts";
import { PatternSet } from "../../select/pattern-set.ts";
import { fitsSizeAndTime, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { countMore, type EntryType, type Folder, type Plan } from "../folder.ts";
import { type OwnFiles, ownFilePattern } from "../own-files.ts";

/** The entries of a list that pass a test. It uses the list up. */
export function keep(list: Uint32Array, passes: (index: number) => boolean): Uint32Array {
  let count = 0;
  for (let at = 0; at < list.length; at++) if (passes(list[at]!)) list[count++] = list[at]!;
  return count === 0 ? NONE : firstOf(list, count);
}

/** Files that fail the test go. Folders that fail it stay as branches, since a match may lie below. */
function keepMatches(folder: Folder, matches: (index: number, isFolder: boolean) => boolean): void {
  const isMatch = (index: number) => matches(index, false);
  folder.files = keep(folder.files, isMatch);
  folder.others = keep(folder.others, isMatch);
  for (let at = 0; at < folder.folders.length; at++) {
    if (matches(folder.folders[at]!, true)) continue;
    folder.branches ??= new Set();
    folder.branches.add(folder.folders[at]!);
  }
}

/** Makes a function that gives the test for dirlog's own files in a folder, or nothing if it can hold none. */
export function ownFileTest(own: OwnFiles): (folder: Folder) => ((index: number) => boolean) | undefined {
  const pattern = ownFilePattern(own);
  const parents = new Set([...own.logs, ...own.records].map(parentOf));
  // Apart from those that the user has named, these files are hidden. So most folders need no closer look.
  return (folder) =>
    folder.hasDotNames || (parents.size > 0 && parents.has(folder.path))
      ? (index) => pattern.test(pathAt(folder, index))
      : undefined;
}

/** Makes the filter that goes by names alone, if the plan has one. `isIgnored` applies a folder's ignore rules. */
export function nameFilter(plan: Plan): ((folder: Folder, isIgnored?: NameTest) => void) | undefined {
  const { omit, only, follow } = plan;
  const ownPaths = omit && ownFilePattern(omit);
  const ownFilesIn = omit && ownFileTest(omit);
  const globs = plan.glob && new PatternSet(plan.glob);
  const excludes = plan.exclude && new PatternSet(plan.exclude);

  if (!omit && !only && !globs && !excludes && !plan.gitignore) return undefined;

  return (folder, isIgnored) => {
    const { names, path, links } = folder;
    const excluded = excludes?.inFolder(path);
    const wanted = globs?.inFolder(path);
    const isOwn = ownFilesIn?.(folder);
    if (isOwn) {
      folder.files = keep(folder.files, (index) => !isOwn(index));
      folder.others = keep(folder.others, (index) => !isOwn(index));
    }
    if (excluded || isIgnored) {
      const name = isIgnored && nameReader(names);
      // To git, a link is never a folder.
      const stays = (isFolder: boolean) => (index: number) =>
        !excluded?.matchesEntry(names, index, isFolder) &&
        !isIgnored?.(name!(index), isFolder && !links?.has(index));
      folder.files = keep(folder.files, stays(false));
      folder.others = keep(folder.others, stays(false));
      folder.folders = keep(folder.folders, stays(true));
    }
    const hasKind = (isFolder: boolean) => only !== (isFolder ? "files" : "folders");
    if (only || wanted) {
      keepMatches(
        folder,
        (index, isFolder) => hasKind(isFolder) && (!wanted || wanted.matchesEntry(names, index, isFolder)),
      );
    }
    if (folder.problems.length === 0) return;
    // A link that cannot be followed is no loss if it would have been left out anyway.
    folder.problems = folder.problems.filter((problem) => {
      const name = nameOf(problem.path);
      const matches = (isFolder: boolean) => hasKind(isFolder) && (!wanted || wanted.matches(name, isFolder));
      if (excluded?.matches(name, false) || isIgnored?.(name, false) || ownPaths?.test(problem.path))
        return false;
      return follow || matches(false) || matches(true);
    });
  };
}

/** A folder has a size only if the plan has its total. */
function sizeOf(folder: Folder, index: number, isFolder: boolean, plan: Plan): number | undefined {
  if (isFolder) return plan.totals?.get(pathAt(folder, index));
  const stat = new Stat(folder.stats, index);
  return plan.allocated ? stat.allocated : stat.size;
}

export function sizeToSortBy(folder: Folder, type: EntryType, plan: Plan): (index: number) => number {
  return (index) => sizeOf(folder, index, type === "folder", plan) ?? 0;
}

/** Applies the limits on size and time. */
export function filterByStats(folder: Folder, plan: Plan): void {
  if (!selectsBySize(plan) && !selectsByTime(plan)) return;
  if (selectsBySize(plan)) folder.others = NONE;
  keepMatches(folder, (index, isFolder) => {
    const stat = new Stat(folder.stats, index);
    return stat.mode !== 0 && fitsSizeAndTime(plan, sizeOf(folder, index, isFolder, plan), stat);
  });
}

/** Keeps the first `limit` entries: files, then folders, then others. Branches are no entries, and stay. */
export function limitEntries(folder: Folder, limit: number, keepsOthers = false): void {
  const { files, folders, others, branches } = folder;
  let left = limit - files.length;
  folder.files = files.subarray(0, limit);
  folder.folders = folders.filter((index) => branches?.has(index) || left-- > 0);
  if (!keepsOthers) folder.others = others.subarray(0, Math.max(0, left));
  const more = {
    files: files.length - folder.files.length,
    folders: folders.length - folder.folders.length,
    others: others.length - folder.others.length,
  };
  if (countMore(more) > 0) folder.more = more;
}

export function orderAndLimit(folder: Folder, plan: Plan): void {
  const { files, others, folders } = folder;
  if (files.length > 1)
    sortEntries(files, folder, plan, plan.allocated ? sizeToSortBy(folder, "file", plan) : undefined);
  if (others.length > 1) sortEntries(others, folder, plan);
  if (folders.length > 1) sortEntries(folders, folder, plan, sizeToSortBy(folder, "folder", plan));
  // A snapshot of version 1 did not count broken links against its limit, so no snapshot does.
  if (plan.limit !== undefined) limitEntries(folder, plan.limit, plan.others === "links");
}
