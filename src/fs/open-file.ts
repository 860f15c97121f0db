// Opens files whose content is to be read, if need be so that their bytes come from the storage and not the cache.
import { fsyncSync } from "node:fs";
import type { AnyBackend } from "./backend.ts";
import { Kind } from "./batch.ts";
import { alignedBuffer, BLOCK_BYTES } from "./buffers.ts";
import { backend as systemBackend } from "./choose-backend.ts";
import { attempt, codeOf } from "./errors.ts";
import { type FileSystem, fileSystemOf, UNKNOWN } from "./file-systems.ts";
import { clearLowerCaches } from "./linux/lower-caches.ts";
import { loadEvict } from "./macos-cache.ts";
import { DIRECT } from "./platform.ts";
import type { Stat } from "./stat.ts";

export interface FileToRead {
  path: string;
  isLink: boolean;
  /** Whether the bytes must come from the storage. */
  fromStorage: boolean;
}

export interface OpenFile {
  descriptor: number;
  /** The back end with which to stat and close it. */
  calls: AnyBackend;
  /** Whether it was opened with O_DIRECT. */
  isDirect: boolean;
  /** Whether it lies on a local disk, and its direct reads are known to go there. */
  isOnPlainDisk: boolean;
  /** Its bytes were to come from the storage, but the cache may answer. */
  mayBeCached: boolean;
  /** It has been evicted, and reading it may fill the cache again. */
  isEvicted: boolean;
}

const SMALL_FILE_BYTES = 128 * 1024;

/** Each thread has one queue of reads. */
let queued: Pick<AnyBackend, "read"> | undefined;
let probe: Buffer | undefined;

/** Where the kernel does not tell, a read of one byte does: only a direct read fails for its length. */
function readsDirectly(descriptor: number): boolean {
  const told = systemBackend().readsDirectly?.(descriptor);
  if (told !== undefined) return told;
  probe ??= alignedBuffer(1);
  try {
    systemBackend().read(descriptor, probe, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "EINVAL";
  }
}

const evictOnMacos = process.platform === "darwin" ? loadEvict() : undefined;

function evict(descriptor: number): boolean {
  if (!evictOnMacos) return systemBackend().evict?.(descriptor) === true;
  if (evictOnMacos(descriptor)) return true;
  // Dirty pages may stay until they have been written.
  attempt(() => fsyncSync(descriptor));
  return evictOnMacos(descriptor);
}

/** Returns whether the reads that follow will reach the storage. A direct read first flushes dirty pages by itself. */
function bypassCache(file: OpenFile, stat: Stat, fileSystem: FileSystem): boolean {
  const { directReads, isEvictable, isLocal, hidesPackedFiles } = fileSystem;
  if (hidesPackedFiles && (stat.size < BLOCK_BYTES || stat.allocated < stat.size)) return false;
  if (file.isDirect && directReads === "always") return true;
  if (file.isDirect && directReads === "per file" && readsDirectly(file.descriptor)) return true;
  if (!isEvictable) return false;
  file.isEvicted = evict(file.descriptor);
  // A file that is one hole has nothing on the disk. One below a block may lie inside metadata, which stays cached.
  if (isLocal && stat.allocated === 0) return true;
  return file.isEvicted && (!isLocal || stat.size >= BLOCK_BYTES);
}

/** Opens the files of one folder tree. */
export class FileOpener {
  /**
   * For opening the next file. An asynchronous request takes several times the processor time of a blocking one, so
   * after a file on a local disk, only the reads are asynchronous.
   */
  private calls: AnyBackend;
  readonly isAsync: boolean;
  /** By device. A later run asks again, since the number may have gone to another mount by then. */
  private readonly fileSystems = new Map<number, FileSystem>();
  /** By device, whether the caches below its file system have been emptied. */
  private readonly isClearBelow = new Map<number, boolean>();
  private throttlesReadAhead = false;
  private refusesDirect = false;

  constructor(readonly backend: AnyBackend) {
    this.calls = backend;
    this.isAsync = backend !== systemBackend();
  }

  /** Whether the next file is better read directly though the cache may answer, going by the file before it. */
  get prefersDirect(): boolean {
    return this.isAsync && this.throttlesReadAhead && !this.refusesDirect;
  }

  /** Notes that opening or reading a file directly has failed with EINVAL. */
  noteRefusal(): void {
    this.refusesDirect = true;
  }

  /** With `direct`, it opens for direct reads, which a file system may refuse with EINVAL. */
  open({ path, isLink }: FileToRead, direct: boolean): number | Promise<number> {
    return this.calls.openFile(path, isLink, direct);
  }

  /** The file that `open` has given. The caller closes it. */
  fileOf(descriptor: number, direct: boolean): OpenFile {
    return {
      descriptor,
      calls: this.calls,
      isDirect: direct && DIRECT !== 0,
      isOnPlainDisk: false,
      mayBeCached: false,
      isEvicted: false,
    };
  }

  /** How to read a file that has been examined. For a small one, the runtime's asynchronous requests are costly. */
  readerOf({ descriptor, isDirect, isOnPlainDisk }: OpenFile, size: number): Pick<AnyBackend, "read"> {
    if (!this.isAsync || size > SMALL_FILE_BYTES) return this.backend;
    if (!isDirect) return systemBackend().isCached?.(descriptor, size) ? systemBackend() : this.backend;
    if (!isOnPlainDisk) return this.backend;
    queued ??= { read: systemBackend().createQueuedRead?.() ?? this.backend.read };
    return queued;
  }

  /** To be called before a file's first read. It sees to it that the reads reach the storage if they must. */
  examine(file: OpenFile, stat: Stat, { path, fromStorage }: FileToRead): void {
    if (stat.kind !== Kind.file || !(fromStorage || this.isAsync)) return;
    const fileSystem = this.fileSystemOf(stat.device, path);
    this.throttlesReadAhead = fileSystem.throttlesReadAhead === true;
    this.calls = fileSystem.isLocal ? systemBackend() : this.backend;
    if (!fileSystem.isLocal) file.calls = this.backend;
    if (!fromStorage || stat.size === 0) return;
    if (!this.isClearBelow.has(stat.device))
      this.isClearBelow.set(stat.device, !fileSystem.hasSecondCache && clearLowerCaches(path, stat.device));
    const passesCache = bypassCache(file, stat, fileSystem);
    file.mayBeCached = !passesCache || !this.isClearBelow.get(stat.device);
    file.isOnPlainDisk = fileSystem.isLocal && passesCache && !file.isEvicted;
  }

  private fileSystemOf(device: number, path: string): FileSystem {
    const known = this.fileSystems.get(device) ?? fileSystemOf(device, path);
    if (known) this.fileSystems.set(device, known);
    return known ?? UNKNOWN;
  }
}

/** Takes out of the cache what reading an evicted file has put there, at least between the two positions. */
export function leaveCache({ descriptor, isEvicted }: OpenFile, start?: number, end?: number): void {
  if (!isEvicted) return;
  if (evictOnMacos) evictOnMacos(descriptor, start, end);
  else systemBackend().dropPages?.(descriptor);
}

/** The answer is to be yielded. */
export function closeFile(file: OpenFile): void | Promise<void> {
  leaveCache(file);
  return file.calls.close(file.descriptor);
}
