// What the type of a file system says about its cache. Only Linux has numbers for the types.
import { statfsSync } from "node:fs";
import { systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";

export interface FileSystem {
  /**
   * Whether a direct read passes the cache by. Several file systems accept O_DIRECT, and then read an encrypted,
   * compressed or journaled file through the cache without a word. Some of those tell for each file.
   */
  directReads: "always" | "per file" | "never sure";
  /** Whether a file's content is cached only in the kernel's page cache, from which it can be evicted. */
  isEvictable: boolean;
  /** Whether it lies on a disk of this machine, so that opening a file that has just been listed does not wait. */
  isLocal: boolean;
  /** Whether its cache answers a direct read of a tiny or compressed file, with no sign of that. */
  hidesPackedFiles?: true;
}

const DISK: FileSystem = { directReads: "per file", isEvictable: true, isLocal: true };
const COMPRESSING_DISK: FileSystem = { ...DISK, directReads: "never sure" };
const SERVER: FileSystem = { directReads: "always", isEvictable: true, isLocal: false };
const OWN_CACHE: FileSystem = { directReads: "never sure", isEvictable: false, isLocal: false };
const UNKNOWN: FileSystem = { directReads: "per file", isEvictable: false, isLocal: false };

const OTHER_SYSTEMS: Partial<Record<NodeJS.Platform, FileSystem>> = {
  darwin: { ...OWN_CACHE, isEvictable: true },
  win32: { ...UNKNOWN, hidesPackedFiles: true },
};

const FUSE = 0x65735546;

/** By the number that `statfs` gives. */
const TYPES: Record<number, FileSystem> = {
  61267: DISK, // ext2, ext3 and ext4
  1481003842: DISK, // XFS
  4076150800: DISK, // F2FS
  19780: DISK, // FAT
  538032816: DISK, // exFAT
  1936094318: DISK, // NTFS
  18475: DISK, // HFS+
  38496: DISK, // ISO 9660
  352400198: DISK, // UDF
  1936814952: DISK, // SquashFS
  3774210530: DISK, // EROFS
  2435016766: COMPRESSING_DISK, // btrfs
  2035054128: { ...UNKNOWN, isLocal: true }, // overlayfs, which may lie on any of the others
  26985: SERVER, // NFS
  4283649346: SERVER, // CIFS
  4266872130: SERVER, // SMB 2 and 3
  12805120: SERVER, // Ceph
  16914839: SERVER, // 9P
  198183888: SERVER, // Lustre
  [FUSE]: SERVER,
  801189825: OWN_CACHE, // ZFS
  16914836: OWN_CACHE, // tmpfs, which is nothing but cache
};

const byDevice = new Map<number, FileSystem>();

function identify(device: number, path: string): FileSystem | undefined {
  if (process.platform !== "linux") return OTHER_SYSTEMS[process.platform] ?? UNKNOWN;
  const type = attempt(() => statfsSync(systemPath(path)).type >>> 0);
  if (type === undefined) return undefined;
  // FUSE has a major device number only on a disk, as with ntfs-3g. Its driver reads that disk through the cache.
  if (type === FUSE && (device & 0xfff00) !== 0) return OWN_CACHE;
  return TYPES[type] ?? UNKNOWN;
}

/** The file system of the file at `path`, which lies on `device`. */
export function fileSystemOf(device: number, path: string): FileSystem {
  let known = byDevice.get(device);
  if (!known) {
    known = identify(device, path);
    if (known) byDevice.set(device, known);
  }
  return known ?? UNKNOWN;
}
