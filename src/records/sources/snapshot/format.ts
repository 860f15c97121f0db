// The lines of a snapshot, as written and as read. docs/snapshot-format.md describes them. Every version that was
// ever released must stay readable.
import { attempt } from "../../../fs/errors.ts";
import { ALGORITHM_NAMES, ALGORITHMS, type Algorithm } from "../../../hash/algorithms.ts";
import { crc32 } from "../../../hash/crc32.ts";
import { checkSelection, type Selection } from "../../../select/selection.ts";
import { isoTime, jsonName } from "../../../text/json.ts";
import { bytesToName } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import { hasOwnFiles, type OwnFiles } from "../../../walk/own-files.ts";
import { goodContentOf, isInward, newEntry, type SourceEntry } from "../../entry.ts";
import type { LeftOut } from "../source.ts";

const FORMAT = "dirlog-snapshot";
export const VERSION = 3;
const TIME = /^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z$/;
const HEX = /^[0-9a-f]+$/;

export interface Header {
  version: number;
  created: number;
  algorithm: Algorithm | undefined;
  /** The other algorithms of which it may hold sums that earlier snapshots have handed on. */
  kept: Algorithm[];
  selection: Selection;
  own: OwnFiles | undefined;
  isOfArchive: boolean;
  /** For a snapshot of an archive, the one folder that holds all its entries. */
  top: string | undefined;
}

export function headerLine({
  version,
  created,
  algorithm,
  kept,
  selection,
  own,
  isOfArchive,
  top,
}: Header): string {
  return JSON.stringify({
    format: FORMAT,
    version,
    created: new Date(created),
    hash: algorithm ?? null,
    kept: kept.length > 0 ? kept : undefined,
    selection,
    own: own && hasOwnFiles(own) ? own : undefined,
    archive: isOfArchive || undefined,
    top,
  });
}

/** The algorithm under which a line holds a file's sum, if it can hold any. */
export function algorithmOf(entry: SourceEntry, { algorithm, kept }: Header): Algorithm | undefined {
  const { sums } = goodContentOf(entry);
  return sums && (algorithm && sums[algorithm] ? algorithm : kept.find((name) => sums[name]));
}

/** Neighbours were mostly verified by the same run, whose time is then converted once. */
let lastRun = { time: 0, text: "1970-01-01T00:00:00.000Z" };

function textOfRun(time: number): string {
  if (time !== lastRun.time) lastRun = { time, text: new Date(time).toISOString() };
  return lastRun.text;
}

function readRun(text: unknown, key: string): number {
  if (text === lastRun.text) return lastRun.time;
  const time = typeof text === "string" ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time)) throw damaged(key);
  lastRun = { time, text: text as string };
  return time;
}

/** The last field of a file that was not verified by the run that wrote its line. */
export const VERIFIED_KEY = ',"verified":';
export const verifiedField = (time: number | undefined) =>
  VERIFIED_KEY + (time === undefined ? "null" : `"${textOfRun(time)}"`);

/** The line of an entry, or with `goneSince` that of a file that has gone. Its place decides which, and not the entry. */
export function entryLine(entry: SourceEntry, header: Header, goneSince?: number): string {
  const { type, path, link, size, seconds, nanoseconds, sums, good, sameAs, verified } = entry;
  let line =
    goneSince === undefined
      ? `{${jsonName("path", path)},"type":"${type}"`
      : `{${jsonName("gone", path)},"since":"${textOfRun(goneSince)}"`;
  if (type !== "folder") line += `,"size":${size}`;
  if (seconds !== undefined) line += `,"modified":"${isoTime(seconds, nanoseconds, 9)}"`;
  if (link !== undefined) line += `,${jsonName("link", link)}`;
  if (sameAs !== undefined) line += `,"sameAs":${sameAs}`;
  if (entry.unreadable) line += ',"unreadable":true';
  const algorithm = algorithmOf(entry, header);
  if (!algorithm) return `${line}}`;

  line += `,"${algorithm}":"${(good?.sums ?? sums)![algorithm]}"`;
  if (good) line += `,"damagedSum":"${sums![algorithm]}","ctime":${entry.ctime}`;
  if (good && good.size !== size) line += `,"goodSize":${good.size}`;
  if (verified !== header.created && goneSince === undefined) line += verifiedField(verified);
  return `${line}}`;
}

/** What the closing line says, apart from its checksum. */
export interface Closing extends LeftOut {
  entries: number;
  gone: number;
  mounts: readonly string[];
}

