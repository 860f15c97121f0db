import type { Batch } from "./batch.ts";
import { loadLinuxBackend } from "./linux/backend.ts";
import { portableBackend } from "./portable.ts";
import type { Stat } from "./stat.ts";

/** How folders are read. Methods throw errors that have a system `code`, unless they say otherwise. */
export interface Backend {
  readonly name: string;
  /** Without `follow`, a path whose last part is a link fails with ENOTDIR. */
  openFolder(path: string, follow: boolean): OpenFolder;
  /** A descriptor for reading. It never blocks, even on a pipe. Without `follow`, a link fails with ELOOP. */
  openFile(path: string, follow: boolean): number;
  statOpen(descriptor: number): Stat;
  /** If the descriptor is a pipe, lets it hold more, so that a writer seldom waits for its reader. It never fails. */
  widenPipe?(descriptor: number): void;
}

/** A folder's names where the kernel put them. It costs no memory, and is valid until the back end's next call. */
export interface Skim {
  /** Name `i` starts at `bytes[starts[i]]`, and ends with a NUL. */
  names: Pick<Batch, "bytes" | "starts">;
  files: Uint32Array;
  fileCount: number;
  folders: Uint32Array;
  folderCount: number;
}

export interface OpenFolder {
  /** Every name but `.` and `..`. A failure halfway throws: it is never taken for the end. */
  read(): Batch;
  /** Fills row `row` of a stat table. It returns the error code instead of throwing, for speed. */
  stat(names: Batch, index: number, follow: boolean, table: Float64Array, row: number): string | undefined;
  statSelf(): Stat;
  readLink(names: Batch, index: number): string;
  /**
   * A short cut for a small folder below this one that holds only files and folders with ASCII names. For any other, and on
   * any error, it gives undefined, and the folder is then read the usual way.
   */
  skim?(path: string, withHidden: boolean): Skim | undefined;
  close(): void;
}

let chosen: Backend | undefined;

/** The Linux back end where it loads, else the portable one. `DIRLOG_BACKEND=portable` forces the latter. */
export function backend(): Backend {
  chosen ??= (process.env.DIRLOG_BACKEND === "portable" ? undefined : loadLinuxBackend()) ?? portableBackend;
  return chosen;
}

/** Calls `use` with the folder open, and closes it afterwards. */
export function withFolder<T>(path: string, follow: boolean, use: (folder: OpenFolder) => T): T {
  const folder = backend().openFolder(path, follow);
  try {
    return use(folder);
  } finally {
    folder.close();
  }
}
