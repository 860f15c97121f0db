// `--duplicates`, in one or several folders or under `--from`.

import { ALGORITHMS } from "../../hash/algorithms.ts";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { holdFolderLog } from "../../logging/folder-log.ts";
import { DuplicatesRun } from "../../records/copies/duplicates.ts";
import { completed, inGroups } from "../../records/groups.ts";
import { describeDuplicates } from "../../render/copies-verdict.ts";
import type { DataFormat } from "../../render/data.ts";
import { groupsAsData, groupsAsText } from "../../render/duplicates.ts";
import { enterFolder } from "../enter-folder.ts";
import { Exit } from "../exit.ts";
import { withLongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import { warnOfPatterns } from "../pattern-advice.ts";
import type { Session } from "../session.ts";
import { isTerminal, terminalWidth } from "../terminal.ts";
import { checkFlagsFor } from "./from.ts";
import { baseOf, identityOfStream } from "./plan.ts";
import { print, styleFor } from "./print.ts";
import { conclude } from "./save.ts";

/** The folders that can be read. One that cannot is an error, and does not stop the rest. */
async function enterAll(options: Options, session: Session): Promise<string[]> {
  const entered: string[] = [];
  for (const directory of options.directories)
    if (await enterFolder({ ...options, directory }, session)) entered.push(directory);
  return entered;
}

function find(folders: string[], options: Options, session: Session): Promise<DuplicatesRun> {
  const { from, selection, algorithm, given, logFile } = options;
  const request = {
    ...{ selection, algorithm },
    current: from === undefined ? { folders } : { record: from },
    baseOf: (directory: string) => baseOf({ ...options, directory }),
  };
  return withLongRun(options, session, async ({ pool, observer }) => {
    const run = new DuplicatesRun(request, { pool, observer, logFile, omitIdentity: identityOfStream(1) });
    try {
      await run.open();
      if (from !== undefined) {
        checkFlagsFor(run.sources[0]!, options);
        warnOfPatterns(options, session);
      }
      if (given.get("algorithm") && algorithm !== run.algorithm)
        session.logger.warn(
          `--algorithm ${algorithm} has no effect, since files are compared by ${ALGORITHMS[run.algorithm].title}`,
        );
      await completed(run.run(), observer);
      return run;
    } finally {
      run.close();
    }
  });
}

export async function runDuplicates(options: Options, session: Session): Promise<number> {
  const { from, directory, logFile, format, top, bars, exactSizes } = options;
  if (from !== undefined) holdFolderLog(session.logger, directory, logFile).open();
  const folders = from === undefined ? await enterAll(options, session) : [];
  if (from === undefined && folders.length === 0) return Exit.error;
  const run = await find(folders, options, session);
  const width = bars ? terminalWidth(1, session.env) : undefined;
  const encoder =
    format === "text"
      ? groupsAsText(run, { style: styleFor(options), exactSizes, width })
      : groupsAsData(format as DataFormat, isTerminal(1));
  await print(encoder, inGroups(run.groups(top)), session);
  conclude(options, session, describeDuplicates(run), isTerminal(2) ? writeToConsole : undefined);
  return session.exitCode();
}
