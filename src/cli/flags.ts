// The one flag table. Parsing, config keys, help, completions, the man page and the options reference all
// come from it.
import type { ArgsDef, CommandMeta } from "citty";

export const GROUPS = ["Core", "Help"] as const;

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
  /** What the `--no-` form does, where that deserves a line of its own. */
  negativeDescription?: string;
  repeatable?: boolean;
  /** Throws an error that says what is expected, if the value is wrong. */
  check?: (value: string) => unknown;
  /** It starts an action, so a config file cannot set it. */
  commandLineOnly?: boolean;
}

export const META = {
  name: "dirlog",
  version: "0.1.0",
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

  help: { type: "boolean", group: "Help", alias: "h", commandLineOnly: true, description: "Show this help" },
  version: { type: "boolean", group: "Help", commandLineOnly: true, description: "Show the version" },
} as const satisfies Record<string, Flag> & ArgsDef;

export type FlagName = keyof typeof FLAGS;

export const FLAG_LIST = Object.entries(FLAGS) as [FlagName, Flag][];

export function flagOf(name: FlagName): Flag {
  return FLAGS[name];
}
