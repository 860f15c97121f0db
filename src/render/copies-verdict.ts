// The one line that says what `--not-in` or `--duplicates` has compared, on what evidence, and what it has not covered.
import { ALGORITHMS } from "../hash/algorithms.ts";
import type { DuplicatesRun } from "../records/copies/duplicates.ts";
import type { NotInRun, SearchedPlace } from "../records/copies/not-in.ts";
import type { Source } from "../records/sources/source.ts";
import { describeAge } from "../records/status/status.ts";
import { describeLimits, type Selection } from "../select/selection.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { counted, nameOf } from "./verdict-words.ts";

const sentences = (parts: (string | false)[]) => parts.filter(Boolean).join(". ");

function listed(title: string, parts: (string | false)[]): string | false {
  const kept = [...new Set(parts)].filter(Boolean);
  return kept.length > 0 && `${title}: ${kept.join(", ")}`;
}

function describeUncovered(sources: Source[], selection: Selection): (string | false)[] {
  const unreadable = sources.reduce((sum, { disk }) => sum + (disk?.unreadable.size ?? 0), 0);
  const limits = [selection, ...sources.flatMap((source) => (source.disk ? [] : source.selection))];
  return [
    counted(unreadable, "path that could not be read", "paths that could not be read"),
    ...limits.map(describeLimits).map((flags) => flags && `all outside the selection ${flags}`),
  ];
}

function describePlace({ source, date, copies }: SearchedPlace, now: number): string {
  const start = `${formatCount(copies)} in ${nameOf(source)}`;
  if (!source.algorithms) return start;
  const sums = source.algorithms.map((name) => ALGORITHMS[name].title).join(" and ");
  const age = date === undefined ? "of unknown age" : `made ${describeAge(now - date)}`;
  return `${start} (a ${source.noun} with ${sums} sums, ${age}, taken at its word)`;
}

/** Such as `Looked for 9 files: 2 have no copy. Copies: 7 in photos. Not listed: 1 empty file`. */
export function describeNotIn(run: NotInRun, now: number): string {
  const { source, sought, searched, passedOver, mayBeCached, request } = run;
  const own = searched.reduce((sum, place) => sum + place.own, 0);
  const result =
    sought.left === 0
      ? "none lacks a copy"
      : `${formatCount(sought.left)} ${sought.left === 1 ? "has" : "have"} no copy`;
  return sentences([
    `Looked for ${countOf(sought.count, "file")}: ${result}`,
    listed(
      "Copies",
      searched.map((place) => describePlace(place, now)),
    ),
    own > 0 &&
      `${countOf(own, "file")} there ${own === 1 ? "is" : "are"} the folder's own, and did not count`,
    mayBeCached > 0 &&
      `The cache may have answered for ${countOf(mayBeCached, "file")}, since their storage cannot be read past it`,
    listed("Not listed", [
      counted(passedOver.empty, "empty file"),
      counted(passedOver.links, "link"),
      counted(source.leftOut.special, "pipe, socket or device", "pipes, sockets or devices"),
    ]),
    listed("Not covered", [
      (!request.selection.all || source.leftOut.hidden > 0) && "hidden entries",
      ...describeUncovered(
        [source, ...searched.flatMap((place) => (place.source.disk ? place.source : []))],
        request.selection,
      ),
    ]),
  ]);
}

/** Such as `Compared 9 files by SHA-256: 2 groups`. */
export function describeDuplicates({
  sources,
  files,
  algorithm,
  groupCount,
  selection,
}: DuplicatesRun): string {
  const [first] = sources as [Source];
  const { title } = ALGORITHMS[algorithm];
  const method = first.algorithms ? `the ${title} sums in ${nameOf(first)}` : `size and ${title}`;
  return sentences([
    `Compared ${countOf(files, "file")} by ${method}: ${groupCount > 0 ? countOf(groupCount, "group") : "no duplicates"}`,
    listed("Not covered", describeUncovered(sources, selection)),
  ]);
}
