import { targetOf, toPath } from "../../fs/paths.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import type { ChangeKind } from "../../records/compare/change.ts";
import { type Budget, readBudget } from "../../select/budget.ts";
import { readCount } from "../../select/count.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { readSize } from "../../select/size.ts";
import { DEFAULT_MAX_AGE, readAge, readTime } from "../../select/time.ts";
import { quoteName } from "../../text/quote.ts";
import { UsageError } from "../exit.ts";
import { type Environment, isTerminal } from "../terminal.ts";
import {
  type Args,
  checkCombination,
  type Format,
  idleFlagsOf,
  isRecord,
  isSumsFormat,
} from "./combinations.ts";
import type { FlagName } from "./flags.ts";
import type { Settings } from "./settings.ts";

/** Everything that flags, config and environment decide, resolved once. */
export interface Options {
  /** "list" is the default view, which needs no walk. "compare" may save too, and does for an update. */
  command: "list" | "walk" | "several" | "save" | "compare" | "status" | "not-in" | "duplicates";
  /** The folder that is being listed, at first the first of `directories`. Under `from`, that file. */
  directory: string;
  directories: string[];
  logLevel: string;
  /** Whether the verdict and the differences go to the log file, though its level is left as it is. */
  logsResult: boolean;
  logFile: string | false | undefined;
  jobs: number | undefined;
  /** The flags that the command line, and not the config file, has set. */
  given: Settings;
  /** Those of them that do nothing beside the others. */
  idleFlags: FlagName[];

  selection: Selection;
  /** The part of the selection that the command line has set. */
  givenSelection: Selection;
  /** The language for `--sort locale`. A snapshot may ask for that order too. */
  locale: string;
  others: boolean;
  /** The length of the ranking, which then has the order of `selection`. For "duplicates", a number of groups. */
  top: number | undefined;

  format: Format;
  paths: "relative" | "given" | "absolute";
  tree: boolean;
  grid: boolean;
  long: boolean;
  exactSizes: boolean;
  totalSize: boolean;
  diskUsage: boolean;
  count: boolean;
  bars: boolean;
  summary: boolean;
  git: boolean;
  color: boolean;
  icons: boolean;
  hyperlink: boolean;

  hash: boolean;
  /** Undefined unless it has been named. */
  algorithm: Algorithm | undefined;
  resume: boolean;

  /** A dash stands for stdout or stdin. */
  save: string | undefined;
  since: string | undefined;
  /** The record in the folder's place. For the command "status", that is the snapshot to report on. */
  from: string | undefined;
  /** The places of `--not-in`. */
  places: string[];
  /** In milliseconds. */
  maxAge: number;
  /** Whether `save` is to be updated. */
  isUpdate: boolean;
  budget: Budget | undefined;
  quick: boolean;
  cached: boolean;
  acceptDamage: boolean;
  allow: ChangeKind[];
  stripPrefix: string | undefined;
  /** Under `--growth`, how many levels of folders to show. */
  growthDepth: number | undefined;
  /** Whether hidden entries are left out by the user's own word, and not by default. */
  leavesOutHidden: boolean;
}

function ifGiven<T>(text: string | undefined, read: (text: string) => T): T | undefined {
  return text === undefined ? undefined : read(text);
}

function selectionOf(args: Args, settings: Settings, given: Settings, isRanking: boolean): Selection {
  const isDeep =
    args.recursive || args.tree || isRanking || isRecord(args) || args.duplicates || args["not-in"];
  return checkSelection({
    depth: args.growth ? undefined : (ifGiven(args.depth, readCount) ?? (isDeep ? undefined : 1)),
    all: args.all,
    only: args.only ?? (isRanking ? "files" : undefined),
    glob: settings.get("glob") || undefined,
    exclude: settings.get("exclude") || undefined,
    larger: ifGiven(args.larger, readSize),
    smaller: ifGiven(args.smaller, readSize),
    newer: ifGiven(args.newer, readTime),
    older: ifGiven(args.older, readTime),
    gitignore: args.gitignore,
    follow: args.follow,
    oneFileSystem: args["one-file-system"],
    // The config file's order is meant for listings, and would turn a search for the largest files into another.
    sort: isRanking && !given.get("sort") ? "size" : args.sort,
    reverse: isRanking ? given.get("reverse") : args.reverse,
    limit: isRanking ? undefined : ifGiven(args.limit, readCount),
  });
}

function wantsColor(args: Args, settings: Settings, env: Environment): boolean {
  if (settings.get("color") === false || args.color === "never") return false;
  return args.color === "always" || (!env.NO_COLOR && env.TERM !== "dumb" && isTerminal(1));
}

const LIST_FLAGS: FlagName[] = ["input-folder", "log", "log-file", "config", "color", "jobs", "bars"];

