// The lines of a snapshot, as written and as read. docs/snapshots.md describes them. Every version that was ever
// released must stay readable.
import { attempt } from "../../../fs/errors.ts";
import { ALGORITHM_NAMES, ALGORITHMS, type Algorithm } from "../../../hash/algorithms.ts";
import { checkSelection, type Selection } from "../../../select/selection.ts";
import { isoTime, jsonName } from "../../../text/json.ts";
import { bytesToName } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import { hasOwnFiles, type OwnFiles } from "../../../walk/own-files.ts";
import { isInward, type LeftOut, newEntry, type SourceEntry } from "../source.ts";

const FORMAT = "dirlog-snapshot";
const VERSION = 2;
const TIME = /^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z$/;
const HEX = /^[0-9a-f]+$/;

export interface Header {
  version: number;
  created: number;
  algorithm: Algorithm | undefined;
  selection: Selection;
  own: OwnFiles | undefined;
}

export function headerLine({ created, algorithm, selection, own }: Omit<Header, "version">): string {
  const header = {
    format: FORMAT,
    version: VERSION,
    created: new Date(created),
    hash: algorithm ?? null,
    selection,
    own: own && hasOwnFiles(own) ? own : undefined,
  };
  return `${JSON.stringify(header)}\n`;
}

export function entryLine(entry: SourceEntry, algorithm: Algorithm | undefined): string {
  const { type, path, link, size, seconds, nanoseconds, sums, damagedSum, sameAs } = entry;
  let line = `{${jsonName("path", path)},"type":"${type}"`;
  if (type !== "folder") line += `,"size":${size}`;
  line += `,"modified":"${isoTime(seconds!, nanoseconds, 9)}"`;
  if (link !== undefined) line += `,${jsonName("link", link)}`;
  if (sameAs !== undefined) line += `,"sameAs":${sameAs}`;
  if (algorithm && type === "file") line += `,"${algorithm}":"${sums![algorithm]}"`;
  if (damagedSum !== undefined) line += `,"damagedSum":"${damagedSum}"`;
  return `${line}}\n`;
}

export function closingLine(entries: number, { overLimit, hidden, special }: LeftOut): string {
  const fields = {
    end: true,
    entries,
    overLimit,
    hidden: hidden || undefined,
    special: special || undefined,
  };
  return `${JSON.stringify(fields)}\n`;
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

function readOwn(own: unknown): OwnFiles | undefined {
  if (own === undefined) return undefined;
  const isPaths = (list: unknown) => Array.isArray(list) && list.every((path) => typeof path === "string");
  const { logs, records } = (own ?? {}) as Fields;
  if (!isPaths(logs) || !isPaths(records)) throw damaged("own");
  return { logs, records };
}

export function readHeader({ format, version, created, hash, selection, own }: Fields): Header {
  if (format !== FORMAT) throw new Error("this is not a dirlog snapshot");
  if (typeof version === "number" && version > VERSION) {
    throw new Error(
      `the snapshot has version ${version}, and this dirlog reads up to ${VERSION}; use a newer dirlog`,
    );
  }
  if (version !== 1 && version !== 2) throw damaged("version");
  if (hash !== null && !ALGORITHM_NAMES.includes(hash as Algorithm)) throw damaged("hash");
  if (typeof selection !== "object" || selection === null) throw damaged("selection");
  const { newer, older } = selection as Fields;
  const asDate = (value: unknown) => (typeof value === "string" ? new Date(value) : value);
  return {
    version,
    created: Date.parse(created as string),
    algorithm: (hash as Algorithm | null) ?? undefined,
    selection: checkSelection({ ...selection, newer: asDate(newer), older: asDate(older) }),
    own: readOwn(own),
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

/** `position` is the number of entries before this one. */
export function readEntry(
  fields: Fields,
  { version, algorithm }: Header,
  line: number,
  position: number,
): SourceEntry {
  const { type, modified, sameAs, damagedSum } = fields;
  const path = readName(fields.path, fields.pathBase64, "path");
  if (path === undefined) throw damaged("path");
  if (!isInward(path)) throw new Error(`the path ${quoteName(path)} is not one inside the folder`);
  if (type !== "file" && type !== "folder" && (type !== "other" || version < 2)) throw damaged("type");

  const entry = newEntry(type, path, line);
  entry.link = readName(fields.link, fields.linkBase64, "link");
  if (type === "other" && entry.link === undefined) throw damaged("link");
  if (type !== "folder") entry.size = readCount(fields.size, "size");
  if (type !== "folder" || modified !== undefined) readTime(modified, entry);
  if (type !== "file") return entry;

  if (sameAs !== undefined)
    entry.sameAs = readCount((sameAs as number) < position ? sameAs : undefined, "sameAs");
  if (algorithm) {
    entry.sums = {};
    entry.sums[algorithm] = readSum(fields[algorithm], algorithm, algorithm);
    if (damagedSum !== undefined) entry.damagedSum = readSum(damagedSum, "damagedSum", algorithm);
  } else if (fields.sha256 !== undefined) throw damaged("sha256");
  return entry;
}

export function readClosingLine(
  { entries, overLimit = 0, hidden = 0, special = 0 }: Fields,
  count: number,
): LeftOut {
  if (entries !== count) {
    throw new Error(
      `${count} entries stand before a closing line that counts ${JSON.stringify(entries)}; the snapshot is damaged`,
    );
  }
  return {
    hidden: readCount(hidden, "hidden"),
    special: readCount(special, "special"),
    overLimit: readCount(overLimit, "overLimit"),
  };
}
