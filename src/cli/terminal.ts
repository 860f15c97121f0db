import { fstatSync } from "node:fs";
import { attempt } from "../fs/errors.ts";
import lazy from "../lazy.cjs";

export type Environment = Record<string, string | undefined>;

/** Loading `node:tty` takes milliseconds, so a pipe or file is ruled out first. */
export function isTerminal(descriptor: 1 | 2): boolean {
  return attempt(() => fstatSync(descriptor).isCharacterDevice()) === true && lazy.tty().isatty(descriptor);
}

export function isPipe(descriptor: 1 | 2): boolean {
  const stats = attempt(() => fstatSync(descriptor));
  return stats !== undefined && (stats.isFIFO() || stats.isSocket());
}

/** `process.stdout` is touched only on a terminal: doing so can make a pipe non-blocking. */
export function terminalWidth(descriptor: 1 | 2, env: Environment): number {
  const measured = isTerminal(descriptor) ? (descriptor === 1 ? process.stdout : process.stderr).columns : 0;
  return [measured, Number(env.COLUMNS)].find((width) => Number.isInteger(width) && width > 0) ?? 80;
}
