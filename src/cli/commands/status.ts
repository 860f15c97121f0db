// `--status`: what a snapshot says of the folder that it guards.
import { completed, inGroups } from "../../records/groups.ts";
import { readStatus } from "../../records/status/status.ts";
import { Versions } from "../../records/status/versions.ts";
import { type DataFormat, encoderFor } from "../../render/data.ts";
import { headline, statusText, versionsText } from "../../render/status.ts";
import { statusJson, VERSION_FIELDS } from "../../render/status-data.ts";
import { inQuotes, quoteName } from "../../text/quote.ts";
import { Exit } from "../exit.ts";
import { releaseCompiler } from "../jit.ts";
import { isSumsFormat } from "../options/combinations.ts";
import type { Options } from "../options/resolve.ts";
import { warnOfPatterns } from "../pattern-advice.ts";
import type { Session } from "../session.ts";
import { isTerminal, terminalWidth } from "../terminal.ts";
import { PACE, print, styleFor } from "./print.ts";

export async function runStatus(options: Options, session: Session): Promise<number> {
  const { givenSelection, format, maxAge, bars } = options;
  const { out, logger, env } = session;
  const [file, now, style] = [options.from!, Date.now(), styleFor(options)];
  const versions = givenSelection.glob && new Versions(givenSelection);
  releaseCompiler();
  if (versions) warnOfPatterns({ ...options, selection: givenSelection }, session);
  const [status, cohorts] = await completed(readStatus(file, { now, maxAge, versions }), PACE);
  const command = `dirlog --status ${/^[\w./-]+$/.test(file) ? file : inQuotes(file)}`;

  if (versions) {
    const encoder =
      format === "text" || isSumsFormat(format)
        ? versionsText(style)
        : encoderFor(format as DataFormat, VERSION_FIELDS, isTerminal(1));
    await print(encoder, inGroups(versions), session);
    if (versions.isEmpty)
      logger.warn(
        `${quoteName(file)} knows no file that matches; for all that lies in a folder, write -g 'FOLDER/**'`,
      );
    if (status.attention.length > 0) logger.warn(`${headline(status)}; ${command} says more`);
  } else if (format === "json" || format === "jsonl") out.write(statusJson(status));
  else {
    const width = bars ? terminalWidth(1, env) : undefined;
    out.write(statusText(status, cohorts, { now, style, width, fullCommand: `${command} --format json` }));
  }
  return session.exitCode(status.attention.length > 0 ? Exit.differences : Exit.complete);
}
