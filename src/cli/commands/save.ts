// `--save`, and what `--since` and `--update` share with it.
import { LogLevels } from "consola/core";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { OptionError, type RecordRequest } from "../../records/request.ts";
import { RecordRun } from "../../records/run.ts";
import type { Destination, SnapshotWriter } from "../../records/save/writer.ts";
import { describeCounts } from "../../render/units.ts";
import { describeSpared } from "../../render/verdict.ts";
import { describeSelection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { type Observer, paced, yieldToEventLoop } from "../../walk/observer.ts";
import { UsageError } from "../exit.ts";
import { onInterrupt } from "../interrupts.ts";
import { type LongRun, withLongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import { warnOfPatterns } from "../pattern-advice.ts";
import { ResumeNotice } from "../resume.ts";
import type { Session } from "../session.ts";
import { isTerminal } from "../terminal.ts";
import { checkFlagsFor } from "./from.ts";
import { identityOfStream } from "./plan.ts";

/** On a terminal, a report that leaves out moves has none to fold, and must agree with its exit code in a pipe. */
function foldsFolders({ format, growthDepth, isUpdate, allow }: Options): boolean {
  return format === "text" && !growthDepth && (isUpdate || (isTerminal(1) && !allow.includes("moved")));
}

function requestOf(options: Options): RecordRequest {
  const { directory, from, given, givenSelection, algorithm, growthDepth } = options;
  const { since, save, logFile, selection, leavesOutHidden, stripPrefix, allow } = options;
  const { hash, quick, cached, acceptDamage, isUpdate, budget } = options;
  return {
    current: from === undefined ? { folder: directory } : { record: from },
    ...{ since, save, logFile, selection, leavesOutHidden, stripPrefix, allow },
    ...{ hash, quick, cached, acceptDamage, isUpdate, budget },
    given: givenSelection,
    algorithm: given.get("algorithm") ? algorithm : undefined,
    defaultAlgorithm: algorithm,
    sizesOnly: growthDepth !== undefined,
    foldsFolders: foldsFolders(options),
  };
}

/** What has been written cannot be taken back, but without its closing line nobody takes it for a whole snapshot. */
function stdoutOf({ out }: Session): Destination {
  return { write: (text) => out.write(text), commit: () => out.flush(), discard() {} };
}

/** Calls `use` with the run that the options ask for, and cleans up after it, also on Ctrl-C. */
export function withRecordRun(
  options: Options,
  session: Session,
  use: (run: RecordRun, longRun: LongRun) => Promise<number>,
): Promise<number> {
  return withLongRun(options, session, async (longRun) => {
    const notice: ResumeNotice = new ResumeNotice(options, session, () => run.journal);
    const run = new RecordRun(requestOf(options), {
      ...longRun,
      locale: options.locale,
      omitIdentity:
        options.save === "-" ? identityOfStream(1) : options.since === "-" ? identityOfStream(0) : undefined,
      stdout: stdoutOf(session),
      journal: notice.journalOptions,
    });
    const withdraw = options.save && options.save !== "-" ? onInterrupt(run.discard) : undefined;
    let hasEnded = false;
    try {
      await run.open();
      const { now } = run.sources;
      if (!now.disk) {
        checkFlagsFor(now, options);
        warnOfPatterns(options, session);
      }
      const code = await use(run, longRun);
      hasEnded = true;
      return code;
    } catch (error) {
      throw error instanceof OptionError ? new UsageError(error.message) : error;
    } finally {
      longRun.progress.stop();
      // An update has saved its sums also where it has failed for some files.
      const isComplete = hasEnded && (!session.hasFailed || options.isUpdate);
      run.close(isComplete);
      notice.end(hasEnded && !isComplete);
      withdraw?.();
    }
  });
}

/** Logs a line that sums up a run. Where the console's level hides it, `show` gets it instead. */
export function conclude(
  options: Options,
  session: Session,
  line: string,
  show: ((text: string) => void) | undefined,
): void {
  session.resultLogger(options).info(line);
  if (show !== writeToConsole || session.logger.level < LogLevels.info) show?.(`${line}\n`);
}

/** Puts the new snapshot in its place, and says so. It gives undefined, after an error, if it could not. */
export async function commit(
  run: RecordRun,
  options: Options,
  session: Session,
  observer: Observer,
): Promise<SnapshotWriter | undefined> {
  const { save, format, isUpdate } = options;
  for await (const _ of paced(run.pipeline.endSnapshot(), observer));
  await yieldToEventLoop(observer);
  const saved = run.commit();
  const name = save === "-" ? "the snapshot on stdout" : quoteName(save!);
  if (!saved) {
    const outcome = save === "-" ? "has no closing line" : "was not saved";
    session.fail(`${name} ${outcome}, because part of the folder could not be read`);
    return undefined;
  }
  const { before } = run.sources;
  if (isUpdate && before) return saved;
  const { algorithm, selection } = saved.header;
  const flags = describeSelection({ ...selection, all: undefined });
  const parts = [
    describeCounts(saved.counts),
    algorithm &&
      `with ${algorithm === "sha256" ? "" : `${algorithm} `}sums${before ? "" : describeSpared(run)}`,
    selection.all && "with hidden files",
    flags && `selected by ${flags}`,
  ];
  const line = `Saved ${isUpdate ? "a first snapshot as " : ""}${name}: ${parts.filter(Boolean).join(", ")}`;
  // Beside differences, a snapshot or a format for scripts, stdout holds no prose.
  const hasStdout = !before && save !== "-" && format === "text";
  conclude(options, session, line, hasStdout ? (text) => session.out.write(text) : writeToConsole);
  return saved;
}

export function runSave(options: Options, session: Session): Promise<number> {
  return withRecordRun(options, session, async (run, { observer, progress }) => {
    for await (const _ of paced(await run.start(), observer)) if (session.out.isDue()) session.out.flush();
    progress.stop();
    await commit(run, options, session, observer);
    return session.exitCode();
  });
}
