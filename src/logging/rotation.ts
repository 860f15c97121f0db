// Rotates a log that other processes are writing to. Nobody ever waits: whoever does not get the lock
// leaves the rotation to its holder, and appends to the current file.
import {
  closeSync,
  lstatSync,
  openSync,
  readSync,
  renameSync,
  statSync,
  unlinkSync,
  writeSync,
} from "node:fs";
import { attempt, codeOf } from "../fs/errors.ts";
import { NO_FOLLOW, OPEN_TO_READ } from "../fs/platform.ts";
import { hasEnded, processMark } from "../fs/process-mark.ts";
import { systemPath } from "../text/names.ts";
import { quoteName } from "../text/quote.ts";

/** A rotation takes milliseconds. A lock this old is abandoned, even if it came from another host. */
const ABANDONED_AFTER_MS = 30_000;
const MOST_LOCKS = 64;

const lookAt = (path: string) => lstatSync(systemPath(path), { throwIfNoEntry: false });

function readMark(lock: string): string {
  const descriptor = openSync(systemPath(lock), OPEN_TO_READ | NO_FOLLOW);
  try {
    const mark = Buffer.alloc(64);
    return mark.toString("latin1", 0, readSync(descriptor, mark));
  } finally {
    closeSync(descriptor);
  }
}

function isAbandoned(lock: string): boolean {
  const stats = lookAt(lock);
  if (!stats) return false;
  if (!stats.isFile() || Math.abs(Date.now() - stats.mtimeMs) > ABANDONED_AFTER_MS) return true;
  return hasEnded(attempt(() => readMark(lock)) ?? "");
}

function create(lock: string): boolean {
  try {
    const descriptor = openSync(systemPath(lock), "wx");
    attempt(() => writeSync(descriptor, processMark()));
    closeSync(descriptor);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  }
}

/**
 * Runs `action` if the lock is free. Two processes that each removed an abandoned lock and made their own
 * could both think they hold it. So an abandoned lock is stepped over, to the next number, and only the
 * holder of that one clears it away.
 */
export function ifLockIsFree(path: string, action: () => void): boolean {
  const abandoned: string[] = [];
  const remove = (lock: string) => attempt(() => unlinkSync(systemPath(lock)));
  while (abandoned.length < MOST_LOCKS) {
    const lock = `${path}.lock${abandoned.length}`;
    if (create(lock)) {
      try {
        if (!abandoned.every(isAbandoned)) return false;
        action();
        abandoned.forEach(remove);
        return true;
      } finally {
        remove(lock);
      }
    }
    if (!isAbandoned(lock)) return false;
    abandoned.push(lock);
  }
  throw new Error("too many abandoned locks lie beside it");
}

/** Shifts only as far as the first free number, so an interrupted rotation is finished without loss. */
function shift(path: string, keep: number): void {
  const copy = (number: number) => (number === 0 ? path : `${path}.${number}`);
  let last = 0;
  while (last < keep) {
    const stats = lookAt(copy(++last));
    if (stats?.isDirectory()) throw new Error(`${quoteName(copy(last))} is a folder`);
    if (!stats) break;
  }
  if (keep === 0) unlinkSync(systemPath(path));
  // Renaming replaces a planted link; it never writes through one.
  for (let number = last; number > 0; number--)
    renameSync(systemPath(copy(number - 1)), systemPath(copy(number)));
}

/** Moves the log to `path.1` if it is still larger than `size`. False if another writer is at it. */
export function rotate(path: string, size: number, keep: number): boolean {
  return ifLockIsFree(path, () => {
    // The writer measures through a link. So must we, or it would ask again for ever.
    if ((statSync(systemPath(path), { throwIfNoEntry: false })?.size ?? 0) > size) shift(path, keep);
  });
}
