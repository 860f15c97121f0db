import type { ConsolaInstance, LogObject } from "consola/core";
import { joinPath } from "../fs/paths.ts";
import { formatLine } from "./format.ts";
import { LOG_NAME, LogFile } from "./log-file.ts";
import { send } from "./pending-lines.ts";
import type { Reporter } from "./reporter.ts";

/** The log of the folder being listed. It holds its lines back until that folder has passed its check. */
export class FolderLog implements Reporter {
  readonly isFolderLog = true;
  held: string[] | undefined = [];

  constructor(
    /** The path as it was asked for, or false for no file. */
    readonly asked: string | false,
    private file: LogFile | undefined,
  ) {}

  get destination(): string | undefined {
    return this.file?.path;
  }

  log(record: LogObject): void {
    if (!this.file) return;
    if (this.held) this.held.push(formatLine(record));
    else send(this.file, formatLine(record));
  }

  /** Creates the file, with the lines held so far. */
  open(): void {
    const lines = this.held ?? [];
    this.held = undefined;
    this.file?.write(lines);
  }

  /** Writes nothing, now or later. The reporter stays, to keep messages out of a parent's folder log. */
  abandon(): void {
    this.file = undefined;
    this.held = undefined;
  }
}

/**
 * Puts the log for `directory` in place of the logger's last folder log, still unopened. `logFile` names
 * another file for it, or is false for none. Asking again before it is opened keeps the lines held. A log
 * that cannot be written is a warning, unless `isExpected` says that the error is no news.
 */
export function holdFolderLog(
  logger: ConsolaInstance,
  directory: string,
  logFile?: string | false,
  isExpected?: (path: string, error: unknown) => boolean,
): FolderLog {
  const asked = logFile ?? joinPath(directory, LOG_NAME);
  const reporters: Reporter[] = logger.options.reporters;
  const last = reporters.find((reporter) => reporter.isFolderLog);
  if (last instanceof FolderLog && last.held && last.asked === asked) return last;

  const warn = (message: string, error: unknown) =>
    logger[asked && isExpected?.(asked, error) ? "info" : "warn"](
      `${message} (--no-log-file turns the log off)`,
    );
  const file = asked === false ? undefined : new LogFile(asked, {}, warn);
  const others = reporters.filter((reporter) => reporter !== last);
  const log = new FolderLog(
    asked,
    others.some((other) => other.destination === file?.path) ? undefined : file,
  );
  logger.setReporters([...others, log]);
  return log;
}
