// A checksum list or a bag as a source. It names files, and has no times.
import type { Problem } from "../../fs/problem.ts";
import { algorithmsOf } from "../../hash/algorithms.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { isHidden, type SourceEntry } from "../entry.ts";
import { inGroups } from "../groups.ts";
import { nothingLeftOut, type Source } from "./source.ts";

/** What a list says besides its sums. */
export interface ListClaims {
  /** Where to look for files that the list lacks. It takes the place of the user's default selection. */
  selection?: Selection;
  /** Whether the file that was named as the record is checked like any other, as a bag's tag files are. */
  checksItself?: boolean;
  /** Whether a file that the list lacks counts as added. Default: always. */
  expects?(path: string): boolean;
  /** Trouble with the list itself. */
  problems: Problem[];
  /** Why files that were not found may only seem to be gone. */
  explainMissing?(missing: SourceEntry[]): Problem[];
  /** Checks what the list says of its files as a whole, given those that matched and those that it lacks. */
  checkTotals?(intact: SourceEntry[], unlisted: SourceEntry[]): Problem[];
}

export function sourceOfList(
  name: string,
  entries: SourceEntry[],
  equivalents: string[][],
  claims: ListClaims,
): Source {
  const { selection, checksItself, problems, expects, explainMissing, checkTotals } = claims;
  return {
    ...{ name, equivalents, checksItself, problems },
    noun: "checksum list",
    has: { times: false, folders: false, links: false, linkTargets: false, walkOrder: false },
    algorithms: [...new Set(entries.flatMap(({ sums }) => algorithmsOf(sums)))],
    selection: {},
    leftOut: nothingLeftOut(),
    entries: () => inGroups(entries),
    gapAt({ path }, other, narrowing) {
      const takesHidden = other.disk || (selection ?? narrowing).all;
      return (takesHidden || !isHidden(path)) && (expects?.(path) ?? true) ? undefined : "unstated";
    },
    // The folder is walked only to find the files that the list lacks. Those that it names are looked up.
    walkSelection(asked) {
      const { follow, sort, reverse } = asked.selection;
      const { depth, only, glob, exclude } = asked.given;
      return {
        selection: checkSelection(
          selection ? { ...asked.given, follow, sort, reverse, ...selection } : asked.selection,
        ),
        narrowing: { depth, only, glob, exclude },
      };
    },
    review: ({ missing, intact, unlisted }) => [
      ...(explainMissing?.([...missing]) ?? []),
      ...(checkTotals?.([...intact], [...unlisted]) ?? []),
    ],
  };
}
