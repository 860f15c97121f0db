// The one line that says what a comparison has checked, what it has found, and what it has not covered.
import { CHANGE_KINDS, type ChangeKind } from "../records/compare/change.ts";
import type { RecordRun } from "../records/run.ts";
import type { Source } from "../records/sources/folder.ts";
import { describeLimits } from "../select/selection.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";

export const countKinds = (): Record<ChangeKind, number> => ({ added: 0, removed: 0, changed: 0, moved: 0 });

const counted = (count: number, noun: string, plural?: string) => count > 0 && countOf(count, noun, plural);

/** Such as ` (8 trusted by size and time)`, for the files that were spared a read. Empty if there were none. */
export function describeSpared({ judge, journal }: RecordRun, isQuick = false): string {
  const trusted = judge?.checked.trusted ?? 0;
  const parts = [
    (trusted > 0 || isQuick) && `${formatCount(trusted)} trusted by size and time`,
    journal?.resumed && `${formatCount(journal.resumed)} read by an earlier run`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(", ")})` : "";
}

function describeHidden(sources: Source[]): string | false {
  const hiddenIn = (source: Source) =>
    source.kind === "folder" && source.hiddenPaths ? source.hiddenPaths.size : source.leftOut.hidden;
  const isUncounted =
    sources.every((source) => source.kind !== "folder") &&
    sources.some((source) => source.kind === "snapshot" && source.version < 2 && !source.selection.all);
  return isUncounted
    ? "hidden entries"
    : counted(Math.max(...sources.map(hiddenIn)), "hidden entry", "hidden entries");
}

function describeUncovered(run: RecordRun): string[] {
  const { judge, leftovers } = run.comparison!;
  const sources = [run.now, run.before!];
  const most = (key: "special" | "overLimit") => Math.max(...sources.map(({ leftOut }) => leftOut[key]));
  const unreadable = sources.reduce(
    (sum, source) => sum + (source.kind === "folder" ? source.unreadable.size : 0),
    0,
  );
  const selections = [run.narrowing, ...sources.map(({ selection }) => selection ?? {})].map(describeLimits);
  return [
    counted(unreadable, "path that could not be read", "paths that could not be read"),
    describeHidden(sources),
    counted(most("special"), "pipe, socket or device", "pipes, sockets or devices"),
    counted(most("overLimit"), "entry over the limit", "entries over the limit"),
    counted(leftovers.unentered, "linked folder's contents", "linked folders' contents"),
    counted(leftovers.unrecordedLinks, "broken link"),
    counted(judge.checked.withoutTarget, "link's target", "links' targets"),
    counted(judge.checked.notCompared, "file's content", "files' content"),
    counted(leftovers.unseen, "entry that only one side looked for", "entries that only one side looked for"),
    ...[...new Set(selections)].map((selection) => selection && `all outside the selection ${selection}`),
  ].filter((part): part is string => Boolean(part));
}

/** Such as `Checked 9 files by content against data.snap: 1 added, 2 changed. Not covered: 1 hidden entry`. */
export function describeVerdict(
  run: RecordRun,
  counts: Record<ChangeKind, number>,
  { allow, quick, growthDepth }: { allow: ChangeKind[]; quick: boolean; growthDepth: number | undefined },
): string {
  const { checked, algorithms } = run.judge!;
  const files = countOf(
    checked.content + checked.sizeAndTime + checked.trusted + run.comparison!.leftovers.moved,
    "file",
  );
  const method =
    algorithms.length > 0 ? `content${describeSpared(run, quick)}` : growthDepth ? "size" : "size and time";
  const found = CHANGE_KINDS.filter((kind) => counts[kind] > 0).map((kind) => {
    const damaged =
      kind === "changed" && checked.damaged > 0 ? ` (${formatCount(checked.damaged)} damaged)` : "";
    return `${formatCount(counts[kind])} ${kind}${damaged}`;
  });
  const allowed = allow.length > 0 ? `, allowing ${[...new Set(allow)].join(" and ")}` : "";
  const uncovered = describeUncovered(run);
  const against = run.before!.name === "-" ? "stdin" : quoteName(run.before!.name);
  return (
    `Checked ${files} by ${method} against ${against}${allowed}: ${found.join(", ") || `no ${run.allowed > 0 ? "other " : ""}differences`}` +
    (uncovered.length > 0 ? `. Not covered: ${uncovered.join(", ")}` : "")
  );
}
