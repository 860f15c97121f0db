// Names and times as JSON, for the output formats and for snapshots alike.
import { asBuffer, nameToBytes } from "./names.ts";
import { replaceMisleading } from "./quote.ts";

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

/** Always valid UTF-8, and safe on a terminal. An invalid byte shows as U+FFFD. */
export function jsonString(text: string): string {
  if (NEEDS_NO_ESCAPE.test(text)) return `"${text}"`;
  const asEscape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return replaceMisleading(JSON.stringify(text.toWellFormed()), asEscape);
}

/** The exact bytes of a name that is not UTF-8. Undefined for any other. */
export function base64IfInvalid(name: string): string | undefined {
  return name.isWellFormed() ? undefined : asBuffer(nameToBytes(name)).toString("base64");
}

/** `"key":"name"`, followed by `"keyBase64"` if the name is not UTF-8. */
export function jsonName(key: string, name: string): string {
  if (NEEDS_NO_ESCAPE.test(name)) return `"${key}":"${name}"`;
  const exact = base64IfInvalid(name);
  return `"${key}":${jsonString(name)}${exact ? `,"${key}Base64":"${exact}"` : ""}`;
}

/** A Date reaches this far from 1970. Some file systems store more, which no real clock has set. */
const FURTHEST_SECONDS = 8.64e12;
export const clampSeconds = (seconds: number) =>
  Math.max(-FURTHEST_SECONDS, Math.min(FURTHEST_SECONDS, seconds));

const DAY = 86_400;
/** The files of a folder were written on few days, so each day is converted once. */
const MOST_DAYS_CACHED = 8192;
const days = new Map<number, string>();

function isoDay(day: number): string {
  if (days.size >= MOST_DAYS_CACHED) days.clear();
  const text = new Date(day * DAY * 1000).toISOString().slice(0, -13);
  days.set(day, text);
  return text;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));

/** ISO 8601 in UTC, with the fraction cut to milliseconds or given to the nanosecond. */
export function isoTime(seconds: number, nanoseconds: number, digits: 3 | 9): string {
  const day = Math.floor(clampSeconds(seconds) / DAY);
  const time = clampSeconds(seconds) - day * DAY;
  const clock = `${TWO_DIGITS[Math.floor(time / 3600)]}:${TWO_DIGITS[Math.floor(time / 60) % 60]}:${TWO_DIGITS[time % 60]}`;
  return `${days.get(day) ?? isoDay(day)}${clock}.${String(1e9 + nanoseconds).slice(1, 1 + digits)}Z`;
}
