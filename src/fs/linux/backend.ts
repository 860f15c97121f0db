// The Linux back end. It reads names with getdents64 straight into a batch, looks entries up relative to
// the open folder, and opens paths of any length.

import { bytesToName, nameToBytes } from "../../text/names.ts";
import type { FolderHandle, SystemBackend, Usage } from "../backend.ts";
import { type Batch, emptyBatch } from "../batch.ts";
import { codeOf, systemError } from "../errors.ts";
import { portableBackend } from "../portable.ts";
import { Stat } from "../stat.ts";
import { AT, ERRNO, LIMITS, OPEN, PIPE, RUSAGE, STATX_MASK } from "./abi.ts";
import { createQueuedRead } from "./aio.ts";
import { cacheCalls } from "./cache.ts";
import { addRecords, records } from "./records.ts";
import { copyStat, copyStatx, statBuffer } from "./stat.ts";
import { errorCode, loadSyscalls, type Syscalls } from "./syscalls.ts";

const PATH_MAX = LIMITS.pathBytes;
const SLASH = 0x2f;
const WIDE_PIPE_BYTES = 256 * 1024;
const STATX_BASIC_STATS = STATX_MASK.basicStats;
/** The errors with which a mount or a sandbox may refuse statx. */
const STATX_REFUSED = [-ERRNO.EPERM, -ERRNO.EINVAL, -ERRNO.ENOSYS, -ERRNO.EOPNOTSUPP];

// The kernel reads paths from this buffer, and writes to `statBuffer` and `records`. Their addresses never change.
const pathBuffer = Buffer.from(new ArrayBuffer(PATH_MAX + 1));
let system: Syscalls;
let address: { path: number; stat: number; records: number };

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
function openInSteps(path: string, flags: number): number {
  if (path.includes("\0")) throw systemError("EINVAL");
  const bytes = nameToBytes(path);
  let base = AT.workingFolder;
  for (let start = 0; ; ) {
    const cut = bytes.length - start < PATH_MAX ? -1 : bytes.lastIndexOf(SLASH, start + PATH_MAX - 1);
    const isLast = cut <= start;
    setPath(bytes, start, isLast ? bytes.length : cut);
    const stepFlags = (isLast ? flags : OPEN.pathOnly | system.flags.directory) | OPEN.closeOnExec;
    const opened = system.call(system.calls.openat, base, address.path, stepFlags);
    if (base !== AT.workingFolder) system.close(base);
    base = checked(opened);
    if (isLast) return base;
    for (start = cut; bytes[start] === SLASH; ) start++;
  }
}

function openPath(path: string, flags: number): number {
  const fitsAsItIs = path.length * 3 < PATH_MAX && path.isWellFormed() && !path.includes("\0");
  if (!fitsAsItIs) return openInSteps(path, flags);
  pathBuffer[pathBuffer.write(path)] = 0;
  return checked(system.call(system.calls.openat, AT.workingFolder, address.path, flags | OPEN.closeOnExec));
}

/** The memory of the batch that was used last. Batches share theirs, so its address is seldom asked for. */
let lastBytes: { bytes: Uint8Array; address: number } | undefined;

/** A name in a batch ends with a NUL, so the kernel can read it where it lies. */
function addressOfName({ bytes, starts }: Batch, index: number): number {
  if (lastBytes?.bytes !== bytes)
    lastBytes = { bytes, address: system.addressOf(bytes.buffer as ArrayBuffer) + bytes.byteOffset };
  return lastBytes.address + starts[index]!;
}

/** Stats the name at an address. Where statx is refused, the older call is made. */
function stat(folder: number, name: number, flags: number, table: Float64Array, row: number): number {
  const allFlags = flags | AT.noAutomount;
  let result = system.call(system.calls.statx, folder, name, allFlags, STATX_BASIC_STATS, address.stat);
  if (result === 0) copyStatx(table, row);
  else if (STATX_REFUSED.includes(result)) {
    result = system.call(system.calls.fstatat, folder, name, address.stat, flags);
    if (result === 0) copyStat(system, table, row);
  }
  return result;
}

function statOpen(descriptor: number, flags = 0): Stat {
  const result = new Stat();
  pathBuffer[0] = 0;
  checked(stat(descriptor, address.path, AT.emptyPath | flags, result.table, 0));
  return result;
}

const CLOSED = -1;

class LinuxFolder implements FolderHandle {
  private descriptor = CLOSED;

  constructor(
    private readonly path: string,
    private readonly follow: boolean,
  ) {}

