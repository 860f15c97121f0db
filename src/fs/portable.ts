// The back end that works wherever `node:fs` does. It goes by whole paths, so the limit on their length applies.
import {
  type BigIntStats,
  closeSync,
  type Dirent,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  statSync,
} from "node:fs";
import { bytesToName, systemPath } from "../text/names.ts";
import type { FolderHandle, SystemBackend } from "./backend.ts";
import { type Batch, batchOfByteStrings, Kind, nameAt } from "./batch.ts";
import { attempt, codeOf, systemError } from "./errors.ts";
import { joinPath } from "./paths.ts";
import { checkReadable, DIRECT, FOLDER_NAMES, NO_FOLLOW, OPEN_TO_READ } from "./platform.ts";
import { Column, STAT_WIDTH, Stat, splitTime } from "./stat.ts";

export function fillRow(stats: BigIntStats, table: Float64Array, row: number): void {
  const at = row * STAT_WIDTH;
  const [seconds, nanoseconds] = splitTime(stats.mtimeNs);
  const inode = BigInt.asUintN(64, stats.ino);
  table[at + Column.mode] = Number(stats.mode);
  table[at + Column.uid] = Number(stats.uid);
  table[at + Column.gid] = Number(stats.gid);
  table[at + Column.links] = Number(stats.nlink);
  table[at + Column.size] = Number(stats.size);
  table[at + Column.blocks] = Number(stats.blocks);
  table[at + Column.seconds] = seconds;
  table[at + Column.nanoseconds] = nanoseconds;
  table[at + Column.ctime] = Number(stats.ctimeNs / 1000n);
  table[at + Column.device] = Number(stats.dev);
  table[at + Column.inodeHigh] = Number(inode >> 32n);
  table[at + Column.inodeLow] = Number(inode & 0xffffffffn);
}

export function statOf(stats: BigIntStats): Stat {
  const stat = new Stat();
  fillRow(stats, stat.table, 0);
  return stat;
}

export function statOfFolder(stats: BigIntStats): Stat {
  if (!stats.isDirectory()) throw systemError("ENOTDIR");
  return statOf(stats);
}

/** A special entry stays unknown here: a Dirent cannot tell it from one whose kind the mount withholds. */
function kindOf(entry: Dirent): Kind {
  if (entry.isFile()) return Kind.file;
  if (entry.isDirectory()) return Kind.folder;
  return entry.isSymbolicLink() ? Kind.link : Kind.unknown;
}

export function batchOfEntries(entries: Dirent[]): Batch {
  const batch = batchOfNames(entries.map((entry) => entry.name));
  for (let index = 0; index < entries.length; index++) batch.kinds[index] = kindOf(entries[index]!);
  return batch;
}

export function batchOfNames(names: string[]): Batch {
  return batchOfByteStrings(names.map(FOLDER_NAMES.toByteString));
}

/** Where a mount withholds kinds, Node looks each one up itself, and gives up at the first failure. */
export function isLookUpFailure(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).syscall === "lstat" || error instanceof TypeError;
}

export function pathOfEntry(folder: string, names: Batch, index: number): string | Buffer {
  return systemPath(joinPath(folder, nameAt(names, index)));
}

export const flagsToRead = (follow: boolean, direct = false) =>
  OPEN_TO_READ | (follow ? 0 : NO_FOLLOW) | (direct ? DIRECT : 0);

class PortableFolder implements FolderHandle {
  constructor(
    private readonly path: string,
    private readonly follow: boolean,
  ) {}

  read(): Batch {
    const { encoding } = FOLDER_NAMES;
    const path = systemPath(this.path);
    if (!this.follow) this.statSelf();
    try {
      return batchOfEntries(readdirSync(path, { encoding, withFileTypes: true }));
    } catch (error) {
      if (!isLookUpFailure(error)) throw error;
      return batchOfNames(readdirSync(path, encoding));
    }
  }

  stat(names: Batch, index: number, follow: boolean, table: Float64Array, row: number): string | undefined {
    const stat = follow ? statSync : lstatSync;
    try {
      fillRow(stat(pathOfEntry(this.path, names, index), { bigint: true }), table, row);
      return undefined;
    } catch (error) {
      return codeOf(error);
    }
  }

  statSelf(): Stat {
    return statOfFolder((this.follow ? statSync : lstatSync)(systemPath(this.path), { bigint: true }));
  }

  readLink(names: Batch, index: number): string {
    return bytesToName(readlinkSync(pathOfEntry(this.path, names, index), "buffer"));
  }

  close(): void {}
}

export const portableBackend: SystemBackend = {
  name: "portable",
  folder: (path, follow) => new PortableFolder(path, follow),
  checkFolder(path) {
    new PortableFolder(path, true).statSelf();
    checkReadable(systemPath(path));
  },
  openFile: (path, follow, direct) => openSync(systemPath(path), flagsToRead(follow, direct)),
  statOpen: (descriptor) => statOf(fstatSync(descriptor, { bigint: true })),
  read: (descriptor, buffer, position, length = buffer.length) =>
    readSync(descriptor, buffer, 0, length, position ?? null),
  close: (descriptor) => attempt(() => closeSync(descriptor)),
  sleep: (milliseconds) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
  usage() {
    const { userCPUTime, systemCPUTime, voluntaryContextSwitches } = process.resourceUsage();
    // Node has this from version 22 on.
    const { user, system } = process.threadCpuUsage?.() ?? { user: userCPUTime, system: systemCPUTime };
    return {
      cpuMilliseconds: (user + system) / 1000,
      waits: process.platform === "linux" ? voluntaryContextSwitches : undefined,
    };
  },
};
