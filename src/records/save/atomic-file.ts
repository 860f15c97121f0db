import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  renameSync,
  statSync,
  unlinkSync,
} from "node:fs";
import { attempt, causeOf } from "../../fs/errors.ts";
import { createCompressor } from "../../fs/gzip.ts";
import { anchoredPath, joinPath, parentOf, realPath } from "../../fs/paths.ts";
import { syncFolder } from "../../fs/platform.ts";
import { hasEnded, processMark } from "../../fs/process-mark.ts";
import { readLines } from "../../fs/text-file.ts";
import { writeAll } from "../../fs/write.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { markOfUnfinished, unfinishedName } from "../../walk/own-files.ts";
import { isHeader } from "../sources/snapshot/format.ts";
import type { Destination } from "./writer.ts";

const BUFFER_LENGTH = 64 * 1024;

function startsWithHeader(file: string): boolean {
  for (const [text] of readLines(file)) return isHeader(text);
  return false;
}

/** The permissions of the snapshot at `path`, if there is one. Throws if anything else stands there. */
function checkReplaceable(path: string): number | undefined {
  if (!lstatSync(systemPath(path), { throwIfNoEntry: false })) return undefined;
  const stats = statSync(systemPath(path), { throwIfNoEntry: false });
  if (stats?.isFile()) accessSync(systemPath(path), constants.R_OK | constants.W_OK);
  if (stats?.isFile() && attempt(() => startsWithHeader(path))) return stats.mode & 0o777;
  throw new Error("it exists and is not a snapshot, so it will not be overwritten");
}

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

/** Tells one state of a file from the next. A file that is not there has the empty stamp. */
export function stampOf(file: string): string {
  const stats = attempt(() => statSync(systemPath(file), { bigint: true }));
  return stats ? `${stats.ino}:${stats.size}:${stats.mtimeNs}` : "";
}

/** A snapshot being written beside its place. Until `commit`, whatever is in that place stays untouched. */
export class AtomicFile implements Destination {
  private compress: ReturnType<typeof createCompressor> | undefined;
  private readonly target: string;
  /** The unfinished files. The last is being written, and any before it is a draft. */
  private readonly paths: string[] = [];
  private descriptor: number | undefined;
  private text = "";

  /** With a `stamp`, the commit fails unless the file in that place still has it. */
  constructor(
    private readonly file: string,
    private readonly stamp?: string,
  ) {
    this.target = realPath(file) ?? anchoredPath(file);
    this.guarded(() => {
      if (file.endsWith("/")) throw new Error("that is the path of a folder");
      attempt(() => removeAbandoned(parentOf(this.target)));
      this.open();
    });
  }

  write(text: string): void {
    this.text += text;
    if (this.text.length >= BUFFER_LENGTH) this.guarded(() => this.flush());
  }

  /** Ends what has been written as a draft, and starts afresh. It gives the path at which the draft can be read. */
  setDraftAside(): string {
    const draft = this.paths.at(-1)!;
    this.guarded(() => {
      this.finish();
      this.close();
      this.open();
    });
    return draft;
  }

  /** Puts the file on the disk, and then in its place in one step. */
  commit(): void {
    this.guarded(() => {
      this.finish();
      fsyncSync(this.descriptor!);
      this.close();
      // The walk may have taken hours, in which another file may have come.
      checkReplaceable(this.target);
      if (this.stamp !== undefined && stampOf(this.target) !== this.stamp)
        throw new Error("another run has saved it since this one began, and that snapshot stays");
      renameSync(systemPath(this.paths.at(-1)!), systemPath(this.target));
      syncFolder(systemPath(parentOf(this.target)));
    });
  }

  /** Removes the unfinished files. A committed snapshot stays. */
  readonly discard = (): void => {
    attempt(() => this.close());
    for (const path of this.paths.splice(0)) attempt(() => unlinkSync(systemPath(path)));
  };

  private open(): void {
    const mode = checkReplaceable(this.target);
    const path = joinPath(parentOf(this.target), unfinishedName(processMark()));
    const descriptor = openSync(systemPath(path), "wx", mode);
    this.descriptor = descriptor;
    this.paths.push(path);
    this.compress = /\.gz$/i.test(this.file) ? createCompressor() : undefined;
    if (mode !== undefined) attempt(() => fchmodSync(descriptor, mode));
  }

  private finish(): void {
    this.flush();
    if (this.compress) writeAll(this.descriptor!, this.compress());
  }

  private flush(): void {
    const bytes = Buffer.from(this.text);
    writeAll(this.descriptor!, this.compress?.(bytes) ?? bytes);
    this.text = "";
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
