import {
  closeSync,
  fstatSync,
  ftruncateSync,
  lstatSync,
  openSync,
  type Stats,
  statSync,
  writeSync,
} from "node:fs";
import { attempt, causeOf } from "../fs/errors.ts";
import { waitForLease } from "../fs/lease.ts";
import { anchoredPath, nameOf, targetOf } from "../fs/paths.ts";
import { NO_FOLLOW, OPEN_TO_APPEND } from "../fs/platform.ts";
import { systemPath } from "../text/names.ts";
import { quoteName } from "../text/quote.ts";
import type { Sink } from "./pending-lines.ts";
import { rotate } from "./rotation.ts";
import { unshare } from "./unshare.ts";

export const LOG_NAME = ".basic.log";
export const KEPT_LOGS = 5;

/** One write either adds all its bytes or, on a full disk, is taken back so that no line stays torn. */
function appendWhole(descriptor: number, bytes: Uint8Array, sizeBefore: number): void {
  let done = 0;
  try {
    while (done < bytes.length) done += writeSync(descriptor, bytes, done);
  } catch (error) {
    const nobodyElseWrote = fstatSync(descriptor).size === sizeBefore + done;
    if (done > 0 && nobodyElseWrote) attempt(() => ftruncateSync(descriptor, sizeBefore));
    throw error;
  }
}

/**
 * A log file. It is opened anew for every write, so it holds no descriptor, and it follows when the file is
 * rotated, moved or deleted by someone else.
 */
export class LogFile implements Sink {
  readonly isConsole = false;
  readonly path: string;
  /** Whoever made the listed folder may have planted this name. Any other path is the caller's choice. */
  private readonly distrusted: boolean;
  private readonly maxBytes: number;
  private readonly keep: number;
  private hasWarned = false;
  private failedToOpen = false;

  constructor(
    path: string,
    { maxBytes = 10 * 1024 * 1024, keep = KEPT_LOGS }: { maxBytes?: number; keep?: number },
    private readonly warn: (message: string, error: unknown) => void,
  ) {
    if (!(maxBytes > 0)) throw new RangeError(`maxBytes must be above 0, not ${maxBytes}`);
    if (!Number.isInteger(keep) || keep < 0) throw new RangeError(`keep must be a whole number, not ${keep}`);
    this.maxBytes = maxBytes;
    this.keep = keep;
    this.distrusted = nameOf(path) === LOG_NAME;
    this.path = this.distrusted ? anchoredPath(path) : targetOf(path);
  }

  /** Creates the file if need be, even for no lines. The first failure is warned of; later writes try again. */
  write(lines: string[]): void {
    try {
      let rest = lines;
      let mayRotate = true;
      do {
        rest = this.append(rest, mayRotate);
        if (rest.length > 0) mayRotate = this.makeRoom(Buffer.byteLength(rest[0]!));
      } while (rest.length > 0);
    } catch (error) {
      this.warnOnce("write", error);
    }
  }

  /** Appends the lines that fit, or all if the file may not be rotated, and returns the others. */
  private append(lines: string[], mayRotate: boolean): string[] {
    const path = systemPath(this.path);
    const found = (this.distrusted ? lstatSync : statSync)(path, { throwIfNoEntry: false });
    if (this.distrusted && found?.isFile() && found.nlink > 1) {
      if (lines.length === 0) return lines;
      unshare(this.path);
    } else this.refuseUnfit(found);
    const descriptor = this.open(path);
    try {
      const stats = fstatSync(descriptor);
      this.refuseUnfit(stats);
      if (lines.length === 0) return lines;
      const count = mayRotate && stats.isFile() ? this.countFitting(lines, stats.size) : lines.length;
      appendWhole(descriptor, Buffer.from(lines.slice(0, count).join("")), stats.size);
      return lines.slice(count);
    } finally {
      closeSync(descriptor);
    }
  }

  /** Once a wait for a lease has been in vain, later lines try once each, so that the waits do not add up. */
  private open(path: string | Buffer): number {
    const open = () => openSync(path, OPEN_TO_APPEND | (this.distrusted ? NO_FOLLOW : 0));
    const mayWait = !this.failedToOpen;
    this.failedToOpen = true;
    const descriptor = mayWait ? waitForLease(open) : open();
    this.failedToOpen = false;
    return descriptor;
  }

  /** An empty file takes its first line whatever the length. */
  private countFitting(lines: string[], size: number): number {
    let end = size;
    const first = lines.findIndex((line) => {
      const isFirstInFile = end === 0;
      end += Buffer.byteLength(line);
      return end > this.maxBytes && !isFirstInFile;
    });
    return first < 0 ? lines.length : first;
  }

  /** Where rotating fails, the file grows past its limit: that is better than a lost line. */
  private makeRoom(bytes: number): boolean {
    try {
      return rotate(this.path, Math.max(0, this.maxBytes - bytes), this.keep);
    } catch (error) {
      this.warnOnce("rotate", error);
      return false;
    }
  }

  private refuseUnfit(stats: Stats | undefined): void {
    if (!stats || (!this.distrusted && (stats.isFile() || stats.isCharacterDevice()))) return;
    if (stats.isSymbolicLink()) throw new Error("it is a symbolic link");
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.isFIFO()) throw new Error("it is a named pipe");
    if (!stats.isFile()) throw new Error("it is not a regular file");
    if (stats.nlink > 1) throw new Error("it is a hard link");
  }

  private warnOnce(verb: string, error: unknown): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.warn(`cannot ${verb} the log ${quoteName(this.path)}: ${causeOf(error)}`, error);
  }
}
