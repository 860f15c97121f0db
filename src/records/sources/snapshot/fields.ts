// The JSON of a snapshot's lines, and the kinds of value that stand in them.
import { bytesToName } from "../../../text/names.ts";

export type Fields = Record<string, unknown>;

export function parseLine(text: string): Fields {
  let value: unknown;
  try {
    value = text.isWellFormed() ? JSON.parse(text) : undefined;
  } catch {}
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Fields;
  throw new Error("this is not a whole JSON object in UTF-8; the snapshot is damaged or truncated");
}

export function damaged(key: string): Error {
  return new Error(`"${key}" is missing or wrong; the snapshot is damaged`);
}

export const isStrings = (list: unknown): list is string[] =>
  Array.isArray(list) && list.every((item) => typeof item === "string");

export function readCount(value: unknown, key: string): number {
  if (!Number.isInteger(value) || (value as number) < 0) throw damaged(key);
  return value as number;
}

export function readName(name: unknown, exact: unknown, key: string): string | undefined {
  if (name !== undefined && typeof name !== "string") throw damaged(key);
  if (exact === undefined) return name;
  const exactName = typeof exact === "string" ? bytesToName(Buffer.from(exact, "base64")) : undefined;
  if (exactName?.toWellFormed() !== name) throw damaged(`${key}Base64`);
  return exactName;
}

/** A snapshot names few runs and few days, each in many lines. So each is converted only once. */
const MOST_DATES_CACHED = 8192;
const [textsOfDates, datesOfTexts] = [new Map<number, string>(), new Map<unknown, number>()];

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, value: Value): Value {
  if (cache.size >= MOST_DATES_CACHED) cache.clear();
  cache.set(key, value);
  return value;
}

/** The time of a run as JSON. One that is not known is null. */
export function dateJson(time: number | undefined): string {
  if (time === undefined) return "null";
  return textsOfDates.get(time) ?? cached(textsOfDates, time, `"${new Date(time).toISOString()}"`);
}

export function readDate(text: unknown, key: string): number {
  const known = datesOfTexts.get(text);
  if (known !== undefined) return known;
  const time = typeof text === "string" ? Date.parse(text) : Number.NaN;
  if (Number.isNaN(time)) throw damaged(key);
  return cached(datesOfTexts, text, time);
}

export const readOptionalDate = (text: unknown, key: string) =>
  text === undefined || text === null ? undefined : readDate(text, key);
