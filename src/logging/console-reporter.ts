import { attempt } from "../fs/errors.ts";
import { writeAll } from "../fs/write.ts";
import { formatLine } from "./format.ts";
import { type Sink, send } from "./pending-lines.ts";
import type { Reporter } from "./reporter.ts";

let statusLine = "";
let hasWritten = false;

/** Whether this process has shown any message. */
export const hasWrittenToConsole = () => hasWritten;

/** A failure here has nowhere to be told, and must not stop the work that is being logged. */
export function writeToConsole(text: string): void {
  hasWritten = true;
  const eraseLine = statusLine === "" ? "" : "\r\x1b[K";
  attempt(() => writeAll(2, Buffer.from(eraseLine + text + statusLine)));
}

/** For trouble with logging itself, which cannot go through a logger. */
export function warnOnConsole(message: string): void {
  writeToConsole(formatLine({ date: new Date(), type: "warn", level: 1, tag: "dirlog", args: [message] }));
}

/** Keeps a line, such as a progress bar, below all messages on a terminal. An empty one takes it away. */
export function showStatusLine(line: string): void {
  if (line === statusLine) return;
  statusLine = line;
  attempt(() => writeAll(2, Buffer.from(`\r${line}\x1b[K`)));
}

const stderr: Sink = { isConsole: true, write: (lines) => writeToConsole(lines.join("")) };

/** A reporter that writes one line per message to stderr, at every level. */
export function consoleReporter(): Reporter {
  return { destination: "console", log: (record) => send(stderr, formatLine(record)) };
}