/** The lines' CRC-32 values are added up, so that their order and their line ends do not matter. */
export const addToChecksum = (checksum: number, line: string) => (checksum + crc32(line)) >>> 0;

const inHex = (checksum: number) => checksum.toString(16).padStart(8, "0");

/** `checksum` is that of all lines before this one. */
export function closingLine(closing: Closing, checksum: number): string {
  const { entries, overLimit, hidden, special, gone, mounts } = closing;
  const line = JSON.stringify({
    end: true,
    entries,
    overLimit,
    hidden: hidden || undefined,
    special: special || undefined,
    gone: gone || undefined,
    mounts: mounts.length > 0 ? mounts : undefined,
  });
  return `${line.slice(0, -1)},"checksum":"${inHex(addToChecksum(checksum, line))}"}`;
}

/** Whether a closing line's checksum is that of the lines before it and of itself, or has been turned off. */
export function matchesChecksum(text: string, { checksum: stated }: Fields, checksum: number): boolean {
  return stated === null || stated === inHex(addToChecksum(checksum, text.replace(/,"checksum":"\w*"/, "")));
}

export type Fields = Record<string, unknown>;

export function parseLine(text: string): Fields {
  let value: unknown;
  try {
    value = text.isWellFormed() ? JSON.parse(text) : undefined;
  } catch {}
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Fields;
  throw new Error("this is not a whole JSON object in UTF-8; the snapshot is damaged or truncated");
}

/** Whether a file's first line is that of a snapshot, of any version. */
export function isHeader(text: string): boolean {
  return attempt(() => parseLine(text).format) === FORMAT;
}

function damaged(key: string): Error {
  return new Error(`"${key}" is missing or wrong; the snapshot is damaged`);
}

const isStrings = (list: unknown): list is string[] =>
  Array.isArray(list) && list.every((item) => typeof item === "string");

function readOwn(own: unknown): OwnFiles | undefined {
  if (own === undefined) return undefined;
  const { logs, records } = (own ?? {}) as Fields;
  if (!isStrings(logs) || !isStrings(records)) throw damaged("own");
  return { logs, records };
}

function readAlgorithm(name: unknown, key: string): Algorithm {
  if (ALGORITHM_NAMES.includes(name as Algorithm)) return name as Algorithm;
  if (typeof name !== "string" || name === "") throw damaged(key);
  throw new Error(`the snapshot has sums of ${quoteName(name)}, an algorithm that this dirlog lacks`);
}

export function readHeader(fields: Fields): Header {
  const { format, version, created, hash, kept = [], selection, own, archive, top } = fields;
  if (format !== FORMAT) throw new Error("this is not a dirlog snapshot");
  if (typeof version === "number" && version > VERSION) {
    throw new Error(
      `the snapshot has version ${version}, and this dirlog reads up to ${VERSION}; use a newer dirlog`,
    );
  }
  if (version !== 1 && version !== 2 && version !== 3) throw damaged("version");
  if (typeof selection !== "object" || selection === null) throw damaged("selection");
  if (!isStrings(kept)) throw damaged("kept");
  if (top !== undefined && typeof top !== "string") throw damaged("top");
  const { newer, older } = selection as Fields;
  const asDate = (value: unknown) => (typeof value === "string" ? new Date(value) : value);
  return {
    version,
    created: Date.parse(created as string),
    algorithm: hash === null ? undefined : readAlgorithm(hash, "hash"),
    kept: kept.map((name) => readAlgorithm(name, "kept")),
    selection: checkSelection({ ...selection, newer: asDate(newer), older: asDate(older) }),
    own: readOwn(own),
    isOfArchive: archive === true,
    top,
  };
}

function readCount(value: unknown, key: string): number {
  if (!Number.isInteger(value) || (value as number) < 0) throw damaged(key);
  return value as number;
}

function readName(name: unknown, exact: unknown, key: string): string | undefined {
  if (name !== undefined && typeof name !== "string") throw damaged(key);
  if (exact === undefined) return name;
  const exactName = typeof exact === "string" ? bytesToName(Buffer.from(exact, "base64")) : undefined;
  if (exactName?.toWellFormed() !== name) throw damaged(`${key}Base64`);
  return exactName;
}

function readSum(sum: unknown, key: string, algorithm: Algorithm): string {
  if (typeof sum !== "string" || sum.length !== ALGORITHMS[algorithm].digits || !HEX.test(sum))
    throw damaged(key);
  return sum;
}

