// The Linux back end. It reads names with getdents64 straight into a batch, looks entries up relative to
// the open folder, and opens paths of any length.
import type { Backend, OpenFolder } from "./backend.ts";
import { type Batch, emptyBatch, Kind, withRoom } from "./batch.ts";
import { systemError } from "./errors.ts";
import { bytesToName, nameToBytes } from "./names.ts";
import { Column, STAT_WIDTH, Stat } from "./stat.ts";
import { errorCode, loadSyscalls, type Syscalls } from "./syscalls.ts";

const PATH_MAX = 4096;
const SLASH = 0x2f;
const DOT = 0x2e;
const AT = { workingFolder: -100, noFollow: 0x100, noAutomount: 0x800, emptyPath: 0x1000 };
const OPEN = { noTerminal: 0o400, nonBlocking: 0o4000, closeOnExec: 0o2000000, pathOnly: 0o10000000 };
const STATX_BASIC_STATS = 0x7ff;

/** Byte offsets in `struct linux_dirent64`, and the size of its shortest record. */
const DIRENT = { length: 16, type: 18, name: 19, shortest: 24 };
/** Offsets in `struct statx`, in 32-bit words. */
const STATX = { links: 4, uid: 5, gid: 6, mode: 7, inode: 8, size: 10, mtime: 28, device: 34, words: 64 };

const KIND_OF_TYPE = new Uint8Array(256).fill(Kind.special);
KIND_OF_TYPE[0] = Kind.unknown;
KIND_OF_TYPE[4] = Kind.folder;
KIND_OF_TYPE[8] = Kind.file;
KIND_OF_TYPE[10] = Kind.link;

// All that the kernel reads or writes passes through these three buffers, whose addresses never change.
const pathBuffer = new Uint8Array(new ArrayBuffer(PATH_MAX + 1));
const statBuffer = new Uint32Array(new ArrayBuffer(STATX.words * 4));
const readBuffer = new Uint8Array(new ArrayBuffer(64 * 1024));
let system: Syscalls;
let address: { path: number; stat: number; read: number };

function checked(result: number): number {
  if (result < 0) throw systemError(errorCode(result));
  return result;
}

/** A part too long for the buffer is cut to a length that the kernel refuses as too long. */
function setPath(bytes: Uint8Array, start: number, end: number): void {
  const length = Math.min(end - start, PATH_MAX);
  for (let i = 0; i < length; i++) pathBuffer[i] = bytes[start + i]!;
  pathBuffer[length] = 0;
}

/** Opens a path of any length, in steps that the kernel accepts. No step stays open. */
function openPath(path: string, flags: number): number {
  if (path.includes("\0")) throw systemError("EINVAL");
  const bytes = nameToBytes(path);
  let base = AT.workingFolder;
  for (let start = 0; ; ) {
    const cut = bytes.length - start < PATH_MAX ? -1 : bytes.lastIndexOf(SLASH, start + PATH_MAX - 1);
    const isLast = cut <= start;
    setPath(bytes, start, isLast ? bytes.length : cut);
    const stepFlags = (isLast ? flags : OPEN.pathOnly | system.flags.directory) | OPEN.closeOnExec;
    const opened = system.call(system.calls.openat, base, address.path, stepFlags);
    if (base !== AT.workingFolder) system.call(system.calls.close, base);
    base = checked(opened);
    if (isLast) return base;
    for (start = cut; bytes[start] === SLASH; ) start++;
  }
}