function commandOf(args: Args, settings: Settings, color: boolean, folders: number): Options["command"] {
  if (args.status !== undefined) return "status";
  if (args.duplicates) return "duplicates";
  if (args["not-in"] !== undefined) return "not-in";
  if (folders > 1) return "several";
  if (isRecord(args)) return (args.since ?? args.update) === undefined ? "save" : "compare";
  return !color && [...settings].every(([name, value]) => !value || LIST_FLAGS.includes(name))
    ? "list"
    : "walk";
}

function filesOf(args: Args, settings: Settings): Pick<Options, "logFile" | "save" | "since" | "from"> {
  if (args["log-file"] === "-") {
    throw new UsageError("--log-file needs a file, not stdout; write ./- for a file of that name");
  }
  const [logFile, save, since, from] = [
    args["log-file"],
    args.save ?? args.update,
    args.since,
    args.from ?? args.status,
  ].map((path) => ifGiven(path, toPath));
  if (
    logFile &&
    [save, since, from, ...((settings.get("not-in") || []) as string[])].some(
      (record) => record && record !== "-" && targetOf(record) === targetOf(logFile),
    )
  ) {
    throw new UsageError(`${quoteName(logFile)} cannot be both the log and the record`);
  }
  const hasNoLog = settings.get("log-file") === false || (from !== undefined && logFile === undefined);
  return { logFile: hasNoLog ? false : logFile, save, since, from };
}

/** `settings` is `given`, the command line, laid over the config file. */
export function resolveOptions(args: Args, settings: Settings, given: Settings, env: Environment): Options {
  checkCombination(args, settings, given);
  const format = args.null ? "null" : args.format;
  const color = format === "text" && wantsColor(args, settings, env);
  const isGiven = ([key]: [string, unknown]) =>
    given.has(key === "oneFileSystem" ? "one-file-system" : (key as FlagName));
  const hashes =
    isSumsFormat(format) ||
    args.hash === true ||
    (args.algorithm !== undefined && settings.get("hash") !== false);
  const idle = idleFlagsOf(args, format, hashes);
  const isOn = (name: FlagName) => settings.get(name) === true && !idle.includes(name);
  const top = idle.includes("top") ? undefined : ifGiven(args.top, readCount);
  const isRanking = top !== undefined && !args.duplicates;
  const selection = selectionOf(args, settings, given, isRanking);
  const files = filesOf(args, settings);
  const directories = files.from
    ? [files.from]
    : ((settings.get("input-folder") || ["."]) as string[]).map(toPath);
  // Relative paths would not say which folder they are in, except in text, which has a line for that.
  const hasTitles = format === "text" && !args.duplicates;
  const paths = args.paths ?? (directories.length > 1 && !hasTitles ? "given" : "relative");
  const ranksFolders = isRanking && selection.only === "folders" && selection.sort === "size";
  const totalSize = isOn("total-size") || ranksFolders || (isOn("disk-usage") && top === undefined);
  const showsSizes =
    totalSize ||
    top !== undefined ||
    args.growth === true ||
    args.duplicates === true ||
    args.status !== undefined;
  return {
    command: commandOf(args, settings, color, directories.length),
    directory: directories[0]!,
    directories,
    logLevel: args.log,
    logsResult: args.update !== undefined && !settings.has("log"),
    ...files,
    jobs: ifGiven(args.jobs, readCount),
    given,
    idleFlags: [...given.keys()].filter((name) => given.get(name) && idle.includes(name)),
    selection,
    givenSelection: Object.fromEntries(Object.entries(selection).filter(isGiven)),
    locale: (env.LC_ALL || env.LC_COLLATE || env.LANG || "").replace(/[.@].*/, "").replace("_", "-"),
    others: isOn("others"),
    top,
    format,
    paths: files.from && !given.get("paths") ? "relative" : paths,
    tree: format === "text" && isOn("tree"),
    grid: isOn("grid"),
    long: isOn("long"),
    exactSizes: isOn("bytes"),
    totalSize,
    diskUsage: isOn("disk-usage"),
    count: isOn("count"),
    bars: showsSizes && format === "text" && !isOn("grid") && settings.get("bars") !== false && isTerminal(1),
    summary: isOn("summary"),
    git: isOn("git"),
    color,
    icons: isOn("icons"),
    hyperlink: isOn("hyperlink"),
    hash: hashes && !idle.includes("hash"),
    algorithm: format === "sha256sum" ? "sha256" : args.algorithm,
    resume: args.update ? given.get("resume") !== false : isOn("resume"),
    places: ((settings.get("not-in") || []) as string[]).map(toPath),
    isUpdate: args.update !== undefined,
    maxAge: readAge(args["max-age"] ?? DEFAULT_MAX_AGE),
    budget: args.update ? ifGiven(args.budget, readBudget) : undefined,
    quick: isOn("quick"),
    cached: isOn("cached"),
    acceptDamage: isOn("accept-damage"),
    allow: (settings.get("allow") || []) as ChangeKind[],
    stripPrefix: args["strip-prefix"],
    growthDepth: args.growth ? (ifGiven(args.depth, readCount) ?? 1) : undefined,
    leavesOutHidden: ((args.since ?? args.update) === undefined ? settings : given).get("all") === false,
  };
}
