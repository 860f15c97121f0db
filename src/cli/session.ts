import { type ConsolaInstance, LogLevels } from "consola/core";
import { backend } from "../fs/choose-backend.ts";
import { exists } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { consoleReporter } from "../logging/console-reporter.ts";
import { holdFolderLog } from "../logging/folder-log.ts";
import { getLogger } from "../logging/logger.ts";
import { wasAlwaysReadOnly } from "../logging/read-only.ts";
import { quoteName } from "../text/quote.ts";
import { onUnknownZone } from "../time/local-zone.ts";
import { Exit } from "./exit.ts";
import { FLAGS, META } from "./options/flags.ts";
import { LEVEL_CHOICES, levelNamed } from "./options/levels.ts";
import type { Options } from "./options/resolve.ts";
import { type Environment, isTerminal } from "./terminal.ts";
import { Writer } from "./writer.ts";

/** One run of the command: its logger, its writer, and whether its answer is still complete. */
export class Session {
  readonly logger = getLogger("dirlog").addReporter(consoleReporter());
  readonly out = new Writer();
  /** Warnings that arise before the level and the log are known. `begin` logs them. */
  readonly earlyWarnings: string[] = [];
  private readonly reported = new Set<string>();
  /** Among several folders, this names the one that a problem is in. */
  private place = "";
  hasFailed = false;

  constructor(readonly env: Environment) {}

  /** Sets the level and holds the folder's log, so that the log starts with the first message. */
  begin(options: Options, args: string[]): void {
    const { directory, logFile, logLevel, idleFlags, logsResult, save } = options;
    const { logger } = this;
    const known = levelNamed(logLevel);
    const level = known ?? FLAGS.log.default;
    logger.level = LogLevels[level];
    const isLaterNight = logsResult && logFile === undefined && exists(save!) && !isTerminal(2);
    holdFolderLog(
      logger,
      directory,
      logFile,
      (path, error) => isLaterNight && wasAlwaysReadOnly(path, error, save!),
    );
    if (!known) {
      logger.warn(
        `unknown log level ${quoteName(logLevel)} (use ${LEVEL_CHOICES}); going on at the default, ${level}`,
      );
    }
    for (const message of this.earlyWarnings) logger.warn(message);
    for (const flag of idleFlags) logger.warn(`--${flag} has no effect on this output`);
    onUnknownZone((message) => logger.warn(message));
    logger.info(`the log level is ${level}`);
    if (level !== "debug") return;
    const runtime = process.versions.bun ? `Bun ${process.versions.bun}` : `Node ${process.versions.node}`;
    logger.debug(
      `dirlog ${META.version} on ${runtime}, ${process.platform} ${process.arch}, process ${process.pid}`,
    );
    logger.debug(`back end: ${backend().name}`);
    logger.debug(`arguments: ${JSON.stringify(args)}`);
  }

  /** Gives the logger for what a run has found. Under `logsResult`, that writes info to the log file alone. */
  resultLogger({ logsResult }: Options): ConsolaInstance {
    const reporters = this.logger.reporters.filter(({ isFolderLog }) => isFolderLog);
    return logsResult ? this.logger.create({ level: LogLevels.info, reporters }) : this.logger;
  }

  turnTo(directory: string): void {
    this.place = `in ${quoteName(directory)}: `;
    this.reported.clear();
  }

  fail(message: string): void {
    this.hasFailed = true;
    this.logger.error(message);
  }

  /** Logs a problem once, though a run that adds up totals first meets it twice. */
  readonly report = (problem: Problem): void => {
    if (this.reported.has(problem.message)) return;
    this.reported.add(problem.message);
    if (problem.severity === "error") this.fail(this.place + problem.message);
    else this.logger.warn(this.place + problem.message);
  };

  /** The exit code, given the one for a run in which nothing failed. */
  exitCode(otherwise: number = Exit.complete): number {
    return this.hasFailed ? Exit.error : otherwise;
  }
}
