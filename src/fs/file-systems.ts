// The one table of what dirlog knows about each type of file system. Only Linux tells the types apart.
import { statfsSync } from "node:fs";
import { systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";
import { readMountTable } from "./mount-table.ts";

export interface FileSystem {
  /** The number that `statfs` gives. A type without one is known only by its name in the mount table. */
  magic?: number;
  /** Its other names in the mount table. */
  aliases?: string[];
  /**
   * Whether a direct read passes the cache by. Several file systems accept O_DIRECT, and then read an encrypted,
   * compressed or journaled file through the cache without a word. Some of those tell for each file.
   */
  directReads: "always" | "per file" | "never sure";
  /** Whether a file's pages can be evicted from the kernel's page cache. */
  isEvictable: boolean;
  /** Whether it lies on a disk of this machine, so that opening a file that has just been listed does not wait. */
  isLocal: boolean;
  /** Whether its cache answers a direct read of a tiny or compressed file, with no sign of that. */
  hidesPackedFiles?: true;
  /** Whether a read that has passed the file's own pages by may be answered from another cache on this machine. */
  hasSecondCache?: true;
  /** Whether the kernel reads single pages once a dozen reads are in flight, so that direct reads are faster. */
  throttlesReadAhead?: true;
  /** Whether it is one of Linux's own: no other machine writes to it, and its inode numbers last. */
  isNative?: true;
  /** Whether its ctime is one that no copying tool can set. The others show the mtime in its place, or may do so. */
  hasTrueCtime?: true;
  /** Whether it shows the inode numbers of other file systems under its own device number. */
  relaysInodes?: true;
}

export const UNKNOWN: FileSystem = { directReads: "per file", isEvictable: false, isLocal: false };
const DISK: FileSystem = { directReads: "per file", isEvictable: true, isLocal: true };
const OWN_CACHE: FileSystem = { directReads: "never sure", isEvictable: false, isLocal: false };
const SERVER: FileSystem = { directReads: "always", isEvictable: true, isLocal: false };
const RELAY: FileSystem = { ...SERVER, relaysInodes: true };
const FUSE_CLIENT: FileSystem = { ...RELAY, throttlesReadAhead: true };
const NATIVE = { isNative: true, hasTrueCtime: true } as const;

/** By the name in the mount table. */
export const FILE_SYSTEMS: Record<string, FileSystem> = {
  ext4: { ...DISK, ...NATIVE, magic: 0xef53, aliases: ["ext2", "ext3"] },
  xfs: { ...DISK, ...NATIVE, magic: 0x58465342 },
  f2fs: { ...DISK, ...NATIVE, magic: 0xf2f52010 },
  btrfs: { ...DISK, ...NATIVE, magic: 0x9123683e, directReads: "never sure" },
  bcachefs: { ...UNKNOWN, ...NATIVE, magic: 0xca451a4e },
  zfs: { ...OWN_CACHE, ...NATIVE, magic: 0x2fc12fc1 },
  // It is nothing but cache.
  tmpfs: { ...OWN_CACHE, ...NATIVE, magic: 0x01021994 },
  // It may lie on any of the others.
  overlay: { ...UNKNOWN, ...NATIVE, magic: 0x794c7630, isLocal: true },
  jfs: { ...UNKNOWN, hasTrueCtime: true },

  vfat: { ...DISK, magic: 0x4d44 },
  exfat: { ...DISK, magic: 0x2011bab0 },
  ntfs3: { ...DISK, magic: 0x7366746e, hasTrueCtime: true },
  hfsplus: { ...DISK, magic: 0x482b },
  iso9660: { ...DISK, magic: 0x9660 },
  udf: { ...DISK, magic: 0x15013346 },
  // These two keep compressed blocks, which several files may share, apart from the pages of any file.
  squashfs: { ...DISK, magic: 0x73717368, hasSecondCache: true },
  erofs: { ...DISK, magic: 0xe0f5e1e2, hasSecondCache: true },

  nfs: { ...RELAY, magic: 0x6969, aliases: ["nfs4"], hasTrueCtime: true },
  cifs: { ...RELAY, magic: 0xff534d42 },
  smb3: { ...RELAY, magic: 0xfe534d42 },
  "9p": { ...RELAY, magic: 0x01021997 },
  ceph: { ...SERVER, magic: 0x00c36400, hasTrueCtime: true },
  lustre: { ...SERVER, magic: 0x0bd00bd0, hasTrueCtime: true },
  gpfs: { ...UNKNOWN, hasTrueCtime: true },
  beegfs: { ...UNKNOWN, hasTrueCtime: true },
  gfs2: { ...UNKNOWN, hasTrueCtime: true },
  ocfs2: { ...UNKNOWN, magic: 0x7461636f, hasTrueCtime: true },

  // A FUSE program such as bindfs, mergerfs or gocryptfs reads other files of this machine through the cache.
  fuse: { ...FUSE_CLIENT, magic: 0x65735546, hasSecondCache: true },
  // These are known to pass each read on to another machine.
  "fuse.sshfs": { ...FUSE_CLIENT, aliases: ["fuse.glusterfs", "fuse.ceph-fuse"] },
  virtiofs: RELAY,
  // FUSE on a disk, as with ntfs-3g. Its driver reads that disk through the cache.
  fuseblk: { ...OWN_CACHE, relaysInodes: true },
};

const OTHER_SYSTEMS: Partial<Record<NodeJS.Platform, FileSystem>> = {
  darwin: { ...OWN_CACHE, isEvictable: true },
  win32: { ...UNKNOWN, hidesPackedFiles: true },
};

const BY_TYPE = new Map(
  Object.entries(FILE_SYSTEMS).flatMap(([name, row]) =>
    [name, ...(row.aliases ?? [])].map((type) => [type, row] as const),
  ),
);

/** By a type in the mount table. One such as `fuse.bindfs` that has no row of its own goes by its first part. */
export function fileSystemNamed(type: string): FileSystem {
  return BY_TYPE.get(type) ?? BY_TYPE.get(type.split(".")[0]!) ?? UNKNOWN;
}

function byMagic(path: string): FileSystem | undefined {
  if (process.platform !== "linux") return OTHER_SYSTEMS[process.platform] ?? UNKNOWN;
  const type = attempt(() => statfsSync(systemPath(path)).type >>> 0);
  if (type === undefined) return undefined;
  return Object.values(FILE_SYSTEMS).find(({ magic }) => magic === type) ?? UNKNOWN;
}

/** The file system of the file at `path`, which lies on `device`. Undefined if the file is out of reach. */
export function fileSystemOf(device: number, path: string): FileSystem | undefined {
  const found = byMagic(path);
  if (found !== FILE_SYSTEMS.fuse) return found;
  // All kinds of FUSE have one number.
  const mount = readMountTable()?.find((mount) => mount.device === device);
  return mount ? fileSystemNamed(mount.type) : found;
}

export const isNative = (path: string) => byMagic(path)?.isNative === true;
