// The formats that dirlog reads itself, and the advice that it gives for the others.
import { inQuotes } from "../../../text/quote.ts";

export type ArchiveFormat = "tar" | "tar.gz" | "tar.zst" | "zip";

/** Advice to put a command in front of dirlog. `command` ends where the file's name goes. */
export function pipeAdvice(command: string, file: string): string {
  const name = /^[\w./+-]+$/.test(file) ? file : inQuotes(file);
  return `read it from a pipe: \`${command}${name} | dirlog DIR --since -\`, or the same with \`--from -\``;
}
