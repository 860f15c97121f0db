// Holds every number in src/fs/linux/abi.ts to the kernel's headers. A C program prints what those say.
import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { FILE_SYSTEMS } from "../../src/fs/file-systems.ts";
import * as abi from "../../src/fs/linux/abi.ts";
import { have, run } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const { ARCHITECTURES, ...shared } = abi;
const TRIPLETS = { x64: "x86_64-linux-gnu", arm64: "aarch64-linux-gnu" };

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
const offsets = (struct, unit, fields) =>
  mapValues(fields, (field) => `__builtin_offsetof(struct ${struct}, ${field}) / ${unit}`);

const CALL_NAMES = { fadvise: "fadvise64", fstatat: "newfstatat" };
const callName = (name) => CALL_NAMES[name] ?? name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`);

/** The C expression for each of our numbers. */
const IN_KERNEL = {
  calls: mapValues(ARCHITECTURES.x64.calls, (_, name) => `__NR_${callName(name)}`),
  statWords: offsets("stat", 4, { links: "st_nlink", mode: "st_mode", uid: "st_uid", gid: "st_gid" }),
  flags: { directory: "O_DIRECTORY", noFollow: "O_NOFOLLOW", direct: "O_DIRECT" },
  AT: {
    workingFolder: "AT_FDCWD",
    noFollow: "AT_SYMLINK_NOFOLLOW",
    noAutomount: "AT_NO_AUTOMOUNT",
    emptyPath: "AT_EMPTY_PATH",
    forceSync: "AT_STATX_FORCE_SYNC",
  },
  OPEN: {
    noTerminal: "O_NOCTTY",
    nonBlocking: "O_NONBLOCK",
    closeOnExec: "O_CLOEXEC",
    pathOnly: "O_PATH",
    nameless: "__O_TMPFILE",
  },
  ERRNO: mapValues(abi.ERRNO, (_, name) => name),
  LOCK: { shared: "LOCK_SH", exclusive: "LOCK_EX", nonBlocking: "LOCK_NB" },
  PIPE: { setSize: "F_SETPIPE_SZ", getSize: "F_GETPIPE_SZ" },
  ADVICE: { dontNeed: "POSIX_FADV_DONTNEED" },
  LIMITS: { pathBytes: "PATH_MAX", attributeBytes: "XATTR_SIZE_MAX" },
  STATX_MASK: { basicStats: "STATX_BASIC_STATS", directAlignment: "STATX_DIOALIGN" },
  STATX: offsets("statx", 4, {
    mask: "stx_mask",
    links: "stx_nlink",
    uid: "stx_uid",
    gid: "stx_gid",
    mode: "stx_mode",
    inode: "stx_ino",
    size: "stx_size",
    blocks: "stx_blocks",
    ctime: "stx_ctime",
    mtime: "stx_mtime",
    device: "stx_dev_major",
    directOffsetAlignment: "stx_dio_offset_align",
  }),
  STAT: offsets("stat", 4, {
    device: "st_dev",
    inode: "st_ino",
    size: "st_size",
    blocks: "st_blocks",
    mtime: "st_mtime",
    ctime: "st_ctime",
  }),
  RUSAGE: {
    thread: "RUSAGE_THREAD",
    ...offsets("rusage", 4, {
      userTime: "ru_utime",
      systemTime: "ru_stime",
      sectorsRead: "ru_inblock",
      waits: "ru_nvcsw",
    }),
  },
  AIO_REQUEST: {
    ...offsets("iocb", 8, {
      slot: "aio_data",
      descriptor: "aio_fildes",
      buffer: "aio_buf",
      length: "aio_nbytes",
      position: "aio_offset",
    }),
    words: "sizeof(struct iocb) / 8",
  },
  AIO_EVENT: {
    ...offsets("io_event", 8, { slot: "data", result: "res" }),
    words: "sizeof(struct io_event) / 8",
  },
  ACL: {
    version: "POSIX_ACL_XATTR_VERSION",
    headerBytes: "sizeof(struct posix_acl_xattr_header)",
    entryBytes: "sizeof(struct posix_acl_xattr_entry)",
  },
  ACL_TAG: {
    owner: "ACL_USER_OBJ",
    user: "ACL_USER",
    owningGroup: "ACL_GROUP_OBJ",
    group: "ACL_GROUP",
    mask: "ACL_MASK",
    other: "ACL_OTHER",
  },
};
const KERNEL_HEADERS = [
  ...["unistd", "stat", "errno"].map((name) => `asm/${name}.h`),
  ..."aio_abi fadvise fcntl limits magic posix_acl posix_acl_xattr resource stat"
    .split(" ")
    .map((name) => `linux/${name}.h`),
];

/** The kernel does not export these, which are the same on all architectures. The C library has its own copy. */
const IN_LIBC = {
  DIRENT: offsets("dirent64", 1, { length: "d_reclen", type: "d_type", name: "d_name" }),
  DIRENT_TYPE: { unknown: "DT_UNKNOWN", folder: "DT_DIR", file: "DT_REG", link: "DT_LNK" },
};

/** The file systems that linux/magic.h has. */
const MAGIC_NAMES = {
  ext4: "EXT4_SUPER_MAGIC",
  xfs: "XFS_SUPER_MAGIC",
  f2fs: "F2FS_SUPER_MAGIC",
  btrfs: "BTRFS_SUPER_MAGIC",
  tmpfs: "TMPFS_MAGIC",
  overlay: "OVERLAYFS_SUPER_MAGIC",
  vfat: "MSDOS_SUPER_MAGIC",
  exfat: "EXFAT_SUPER_MAGIC",
  iso9660: "ISOFS_SUPER_MAGIC",
  udf: "UDF_SUPER_MAGIC",
  squashfs: "SQUASHFS_MAGIC",
  erofs: "EROFS_SUPER_MAGIC_V1",
  nfs: "NFS_SUPER_MAGIC",
  cifs: "CIFS_SUPER_MAGIC",
  smb3: "SMB2_SUPER_MAGIC",
  ceph: "CEPH_SUPER_MAGIC",
  "9p": "V9FS_MAGIC",
  ocfs2: "OCFS2_SUPER_MAGIC",
  fuse: "FUSE_SUPER_MAGIC",
};

/** The values of the expressions, in the same shape. Both architectures lay a struct out by the same rules. */
function evaluate(groups, headers, flags) {
  const prints = Object.values(groups).flatMap((group) =>
    Object.values(group).map((expression) => `__builtin_printf("%ld\\n", (long)(${expression}));`),
  );
  const source = [
    ...headers.map((header) => `#include <${header}>`),
    // Headers before Linux 6.5 lack cachestat. The numbers from 424 on are given out in order, and it is the next.
    "#ifndef __NR_cachestat\n#define __NR_cachestat (__NR_set_mempolicy_home_node + 1)\n#endif",
    `int main(void) { ${prints.join("\n")} }`,
  ];
  const cwd = tree({ "print.c": source.join("\n") });
  expect(run(["gcc", ...flags, "print.c"], { cwd })).toMatchObject({ code: 0 });
  const values = run(["./a.out"], { cwd }).lines.map(Number);
  return mapValues(groups, (group) => mapValues(group, () => values.shift()));
}

