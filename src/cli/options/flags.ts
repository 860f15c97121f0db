// The one flag table. Parsing, config keys, help, completions, the man page and the options reference all
// come from it.

import type { ArgsDef, CommandMeta } from "citty";
import { ALGORITHM_NAMES } from "../../hash/algorithms.ts";
import lazy from "../../lazy.cjs";
import { SORT_ORDERS } from "../../order/orders.ts";
import { CHANGE_KINDS } from "../../records/compare/change.ts";
import { readBudget } from "../../select/budget.ts";
import { readCount } from "../../select/count.ts";
import { parseGlob } from "../../select/glob.ts";
import { readSize } from "../../select/size.ts";
import { DEFAULT_MAX_AGE, readAge, readTime } from "../../select/time.ts";

export const GROUPS = [
  "Core",
  "Depth",
  "Details",
  "Space",
  "Selection",
  "Order",
  "Records",
  "Copies",
  "Checksums",
  "Output",
  "Terminal",
  "Help",
] as const;

/** A citty argument, with what citty has no field for. */
export interface Flag {
  type: "boolean" | "string" | "enum";
  group: (typeof GROUPS)[number];
  description: string;
  /** The one-letter form. */
  alias?: string;
  valueHint?: string;
  default?: string;
  /** The values of an enum. */
  options?: string[];
  /** The usual values of a flag that also takes others. */
  suggestions?: string[];
  /** The default in words, where it is no value that could be typed. */
  defaultText?: string;
  /** Other spellings, dashes included. */
  spellings?: string[];
  /** Letters of ls, dashes included, that each stand for this flag with one value. */
  shorthands?: Record<string, string>;
  /** What the `--no-` form does, where that deserves a line of its own. */
  negativeDescription?: string;
  repeatable?: boolean;
  /** Whether one use may give several values, with commas between them. */
  takesList?: boolean;
  /** Throws an error that says what is expected, if the value is wrong. */
  check?: (value: string) => unknown;
  /** It starts an action, so a config file cannot set it. */
  commandLineOnly?: boolean;
}

export const META = {
  name: "dirlog",
  get version(): string {
    return lazy.manifest().version;
  },
  description:
    "Displays the files in a directory in alphabetical order, keeps a log, and tells what changed.",
} satisfies CommandMeta;

