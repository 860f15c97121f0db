// Ages and dates as people type them. The reader throws an error that says what it takes.
import { localZone } from "../time/local-zone.ts";

const DAY = 86_400;
const SECONDS_IN: [RegExp, number][] = [
  [/^s(ec(ond)?s?)?$/, 1],
  [/^m(in(ute)?s?)?$/, 60],
  [/^h(ours?)?$/, 3600],
  [/^d(ays?)?$/, DAY],
  [/^w(eeks?)?$/, 7 * DAY],
  [/^mo(nths?)?$/, 30 * DAY],
  [/^y(ears?)?$/, 365 * DAY],
];

/** The milliseconds of a span such as `30min`. Undefined for any other text. */
export function readDuration(text: string): number | undefined {
  const [, number, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/i.exec(text) ?? [];
  if (unit === "M") throw new Error("M could be minutes or months; use min or mo");
  const seconds = SECONDS_IN.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1];
  return seconds === undefined ? undefined : Number(number) * seconds * 1000;
}

/** The same for a text that must be a span. */
export function readAge(text: string): number {
  const age = readDuration(text.trim());
  if (age === undefined) throw new Error("use an age such as 36h, 8d or 2w");
  return age;
}

/** How long ago the last run of a guard may be, unless the user says otherwise. */
export const DEFAULT_MAX_AGE = "8d";

/**
 * The moment at which local clocks show what UTC clocks show at `clock`. Of a time that comes twice, this takes
 * the one that `date` takes. A day whose midnight is skipped starts when the clocks have been put forward.
 */
function fromLocalClock(clock: number, isWholeDay: boolean): Date {
  const zone = localZone();
  const offsetAt = (time: number) => zone(Math.floor(time / 1000)) * 1000;
  const first = clock - offsetAt(clock);
  const second = clock - offsetAt(first);
  const third = clock - offsetAt(second);
  if (third !== second && !isWholeDay) throw new Error("the clocks skip that time in the local zone");
  return new Date(Math.max(second, third));
}

function readDate(text: string): Date | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/.exec(
    text.toUpperCase(),
  );
  if (!match) return undefined;
  const [, day, time, zone] = match;
  // Date would roll 30 February over into March.
  if (!new Date(`${day}T00:00Z`).toJSON()?.startsWith(day!)) throw new Error("there is no such day");
  const date = new Date(`${day}T${time ?? "00:00"}${zone?.replace(/(\d\d)(\d\d)/, "$1:$2") ?? "Z"}`);
  return zone || Number.isNaN(date.getTime()) ? date : fromLocalClock(date.getTime(), time === undefined);
}

/** An age, or an ISO 8601 date, which is in local time unless it names a zone. */
export function readTime(typed: string, now = Date.now()): Date {
  const text = typed.trim();
  if (/^\d\d?[-./]\d\d?[-./]\d{2,4}\b/.test(text)) {
    throw new Error("day and month are ambiguous in that form; write YYYY-MM-DD, such as 2026-03-01");
  }
  const age = readDuration(text);
  const time = age === undefined ? readDate(text) : new Date(now - age);
  if (time && !Number.isNaN(time.getTime())) return time;
  throw new Error(
    "use an age such as 30min, 2d or 1w, or a date as YYYY-MM-DD, such as 2026-03-01 or 2026-03-01T14:30",
  );
}
