// A checksum list or a bag as a source. It names files, and has no times.
import { type Input, linesOf } from "../../fs/text-file.ts";
import { checkSelection } from "../../select/selection.ts";
import { isHidden } from "../entry.ts";
import { readChecksumList } from "./lists/checksum-list.ts";
import type { ListOptions } from "./lists/listed.ts";
import type { ListSource, Source } from "./source.ts";

export function sourceOfList(list: ListSource): Source {
  const { name, algorithms, leftOut, entries, selection, checksItself, spellings, problems } = list;
  const { expects, explainMissing, checkTotals } = list;
  return {
    ...{ name, algorithms, leftOut, entries, checksItself, problems },
    noun: "checksum list",
    has: { times: false, folders: false, links: false, linkTargets: false, walkOrder: false },
    selection: {},
    equivalents: spellings,
    gapAt({ path }, other, narrowing) {
      const takesHidden = other.disk || (selection ?? narrowing).all;
      return (takesHidden || !isHidden(path)) && (expects?.(path) ?? true) ? undefined : "unstated";
    },
    // The folder is walked only to find the files that the list lacks. Those that it names are looked up.
    beside(asked) {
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

export function openList(input: Input, options: ListOptions): Source {
  return sourceOfList(readChecksumList(input.file, linesOf(input, { allowsNul: true }), options));
}
