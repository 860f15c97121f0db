// `--since`, with or without `--save`.

import { LogLevels } from "consola/core";
import { joinPath } from "../../fs/paths.ts";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { inBatch } from "../../logging/pending-lines.ts";
import { changeOf, type Difference, inReportOrder } from "../../records/compare/change.ts";
import { Growth, type GrowthRow } from "../../records/compare/growth.ts";
import type { RecordRun } from "../../records/run.ts";
import { inGroups } from "../../records/sources/source.ts";
import { changeSections, describeChange } from "../../render/changes.ts";
import { type DataFormat, encoderFor } from "../../render/data.ts";
import type { Encoder } from "../../render/encoder.ts";
import { CHANGE_FIELDS, GROWTH_FIELDS } from "../../render/fields.ts";
import { growthTable } from "../../render/growth.ts";
import { loadMeasure } from "../../render/layout.ts";
import { createPalette } from "../../render/palette.ts";
import { Style } from "../../render/style.ts";
import { countKinds, describeVerdict } from "../../render/verdict.ts";
import type { Selection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { paced, yieldToEventLoop } from "../../walk/observer.ts";
import { Exit, UsageError } from "../exit.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";
import { isTerminal, terminalWidth } from "../terminal.ts";
import { checkFlagsFor } from "./from.ts";
import { baseOf } from "./plan.ts";
import { commit, conclude, withRecordRun } from "./save.ts";

/** Says which of the flags the earlier side cannot heed. */
function checkFlags({ before, now, judge }: RecordRun, options: Options, { logger }: Session): void {
  const { givenSelection, given, hash, save, algorithm } = options;
  const name = quoteName(before!.name);
  if (now.kind === "snapshot") checkFlagsFor(now, options);
  if (options.growthDepth && options.allow.includes("moved"))
    logger.warn("--allow moved has no effect, since --growth reads no file and so finds no moves");
  if (before!.kind === "list") {
    if (options.growthDepth)
      throw new UsageError(`--growth needs sizes, which the checksum list ${name} lacks`);
    if (given.get("quick"))
      logger.warn(`--quick has no effect, since the checksum list ${name} has no times`);
    return;
  }
  if (options.stripPrefix !== undefined)
    logger.warn(`--strip-prefix has no effect, since ${name} is no checksum list`);
  if (before!.kind !== "snapshot" || now.kind !== "folder") return;

  const { selection, algorithms } = before!;
  const unheeded = (Object.keys(givenSelection) as (keyof Selection)[]).filter(
    (key) => String(givenSelection[key]) !== String(now.selection[key]),
  );
  if (unheeded.length > 0) {
    logger.warn(
      `${name} is compared under its own selection, ${JSON.stringify(selection)}; ignoring ${unheeded.join(", ")}`,
    );
  }
  if (hash && algorithms.length === 0) logger.warn(`${name} has no sums, so sizes and times are compared`);
  else if (given.get("algorithm") && !save && judge!.algorithms.some((recorded) => recorded !== algorithm)) {
    logger.warn(`${name} has ${algorithms[0]} sums, so those are compared`);
  }
  if (selection.limit) logger.warn(`${name} covers only ${selection.limit} entries a folder`);
}

const styleFor = ({ color }: Options) => new Style({ palette: color ? createPalette(undefined) : undefined });

async function print<Item>(encoder: Encoder<Item>, items: Iterable<Item[]>, { out }: Session): Promise<void> {
  out.write(encoder.start);
  for (const group of items) {
    for (const item of group) out.write(encoder.item(item));
    await out.drain();
  }
  out.write(encoder.end());
  out.flush();
  await out.drain();
}

function* changesOf(differences: Difference[], base: string) {
  for (const group of inGroups(differences)) yield group.map((difference) => changeOf(difference, base));
}

function logChanges(differences: Difference[], { logger }: Session): void {
  for (const group of changesOf(differences, "")) {
    inBatch(() => {
      for (const change of group) logger.info(describeChange(change));
    });
  }
}

function printChanges(differences: Difference[], options: Options, session: Session): Promise<void> {
  const encoder =
    options.format === "text"
      ? changeSections(styleFor(options))
      : encoderFor(options.format as DataFormat, CHANGE_FIELDS, isTerminal(1));
  return print(encoder, changesOf(differences, baseOf(options)), session);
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

export function runCompare(options: Options, session: Session): Promise<number> {
  return withRecordRun(options, session, async (run, { observer, progress }) => {
    checkFlags(run, options, session);
    const growth = options.growthDepth ? new Growth(run.before!, run.now, options.growthDepth) : undefined;
    // Nothing is printed before both sides have ended, since a record may prove damaged in its last line.
    const differences: Difference[] = [];
    const counts = countKinds();
    const isLogged = session.logger.level >= LogLevels.info;
    for await (const found of paced(await run.start(), observer)) {
      for (const difference of found) {
        counts[difference.kind]++;
        growth?.add(difference);
        if (!growth || isLogged) differences.push(difference);
      }
    }
    progress.stop();
    const ordered = inReportOrder(differences);
    if (isLogged) logChanges(ordered, session);
    // A report that cannot be written throws before the snapshot has forgotten what it says.
    if (growth) await printGrowth(growth.end(), options, session);
    else await printChanges(ordered, options, session);
    if (options.save !== undefined) {
      await yieldToEventLoop(observer);
      commit(run, options, session);
    }
    conclude(session, describeVerdict(run, counts, options), isTerminal(2) ? writeToConsole : undefined);
    return session.exitCode(
      Object.values(counts).some((count) => count > 0) ? Exit.differences : Exit.complete,
    );
  });
}