export const FLAGS = {
  "input-folder": {
    type: "string",
    group: "Core",
    alias: "i",
    valueHint: "DIR",
    spellings: ["--input_folder", "-input_folder"],
    defaultText: "the current directory",
    repeatable: true,
    description: "The folder to list; a bare argument does the same",
  },
  log: {
    type: "string",
    group: "Core",
    valueHint: "LEVEL",
    spellings: ["-log"],
    suggestions: ["debug", "info", "warn", "error"],
    default: "warn",
    description: "How much to log",
  },
  "log-file": {
    type: "string",
    group: "Core",
    valueHint: "PATH",
    defaultText: ".basic.log in the folder",
    description: "Where to keep the log",
    negativeDescription: "Keep no log file, and leave the folder untouched",
  },

  config: {
    type: "boolean",
    group: "Core",
    commandLineOnly: true,
    defaultText: "on",
    description: "Take defaults from ~/.config/dirlog/config.toml",
    negativeDescription: "Ignore that file",
  },

  recursive: {
    type: "boolean",
    group: "Depth",
    alias: "R",
    description: "List subfolders too, with relative paths",
  },
  tree: { type: "boolean", group: "Depth", alias: "T", description: "Show a tree" },
  depth: {
    type: "string",
    group: "Depth",
    alias: "L",
    valueHint: "N",
    check: readCount,
    defaultText: "all, under -R or -T",
    description: "List N levels, where 1 is the folder itself; implies -R unless -T",
  },
  limit: {
    type: "string",
    group: "Depth",
    valueHint: "N",
    check: readCount,
    defaultText: "all",
    description: "Show the first N entries of each folder, and count the rest",
  },
  follow: { type: "boolean", group: "Depth", description: "Enter linked folders" },
  "one-file-system": { type: "boolean", group: "Depth", description: "Do not enter other file systems" },
  jobs: {
    type: "string",
    group: "Depth",
    alias: "j",
    valueHint: "N",
    check: readCount,
    defaultText: "chosen by how slow the storage is, up to 64",
    description: "Keep at most N requests in flight",
  },

  long: {
    type: "boolean",
    group: "Details",
    alias: "l",
    description: "Show permissions, owner, group, size, time and link target",
  },
  bytes: { type: "boolean", group: "Details", description: "Show sizes as exact bytes" },
  summary: {
    type: "boolean",
    group: "Details",
    description: "End with the counts of files, folders, bytes and entries left out",
  },
  git: { type: "boolean", group: "Details", description: "Show each entry's git status" },

  "total-size": {
    type: "boolean",
    group: "Space",
    description: "Show each folder's total, as apparent size",
  },
  "disk-usage": {
    type: "boolean",
    group: "Space",
    description: "Show totals and sizes as allocated on the disk, as du does",
  },
  count: { type: "boolean", group: "Space", description: "Show the number of files below each folder" },
  top: {
    type: "string",
    group: "Space",
    valueHint: "N",
    check: readCount,
    commandLineOnly: true,
    description: "Show the N largest files of the whole tree; --sort and --only change what is ranked",
  },

  all: {
    type: "boolean",
    group: "Selection",
    alias: "a",
    spellings: ["-A"],
    description: "Include hidden entries",
  },
  others: {
    type: "boolean",
    group: "Selection",
    description: "Include broken links, pipes, sockets and devices",
  },
  only: {
    type: "enum",
    group: "Selection",
    valueHint: "KIND",
    options: ["files", "folders"],
    defaultText: "both",
    description: "List one kind",
  },
  glob: {
    type: "string",
    group: "Selection",
    alias: "g",
    valueHint: "PATTERN",
    repeatable: true,
    check: parseGlob,
    description: "List only what matches: the name, or the path if the pattern has a slash",
  },
  exclude: {
    type: "string",
    group: "Selection",
    alias: "I",
    valueHint: "PATTERN",
    repeatable: true,
    check: parseGlob,
    description: "Leave out, and never open, what matches",
  },
  larger: {
    type: "string",
    group: "Selection",
    valueHint: "SIZE",
    check: readSize,
    description: "List only files above a size, such as 10M or 1.5GiB",
  },
  smaller: {
    type: "string",
    group: "Selection",
    valueHint: "SIZE",
    check: readSize,
    description: "List only files below a size",
  },
  newer: {
    type: "string",
    group: "Selection",
    valueHint: "WHEN",
    check: readTime,
    description: "List only what was modified since an age or date, such as 2d or 2026-03-01",
  },
  older: {
    type: "string",
    group: "Selection",
    valueHint: "WHEN",
    check: readTime,
    description: "List only what was modified before an age or date",
  },
  gitignore: { type: "boolean", group: "Selection", description: "Leave out what git's ignore rules match" },

  sort: {
    type: "enum",
    group: "Order",
    alias: "s",
    valueHint: "ORDER",
    options: [...SORT_ORDERS],
    default: "name",
    shorthands: { "-t": "time", "-S": "size", "-X": "ext", "-v": "version" },
    description: "The order within each folder",
  },
  reverse: { type: "boolean", group: "Order", alias: "r", description: "Reverse the order" },

  grid: { type: "boolean", group: "Terminal", description: "Set the names in columns that fit the terminal" },
  color: {
    type: "enum",
    group: "Terminal",
    valueHint: "MODE",
    options: ["auto", "always", "never"],
    default: "auto",
    description: "When to use colour",
  },
  bars: {
    type: "boolean",
    group: "Terminal",
    defaultText: "on",
    description: "Draw a bar and a percentage beside totals, --top, --growth and --duplicates",
    negativeDescription: "Show the sizes alone",
  },
  icons: { type: "boolean", group: "Terminal", description: "Put an icon before each name" },
  hyperlink: { type: "boolean", group: "Terminal", description: "Make names clickable" },

  format: {
    type: "enum",
    group: "Output",
    valueHint: "FORMAT",
    options: ["text", "paths", "json", "jsonl", "csv", "sums", "sha256sum"],
    default: "text",
    shorthands: { "-1": "paths" },
    description: "The form of the output",
  },
  paths: {
    type: "enum",
    group: "Output",
    valueHint: "FORM",
    options: ["relative", "given", "absolute"],
    defaultText: "relative, but given for several folders in a format for scripts",
    description: "Start each path inside the folder, with the folder as typed, or at the root",
  },
  null: {
    type: "boolean",
    group: "Output",
    alias: "0",
    description: "Write raw paths with NUL ends, for xargs -0",
  },
  hash: { type: "boolean", group: "Checksums", description: "Add each file's checksum" },
  algorithm: {
    type: "enum",
    group: "Checksums",
    valueHint: "NAME",
    options: [...ALGORITHM_NAMES],
    defaultText: "sha256",
    description: "The kind of checksum, which implies --hash",
  },
  resume: {
    type: "boolean",
    group: "Checksums",
    description: "Reuse the sums that an interrupted run of this command has finished",
  },

  cached: {
    type: "boolean",
    group: "Checksums",
    description: "Let the kernel's cache answer where a file is verified, in place of the storage",
  },

  update: {
    type: "string",
    group: "Records",
    valueHint: "FILE",
    commandLineOnly: true,
    description: "Guard the folder: show what differs from this snapshot, verify the files, and save it anew",
  },
  budget: {
    type: "string",
    group: "Records",
    valueHint: "AMOUNT",
    check: readBudget,
    defaultText: "all files",
    description:
      "How much --update verifies, the oldest checks first: a time, size or share, such as 2h, 500G or 5%",
  },
  status: {
    type: "string",
    group: "Records",
    valueHint: "FILE",
    commandLineOnly: true,
    description:
      "Say from this snapshot alone whether all is well; with -g, show every known version of those files",
  },
  "max-age": {
    type: "string",
    group: "Records",
    valueHint: "AGE",
    check: readAge,
    defaultText: DEFAULT_MAX_AGE,
    description: "Under --status, how old the last run may be, and how long a warning needs attention",
  },
  save: {
    type: "string",
    group: "Records",
    valueHint: "FILE",
    commandLineOnly: true,
    description: "Write a snapshot of the whole tree; - is stdout, and FILE.gz is compressed",
  },
  since: {
    type: "string",
    group: "Records",
    valueHint: "FILE",
    commandLineOnly: true,
    description:
      "Show what differs from a snapshot, an archive, a checksum list, a bag or another folder; - is stdin",
  },
  from: {
    type: "string",
    group: "Records",
    valueHint: "FILE",
    commandLineOnly: true,
    description: "List, compare or search this snapshot or archive instead of a folder",
  },
  quick: {
    type: "boolean",
    group: "Checksums",
    description: "Read only the files whose size or time has changed",
  },
  allow: {
    type: "enum",
    group: "Records",
    valueHint: "KIND",
    options: [...CHANGE_KINDS],
    repeatable: true,
    takesList: true,
    description: "Leave kinds of difference, but never damage, out of the report and the exit code",
  },
  growth: {
    type: "boolean",
    group: "Space",
    commandLineOnly: true,
    description: "Under --since, show the bytes and files that each folder has gained; -L says how deep",
  },
  "accept-damage": {
    type: "boolean",
    group: "Checksums",
    commandLineOnly: true,
    description: "Save the new sums of damaged files, or of those that -g names, as their good ones",
  },
  "strip-prefix": {
    type: "string",
    group: "Records",
    valueHint: "PATH",
    commandLineOnly: true,
    description:
      "Take this off the start of each path under --since, to check one folder of a snapshot, archive or list",
  },

  "not-in": {
    type: "string",
    group: "Copies",
    valueHint: "PLACE",
    repeatable: true,
    commandLineOnly: true,
    description: "List the files that have no copy in this folder, snapshot, archive or checksum list",
  },
  duplicates: {
    type: "boolean",
    group: "Copies",
    commandLineOnly: true,
    description: "List groups of equal files and equal folders, the largest first; --top cuts the list",
  },

  help: {
    type: "boolean",
    group: "Help",
    alias: "h",
    commandLineOnly: true,
    description: "Show every option; -h shows the common ones on one screen",
  },
  version: { type: "boolean", group: "Help", commandLineOnly: true, description: "Show the version" },
  man: { type: "boolean", group: "Help", commandLineOnly: true, description: "Write the man page, as roff" },
  completions: {
    type: "enum",
    group: "Help",
    valueHint: "SHELL",
    options: ["bash", "zsh", "fish", "powershell"],
    commandLineOnly: true,
    description: "Write the completion script for a shell",
  },
} as const satisfies Record<string, Flag> & ArgsDef;

export type FlagName = keyof typeof FLAGS;

export const FLAG_LIST = Object.entries(FLAGS) as [FlagName, Flag][];

/** Each way to type a flag, with its dashes. The long one comes first. */
export function spellingsOf(name: FlagName): string[] {
  const { alias, spellings = [] } = flagOf(name);
  return [`--${name}`, ...(alias ? [`-${alias}`] : []), ...spellings];
}

export function flagOf(name: FlagName): Flag {
  return FLAGS[name];
}
