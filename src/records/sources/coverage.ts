// What a comparison covers: which entries a selection takes, going by what a source says of them.
import { parentOf } from "../../fs/paths.ts";
import { PatternSet } from "../../select/pattern-set.ts";
import { fitsSizeAndTime, type Selection, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import type { Pair } from "../compare/pair.ts";
import type { FolderSource, Source } from "./folder.ts";
import { outsideTest } from "./look-up.ts";
import { problemWith, type SnapshotSource, type SourceEntry } from "./source.ts";

/** What to compare, where the sources hold more. */
export type Narrowing = Selection & { leavesOutHidden?: boolean | undefined };

type EntryTest = (entry: SourceEntry) => boolean;

export const isHidden = (path: string) => path.startsWith(".") || path.includes("/.");

/** Tests those parts of a selection that need only an entry's path and type. Hidden names pass. */
function pathTest({ depth = Infinity, only, glob, exclude }: Selection): EntryTest {
  const [globs, excludes] = [glob && new PatternSet(glob), exclude && new PatternSet(exclude)];
  const isExcluded = (path: string, isFolder: boolean): boolean =>
    path !== "" && (excludes!.matchesPath(path, isFolder) || isExcluded(parentOf(path), true));
  return ({ path, type }) =>
    only !== (type === "folder" ? "files" : "folders") &&
    (depth === Infinity || path.split("/").length <= depth) &&
    !(excludes && isExcluded(path, type === "folder")) &&
    (!globs || globs.matchesPath(path, type === "folder"));
}

/** Tests the limits on size and time. No folder passes, and a broken link has a time but no size to pass with. */
function versionTest(selection: Selection): EntryTest {
  if (!selectsBySize(selection) && !selectsByTime(selection)) return () => true;
  const takesLinks = !selectsBySize(selection);
  return ({ type, size, seconds, nanoseconds }) =>
    (type === "file" || (type === "other" && takesLinks)) &&
    // What is not known of a file cannot rule it out.
    (size === undefined ||
      seconds === undefined ||
      fitsSizeAndTime(selection, size, { seconds, nanoseconds }));
}

/**
 * Tests whether the run that made a snapshot would have recorded an entry of the `other` source. Where that cannot
 * be told, the answer is no. `linkedFolders` are those that the snapshot has as links.
 */
export function coverageOf(snapshot: SnapshotSource, other: Source, linkedFolders: Set<string>): EntryTest {
  const { selection, leftOut } = snapshot;
  const isAlone = (key: "gitignore" | "oneFileSystem") => selection[key] && !other.selection?.[key];
  if (leftOut.overLimit > 0 || isAlone("gitignore") || isAlone("oneFileSystem")) return () => false;
  const [fitsPath, fitsVersion] = [pathTest(selection), versionTest(selection)];
  const isBehindLink = (path: string): boolean =>
    path !== "" && (linkedFolders.has(path) || isBehindLink(parentOf(path)));
  // A folder that a link has taken the place of is a difference, and so is all that it held.
  const seesBehindLinks = selection.follow || (other.kind !== "list" && !other.selection.follow);
  return (entry) =>
    (selection.all === true || !isHidden(entry.path)) &&
    fitsPath(entry) &&
    fitsVersion(entry) &&
    (seesBehindLinks || !isBehindLink(parentOf(entry.path)));
}

/** Says which entries are compared at all. */
export class PairFilter {
  /** How many earlier entries the narrowing has left out. */
  unselected = 0;
  readonly fitsVersion: EntryTest;
  private readonly fitsPath: EntryTest;
  /** Set where a checksum list must not lead us outside the folder. */
  private readonly leadsOutside: ((path: string) => boolean) | undefined;

  constructor(private readonly setup: { before: Source; now: Source; narrowing: Narrowing; isOwn: RegExp }) {
    const { before, now, narrowing } = setup;
    const fitsPath = pathTest(narrowing);
    this.fitsPath = narrowing.leavesOutHidden
      ? (entry) => !isHidden(entry.path) && fitsPath(entry)
      : fitsPath;
    this.fitsVersion = versionTest(narrowing);
    const isConfined = before.kind === "list" && now.kind === "folder" && !now.selection.follow;
    this.leadsOutside = isConfined ? outsideTest(now.root) : undefined;
  }

  takes({ now, was }: Pair): boolean {
    if (this.setup.before.kind === "list" && now.type !== "file") return false;
    // A walk has left dirlog's own files out already.
    if (!was && this.setup.now.kind !== "folder" && this.isOwn(now)) return false;
    if (!this.fitsPath(now) || (was && !this.fitsVersion(now) && !this.fitsVersion(was))) {
      if (was) this.unselected++;
      return false;
    }
    return !was || now.link === undefined || !this.refuses(was);
  }

  /** The same for an earlier entry that has no partner. */
  takesEarlier(was: SourceEntry): boolean {
    if (this.isOwn(was)) return false;
    if (this.fitsPath(was)) return true;
    this.unselected++;
    return false;
  }

  /** Reports an error if a checksum list names a path that links take outside the folder. */
  refuses(was: SourceEntry): boolean {
    if (!this.leadsOutside?.(was.path)) return false;
    const cause = `the path ${quoteName(was.path)} is refused: a link takes it outside the folder (--follow allows that)`;
    (this.setup.now as FolderSource).observer.report(
      problemWith(this.setup.before.name, "error", cause, was),
    );
    return true;
  }

  private isOwn({ type, path }: SourceEntry): boolean {
    return type !== "folder" && this.setup.isOwn.test(path);
  }
}
