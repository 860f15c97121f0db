// Every number that Linux defines and dirlog uses. A test compares each with the kernel's headers, for both
// architectures, since a wrong one fails only on a machine that no other test runs on.

export const ARCHITECTURES = {
  x64: {
    musl: "x86_64",
    calls: {
      cachestat: 451,
      close: 3,
      fadvise: 221,
      fcntl: 72,
      flock: 73,
      fremovexattr: 199,
      fsetxattr: 190,
      fgetxattr: 193,
      ioGetevents: 208,
      ioSetup: 206,
      ioSubmit: 209,
      fstatat: 262,
      getdents64: 217,
      getrusage: 98,
      openat: 257,
      readlinkat: 267,
      statx: 332,
      syncfs: 306,
    },
    statWords: { links: 4, mode: 6, uid: 7, gid: 8 },
    flags: { directory: 0o200000, noFollow: 0o400000, direct: 0o40000 },
  },
  arm64: {
    musl: "aarch64",
    calls: {
      cachestat: 451,
      close: 57,
      fadvise: 223,
      fcntl: 25,
      flock: 32,
      fremovexattr: 16,
      fsetxattr: 7,
      fgetxattr: 10,
      ioGetevents: 4,
      ioSetup: 0,
      ioSubmit: 2,
      fstatat: 79,
      getdents64: 61,
      getrusage: 165,
      openat: 56,
      readlinkat: 78,
      statx: 291,
      syncfs: 267,
    },
    statWords: { mode: 4, links: 5, uid: 6, gid: 7 },
    flags: { directory: 0o40000, noFollow: 0o100000, direct: 0o200000 },
  },
};

export const AT = {
  workingFolder: -100,
  noFollow: 0x100,
  noAutomount: 0x800,
  emptyPath: 0x1000,
  forceSync: 0x2000,
};
export const OPEN = {
  noTerminal: 0o400,
  nonBlocking: 0o4000,
  closeOnExec: 0o2000000,
  pathOnly: 0o10000000,
  nameless: 0o20000000,
};
export const ERRNO = { EPERM: 1, EINTR: 4, EINVAL: 22, ENOSYS: 38, EOPNOTSUPP: 95 };
export const LOCK = { shared: 1, exclusive: 2, nonBlocking: 4 };
export const PIPE = { setSize: 1031, getSize: 1032 };
export const ADVICE = { dontNeed: 4 };
export const LIMITS = { pathBytes: 4096, attributeBytes: 64 * 1024 };

/** What statx can be asked for. */
export const STATX_MASK = { basicStats: 0x7ff, directAlignment: 0x2000 };
/** Offsets in `struct statx`, in 32-bit words. */
export const STATX = {
  mask: 0,
  links: 4,
  uid: 5,
  gid: 6,
  mode: 7,
  inode: 8,
  size: 10,
  blocks: 12,
  ctime: 24,
  mtime: 28,
  device: 34,
  directOffsetAlignment: 39,
};
/** The offsets in `struct stat` that both architectures share, in 32-bit words. `statWords` has the others. */
export const STAT = { device: 0, inode: 2, size: 12, blocks: 16, mtime: 22, ctime: 26 };
/** Whose usage to ask for, and the offsets in `struct rusage`, in 32-bit words. */
export const RUSAGE = { thread: 1, userTime: 0, systemTime: 4, sectorsRead: 22, waits: 32 };

/** Offsets in a record of getdents64, in bytes, and the types of its entry. */
export const DIRENT = { length: 16, type: 18, name: 19 };
export const DIRENT_TYPE = { unknown: 0, folder: 4, file: 8, link: 10 };

/** Offsets in `struct iocb` and `struct io_event`, and their lengths, in 64-bit words. */
export const AIO_REQUEST = { slot: 0, descriptor: 2, buffer: 3, length: 4, position: 5, words: 8 };
export const AIO_EVENT = { slot: 0, result: 2, words: 4 };

/** The form of the extended attribute that holds an ACL, and the tags of its entries. */
export const ACL = { version: 2, headerBytes: 4, entryBytes: 8 };
export const ACL_TAG = { owner: 1, user: 2, owningGroup: 4, group: 8, mask: 16, other: 32 };