  open(): number {
    if (this.descriptor === CLOSED) {
      const { directory, noFollow } = system.flags;
      const flags = this.follow ? directory : directory | noFollow;
      this.descriptor = this.setAsciiPath()
        ? checked(system.call(system.calls.openat, AT.workingFolder, address.path, flags | OPEN.closeOnExec))
        : openPath(this.path, flags);
    }
    return this.descriptor;
  }

  /** Most paths are short, ASCII and free of NUL. One loop checks and copies those sooner than the runtime does. */
  private setAsciiPath(): boolean {
    const { path } = this;
    if (path.length >= PATH_MAX) return false;
    let bits = 0;
    for (let at = 0; at < path.length; at++) {
      const code = path.charCodeAt(at);
      pathBuffer[at] = code;
      bits |= code | (code - 1);
    }
    pathBuffer[path.length] = 0;
    return (bits & ~0x7f) === 0;
  }

  read(): Batch {
    const folder = this.open();
    for (let batch: Batch | undefined; ; ) {
      const size = checked(system.call(system.calls.getdents64, folder, address.records, records.length));
      if (size === 0) return batch ?? emptyBatch();
      batch = addRecords(batch, size);
    }
  }

  stat(names: Batch, index: number, follow: boolean, table: Float64Array, row: number): string | undefined {
    try {
      if (this.descriptor === CLOSED) this.open();
    } catch (error) {
      return codeOf(error);
    }
    const result = stat(this.descriptor, addressOfName(names, index), follow ? 0 : AT.noFollow, table, row);
    return result < 0 ? errorCode(result) : undefined;
  }

  statSelf(): Stat {
    return statOpen(this.open());
  }

  readLink(names: Batch, index: number): string {
    const folder = this.open();
    const name = addressOfName(names, index);
    const size = system.call(system.calls.readlinkat, folder, name, address.records, records.length);
    return bytesToName(records, 0, checked(size));
  }

  close(): void {
    if (this.descriptor !== CLOSED) system.close(this.descriptor);
    this.descriptor = CLOSED;
  }
}

function widenPipe(descriptor: number): void {
  const size = system.call(system.calls.fcntl, descriptor, PIPE.getSize);
  if (size > 0 && size < WIDE_PIPE_BYTES)
    system.call(system.calls.fcntl, descriptor, PIPE.setSize, WIDE_PIPE_BYTES);
}

function usage(): Usage {
  if (system.call(system.calls.getrusage, RUSAGE.thread, address.stat) < 0) return portableBackend.usage();
  const milliseconds = (word: number) => statBuffer[word]! * 1000 + statBuffer[word + 2]! / 1000;
  return {
    cpuMilliseconds: milliseconds(RUSAGE.userTime) + milliseconds(RUSAGE.systemTime),
    diskBytes: (statBuffer[RUSAGE.sectorsRead]! + statBuffer[RUSAGE.sectorsRead + 1]! * 2 ** 32) * 512,
    waits: statBuffer[RUSAGE.waits]!,
  };
}

/** Undefined where system calls are out of reach, or an old kernel or a sandbox refuses statx. */
export function loadLinuxBackend(): SystemBackend | undefined {
  const loaded = loadSyscalls();
  if (!loaded) return undefined;
  system = loaded;
  address = {
    path: system.addressOf(pathBuffer.buffer),
    stat: system.addressOf(statBuffer.buffer),
    records: system.addressOf(records.buffer),
  };
  pathBuffer.set([SLASH, 0]);
  const { statx } = system.calls;
  if (system.call(statx, AT.workingFolder, address.path, AT.noAutomount, STATX_BASIC_STATS, address.stat) < 0)
    return undefined;
  const { directory, noFollow } = system.flags;
  return {
    name: "linux",
    folder: (path, follow) => new LinuxFolder(path, follow),
    checkFolder: (path) => system.close(openPath(path, directory)),
    openFile: (path, follow, direct) =>
      openPath(
        path,
        OPEN.nonBlocking | OPEN.noTerminal | (follow ? 0 : noFollow) | (direct ? system.flags.direct : 0),
      ),
    statOpen,
    statAfresh: (descriptor) => statOpen(descriptor, AT.forceSync),
    read: portableBackend.read,
    close: system.close,
    sleep: portableBackend.sleep,
    usage,
    ...cacheCalls(system),
    createQueuedRead: () => createQueuedRead(system),
    widenPipe,
    sizeThreadPool: (threads) => system.setVariable("UV_THREADPOOL_SIZE", String(threads)),
    saveAddressSpace: system.useOneArena,
  };
}
