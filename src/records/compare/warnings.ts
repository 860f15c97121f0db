// What a finished comparison could not compare, as warnings.
import type { Problem } from "../../fs/problem.ts";
import { ALGORITHMS } from "../../hash/algorithms.ts";
import { describeLimits, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import { notice, problemWith } from "../sources/source.ts";
import type { Comparison } from "./comparison.ts";

/** How many folders on the current side are links that have not been entered. */
export const unenteredLinks = ({ now }: Comparison) =>
  now.selection.follow ? 0 : (now.linkedFolders?.size ?? 0);

/** A drive that keeps local time, such as one with FAT, shifts all times when the zone or the season changes. */
function* ofShifts({ tally }: Comparison): Generator<Problem> {
  for (const [hours, count] of tally.shifts) {
    if (count < 2 || count <= tally.by.sizeAndTime / 2) continue;
    const shift = `${countOf(Math.abs(hours), "hour")} ${hours > 0 ? "later" : "earlier"}`;
    const text = `${countOf(count, "file")} have the same size and a time ${shift}, as after a change of time zone`;
    yield notice("ESHIFTED", `${text}; a snapshot made with --hash compares content instead`);
  }
}

function* ofList(comparison: Comparison): Generator<string> {
  const { before, tally, scope } = comparison;
  if (scope.unselected > 0) yield `the selection leaves ${scope.unselected} of its files unchecked`;
  const lookalike = before.algorithms?.[0] && ALGORITHMS[before.algorithms[0]].lookalike;
  if (tally.by.content > 1 && tally.otherContent === tally.by.content && lookalike)
    yield `no sum matches; if the list is of another algorithm, such as ${lookalike}, name that with --algorithm`;
  const unentered = unenteredLinks(comparison);
  if (before.checksItself && unentered > 0)
    yield `not searched for unlisted files: ${countOf(unentered, "linked folder")}; --follow enters links`;
}

/** What a record in the folder's place, or the walk of two folders, has never looked at. */
function* ofSelection(comparison: Comparison): Generator<string> {
  const { before, now, scope } = comparison;
  const [name, earlier] = [quoteName(now.name), quoteName(before.name)];
  const { special, hidden } = before.leftOut;
  if (now.disk && before.disk && special !== now.leftOut.special)
    yield `pipes, sockets and devices are not compared; ${name} has ${now.leftOut.special}, and ${earlier} has ${special}`;
  if (now.disk) return;
  const limits = describeLimits(now.selection);
  if (before.disk && limits)
    yield `${name} covers only the selection ${limits}, so the rest of ${earlier} is not compared`;
  if (before.disk && hidden > 0 && !scope.narrowing.leavesOutHidden)
    yield `${name} was saved without -a; not compared: ${countOf(hidden, "hidden entry", "hidden entries")}`;
  const selectsByStats = selectsBySize(now.selection) || selectsByTime(now.selection);
  if (selectsByStats && !comparison.findings.differences("removed").next().done)
    yield `${name} selects by size or time, so a file that seems removed may only have left its selection`;
}

function* ofCoverage(comparison: Comparison): Generator<string> {
  const { before, now, tally, rules } = comparison;
  const both = `${quoteName(now.name)} and ${quoteName(before.name)}`;
  if (tally.gaps.unselected > 0) {
    const entries = countOf(tally.gaps.unselected, "entry", "entries");
    yield `${both} cover different selections; not compared: ${entries} that only one of them looked for`;
  }
  yield* ofSelection(comparison);
  const hasSums = [before, now].some(({ algorithms }) => algorithms?.length);
  if (tally.by.nothing > 0)
    yield `${both} have no kind of sum in common; not compared: the content of ${countOf(tally.by.nothing, "file")}`;
  else if (tally.by.sizeAndTime > 0 && hasSums && rules.algorithms.length === 0 && !rules.sizesOnly)
    yield `${both} have no kind of sum in common, so sizes and times are compared`;
  if (tally.withoutSum > 0 && !rules.saved)
    yield `not compared: the content of ${countOf(tally.withoutSum, "file")} that could not be read for the snapshot`;
  if (tally.by.target > 0 && !rules.isUpdate)
    yield `not compared: the target of ${countOf(tally.by.target, "unchanged link")}, which is there on one side only`;
}

export function* warningsOf(comparison: Comparison): Generator<Problem> {
  const { before } = comparison;
  yield* comparison.review();
  yield* ofShifts(comparison);
  for (const text of before.has.folders ? [] : ofList(comparison))
    yield problemWith(before.name, "warning", text);
  for (const text of ofCoverage(comparison)) yield notice("EUNCOVERED", text);
}
