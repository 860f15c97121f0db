// Guarded data is often read-only. The first update warns that it cannot keep a log there, and cron need not hear
// that again. But a log that has stopped is news, so the two cases must be told apart.
import { accessSync, closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { attempt, codeOf } from "../fs/errors.ts";
import { exists, nameOf, parentOf } from "../fs/paths.ts";
import { NO_FOLLOW, OPEN_TO_READ } from "../fs/platform.ts";
import { systemPath } from "../text/names.ts";
import { escapeText } from "../text/quote.ts";

const REFUSALS = ["EACCES", "EPERM", "EROFS"];
const TAIL_BYTES = 64 * 1024;

function tailOf(path: string): string {
  const descriptor = openSync(systemPath(path), OPEN_TO_READ | NO_FOLLOW);
  try {
    const block = Buffer.allocUnsafe(TAIL_BYTES);
    const start = Math.max(0, fstatSync(descriptor).size - TAIL_BYTES);
    return block.toString("utf8", 0, readSync(descriptor, block, 0, TAIL_BYTES, start));
  } finally {
    closeSync(descriptor);
  }
}

/** Each verdict in the log names its snapshot, by whatever path was typed. */
function namesSnapshot(text: string, snapshot: string): boolean {
  const name = escapeText(nameOf(snapshot)).replace(/[^\w\s]/g, (sign) =>
    sign < "\x7f" ? `\\${sign}` : sign,
  );
  return new RegExp(`[ /']${name}'?([:,] |$)`, "m").test(text);
}

function isWritable(folder: string): boolean {
  try {
    accessSync(systemPath(folder), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * Whether `error`, from writing the log at `path`, only means that its folder has been read-only for as long as
 * `snapshot` has guarded it. Such a folder has no log, or a log from before that holds no verdict on this snapshot.
 */
export function wasAlwaysReadOnly(path: string, error: unknown, snapshot: string): boolean {
  if (!exists(path)) return REFUSALS.includes(codeOf(error));
  if (isWritable(parentOf(path) || ".")) return false;
  const tail = attempt(() => tailOf(path));
  return tail !== undefined && !namesSnapshot(tail, snapshot);
}
