import type { Batch } from "./batch.ts";
import type { Stat } from "./stat.ts";

type Answer<Value, IsAsync extends boolean> = IsAsync extends true ? Promise<Value> : Value;

/** How folders and files are read. Methods throw errors that have a system `code`, unless they say otherwise. */
export interface Backend<IsAsync extends boolean = false> {
  /** Makes no request yet. Without `follow`, a path whose last part is a link later fails with ENOTDIR. */
  folder(path: string, follow: boolean): FolderHandle<IsAsync>;
  /**
   * Gives a descriptor for reading, and never waits on a pipe. Without `follow`, a link fails with ELOOP. `direct` asks
   * for O_DIRECT, which a file system may refuse with EINVAL.
   */
  openFile(path: string, follow: boolean, direct?: boolean): Answer<number, IsAsync>;
  statOpen(descriptor: number): Answer<Stat, IsAsync>;
  /** Gives the number of bytes read, which is 0 at the end of the file. Without a position, it reads on. */
  read(descriptor: number, buffer: Uint8Array, position?: number, length?: number): Answer<number, IsAsync>;
  /** It never fails. */
  close(descriptor: number): Answer<void, IsAsync>;
  sleep(milliseconds: number): Answer<void, IsAsync>;
}

/** A back end for code that is written as `Steps`, and so works with either kind. */
export type AnyBackend = Backend<boolean>;

/**
 * One folder. It is opened by the first request that needs that, also after it has been closed. `names` may be any
 * batch, such as a chunk of the folder's names that another handle has read: an entry is found by its name.
 */
export interface FolderHandle<IsAsync extends boolean = false> {
  /** Gives every name but `.` and `..`. A failure halfway throws, and is never taken for the end. */
  read(): Answer<Batch, IsAsync>;
  /** Fills one row of a stat table. For speed, it returns the error code instead of throwing. */
  stat(
    names: Batch,
    index: number,
    follow: boolean,
    table: Float64Array,
    row: number,
  ): Answer<string | undefined, IsAsync>;
  statSelf(): Answer<Stat, IsAsync>;
  readLink(names: Batch, index: number): Answer<string, IsAsync>;
  close(): void;
}

/** What a thread has used so far. Where the system cannot tell threads apart, it is that of the whole process. */
export interface Usage {
  cpuMilliseconds: number;
  /** How often it gave up the processor to wait for something. Undefined where the system does not count. */
  waits: number | undefined;
  /** How much it has had the kernel read from disks. Only where the system counts that for each thread. */
  diskBytes?: number;
}

/** One of the two blocking back ends for this machine's disks. */
export interface SystemBackend extends Backend {
  readonly name: string;
  /** Throws unless the path leads to a folder that we may read. */
  checkFolder(path: string): void;
  usage(): Usage;
  /** A stat for which a network mount asks its server, whatever it has in its cache. */
  statAfresh?(descriptor: number): Stat;
  /** Whether direct reads of this file pass the cache by. Undefined where the system does not tell. */
  readsDirectly?(descriptor: number): boolean | undefined;
  /** Flushes a file and takes it out of the cache. Returns false if some of it is known to have stayed. */
  evict?(descriptor: number): boolean;
  /** Takes a file's clean pages out of the cache. It never fails. */
  dropPages?(descriptor: number): void;
  /** Writes all that is dirty in the file system of this file. Returns whether that has worked. */
  syncFileSystem?(descriptor: number): boolean;
  /** Whether all `size` bytes of a file are known to be in the cache, so that reading them will not wait. */
  isCached?(descriptor: number, size: number): boolean;
  /** Gives a cheap asynchronous read for small direct reads from a local disk, if the system has one. */
  createQueuedRead?(): Backend<true>["read"] | undefined;
  /** Lets a pipe hold more, so that its writer seldom waits for its reader. It never fails. */
  widenPipe?(descriptor: number): void;
  /** Sets how many asynchronous requests the runtime makes at once. It must be called before the first. */
  sizeThreadPool?(threads: number): void;
  /** Keeps glibc from reserving 64 MiB for each thread that starts from now on. It never fails. */
  saveAddressSpace?(): void;
}
