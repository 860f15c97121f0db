// What help, the man page and the options reference say. They differ only in layout.
import { FLAG_LIST, type Flag, type FlagName, GROUPS } from "../options/flags.ts";
import { listChoices } from "../options/settings.ts";

export interface FlagLine {
  short: string | undefined;
  long: string;
  value: string | undefined;
  text: string;
}

export const USAGE = "dirlog [OPTIONS] [DIR...]";

export const DESCRIPTION = [
  "It prints the line FILES:, the visible files, the line FOLDERS: and the visible folders. A link counts as what it points to. Hidden names, pipes, sockets, devices and broken links are left out; -a and --others show them, and --log info names each.",
  "A name that could mislead, such as one with a control character or invalid UTF-8, is printed in the shell's $'…' form.",
  "--since compares a folder with a snapshot, a checksum list, an archive or another folder. --update guards one from cron: the first run records it with checksums, and each later run reports what differs, verifies the files against the storage and saves. Off a terminal it prints nothing if nothing differs, and --status says whether all is well.",
  "--not-in lists the files whose content is in none of the given places, and --duplicates lists what is there more than once. Both only report.",
  "Log messages go to stderr and to the file .basic.log in the listed folder.",
];

export const NOTES = [
  "Switches are off unless a default is named. Every flag has a --no- form that undoes it, and the last use of a flag wins, unless it is repeatable. An h among other letters, as in -lah, changes nothing.",
];

/** What -h shows after the core flags: those that most people need, each in words that fit one line. */
export const COMMON_FLAGS: [name: FlagName, text: string][] = [
  ["all", "Include hidden entries"],
  ["long", "Show permissions, owner, size and time"],
  ["recursive", "List subfolders too"],
  ["tree", "Show a tree"],
  ["depth", "List N levels"],
  ["glob", "List only what matches"],
  ["exclude", "Leave out what matches"],
  ["sort", "Order by name, size, time and more"],
  ["total-size", "Show each folder's total"],
  ["format", "Write paths, json, csv, sums and more"],
  ["since", "Show what differs from a snapshot, list or folder"],
  ["not-in", "List the files that have no copy there"],
  ["duplicates", "List groups of equal files and folders"],
  ["update", "Record a folder, and at later runs verify it"],
  ["budget", "Let --update verify only so much: 2h, 500G or 5%"],
  ["status", "Say from a snapshot whether all is well"],
];

export const FIRST_EXAMPLES: [command: string, purpose: string][] = [
  ["dirlog data", "Look at a folder"],
  ["dirlog data -T -L 2 --total-size", "See where the space goes"],
  ["dirlog copy --since data", "Check a copy"],
  ["dirlog data --update data.snap --budget 2h", "Guard a folder from cron"],
];

export const EXAMPLES: [command: string, purpose: string][] = [
  ["dirlog -i data", "List the files and folders in data"],
  ["dirlog data --log info", "Also say what was left out"],
  ["dirlog -T -L 2 --total-size", "See where the space goes"],
  ["dirlog data --top 10", "Find the largest files"],
  ["dirlog -R -g '*.csv' --newer 2d", "Find recent CSV files"],
  ["dirlog copy --since data", "Check a copy"],
  ["dirlog copy --since data --allow added,moved", "Check a copy that has been added to and tidied"],
  ["dirlog data --not-in copy", "List what would be lost if data were wiped"],
  ["dirlog data --duplicates --top 10", "Find the copies that take the most space"],
  ["dirlog data --update data.snap", "Guard a folder: record it, then verify it at each run"],
  ["dirlog data --update data.snap --budget 2h", "Verify for two hours, the oldest checks first"],
  ["dirlog --status data.snap", "Ask whether all is well"],
  ["dirlog data -a --hash --save data.snap", "Record the folder once"],
  ["dirlog data --since data.snap", "Show what has changed"],
  ["dirlog data --since data.snap --growth", "Show what has grown"],
];

export const EXIT_CODES: [code: string, meaning: string][] = [
  ["0", "Done, and complete"],
  ["1", "An error, or another run holds the snapshot; what could be read has been reported"],
  ["2", "Wrong usage, or a wrong config file"],
  [
    "3",
    "--since or --update found differences or damage, --not-in a file without a copy, or --status something that needs attention",
  ],
  ["141", "The reader of the output closed it early"],
];

export const ENVIRONMENT: [name: string, effect: string][] = [
  ["LS_COLORS", "The colours of names, as for ls"],
  ["NO_COLOR", "Any text in it turns colour off, unless --color is always"],
  ["TERM", "The value dumb does the same, and turns the progress bar off"],
  ["COLUMNS", "The width for --grid and --help when the output is no terminal"],
  ["TZ", "The time zone for -l, and for dates that name none"],
  ["LC_ALL, LC_COLLATE, LANG", "The language for --sort locale; no other order depends on them"],
  ["XDG_CONFIG_HOME", "Takes the place of ~/.config"],
  ["XDG_STATE_HOME", "Takes the place of ~/.local/state"],
  ["TMPDIR", "Where the binary unpacks its fast BLAKE3; under noexec a slower one is used"],
  ["DIRLOG_BACKEND", "The value portable turns the Linux system calls off"],
];

export const FILES: [path: string, purpose: string][] = [
  ["DIR/.basic.log", "The log. At 10 MiB it moves to .basic.log.1, and 5 older files are kept"],
  ["~/.config/dirlog/config.toml", "Defaults, with the long flags as keys, such as log-file = false"],
  [
    "~/.local/state/dirlog/",
    "The finished sums of interrupted runs, for --resume and --update. They expire after 30 days",
  ],
  [
    ".FILE.*.dirlog-lock",
    "Beside the snapshot FILE while --update runs. One that a dead run has left blocks nobody",
  ],
  [
    ".*.dirlog-unfinished",
    "Beside a snapshot while it is being written. A later save clears away that of a dead run",
  ],
];

export function choicesOf(flag: Flag): string[] | undefined {
  return flag.options ?? flag.suggestions;
}

export function linesOf(name: FlagName, flag: Flag): FlagLine[] {
  const choices = choicesOf(flag);
  const fallback = flag.default ?? flag.defaultText;
  const remarks = [
    flag.repeatable && (flag.takesList ? "repeatable, or a list with commas" : "repeatable"),
    fallback && `default: ${fallback}`,
    flag.spellings && `also ${flag.spellings.join(", ")}`,
    flag.shorthands &&
      Object.entries(flag.shorthands)
        .map(([letter, value]) => `${letter} is ${value}`)
        .join(", "),
  ].filter(Boolean);
  const text = `${flag.description}${choices ? `: ${listChoices(choices)}` : ""}${remarks.length > 0 ? ` (${remarks.join("; ")})` : ""}`;
  const lines = [{ short: flag.alias && `-${flag.alias}`, long: `--${name}`, value: flag.valueHint, text }];
  if (flag.negativeDescription) {
    lines.push({ short: undefined, long: `--no-${name}`, value: undefined, text: flag.negativeDescription });
  }
  return lines;
}

/** Such as `-L, --depth N`. `noLetter` stands in where there is no one-letter form. */
export function labelOf({ short, long, value }: FlagLine, noLetter = ""): string {
  return `${short ? `${short}, ` : noLetter}${long}${value ? ` ${value}` : ""}`;
}

export function flagGroups(): [title: string, lines: FlagLine[]][] {
  return GROUPS.map((group) => [
    group,
    FLAG_LIST.filter(([, flag]) => flag.group === group).flatMap(([name, flag]) => linesOf(name, flag)),
  ]);
}
