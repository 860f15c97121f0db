// The one line that says what a comparison has checked, what it has found, and what it has not covered.
import { CHANGE_KINDS } from "../records/compare/change.ts";
import type { Comparison } from "../records/compare/comparison.ts";
import { unenteredLinks } from "../records/compare/warnings.ts";
import { DAY_MS } from "../records/entry.ts";
import type { RecordRun } from "../records/run.ts";
import type { SnapshotWriter } from "../records/save/writer.ts";
import type { Source } from "../records/sources/source.ts";
import { describeLimits } from "../select/selection.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { spelledSize } from "./units.ts";
import { counted, nameOf } from "./verdict-words.ts";

/** Such as ` (8 trusted by size and time)`, for the files that were spared a read. Empty if there were none. */
export function describeSpared({ pipeline: { comparisons }, journal }: RecordRun, isQuick = false): string {
  const trusted = comparisons[0]?.tally.by.trust ?? 0;
  const parts = [
    (trusted > 0 || isQuick) && `${formatCount(trusted)} trusted by size and time`,
    journal?.resumed && `${formatCount(journal.resumed)} read by an earlier run`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(", ")})` : "";
}

function describeHidden(sources: Source[]): string | false {
  const hiddenIn = ({ hiddenPaths, leftOut }: Source) => hiddenPaths?.size ?? leftOut.hidden;
  const isUncounted =
    sources.every(({ disk }) => !disk) &&
    sources.some(({ has, selection }) => has.folders && !has.links && !selection.all);
  return isUncounted
    ? "hidden entries"
    : counted(Math.max(...sources.map(hiddenIn)), "hidden entry", "hidden entries");
}

/** Beside a list, a folder's selection only says where to look for files that the list lacks. */
function describeSelections({ before, now, scope: { narrowing } }: Comparison): string[] {
  const { leavesOutHidden: _, ...narrowed } = narrowing;
  const seeksUnlisted = now.disk && !before.has.folders;
  const applied = new Set(
    [narrowed, seeksUnlisted ? {} : now.selection, before.selection].map(describeLimits),
  );
  const sought = seeksUnlisted ? describeLimits(now.selection) : "";
  return [
    ...[...applied].map((flags) => flags && `all outside the selection ${flags}`),
    sought && !applied.has(sought) ? `unlisted files outside the selection ${sought}` : "",
  ];
}

function describeUncovered(comparison: Comparison): string[] {
  const { by, gaps, withoutSum } = comparison.tally;
  const sources = [comparison.now, comparison.before];
  const most = (key: "special" | "overLimit") => Math.max(...sources.map(({ leftOut }) => leftOut[key]));
  const unreadable = sources.reduce((sum, { disk }) => sum + (disk?.unreadable.size ?? 0), 0);
  return [
    counted(unreadable, "path that could not be read", "paths that could not be read"),
    describeHidden(sources),
    counted(most("special"), "pipe, socket or device", "pipes, sockets or devices"),
    counted(most("overLimit"), "entry over the limit", "entries over the limit"),
    counted(unenteredLinks(comparison), "linked folder's contents", "linked folders' contents"),
    counted(gaps.brokenLink, "broken link"),
    counted(by.target, "link's target", "links' targets"),
    counted(by.nothing + withoutSum, "file's content", "files' content"),
    counted(gaps.unselected, "entry that only one side looked for", "entries that only one side looked for"),
    counted(gaps.optional, "companion entry of macOS", "companion entries of macOS"),
    ...describeSelections(comparison),
  ].filter((part): part is string => Boolean(part));
}

/** Such as `Verified 9 files (2.0 GiB); every file has been verified within 23 days`. */
function describeVerified(
  { tally: { verified }, rules: { began } }: Comparison,
  { oldestCheck, neverVerified }: SnapshotWriter,
): string {
  const within = countOf(Math.max(1, Math.round((began - (oldestCheck ?? began)) / DAY_MS)), "day");
  const age =
    neverVerified > 0
      ? `${countOf(neverVerified, "file has", "files have")} not been verified yet`
      : `every file has been verified within ${within}`;
  return `Verified ${countOf(verified.files, "file")} (${spelledSize(verified.bytes)}); ${age}`;
}

/**
 * Such as `Checked 9 files by content against data.snap: 1 added, 2 changed. Not covered: 1 hidden entry`. For an
 * update, `saved` is the new snapshot.
 */
export function describeVerdict(run: RecordRun, saved: SnapshotWriter | undefined): string {
  const comparison = run.pipeline.comparison!;
  const { tally, rules, before } = comparison;
  const { counts, allowed } = run.pipeline.report!;
  const files = countOf(
    tally.by.content + tally.by.sizeAndTime + tally.by.trust + tally.traced + tally.relinked,
    "file",
  );
  const method =
    rules.algorithms.length > 0
      ? `content${describeSpared(run, rules.quick)}`
      : rules.sizesOnly
        ? "size"
        : "size and time";
  const damaged = counts.damaged > 0 ? ` (${formatCount(counts.damaged)} damaged)` : "";
  const found = CHANGE_KINDS.flatMap((kind) => [
    counts[kind] > 0 && `${formatCount(counts[kind])} ${kind}${kind === "changed" ? damaged : ""}`,
    allowed[kind] > 0 && `${formatCount(allowed[kind])} ${kind} (allowed)`,
  ]).filter(Boolean);
  const uncovered = describeUncovered(comparison);
  const { mayBeCached } = run.hasher;
  return [
    `Checked ${files} by ${method} against ${nameOf(before)}: ${found.join(", ") || "no differences"}`,
    tally.earlier > 0 && `${countOf(tally.earlier, "file")} verified against an earlier version`,
    ...run.pipeline.entered.map((source) => `Started inside ${quoteName(source.top!)} in ${nameOf(source)}`),
    saved && describeVerified(comparison, saved),
    mayBeCached > 0 &&
      `The cache may have answered for ${countOf(mayBeCached, "file")}, since their storage cannot be read past it`,
    uncovered.length > 0 && `Not covered: ${uncovered.join(", ")}`,
  ]
    .filter(Boolean)
    .join(". ");
}
