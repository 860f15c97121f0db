// The line of an entry or of a past version, as written and as read. docs/snapshot-format.md describes its fields.
import { ALGORITHMS, type Algorithm } from "../../../hash/algorithms.ts";
import { isoTime, jsonName } from "../../../text/json.ts";
import { quoteName } from "../../../text/quote.ts";
import { goodContentOf, isInward, newEntry, type Past, type SourceEntry } from "../../entry.ts";
import { damaged, dateJson, type Fields, readCount, readDate, readName, readOptionalDate } from "./fields.ts";
import type { Header } from "./header.ts";

const TIME = /^[+-]?\d{4,6}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{9}Z$/;
const HEX = /^[0-9a-f]+$/;

/** The algorithm under which a line holds a file's sum, if it can hold any. */
function algorithmOf(entry: SourceEntry, { algorithm, kept }: Header): Algorithm | undefined {
  const { sums } = goodContentOf(entry);
  return sums && (algorithm && sums[algorithm] ? algorithm : kept.find((name) => sums[name]));
}

function startOfPastLine(path: string, { since, isReplaced, movedTo }: Past): string {
  const start = `{${jsonName(isReplaced ? "replaced" : "gone", path)},"since":${dateJson(since)}`;
  return movedTo === undefined ? start : `${start},${jsonName("movedTo", movedTo)}`;
}

function damageFields({ good, sums, size, ctime }: SourceEntry, algorithm: Algorithm): string {
  let fields = `,"damagedSum":"${sums![algorithm]}","ctime":${ctime}`;
  if (good!.size !== size) fields += `,"goodSize":${good!.size}`;
  return `${fields},"lastGood":${dateJson(good!.lastGood)},"found":${dateJson(good!.found)}`;
}

export function entryLine(entry: SourceEntry, header: Header): string {
  const { type, path, link, size, seconds, nanoseconds, sums, good, sameAs, verified, heldSince, past } =
    entry;
  let line = past ? startOfPastLine(path, past) : `{${jsonName("path", path)},"type":"${type}"`;
  if (type !== "folder") line += `,"size":${size}`;
  if (seconds !== undefined) line += `,"modified":"${isoTime(seconds, nanoseconds, 9)}"`;
  if (link !== undefined) line += `,${jsonName("link", link)}`;
  if (sameAs !== undefined) line += `,"sameAs":${sameAs}`;
  if (entry.unreadable) line += `,"unreadable":true${entry.unreadable === "busy" ? ',"busy":true' : ""}`;
  const algorithm = algorithmOf(entry, header);
  if (!algorithm) return `${line}}`;

  line += `,"${algorithm}":"${(good?.sums ?? sums)![algorithm]}"`;
  if (good) line += damageFields(entry, algorithm);
  if (entry.firstModified !== undefined) line += `,"firstModified":${dateJson(entry.firstModified)}`;
  if (heldSince !== undefined) line += `,"heldSince":${dateJson(heldSince)}`;
  if (past || verified !== header.created) line += `,"verified":${dateJson(verified)}`;
  return `${line}}`;
}

function readSum(sum: unknown, key: string, algorithm: Algorithm): string {
  if (typeof sum !== "string" || sum.length !== ALGORITHMS[algorithm].digits || !HEX.test(sum))
    throw damaged(key);
  return sum;
}

/** The length of `T12:34:56.123456789Z`. */
const CLOCK_LENGTH = 20;

function numberIn(text: string, from: number, to: number): number {
  let number = 0;
  for (let at = from; at < to; at++) number = number * 10 + text.charCodeAt(at) - 0x30;
  return number;
}

/** Neighbours are often from the same day, which is then looked up once. */
let lastDay = { text: "none", seconds: 0 };

function readTime(text: unknown, entry: SourceEntry): void {
  if (typeof text !== "string" || !TIME.test(text)) throw damaged("modified");
  const at = text.length - CLOCK_LENGTH;
  if (!text.startsWith(lastDay.text)) {
    const day = text.slice(0, at);
    lastDay = { text: day, seconds: readDate(day, "modified") / 1000 };
  }
  const minutes = numberIn(text, at + 1, at + 3) * 60 + numberIn(text, at + 4, at + 6);
  entry.seconds = lastDay.seconds + minutes * 60 + numberIn(text, at + 7, at + 9);
  entry.nanoseconds = numberIn(text, at + 10, at + 19);
}

