import {
  closeSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  type Stats,
  unlinkSync,
} from "node:fs";
import { copyAccess } from "../../fs/access.ts";
import { attempt, causeOf, codeOf } from "../../fs/errors.ts";
import { isNative } from "../../fs/file-systems.ts";
import { createCompressor } from "../../fs/gzip.ts";
import { anchoredPath, joinPath, parentOf, realPath, statsAt } from "../../fs/paths.ts";
import { OPEN_TO_READ, syncFolder } from "../../fs/platform.ts";
import { portableBackend } from "../../fs/portable.ts";
import { hasEnded, processMark } from "../../fs/process-mark.ts";
import { writeAll } from "../../fs/write.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { markOfUnfinished, unfinishedName } from "../../walk/own-files.ts";
import { checkRenameAllowed, checkReplaceable } from "./replaceable.ts";
import type { Destination } from "./writer.ts";

const BUFFER_BYTES = 128 * 1024;
/** One unit of a string takes at most this many bytes in UTF-8. */
const MOST_BYTES_PER_UNIT = 3;

/** A virus scanner or an indexer that has a file open makes a rename fail for a moment, on Windows and over SMB. */
const PASSING_ERRORS = ["EPERM", "EACCES", "EBUSY"];
/** The pauses between tries double up to this one, which makes about ten seconds in all. */
const LONGEST_PAUSE_MS = 5120;
/** What fsync gives on a file system that does not have it. */
const NO_FSYNC = ["EINVAL", "ENOSYS", "ENOTSUP", "EOPNOTSUPP"];
/** Enough for a closing line with its checksum, or the end of a gzip stream with its own. */
const STAMPED_BYTES = 256;

/** A run in a container that has ended cannot be asked whether it lives. No run leaves its file alone this long. */
const ABANDONED_AFTER_MS = 30 * 86_400_000;

/** Clears away the unfinished files of runs that were killed outright. */
function removeAbandoned(folder: string): void {
  for (const name of readdirSync(systemPath(folder))) {
    const mark = markOfUnfinished(name);
    if (!mark) continue;
    const path = systemPath(joinPath(folder, name));
    attempt(
      () => (hasEnded(mark) || Date.now() - lstatSync(path).mtimeMs > ABANDONED_AFTER_MS) && unlinkSync(path),
    );
  }
}

function lastBytes(file: string, size: number): string {
  const descriptor = openSync(systemPath(file), OPEN_TO_READ);
  try {
    const bytes = Buffer.alloc(STAMPED_BYTES);
    const length = readSync(descriptor, bytes, 0, STAMPED_BYTES, Math.max(0, size - STAMPED_BYTES));
    return bytes.toString("base64", 0, length);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Tells one state of a file from the next. A file that is not there has the empty stamp. FAT and FUSE number their
 * inodes anew whenever the kernel has forgotten them, and their times are coarse, so the last bytes count too.
 */
export function stampOf(file: string): string {
  const stats = statsAt(file);
  if (!stats) return "";
  const end = stats.isFile() ? attempt(() => lastBytes(file, Number(stats.size))) : "";
  return `${isNative(file) ? stats.ino : ""}:${stats.size}:${stats.mtimeNs}:${end}`;
}

/** A snapshot being written beside its place. Until `commit`, whatever is in that place stays untouched. */
export class AtomicFile implements Destination {
  private compress: ReturnType<typeof createCompressor> | undefined;
  private readonly target: string;
  /** The path of the unfinished file, while there is one. */
  private path: string | undefined;
  private descriptor: number | undefined;
  /** One buffer serves the whole file, since fresh memory for each piece would cost a page fault every 4 KiB. */
  private buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private filled = 0;
  /** The ctime of the snapshot whose owner and permissions the open file has been given. */
  private accessAsOf: number | undefined;
  /** Why the open file lacks that snapshot's mode or ACL, if it does. */
  private accessFailure: string | undefined;

  /**
   * With a `stamp`, the commit fails unless the file in that place still has it. `warn` is called after a commit that
   * has not kept the permissions of the replaced file.
   */
  constructor(
    private readonly file: string,
    private readonly stamp?: string,
    private readonly warn?: (message: string) => void,
  ) {
    this.target = realPath(file) ?? anchoredPath(file);
    this.guarded(() => {
      if (file.endsWith("/")) throw new Error("that is the path of a folder");
      attempt(() => removeAbandoned(parentOf(this.target)));
      this.open();
    });
  }

  write(text: string): void {
    const needed = MOST_BYTES_PER_UNIT * text.length;
    if (this.filled + needed > this.buffer.length) this.guarded(() => this.flush());
    if (needed > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(needed);
    this.filled += this.buffer.write(text, this.filled);
  }

  /** Puts the file on the disk, and then in its place in one step. */
  commit(): void {
    this.guarded(() => {
      this.flush();
      if (this.compress) writeAll(this.descriptor!, this.compress());
      // The walk may have taken hours, in which the snapshot may have been made private.
      this.takeAccess(checkReplaceable(this.target));
      this.sync();
      this.close();
      this.rename();
      syncFolder(systemPath(parentOf(this.target)));
    });
    if (this.accessFailure)
      this.warn?.(
        `${quoteName(this.file)} is saved, but its permissions could not be kept: ${this.accessFailure}`,
      );
  }

  /** Removes the unfinished file. A committed snapshot stays. */
  readonly discard = (): void => {
    attempt(() => this.close());
    if (this.path !== undefined) attempt(() => unlinkSync(systemPath(this.path!)));
    this.path = undefined;
  };

  private open(): void {
    const replaced = checkReplaceable(this.target);
    if (replaced) checkRenameAllowed(this.target);
    const path = joinPath(parentOf(this.target), unfinishedName(processMark()));
    this.descriptor = openSync(systemPath(path), "wx", replaced ? 0o600 : 0o666);
    this.path = path;
    this.compress = /\.gz$/i.test(this.file) ? createCompressor() : undefined;
    this.takeAccess(replaced);
  }

  private takeAccess(replaced: Stats | undefined): void {
    if (!replaced || replaced.ctimeMs === this.accessAsOf) return;
    this.accessFailure = copyAccess(this.target, this.descriptor!);
    this.accessAsOf = replaced.ctimeMs;
  }

  private sync(): void {
    try {
      fsyncSync(this.descriptor!);
    } catch (error) {
      if (!NO_FSYNC.includes(codeOf(error))) throw error;
    }
  }

  private rename(): void {
    for (let pause = 10; ; pause *= 2) {
      checkReplaceable(this.target);
      if (this.stamp !== undefined && stampOf(this.target) !== this.stamp)
        throw new Error("another run has saved it since this one began, and that snapshot stays");
      try {
        renameSync(systemPath(this.path!), systemPath(this.target));
        return;
      } catch (error) {
        if (!PASSING_ERRORS.includes(codeOf(error)) || pause > LONGEST_PAUSE_MS) throw error;
      }
      portableBackend.sleep(pause);
    }
  }

  private flush(): void {
    const bytes = this.buffer.subarray(0, this.filled);
    writeAll(this.descriptor!, this.compress?.(bytes) ?? bytes);
    this.filled = 0;
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  private guarded(step: () => void): void {
    try {
      step();
    } catch (error) {
      throw new Error(`cannot save ${quoteName(this.file)}: ${causeOf(error)}`, { cause: error });
    }
  }
}
