import type { ParsedArgs } from "citty";
import { toPath } from "../fs/paths.ts";
import { checkSelection, type Selection } from "../listing/selection.ts";
import { UsageError } from "./exit.ts";
import { type FLAGS, type FlagName, flagOf } from "./flags.ts";
import type { Settings } from "./settings.ts";
import { type Environment, isTerminal } from "./terminal.ts";
import { readCount, readSize, readTime } from "./values.ts";

type Args = ParsedArgs<typeof FLAGS>;
export type Format = (typeof FLAGS.format.options)[number] | "null";

/** Everything that flags, config and environment decide, resolved once. */
export interface Options {
  directory: string;
  logLevel: string;
  logFile: string | false | undefined;
  /** Whether this is the default view, which loads and does nothing else. */
  isPlain: boolean;
  /** Whether this is a bare walk, such as `-R` or `-aT`, which has a quicker way. */
  isBareWalk: boolean;
  selection: Selection;
  /** The fields of the selection that the command line, and not the config file, has set. */
  givenFields: (keyof Selection)[];
  format: Format;
  tree: boolean;
  grid: boolean;
  long: boolean;
  exactSizes: boolean;
  totalSize: boolean;
  summary: boolean;
  git: boolean;
  color: boolean;
  icons: boolean;
  hyperlink: boolean;
  hash: boolean;
  save: string | undefined;
  since: string | undefined;
}

const isRecord = (args: Args) => args.save !== undefined || args.since !== undefined;

function selectionOf(args: Args, settings: Settings): Selection {
  const ifGiven = <T>(text: string | undefined, read: (text: string) => T) =>
    text === undefined ? undefined : read(text);
  const isDeep = args.recursive || args.tree || isRecord(args);
  return checkSelection({
    depth: ifGiven(args.depth, readCount) ?? (isDeep ? undefined : 1),
    all: args.all,
    only: args.only,
    glob: settings.get("glob") || undefined,
    exclude: settings.get("exclude") || undefined,
    larger: ifGiven(args.larger, readSize),
    smaller: ifGiven(args.smaller, readSize),
    newer: ifGiven(args.newer, readTime),
    older: ifGiven(args.older, readTime),
    gitignore: args.gitignore,
    follow: args.follow,
    oneFileSystem: args["one-file-system"],
    sort: args.sort,
    reverse: args.reverse,
    limit: ifGiven(args.limit, readCount),
  });
}

function formatOf(args: Args, settings: Settings): Format {
  if (args.null && settings.get("format") && args.format !== "paths") {
    throw new UsageError(`--null writes paths, so it cannot go with --format ${args.format}`);
  }
  if (args.since !== undefined && args.format === "sha256sum") {
    throw new UsageError("--since cannot write its differences as --format sha256sum");
  }
  return args.null ? "null" : args.format;
}

function wantsColor(args: Args, settings: Settings, env: Environment): boolean {
  if (settings.get("color") === false || args.color === "never") return false;
  return args.color === "always" || (!env.NO_COLOR && env.TERM !== "dumb" && isTerminal(1));
}

/** `settings` is `given`, the command line, laid over the config file. */
export function resolveOptions(args: Args, settings: Settings, given: Settings, env: Environment): Options {
  const format = formatOf(args, settings);
  const color = format === "text" && wantsColor(args, settings, env);
  const selection = selectionOf(args, settings);
  const hasOnly = (extras: FlagName[]) =>
    [...settings].every(([name, value]) => !value || flagOf(name).group === "Core" || extras.includes(name));
  const path = (text: string | undefined) => text && toPath(text);
  return {
    directory: path(args["input-folder"]) ?? ".",
    logLevel: args.log,
    logFile: settings.get("log-file") === false ? false : path(args["log-file"]),
    isPlain: !color && hasOnly(["color"]),
    isBareWalk: !color && hasOnly(["color", "recursive", "tree", "depth", "all"]),
    selection,
    givenFields: (Object.keys(selection) as (keyof Selection)[]).filter((key) =>
      given.has(key === "oneFileSystem" ? "one-file-system" : key),
    ),
    format,
    tree: format === "text" && args.tree === true,
    grid: args.grid === true && args.tree !== true,
    long: args.long === true,
    exactSizes: args.bytes === true,
    totalSize: args["total-size"] === true,
    summary: args.summary === true,
    git: args.git === true,
    color,
    icons: args.icons === true,
    hyperlink: args.hyperlink === true,
    // A bare list of paths has no place for sums, so no file is read for one.
    hash:
      format === "sha256sum" ||
      (args.hash === true && (isRecord(args) || (format !== "paths" && format !== "null"))),
    save: path(args.save),
    since: path(args.since),
  };
}
