// Which entries a selection takes, going by what a source says of them. The walk applies the same patterns and
// limits to whole folders.
import { parentOf } from "../../fs/paths.ts";
import { PatternSet } from "../../select/pattern-set.ts";
import { fitsSizeAndTime, type Selection, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { isHidden, type SourceEntry } from "../entry.ts";
import type { Narrowing, Source } from "./source.ts";

export type EntryTest = (entry: SourceEntry) => boolean;

/** Tests those parts of a selection that need only an entry's path and type. */
export function pathTest({ depth = Infinity, only, glob, exclude, leavesOutHidden }: Narrowing): EntryTest {
  const [globs, excludes] = [glob && new PatternSet(glob), exclude && new PatternSet(exclude)];
  const isExcluded = (path: string, isFolder: boolean): boolean =>
    path !== "" && (excludes!.matchesPath(path, isFolder) || isExcluded(parentOf(path), true));
  return ({ path, type }) =>
    only !== (type === "folder" ? "files" : "folders") &&
    !(leavesOutHidden && isHidden(path)) &&
    (depth === Infinity || path.split("/").length <= depth) &&
    !(excludes && isExcluded(path, type === "folder")) &&
    (!globs || globs.matchesPath(path, type === "folder"));
}

/** Tests the limits on size and time. No folder passes, and a broken link has a time but no size to pass with. */
export function sizeAndTimeTest(selection: Selection): EntryTest {
  if (!selectsBySize(selection) && !selectsByTime(selection)) return () => true;
  const takesLinks = !selectsBySize(selection);
  return ({ type, size, seconds, nanoseconds }) =>
    (type === "file" || (type === "other" && takesLinks)) &&
    // What is not known of a file cannot rule it out.
    (size === undefined ||
      seconds === undefined ||
      fitsSizeAndTime(selection, size, { seconds, nanoseconds }));
}

/** Both tests in one. */
export function selectionTest(selection: Narrowing): EntryTest {
  const [fitsPath, fitsSizeAndTime] = [pathTest(selection), sizeAndTimeTest(selection)];
  return (entry) => fitsPath(entry) && fitsSizeAndTime(entry);
}

/**
 * Tests whether the run that made a record would have taken an entry of the `other` source. Where that cannot be
 * told, the answer is no.
 */
export function coverageOf({ selection, leftOut, linkedFolders }: Source, other: Source): EntryTest {
  const isAlone = (key: "gitignore" | "oneFileSystem") => selection[key] && !other.selection[key];
  if (leftOut.overLimit > 0 || isAlone("gitignore") || isAlone("oneFileSystem")) return () => false;
  const isSelected = selectionTest({ ...selection, leavesOutHidden: !selection.all });
  const isBehindLink = (path: string): boolean =>
    path !== "" && (linkedFolders?.has(path) || isBehindLink(parentOf(path)));
  // A folder that a link has taken the place of is a difference, and so is all that it held.
  const seesBehindLinks = selection.follow || (other.has.folders && !other.selection.follow);
  return (entry) => isSelected(entry) && (seesBehindLinks || !isBehindLink(parentOf(entry.path)));
}
