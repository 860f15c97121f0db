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
  const exact = base64IfInvalid(name);
  return `"${key}":${jsonString(name)}${exact ? `,"${key}Base64":"${exact}"` : ""}`;
}

/** A Date reaches this far from 1970. Some file systems store more, which no real clock has set. */
const FURTHEST_SECONDS = 8.64e12;
export const clampSeconds = (seconds: number) =>
  Math.max(-FURTHEST_SECONDS, Math.min(FURTHEST_SECONDS, seconds));

let lastSeconds = Number.NaN;
let lastText = "";

/** ISO 8601 in UTC, with the fraction cut to milliseconds or given to the nanosecond. */
export function isoTime(seconds: number, nanoseconds: number, digits: 3 | 9): string {
  if (seconds !== lastSeconds) {
    lastSeconds = seconds;
    lastText = new Date(clampSeconds(seconds) * 1000).toISOString().slice(0, -4);
  }
  return `${lastText}${String(1e9 + nanoseconds).slice(1, 1 + digits)}Z`;
}