function readSums(fields: Fields, header: Header, entry: SourceEntry): void {
  const { version, algorithm: usual, kept, created } = header;
  const mustHaveUsual = usual !== undefined && !entry.unreadable && !entry.past;
  const isGiven = (name: Algorithm | undefined) => name !== undefined && fields[name] !== undefined;
  const algorithm = mustHaveUsual || isGiven(usual) ? usual : kept.find(isGiven);
  if (!algorithm) {
    if (fields.sha256 !== undefined || entry.past) throw damaged("sha256");
    return;
  }
  const { damagedSum, verified } = fields;
  entry.sums = {};
  entry.sums[algorithm] = readSum(fields[algorithm], algorithm, algorithm);
  if (damagedSum !== undefined) {
    const { goodSize = entry.size, ctime = 0 } = fields;
    entry.good = {
      size: readCount(goodSize, "goodSize"),
      sums: entry.sums,
      lastGood: readOptionalDate(fields.lastGood, "lastGood"),
      found: readOptionalDate(fields.found, "found"),
    };
    entry.sums = { [algorithm]: readSum(damagedSum, "damagedSum", algorithm) };
    if (!Number.isFinite(ctime)) throw damaged("ctime");
    entry.ctime = ctime as number;
  }
  entry.firstModified = readOptionalDate(fields.firstModified, "firstModified");
  entry.heldSince = readOptionalDate(fields.heldSince, "heldSince");
  // Before version 3, a quick run left no trace of which files it had read. Version 3 kept none for a file that had gone.
  const isImplied = verified === undefined && version >= 3 && !entry.past && !Number.isNaN(created);
  entry.verified = isImplied ? created : readOptionalDate(verified, "verified");
}

/** The field that holds a line's path also says what kind of line it is. */
function pathKeyOf(fields: Fields, { version }: Header): "path" | "gone" | "replaced" {
  if (fields.gone !== undefined && version >= 3) return "gone";
  return fields.replaced !== undefined && version >= 4 ? "replaced" : "path";
}

/** Reads the line of an entry or of a past version. `position` is the number of entries before it. */
export function readEntry(fields: Fields, header: Header, line: number, position: number): SourceEntry {
  const key = pathKeyOf(fields, header);
  const { type = key === "path" ? undefined : "file", modified, sameAs } = fields;
  const path =
    key === "path"
      ? readName(fields.path, fields.pathBase64, key)
      : readName(fields[key], key === "gone" ? fields.goneBase64 : fields.replacedBase64, key);
  if (path === undefined) throw damaged("path");
  if (!isInward(path)) throw new Error(`the path ${quoteName(path)} is not one inside the folder`);
  if (type !== "file" && type !== "folder" && (type !== "other" || header.version < 2)) throw damaged("type");

  const entry = newEntry(type, path, line);
  entry.link = readName(fields.link, fields.linkBase64, "link");
  if (fields.unreadable === true) entry.unreadable = fields.busy === true ? "busy" : "failed";
  if (type === "other" && entry.link === undefined) throw damaged("link");
  if (type !== "folder") entry.size = readCount(fields.size, "size");
  if (type !== "folder" || modified !== undefined) readTime(modified, entry);
  if (key !== "path") {
    entry.past = { since: readDate(fields.since, "since"), isReplaced: key === "replaced" };
    if (fields.movedTo !== undefined)
      entry.past.movedTo = readName(fields.movedTo, fields.movedToBase64, "movedTo");
  }
  if (type !== "file") return entry;

  // Where the lines have been put in another order, a hard link may point ahead. It then counts as a file of its own.
  if (sameAs !== undefined && readCount(sameAs, "sameAs") < position) entry.sameAs = sameAs as number;
  readSums(fields, header, entry);
  return entry;
}
