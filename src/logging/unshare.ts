// A backup made with `cp -al` hard-links the log. A line appended then would change the backup too, so the log is
// first replaced by a copy of itself. A hard link to anything but a log may have been planted, and is left alone.
import {
  closeSync,
  constants,
  fchownSync,
  fstatSync,
  openSync,
  readSync,
  renameSync,
  unlinkSync,
} from "node:fs";
import { attempt, causeOf } from "../fs/errors.ts";
import { waitForLease } from "../fs/lease.ts";
import { NO_FOLLOW, OPEN_TO_READ } from "../fs/platform.ts";
import { portableBackend } from "../fs/portable.ts";
import { writeAll } from "../fs/write.ts";
import { systemPath } from "../text/names.ts";
import { ifLockIsFree } from "./rotation.ts";

const LOG_LINE = /^\d{4}-\d\d-\d\dT[\d:.]{12}Z [A-Z]+ +\S+: /m;
const BLOCK_BYTES = 64 * 1024;
/** Nobody can append until the copy is in place, so here a writer does wait for the lock. */
const LONGEST_WAIT_MS = 5000;
const PAUSE_MS = 5;

function isLog(descriptor: number): boolean {
  const block = Buffer.allocUnsafe(BLOCK_BYTES);
  const length = readSync(descriptor, block, 0, block.length, 0);
  return length === 0 || LOG_LINE.test(block.toString("latin1", 0, length));
}

/** The copy keeps the owner where that is allowed, and gets no permission that the log lacks. */
function writeCopy(source: number, path: string | Buffer): void {
  const { mode, uid, gid } = fstatSync(source);
  const target = openSync(path, "wx", mode & 0o666);
  try {
    attempt(() => fchownSync(target, -1, gid));
    attempt(() => fchownSync(target, uid, -1));
    const block = Buffer.allocUnsafe(BLOCK_BYTES);
    for (let length = readSync(source, block); length > 0; length = readSync(source, block))
      writeAll(target, block.subarray(0, length));
  } finally {
    closeSync(target);
  }
}

function replaceByCopy(path: string): void {
  // A rotation never makes this name, and it counts as one of dirlog's own files.
  const copy = systemPath(`${path}.0`);
  // It is opened for writing too, so that only someone who may add to the log can replace it.
  const source = waitForLease(() => openSync(systemPath(path), OPEN_TO_READ | constants.O_RDWR | NO_FOLLOW));
  try {
    // Another writer may have been here first.
    if (fstatSync(source).nlink <= 1) return;
    if (!isLog(source)) throw new Error("it is a hard link");
    attempt(() => unlinkSync(copy));
    try {
      writeCopy(source, copy);
    } catch (error) {
      attempt(() => unlinkSync(copy));
      throw error;
    }
  } finally {
    closeSync(source);
  }
  renameSync(copy, systemPath(path));
}

/** Gives a hard-linked log an inode of its own, with all its lines. The other links keep what they had. */
export function unshare(path: string): void {
  try {
    for (let waited = 0; !ifLockIsFree(path, () => replaceByCopy(path)); waited += PAUSE_MS) {
      if (waited >= LONGEST_WAIT_MS) throw new Error("it is a hard link, and another process holds its lock");
      portableBackend.sleep(PAUSE_MS);
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code) throw error;
    throw new Error(`it is a hard link, and no copy can take its place: ${causeOf(error)}`);
  }
}
