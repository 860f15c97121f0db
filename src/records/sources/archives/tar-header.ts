// The fields of a tar header, and the records of a pax header.
import { bytesToName } from "../../../text/names.ts";

export const BLOCK = 512;

/** Where a field starts, and its length. */
export type Field = readonly [start: number, length: number];

export const FIELDS = {
  name: [0, 100],
  size: [124, 12],
  time: [136, 12],
  checksum: [148, 8],
  type: [156, 1],
  target: [157, 100],
  magic: [257, 6],
  prefix: [345, 155],
} as const satisfies Record<string, Field>;

const SPACE = 0x20;

export const roundUpToBlock = (size: number) => Math.ceil(size / BLOCK) * BLOCK;

/** The text up to the first NUL. */
export function textAt(bytes: Buffer, [start, length]: Field): string {
  let end = start;
  while (end < start + length && bytes[end] !== 0) end++;
  return end === start ? "" : bytesToName(bytes, start, end);
}

/** A number is in octal, or in base 256 if its first bit is set. Anything else gives NaN. */
export function numberAt(bytes: Buffer, [start, length]: Field): number {
  const end = start + length;
  let at = start;
  let value = 0;
  if (bytes[at]! >= 0x80) {
    // The second bit is the sign, in two's complement.
    value = (bytes[at]! & 0x3f) - (bytes[at]! & 0x40);
    while (++at < end) value = value * 256 + bytes[at]!;
    return Number.isSafeInteger(value) ? value : Number.NaN;
  }
  // Some old programs let the NUL that ends one field spill into the next.
  if (bytes[at] === 0 && bytes[at + 1]! >> 3 === 6) at++;
  while (at < end && bytes[at] === SPACE) at++;
  for (; at < end && bytes[at]! >> 3 === 6; at++) value = value * 8 + (bytes[at]! & 7);
  return at === end || bytes[at] === 0 || bytes[at] === SPACE ? value : Number.NaN;
}

/** The checksum adds up all bytes, with blanks in its own place. Some old programs took the bytes as signed. */
export function hasValidChecksum(header: Buffer): boolean {
  const [start, length] = FIELDS.checksum;
  let sum = length * SPACE;
  let high = 0;
  for (let at = 0; at < BLOCK; at++) {
    if (at === start) at += length;
    sum += header[at]!;
    high += header[at]! >> 7;
  }
  const stated = numberAt(header, FIELDS.checksum);
  return stated === sum || stated === sum - 256 * high;
}

/** An empty tar is two blocks of zeros, or a whole record of twenty. Any other run of zeros is a wiped file. */
const EMPTY_SIZES = [2 * BLOCK, 20 * BLOCK];
export const TAR_HEAD_BYTES = 21 * BLOCK;

/** `head` has at least `TAR_HEAD_BYTES`, or the whole file. The magic alone will do, so that damage is called that. */
export function looksLikeTar(head: Buffer): boolean {
  const [start] = FIELDS.magic;
  if (/^ustar(\x0000| {2}\0)/.test(head.toString("latin1", start, start + 8))) return true;
  if (head.length >= BLOCK && hasValidChecksum(head) && head.subarray(0, BLOCK).includes(0)) return true;
  return EMPTY_SIZES.includes(head.length) && head.every((byte) => byte === 0);
}

/** GNU's own format keeps other things where ustar has the first part of a long path. */
export function pathIn(header: Buffer): string {
  const name = textAt(header, FIELDS.name);
  const prefix = textAt(header, FIELDS.prefix);
  return prefix !== "" && textAt(header, FIELDS.magic) === "ustar" ? `${prefix}/${name}` : name;
}

/** A whole number in decimal, as pax has it. Anything else gives NaN. */
export function decimal(text: string): number {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : Number.NaN;
}

/** The seconds are NaN if the text is not a time. */
export function paxTime(text: string): [seconds: number, nanoseconds: number] {
  const [, sign, whole = "", fraction = ""] = /^(-?)(\d+)(?:\.(\d*))?$/.exec(text) ?? [];
  const seconds = decimal(whole);
  const nanoseconds = Number(fraction.slice(0, 9).padEnd(9, "0"));
  if (!sign) return [seconds, nanoseconds];
  return nanoseconds === 0 ? [0 - seconds, 0] : [-seconds - 1, 1e9 - nanoseconds];
}

/** The records that say what a member is. Others, such as owners and extended attributes, are passed over. */
const USED_KEY =
  /^(path|linkpath|size|mtime|GNU\.(sparse\.(name|size|realsize|major|map)|volume\.filename))$/;
const SPARSE_REGION_KEY = /^GNU\.sparse\.(offset|numbytes)$/;

/** Adds the records `LENGTH KEY=VALUE\n` of a pax header to `records`, and tells whether they were well formed. */
export function readPaxRecords(data: Buffer, records: Map<string, string>): boolean {
  for (let at = 0; at < data.length && data[at] !== 0; ) {
    const space = data.indexOf(SPACE, at);
    const equals = data.indexOf(0x3d, space);
    const end = at + decimal(data.toString("latin1", at, space));
    if (!(space > at && equals > space && equals < end && data[end - 1] === 0x0a)) return false;
    const key = data.toString("latin1", space + 1, equals);
    if (USED_KEY.test(key)) records.set(key, bytesToName(data, equals + 1, end - 1));
    else if (SPARSE_REGION_KEY.test(key)) {
      // Sparse format 0.0 repeats these two keys, where format 0.1 has one list.
      const map = records.get("GNU.sparse.map");
      records.set("GNU.sparse.map", (map ? `${map},` : "") + data.toString("latin1", equals + 1, end - 1));
    }
    at = end;
  }
  return true;
}
