// What an entry in a zip's central directory says of its member's name, type and time. Each has several forms.
import { isAscii, isUtf8 } from "node:buffer";
import { crc32 } from "../../../hash/crc32.ts";
import { bytesToName } from "../../../text/names.ts";
import { localZone } from "../../../time/local-zone.ts";
import type { LegacyName, Member } from "./member.ts";

export const Extra = { zip64: 0x0001, ntfs: 0x000a, time: 0x5455, oldUnix: 0x5855, unicodePath: 0x7075 };

/** The systems that a zip can name as its maker: MS-DOS, OS/2, two numbers for Windows NT, and VFAT. */
const DOS_SYSTEMS = [0, 6, 10, 11, 14];
const DOS_FOLDER = 0x10;

const SECONDS_FROM_1601_TO_1970 = 11_644_473_600;
const TICKS_PER_SECOND = 10_000_000n;

/** The data of the extra field with this id, if it has at least `leastBytes`. */
export function extraField(extra: Buffer, id: number, leastBytes = 0): Buffer | undefined {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== id) continue;
    const data = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return data.length >= leastBytes ? data : undefined;
  }
  return undefined;
}

/** Whether no extra field reaches beyond the room for all. A few bytes of padding may follow the last. */
export function areWholeFields(extra: Buffer): boolean {
  let at = 0;
  while (at + 4 <= extra.length) at += 4 + extra.readUInt16LE(at + 2);
  return at <= extra.length;
}

/**
 * Windows PowerShell separates folders with backslashes. One that follows a byte which could not be decoded may be
 * the rest of a character, and stays.
 */
export const withSlashes = (path: string) =>
  path.includes("/") ? path : path.replace(/(?<!\p{Surrogate})\\/gu, "/");

/**
 * Many programs write UTF-8 without the flag that says so, and those on Unix write a name's bytes as they are. Any
 * name that is not certain to be UTF-8 is also given as a legacy name.
 */
export function nameOf(
  field: Buffer,
  extra: Buffer,
  system: number,
  isMarkedUtf8: boolean,
): [path: string, LegacyName?] {
  const unicode = extraField(extra, Extra.unicodePath, 6);
  // The CRC shows that the name has not been changed by a program that does not know this field.
  const isUnicode = unicode !== undefined && unicode.readUInt32LE(1) === crc32(field);
  const whole = isUnicode ? unicode.subarray(5) : field;
  // As in C, a NUL ends the name.
  const bytes = whole.includes(0) ? whole.subarray(0, whole.indexOf(0)) : whole;
  const isFromDos = DOS_SYSTEMS.includes(system);
  const path = isFromDos ? withSlashes(bytesToName(bytes)) : bytesToName(bytes);
  const isCertain = isMarkedUtf8 || isUnicode || (isFromDos ? isAscii(bytes) : isUtf8(bytes));
  return isCertain ? [path] : [path, { bytes: bytes.toString("latin1"), isFromDos }];
}

/** The upper half of the attributes is a Unix mode, or zero. */
export function typeOf(path: string, attributes: number, size: number): Member["type"] {
  if (path.endsWith("/")) return "folder";
  const format = (attributes >>> 16) & 0o170000;
  if (format === 0o120000) return "symlink";
  // What zip has read from a pipe has the pipe's mode.
  if (size > 0) return "file";
  if (format === 0o040000 || attributes & DOS_FOLDER) return "folder";
  return [0o010000, 0o020000, 0o060000, 0o140000].includes(format) ? "special" : "file";
}

/** The time of MS-DOS is local, in steps of two seconds. */
function fromDosTime(time: number): number {
  const bits = (from: number, count: number) => (time >>> from) & (2 ** count - 1);
  const [year, month, day] = [1980 + bits(25, 7), bits(21, 4) || 1, bits(16, 5) || 1];
  const local = Date.UTC(year, month - 1, day, bits(11, 5), bits(5, 6), 2 * bits(0, 5)) / 1000;
  const zone = localZone();
  return local - zone(local - zone(local));
}

/** The most exact modification time that the entry has. */
export function timeOf(dosTime: number, extra: Buffer): [seconds: number, nanoseconds: number] {
  const ntfs = extraField(extra, Extra.ntfs, 16);
  const ticks = ntfs?.readUInt16LE(4) === 1 ? ntfs.readBigUInt64LE(8) : 0n;
  if (ticks > 0n)
    return [
      Number(ticks / TICKS_PER_SECOND) - SECONDS_FROM_1601_TO_1970,
      Number(ticks % TICKS_PER_SECOND) * 100,
    ];
  const stamp = extraField(extra, Extra.time, 5);
  const unix =
    stamp && stamp[0]! & 1 ? stamp.readInt32LE(1) : extraField(extra, Extra.oldUnix, 8)?.readInt32LE(4);
  if (unix === undefined) return [fromDosTime(dosTime), 0];
  // These 32 bits are the same before 1970 and after 2038, and the year of the DOS time tells which is meant.
  return [1980 + (dosTime >>> 25) >= 2038 ? unix >>> 0 : unix, 0];
}
