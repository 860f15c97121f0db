// `--since`, with or without `--save`, and `--update`.

import { LogLevels } from "consola/core";
import { causeOf } from "../../fs/errors.ts";
import { joinPath } from "../../fs/paths.ts";
import { hasWrittenToConsole, writeToConsole } from "../../logging/console-reporter.ts";
import { inBatch } from "../../logging/pending-lines.ts";
import { changeOf, type Difference } from "../../records/compare/change.ts";
import { Growth, type GrowthRow } from "../../records/compare/growth.ts";
import type { Report } from "../../records/compare/report.ts";
import { mapGroups } from "../../records/groups.ts";
import type { RecordRun } from "../../records/run.ts";
import type { SnapshotWriter } from "../../records/save/writer.ts";
import { isFolder } from "../../records/sources/open.ts";
import { changeSections, describeChange } from "../../render/changes.ts";
import { type DataFormat, encoderFor } from "../../render/data.ts";
import { CHANGE_FIELDS, GROWTH_FIELDS } from "../../render/fields.ts";
import { growthTable } from "../../render/growth.ts";
import { loadMeasure } from "../../render/layout.ts";
import { describeVerdict } from "../../render/verdict.ts";
import { describeDiffering, describeSelection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { paced } from "../../walk/observer.ts";
import { Exit, ReaderClosed, UsageError } from "../exit.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";
import { isTerminal, terminalWidth } from "../terminal.ts";
import { baseOf } from "./plan.ts";
import { PACE, print, styleFor } from "./print.ts";
import { commit, conclude, withRecordRun } from "./save.ts";

/** Whoever gives `-g` beside a snapshot mostly wants to check one folder. */
function adviceOnPart(
  { givenSelection: { glob }, directory, stripPrefix }: Options,
  snapshot: string,
): string {
  if (!glob || stripPrefix !== undefined) return "";
  const start = /^\.?\/?([^*?[{\\]*?)(\/[^/]*[*?[{\\].*|\/?)$/.exec(glob[0]!)?.[1];
  const folder = start && isFolder(joinPath(directory, start)) ? start : "FOLDER";
  const form = `dirlog ${quoteName(joinPath(directory, folder))} --since ${snapshot} --strip-prefix ${quoteName(folder)}`;
  return `; to check one folder, write ${form}`;
}

/** Says which of the flags the earlier side cannot heed. */
function checkFlags({ sources: { before, now } }: RecordRun, options: Options, { logger }: Session): void {
  if (!before) return;
  const { givenSelection, given, hash, save, algorithm, acceptDamage, isUpdate } = options;
  const { noun, has, selection, algorithms } = before;
  const name = quoteName(before.name);
  if (options.growthDepth && options.allow.includes("moved"))
    logger.warn("--allow moved has no effect, since --growth reads no file and so finds no moves");
  if (!has.times) {
    if (options.growthDepth) throw new UsageError(`--growth needs sizes, which the ${noun} ${name} lacks`);
    if (given.get("quick")) logger.warn(`--quick has no effect, since the ${noun} ${name} has no times`);
    return;
  }
  if (options.stripPrefix !== undefined && before.disk)
    logger.warn(`--strip-prefix has no effect, since ${name} is a folder; name its subfolder instead`);
  if (!algorithms || !now.disk || !before.walkSelection || isUpdate) return;

  const ignored = describeDiffering(givenSelection, now.selection);
  // Beside --accept-damage, a selection says which files it is for.
  if (ignored && !acceptDamage) {
    const own = describeSelection(selection) || "of all that is not hidden";
    logger.warn(
      `${name} is compared under its own selection, ${own}; ignoring ${ignored}${adviceOnPart(options, name)}`,
    );
  }
  if (hash && algorithms.length === 0) logger.warn(`${name} has no sums, so sizes and times are compared`);
  else if (given.get("algorithm") && !save && algorithms.some((recorded) => recorded !== algorithm))
    logger.warn(`${name} has ${algorithms[0]} sums, so those are compared`);
  if (selection.limit) logger.warn(`${name} covers only ${selection.limit} entries a folder`);
}

async function logChanges(report: Report, options: Options, session: Session): Promise<void> {
  const logger = session.resultLogger(options);
  if (logger.level < LogLevels.info) return;
  for await (const group of paced(report.differences(), PACE)) {
    inBatch(() => {
      for (const difference of group) logger.info(describeChange(difference));
    });
  }
}

function printChanges(groups: Iterable<Difference[]>, options: Options, session: Session): Promise<void> {
  const base = baseOf(options);
  if (options.format === "text") return print(changeSections(styleFor(options), base), groups, session);
  const changes = mapGroups(groups, (difference) => changeOf(difference, base));
  return print(encoderFor(options.format as DataFormat, CHANGE_FIELDS, isTerminal(1)), changes, session);
}

async function printGrowth(relative: GrowthRow[], options: Options, session: Session): Promise<void> {
  const { format, exactSizes, bars } = options;
  const base = baseOf(options);
  const rows = relative.map((row) => ({
    ...row,
    path: joinPath(base, row.path === "." && base ? "" : row.path),
  }));
  const terminal = bars ? { width: terminalWidth(1, session.env), measure: await loadMeasure() } : undefined;
  const encoder =
    format === "text"
      ? growthTable(rows, styleFor(options), exactSizes, terminal)
      : encoderFor(format as DataFormat, GROWTH_FIELDS, isTerminal(1));
  return print(encoder, [rows], session);
}

async function printReport(
  { pipeline: { report, comparison } }: RecordRun,
  options: Options,
  session: Session,
): Promise<void> {
  // A first update has nothing to compare with, and a script still gets a report that it can parse.
  if (!report) return printChanges([], options, session);
  await logChanges(report, options, session);
  if (!options.growthDepth) return printChanges(report.differences(), options, session);
  const growth = new Growth(comparison!.before, comparison!.now, options.growthDepth);
  for await (const group of paced(report.differences(), PACE))
    for (const difference of group) growth.add(difference);
  return printGrowth(growth.end(), options, session);
}

export function runCompare(options: Options, session: Session): Promise<number> {
  return withRecordRun(options, session, async (run, { observer, progress }) => {
    checkFlags(run, options, session);
    // Nothing is printed before both sides have ended, since a record may prove damaged in its last line.
    for await (const _ of paced(await run.start(), observer));
    progress.stop();
    // A report that cannot be written throws before the snapshot has forgotten what it says.
    await printReport(run, options, session);
    const { report } = run.pipeline;
    let saved: SnapshotWriter | undefined;
    try {
      if (options.save !== undefined) saved = await commit(run, options, session, observer);
    } catch (error) {
      if (!report || error instanceof ReaderClosed) throw error;
      session.fail(`${causeOf(error)}; what this run has found is reported, but not recorded`);
    }
    if (report) {
      const verdict = describeVerdict(run, options.isUpdate ? saved : undefined);
      // A mail from cron may be long, and gets a summary.
      const isShown = isTerminal(2) || (options.isUpdate && (report.hasDifferences || hasWrittenToConsole()));
      conclude(options, session, verdict, isShown ? writeToConsole : undefined);
    }
    return session.exitCode(report?.hasDifferences ? Exit.differences : Exit.complete);
  });
}
