import { SORT_ORDERS, type SortOrder } from "../order/orders.ts";
import { inQuotes } from "../text/quote.ts";
import { parseGlob } from "./glob.ts";

/** Which entries of a tree to take, and in what order. Each field does what the flag of that name does. */
export interface Selection {
  /** How many levels to list: 1 is the folder itself. Default: all. */
  depth?: number;
  /** Include names that start with a dot. */
  all?: boolean;
  only?: "files" | "folders";
  /** Take only what matches one of these: the name or, for a pattern with a slash, the relative path. */
  glob?: string[];
  /** Leave out what matches one of these. An excluded folder is never opened. */
  exclude?: string[];
  /** Take only files of more than this many bytes. */
  larger?: number;
  /** Take only files of fewer than this many bytes. */
  smaller?: number;
  /** Take only what was modified at or after this time. */
  newer?: Date;
  /** Take only what was modified before this time. */
  older?: Date;
  /** Leave out what git's ignore rules match. */
  gitignore?: boolean;
  /** Enter linked folders. */
  follow?: boolean;
  /** List a folder on another file system, but do not enter it. */
  oneFileSystem?: boolean;
  /** Default: `name`. Size is largest first and time newest first. Ties fall back on the name. */
  sort?: SortOrder;
  reverse?: boolean;
  /** Take at most this many entries from each folder, files first. */
  limit?: number;
}

type Rule = [expected: string, holds: (value: unknown) => boolean];

const SWITCH: Rule = ["true or false", (value) => typeof value === "boolean"];
const COUNT: Rule = ["a whole number from 1", (value) => Number.isInteger(value) && (value as number) >= 1];
const SIZE: Rule = ["a number of bytes", (value) => Number.isFinite(value) && (value as number) >= 0];
const TIME: Rule = ["a valid Date", (value) => value instanceof Date && !Number.isNaN(value.getTime())];
const PATTERNS: Rule = [
  "a list of patterns",
  (value) => Array.isArray(value) && value.every((item) => typeof item === "string" && parseGlob(item)),
];
const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.join(", ")}`,
  (value) => choices.includes(value),
];

const RULES: Record<keyof Selection, Rule> = {
  depth: COUNT,
  all: SWITCH,
  only: oneOf(["files", "folders"]),
  glob: PATTERNS,
  exclude: PATTERNS,
  larger: SIZE,
  smaller: SIZE,
  newer: TIME,
  older: TIME,
  gitignore: SWITCH,
  follow: SWITCH,
  oneFileSystem: SWITCH,
  sort: oneOf(SORT_ORDERS),
  reverse: SWITCH,
  limit: COUNT,
};

/** The same selection with only the fields that change something. Throws for a wrong field. */
export function checkSelection(fields: object): Selection {
  const kept = Object.entries(fields).filter(([key, value]) => {
    if (!Object.hasOwn(RULES, key)) throw new TypeError(`${inQuotes(key)} is not a known option`);
    if (value === undefined || (value === Infinity && RULES[key as keyof Selection] === COUNT)) return false;
    const [expected, holds] = RULES[key as keyof Selection];
    if (!holds(value)) throw new TypeError(`${key} must be ${expected}`);
    return value !== false && value !== "name" && value.length !== 0;
  });
  return Object.fromEntries(kept);
}

export function selectsBySize({ larger, smaller }: Selection): boolean {
  return larger !== undefined || smaller !== undefined;
}

export function selectsByTime({ newer, older }: Selection): boolean {
  return newer !== undefined || older !== undefined;
}

/** Whether a folder may be entered without being selected itself. */
export function passesThroughFolders(selection: Selection): boolean {
  return (
    selection.glob !== undefined ||
    selection.only === "files" ||
    selectsBySize(selection) ||
    selectsByTime(selection)
  );
}

/** Whether an entry passes the limits on size and time. One without a size fails any limit on size. */
export function fitsSizeAndTime(
  selection: Selection,
  size: number | undefined,
  { seconds, nanoseconds }: { seconds: number; nanoseconds: number },
): boolean {
  const { larger = -Infinity, smaller = Infinity, newer, older } = selection;
  // The bounds are whole milliseconds. Finer digits would be rounded up to the bound, and change nothing else.
  const time = seconds * 1000 + Math.floor(nanoseconds / 1e6);
  return (
    (size === undefined ? !selectsBySize(selection) : size > larger && size < smaller) &&
    !(newer && time < newer.getTime()) &&
    !(older && time >= older.getTime())
  );
}

/** What of a selection stays the same when its command is typed again. An age stands for another time by then. */
export function withoutAges(selection: Selection): Selection {
  return { ...selection, newer: undefined, older: undefined };
}

/** The flags that ask for a selection, as they can be typed. Empty for one that has no fields. */
export function describeSelection(selection: Selection): string {
  const fields = Object.entries(selection).filter(([, value]) => value !== undefined);
  return fields
    .flatMap(([key, value]) => {
      const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
      if (Array.isArray(value)) return value.map((pattern) => `${flag} ${inQuotes(pattern)}`);
      return value === true ? flag : `${flag} ${value instanceof Date ? value.toISOString() : value}`;
    })
    .join(" ");
}

/** The same for only those fields that leave something out. */
export function describeLimits(selection: Selection): string {
  const { all, sort, reverse, follow, ...limits } = selection;
  return describeSelection(limits);
}

/** The flags that ask for something other than what a record's `own` selection has. Empty if there are none. */
export function describeDiffering(asked: Selection, own: Selection): string {
  const differing = Object.entries(asked).filter(
    ([key, value]) => String(value) !== String(own[key as keyof Selection]),
  );
  return describeSelection(Object.fromEntries(differing));
}
