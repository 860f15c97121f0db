// `--save`, and what `--since` shares with it.
import { LogLevels } from "consola/core";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { type RecordRequest, RecordRun } from "../../records/run.ts";
import type { Destination } from "../../records/save/writer.ts";
import { describeCounts } from "../../render/units.ts";
import { describeSpared } from "../../render/verdict.ts";
import { describeSelection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { paced } from "../../walk/observer.ts";
import { onInterrupt } from "../interrupts.ts";
import { type LongRun, withLongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import { ResumeNotice } from "../resume.ts";
import type { Session } from "../session.ts";
import { identityOfStream } from "./plan.ts";

function requestOf(options: Options): RecordRequest {
  const { directory, from, given, givenSelection, algorithm, growthDepth } = options;
  const { since, save, logFile, selection, leavesOutHidden, stripPrefix, hash, quick, acceptDamage, allow } =
    options;
  return {
    current: from === undefined ? { folder: directory } : { snapshot: from },
    ...{ since, save, logFile, selection, leavesOutHidden, stripPrefix, hash, quick, acceptDamage, allow },
    given: givenSelection,
    algorithm: given.get("algorithm") ? algorithm : undefined,
    defaultAlgorithm: algorithm,
    sizesOnly: growthDepth !== undefined,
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
      const code = await use(run, longRun);
      hasEnded = true;
      return code;
    } finally {
      longRun.progress.stop();
      run.close(hasEnded && !session.hasFailed);
      notice.end(hasEnded);
      withdraw?.();
    }
  });
}

/** Logs a line that sums up a run. Where the log's level hides it, `show` gets it instead. */
export function conclude(
  { logger }: Session,
  line: string,
  show: ((text: string) => void) | undefined,
): void {
  logger.info(line);
  if (show !== writeToConsole || logger.level < LogLevels.info) show?.(`${line}\n`);
}

/** Puts the new snapshot in its place, and says so. */
export function commit(run: RecordRun, options: Options, session: Session): void {
  const { save, since, format } = options;
  const counts = run.commit();
  const name = save === "-" ? "the snapshot on stdout" : quoteName(save!);
  if (!counts) {
    const outcome = save === "-" ? "has no closing line" : "was not saved";
    session.fail(`${name} ${outcome}, because part of the folder could not be read`);
    return;
  }
  const algorithm = run.savedAlgorithm;
  const sums =
    algorithm &&
    `, with ${algorithm === "sha256" ? "" : `${algorithm} `}sums${since ? "" : describeSpared(run)}`;
  const selection = describeSelection(run.now.selection!);
  const line = `Saved ${name}: ${describeCounts(counts)}${sums ?? ""}${selection && `, selected by ${selection}`}`;
  // Beside differences, a snapshot or a format for scripts, stdout holds no prose.
  const hasStdout = since === undefined && save !== "-" && format === "text";
  conclude(session, line, hasStdout ? (text) => session.out.write(text) : writeToConsole);
}

export function runSave(options: Options, session: Session): Promise<number> {
  return withRecordRun(options, session, async (run, { observer, progress }) => {
    for await (const _ of paced(await run.start(), observer)) if (session.out.isDue()) session.out.flush();
    progress.stop();
    commit(run, options, session);
    return session.exitCode();
  });
}