/** Stats the name in the path buffer. */
function statx(folder: number, flags: number, table: Float64Array, row: number): number {
  const allFlags = flags | AT.noAutomount;
  const result = system.call(
    system.calls.statx,
    folder,
    address.path,
    allFlags,
    STATX_BASIC_STATS,
    address.stat,
  );
  if (result < 0) return result;
  const at = row * STAT_WIDTH;
  table[at + Column.mode] = statBuffer[STATX.mode]! & 0xffff;
  table[at + Column.uid] = statBuffer[STATX.uid]!;
  table[at + Column.gid] = statBuffer[STATX.gid]!;
  table[at + Column.links] = statBuffer[STATX.links]!;
  table[at + Column.size] = statBuffer[STATX.size]! + statBuffer[STATX.size + 1]! * 2 ** 32;
  table[at + Column.seconds] = statBuffer[STATX.mtime]! + (statBuffer[STATX.mtime + 1]! | 0) * 2 ** 32;
  table[at + Column.nanoseconds] = statBuffer[STATX.mtime + 2]!;
  table[at + Column.deviceHigh] = statBuffer[STATX.device]!;
  table[at + Column.deviceLow] = statBuffer[STATX.device + 1]!;
  table[at + Column.inodeLow] = statBuffer[STATX.inode]!;
  table[at + Column.inodeHigh] = statBuffer[STATX.inode + 1]!;
  return 0;
}

/** Adds the `size` bytes of records in the read buffer to a batch. */
function addRecords(batch: Batch, size: number): void {
  let count = batch.count;
  let end = batch.starts[count]!;
  const most = count + Math.ceil(size / DIRENT.shortest);
  const bytes = withRoom(batch.bytes, end + size);
  const starts = withRoom(batch.starts, most + 1);
  const kinds = withRoom(batch.kinds, most);
  const records = readBuffer;
  for (let at = 0; at < size; at += records[at + DIRENT.length]! | (records[at + DIRENT.length + 1]! << 8)) {
    let from = at + DIRENT.name;
    if (records[from] === DOT && records[records[from + 1] === DOT ? from + 2 : from + 1] === 0) continue;
    do bytes[end++] = records[from]!;
    while (records[from++] !== 0);
    kinds[count] = KIND_OF_TYPE[records[at + DIRENT.type]!]!;
    starts[++count] = end;
  }
  batch.count = count;
  batch.bytes = bytes;
  batch.starts = starts;
  batch.kinds = kinds;
}

class LinuxFolder implements OpenFolder {
  constructor(private readonly descriptor: number) {}

  read(): Batch {
    const batch = emptyBatch();
    for (;;) {
      const size = checked(
        system.call(system.calls.getdents64, this.descriptor, address.read, readBuffer.length),
      );
      if (size === 0) return batch;
      addRecords(batch, size);
    }
  }

  stat(names: Batch, index: number, follow: boolean, table: Float64Array, row: number): string | undefined {
    setPath(names.bytes, names.starts[index]!, names.starts[index + 1]! - 1);
    const result = statx(this.descriptor, follow ? 0 : AT.noFollow, table, row);
    return result < 0 ? errorCode(result) : undefined;
  }

  statSelf(): Stat {
    const stat = new Stat();
    pathBuffer[0] = 0;
    checked(statx(this.descriptor, AT.emptyPath, stat.table, 0));
    return stat;
  }

  readLink(names: Batch, index: number): string {
    setPath(names.bytes, names.starts[index]!, names.starts[index + 1]! - 1);
    const size = system.call(
      system.calls.readlinkat,
      this.descriptor,
      address.path,
      address.read,
      readBuffer.length,
    );
    return bytesToName(readBuffer, 0, checked(size));
  }

  close(): void {
    system.call(system.calls.close, this.descriptor);
  }
}

/** Undefined where system calls are out of reach, or an old kernel or a sandbox refuses statx. */
export function loadLinuxBackend(): Backend | undefined {
  const loaded = loadSyscalls();
  if (!loaded) return undefined;
  system = loaded;
  address = {
    path: system.addressOf(pathBuffer.buffer),
    stat: system.addressOf(statBuffer.buffer),
    read: system.addressOf(readBuffer.buffer),
  };
  pathBuffer.set([SLASH, 0]);
  if (statx(AT.workingFolder, 0, new Stat().table, 0) < 0) return undefined;
  const { directory, noFollow } = system.flags;
  return {
    name: "linux",
    openFolder: (path, follow) => new LinuxFolder(openPath(path, follow ? directory : directory | noFollow)),
    openFile: (path, follow) => openPath(path, OPEN.nonBlocking | OPEN.noTerminal | (follow ? 0 : noFollow)),
  };
}
