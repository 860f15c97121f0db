// Under `--from`, the folder may hold the only copy of a file that its snapshot says nothing of. This finds the parts
// of a question that the snapshot cannot answer, and each of them is an error.
import { isAtOrBelow } from "../../fs/paths.ts";
import { failure, type Problem } from "../../fs/problem.ts";
import { parseGlob, patternsIn } from "../../select/glob.ts";
import { describeSelection, passesThroughFolders, type Selection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { newEntry, type SourceEntry } from "../entry.ts";
import { type EntryTest, pathTest, selectionTest } from "../sources/coverage.ts";
import type { Narrowing, Source } from "../sources/source.ts";
import { UnmarkedErrors } from "./unmarked-errors.ts";

/** The size and time of an entry that could not be read are out of date, so only its path can rule it out. */
export function recordedSelectionTest(selection: Narrowing): EntryTest {
  const [fitsPath, isSelected] = [pathTest(selection), selectionTest(selection)];
  return (entry) => (entry.unreadable ? fitsPath(entry) : isSelected(entry));
}

const levelOf = (path: string) => path.split("/").length;

/** Tests whether a selection could take a file below a folder. */
function reachTest({ depth = Infinity, glob, exclude, all }: Selection): (folder: string) => boolean {
  const isEntered = pathTest({ depth: depth - 1, exclude, leavesOutHidden: !all });
  const patterns = glob?.flatMap(parseGlob);
  return (folder) =>
    isEntered(newEntry("folder", folder)) && (!patterns || patternsIn(patterns, folder).length > 0);
}

/** The paths that a selection asks for, if each of its patterns is a whole path without wildcards. */
function namedPaths({ glob }: Selection): Set<string> | undefined {
  const paths = glob?.flatMap(parseGlob).map(({ parts }) => parts.join("/"));
  return paths?.every((path) => !/[*?[\\]/.test(path)) ? new Set(paths) : undefined;
}

/** Those limits of a record's selection that may have left out a file which the `asked` selection takes. */
function narrowerLimits(saved: Selection, asked: Selection): Selection {
  const { glob, exclude, larger, smaller, newer, older, gitignore, oneFileSystem } = saved;
  const isAtLeast = (a: number | Date | undefined, b: number | Date | undefined) => Number(a) >= Number(b);
  const excluded = exclude?.filter((pattern) => !asked.exclude?.includes(pattern));
  return {
    glob: asked.glob?.every((pattern) => glob?.includes(pattern)) ? undefined : glob,
    exclude: excluded,
    larger: isAtLeast(asked.larger, larger) ? undefined : larger,
    smaller: isAtLeast(smaller, asked.smaller) ? undefined : smaller,
    newer: isAtLeast(asked.newer, newer) ? undefined : newer,
    older: isAtLeast(older, asked.older) ? undefined : older,
    gitignore: asked.gitignore ? undefined : gitignore,
    oneFileSystem: asked.oneFileSystem ? undefined : oneFileSystem,
  };
}

export class RecordGaps {
  private readonly isSelected: EntryTest;
  private readonly reaches: (folder: string) => boolean;
  /** The paths that are asked for by name and have not turned up so far. */
  private readonly awaited: Set<string> | undefined;
  private readonly unreadableFolders = new Set<string>();
  private readonly unmarkedErrors: UnmarkedErrors;
  /** Whether the question reaches below a folder on the record's last level. */
  private hasCutFolder = false;

  constructor(
    private readonly record: Source,
    private readonly asked: Selection,
    private readonly report: (problem: Problem) => void,
  ) {
    this.isSelected = recordedSelectionTest({ ...asked, leavesOutHidden: !asked.all });
    this.reaches = reachTest(asked);
    this.awaited = namedPaths(asked);
    this.unmarkedErrors = new UnmarkedErrors(record);
  }

  /**
   * To be called for each entry of the record. Gives the entry if the question covers it. A file that could not be
   * read is given without sums, since it may have changed after they were made.
   */
  take(recorded: SourceEntry): SourceEntry | undefined {
    const { type, path, link } = recorded;
    const { depth, follow } = this.record.selection;
    this.unmarkedErrors.see(recorded);
    const isInUnreadable = isAtOrBelow(this.unreadableFolders, path);
    const entry: SourceEntry =
      recorded.unreadable || isInUnreadable
        ? { ...recorded, unreadable: "failed", sums: undefined, good: undefined }
        : recorded;
    if (entry.unreadable && !isInUnreadable) {
      if (type === "folder") this.unreadableFolders.add(path);
      if (type === "folder" ? this.reaches(path) : this.isSelected(entry))
        this.report(failure("look for", path, "ERECORD", "it could not be read for the snapshot"));
    }
    if (type === "folder" && (link === undefined || follow) && depth !== undefined)
      this.hasCutFolder ||= levelOf(path) >= depth && this.reaches(path);
    this.awaited?.delete(path.normalize());
    return this.isSelected(entry) ? entry : undefined;
  }

  /** To be called once the entries have ended. */
  end(): void {
    this.unmarkedErrors.problems().forEach(this.report);
    if (this.awaited?.size === 0) return;
    for (const [what, cause] of this.leftOutParts()) {
      const message = `cannot look for ${what}: ${quoteName(this.record.name)} ${cause}`;
      this.report({ type: "problem", severity: "error", path: "", code: "EUNCOVERED", message });
    }
  }

  private *leftOutParts(): Generator<[what: string, cause: string]> {
    const { asked } = this;
    const { selection, leftOut, has } = this.record;
    // The first format does not count the hidden entries that were left out.
    if (asked.all && !selection.all && (leftOut.hidden > 0 || !has.links))
      yield ["hidden files", "was saved without -a; give --no-all to ask only about the other files"];
    if (selection.only === "folders") yield ["any file", "was saved with --only folders"];
    if (leftOut.overLimit > 0) yield ["all files", `lacks entries beyond --limit ${selection.limit}`];
    // Without entries for folders, a snapshot does not show whether anything lay below its last level.
    const mayBeCut = this.hasCutFolder || passesThroughFolders(selection);
    const depth = mayBeCut && (asked.depth ?? Infinity) > selection.depth! ? selection.depth : undefined;
    const flags = describeSelection({ depth, ...narrowerLimits(selection, asked) }).trim();
    if (flags) yield ["all files", `holds only a selection; give ${flags} to ask only about that`];
  }
}
