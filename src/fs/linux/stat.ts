// Copies what the kernel has written about a file into a row of a stat table.

import { Column, STAT_WIDTH } from "../stat.ts";
import { STAT, STATX } from "./abi.ts";
import type { Syscalls } from "./syscalls.ts";

/** The kernel writes here. */
export const statBuffer = new Uint32Array(new ArrayBuffer(256));

type Offsets = typeof STAT & Syscalls["statWords"];

const signed64 = (word: number) => statBuffer[word]! + (statBuffer[word + 1]! | 0) * 2 ** 32;

function copyRow(from: Offsets, device: number, table: Float64Array, row: number): void {
  const at = row * STAT_WIDTH;
  table[at + Column.mode] = statBuffer[from.mode]! & 0xffff;
  table[at + Column.uid] = statBuffer[from.uid]!;
  table[at + Column.gid] = statBuffer[from.gid]!;
  table[at + Column.links] = statBuffer[from.links]!;
  table[at + Column.size] = signed64(from.size);
  table[at + Column.blocks] = signed64(from.blocks);
  table[at + Column.seconds] = signed64(from.mtime);
  table[at + Column.nanoseconds] = statBuffer[from.mtime + 2]!;
  table[at + Column.ctime] = signed64(from.ctime) * 1e6 + Math.floor(statBuffer[from.ctime + 2]! / 1000);
  table[at + Column.device] = device;
  table[at + Column.inodeLow] = statBuffer[from.inode]!;
  table[at + Column.inodeHigh] = statBuffer[from.inode + 1]!;
}

export function copyStatx(table: Float64Array, row: number): void {
  // statx gives a device in two parts. They are joined as `stat` joins them, so that all back ends agree.
  const major = statBuffer[STATX.device]!;
  const minor = statBuffer[STATX.device + 1]!;
  copyRow(STATX, ((minor & 0xff) | (major << 8) | ((minor & ~0xff) << 12)) >>> 0, table, row);
}

export function copyStat({ statWords }: Syscalls, table: Float64Array, row: number): void {
  copyRow({ ...STAT, ...statWords }, statBuffer[STAT.device]!, table, row);
}