/** The length of `.123456789Z`. */
const FRACTION = 11;
/** Neighbours are often from the same second, which is then worked out once. */
let lastSecond = { text: "none", seconds: 0 };

function readTime(text: unknown, entry: SourceEntry): void {
  if (typeof text !== "string" || !TIME.test(text)) throw damaged("modified");
  const point = text.length - FRACTION;
  if (!text.startsWith(lastSecond.text)) {
    const seconds = Date.parse(`${text.slice(0, point)}Z`) / 1000;
    if (Number.isNaN(seconds)) throw damaged("modified");
    lastSecond = { text: text.slice(0, point), seconds };
  }
  entry.seconds = lastSecond.seconds;
  for (let at = point + 1; at < text.length - 1; at++) {
    entry.nanoseconds = entry.nanoseconds * 10 + text.charCodeAt(at) - 0x30;
  }
}

function readSums(fields: Fields, header: Header, entry: SourceEntry): void {
  const { version, algorithm: usual, kept, created } = header;
  const { damagedSum, goodSize = entry.size, ctime = 0, verified } = fields;
  const mustHaveUsual = usual !== undefined && !entry.unreadable && entry.goneSince === undefined;
  const algorithm = mustHaveUsual
    ? usual
    : [usual, ...kept].find((name) => name && fields[name] !== undefined);
  if (!algorithm) {
    if (fields.sha256 !== undefined || entry.goneSince !== undefined) throw damaged("sha256");
    return;
  }
  entry.sums = {};
  entry.sums[algorithm] = readSum(fields[algorithm], algorithm, algorithm);
  if (damagedSum !== undefined) {
    entry.good = { size: readCount(goodSize, "goodSize"), sums: entry.sums };
    entry.sums = { [algorithm]: readSum(damagedSum, "damagedSum", algorithm) };
    if (!Number.isFinite(ctime)) throw damaged("ctime");
    entry.ctime = ctime as number;
  }
  // Before version 3, a quick run left no trace of which files it had read.
  if (version < 3 || verified === null || Number.isNaN(created)) return;
  entry.verified = verified === undefined ? created : readRun(verified, "verified");
}

/** Reads the line of an entry, or of a file that has gone. `position` is the number of entries before it. */
export function readEntry(fields: Fields, header: Header, line: number, position: number): SourceEntry {
  const isGone = fields.gone !== undefined && header.version >= 3;
  const { type = isGone ? "file" : undefined, modified, sameAs } = fields;
  const path = isGone
    ? readName(fields.gone, fields.goneBase64, "gone")
    : readName(fields.path, fields.pathBase64, "path");
  if (path === undefined) throw damaged("path");
  if (!isInward(path)) throw new Error(`the path ${quoteName(path)} is not one inside the folder`);
  if (type !== "file" && type !== "folder" && (type !== "other" || header.version < 2)) throw damaged("type");

  const entry = newEntry(type, path, line);
  entry.link = readName(fields.link, fields.linkBase64, "link");
  if (fields.unreadable === true) entry.unreadable = true;
  if (type === "other" && entry.link === undefined) throw damaged("link");
  if (type !== "folder") entry.size = readCount(fields.size, "size");
  if (type !== "folder" || modified !== undefined) readTime(modified, entry);
  if (isGone) entry.goneSince = readRun(fields.since, "since");
  if (type !== "file") return entry;

  // Where the lines have been put in another order, a hard link may point ahead. It then counts as a file of its own.
  if (sameAs !== undefined && readCount(sameAs, "sameAs") < position) entry.sameAs = sameAs as number;
  readSums(fields, header, entry);
  return entry;
}

/** `counted` says how many lines of each kind stand before this one. */
export function readClosingLine(fields: Fields, counted: Pick<Closing, "entries" | "gone">): Closing {
  const { entries, overLimit = 0, hidden = 0, special = 0, gone = 0, mounts = [] } = fields;
  const miscounted = (count: number, noun: string, stated: unknown) =>
    new Error(
      `${count} ${noun} stand before a closing line that counts ${JSON.stringify(stated)}; the snapshot is damaged`,
    );
  if (entries !== counted.entries) throw miscounted(counted.entries, "entries", entries);
  if (gone !== counted.gone) throw miscounted(counted.gone, "files that have gone", gone);
  if (!isStrings(mounts) || !mounts.every((path) => path === "" || isInward(path))) throw damaged("mounts");
  return {
    ...counted,
    hidden: readCount(hidden, "hidden"),
    special: readCount(special, "special"),
    overLimit: readCount(overLimit, "overLimit"),
    mounts,
  };
}