function headerFolders(architecture) {
  const triplet = TRIPLETS[architecture];
  const folders =
    architecture === process.arch ? [`/usr/include/${triplet}`, "/usr/include"] : [`/usr/${triplet}/include`];
  if (existsSync(`${folders[0]}/asm/unistd.h`)) return folders;
  if (process.env.DIRLOG_TEST_ALL) throw new Error(`the tests need the kernel's headers in ${folders[0]}`);
}

describe.if(process.platform === "linux" && have("gcc"))("the headers", () => {
  for (const [architecture, { musl, ...own }] of Object.entries(ARCHITECTURES)) {
    const folders = process.platform === "linux" && headerFolders(architecture);
    const flags = () => ["-nostdinc", `-D__${musl}__`, ...folders.map((folder) => `-I${folder}`)];

    test.if(Boolean(folders))(`of ${architecture} have our system call numbers, flags and offsets`, () => {
      expect({ ...own, ...shared }).toEqual({
        ...evaluate(IN_KERNEL, KERNEL_HEADERS, flags()),
        ...evaluate(IN_LIBC, ["dirent.h"], ["-D_GNU_SOURCE"]),
      });
    });

    test.if(Boolean(folders))(`of ${architecture} have our numbers of file systems`, () => {
      const ours = mapValues(MAGIC_NAMES, (_, name) => FILE_SYSTEMS[name].magic);
      expect({ ours }).toEqual(evaluate({ ours: MAGIC_NAMES }, KERNEL_HEADERS, flags()));
    });
  }
});
