// How flags bear on each other: which cannot go together, and which do nothing beside the others.

import type { ParsedArgs } from "citty";
import { exists } from "../../fs/paths.ts";
import { quoteName } from "../../text/quote.ts";
import { UsageError } from "../exit.ts";
import { FLAG_LIST, type FLAGS, type FlagName } from "./flags.ts";
import type { Settings } from "./settings.ts";

export type Args = ParsedArgs<typeof FLAGS>;
export type Format = (typeof FLAGS.format.options)[number] | "null";

export const isRecord = (args: Args) => (args.save ?? args.since ?? args.update) !== undefined;
export const isSumsFormat = (format: Format) => format === "sums" || format === "sha256sum";

type Fault = [applies: unknown, message: string];

function faultsOfCopies(args: Args, settings: Settings, given: Settings): Fault[] {
  const { duplicates, format, from } = args;
  const places = (settings.get("not-in") || []) as string[];
  if (!duplicates && places.length === 0) return [];
  const flag = duplicates ? "--duplicates" : "--not-in";
  const rival = (["since", "save", "update", "status", "growth"] as const).find((name) => args[name]);
  const [first, second] = ((!from && settings.get("input-folder")) as string[]) || [];
  if (rival) return [[true, `${flag} cannot go with --${rival}`]];
  if (duplicates) {
    return [
      [places.length > 0, "--duplicates cannot go with --not-in"],
      [isSumsFormat(format), `--duplicates cannot write its groups as --format ${format}`],
    ];
  }
  return [
    [
      second,
      `--not-in asks about one folder at a time: got ${quoteName(first ?? "")} and ${quoteName(second ?? "")}; give each place its own --not-in`,
    ],
    [
      given.get("only") && args.only === "folders",
      "--not-in looks for files, so it cannot go with --only folders",
    ],
    [[from, ...places].filter((name) => name === "-").length > 1, "stdin can be read only once"],
  ];
}

/** Throws a {@link UsageError} for flags that contradict each other. */
export function checkCombination(args: Args, settings: Settings, given: Settings): void {
  const { format, since, save, from, update, status, algorithm } = args;
  const rival = (["since", "save", "from", "growth"] as const).find((name) => args[name]);
  const [first, second] = ((!from && settings.get("input-folder")) as string[]) || [];
  const faults: Fault[] = [
    ...faultsOfCopies(args, settings, given),
    [
      args.null && settings.get("format") && format !== "paths",
      `--null writes paths, so it cannot go with --format ${format}`,
    ],
    [
      status && (update || rival),
      `--status only reads its snapshot, so it cannot go with --${update ? "update" : rival}`,
    ],
    [
      status && given.get("input-folder"),
      "--status needs no folder; -g asks about some of the snapshot's files",
    ],
    [
      status &&
        given.get("format") &&
        !["text", "json", "jsonl"].includes(format) &&
        (isSumsFormat(format) || !given.get("glob")),
      `--status cannot write --format ${format}${isSumsFormat(format) ? "" : " without -g"}`,
    ],
    [status && given.get("null") && !given.get("glob"), "--status cannot write --null without -g"],
    [!status && given.get("max-age"), "--max-age needs --status; to select files by age, use --newer"],
    [update && rival, `--update compares and saves by itself, so it cannot go with --${rival}`],
    [update === "-", "--update needs a file that it can read and replace; write ./- for a file of that name"],
    [update && args.budget && args.quick, "--quick verifies no file, so it cannot go with --budget"],
    [!update && given.get("budget"), "--budget needs --update, whose snapshot knows which files are due"],
    [
      (since || update) && isSumsFormat(format),
      `--${update ? "update" : "since"} cannot write its differences as --format ${format}`,
    ],
    [
      format === "sha256sum" && given.get("algorithm") && algorithm !== "sha256",
      `--format sha256sum cannot hold ${algorithm}; use --format sums`,
    ],
    [
      second && isRecord(args),
      `${update ? "--update takes" : "--save and --since take"} one folder at a time: got ${quoteName(first ?? "")} and ${quoteName(second ?? "")}`,
    ],
    [args.growth && !since, "--growth needs --since, to know what the folder has grown from"],
    [args.growth && save, "--growth reads no file, so it cannot go with --save"],
    [since && save === "-", "--since and --save - would both write to stdout"],
    [from && save && since, "beside --since, --save needs a folder, so it cannot go with --from"],
    [
      from && save && from !== "-" && !exists(from),
      `--save needs a folder or an archive, and there is no ${quoteName(from ?? "")}`,
    ],
    [from && given.get("input-folder"), "--from takes the place of the folder, so name only one of them"],
    [from === "-" && since === "-", "--from and --since cannot both read stdin"],
  ];
  const fault = faults.find(([applies]) => applies);
  if (fault) throw new UsageError(fault[1]);
}

const TEXT_FLAGS: FlagName[] = ["grid", "icons", "hyperlink"];
const DETAIL_FLAGS: FlagName[] = ["long", "total-size", "disk-usage", "count", "top", "others", "git"];
const COMPARE_FLAGS: FlagName[] = ["allow", "strip-prefix"];
const VERIFY_FLAGS: FlagName[] = ["quick", "cached", "resume", "accept-damage"];

function idleInListing(args: Args, format: Format): FlagName[] {
  if (format === "paths" || format === "null")
    return [...TEXT_FLAGS, "long", "count", "git", "hash", "algorithm"];
  if (isSumsFormat(format)) return [...TEXT_FLAGS, "long", "count", "others", "git"];
  if (format !== "text") return TEXT_FLAGS;
  return args.tree && !args.top ? ["grid"] : [];
}

/** The flags that would do nothing. `hashes` says whether sums have been asked for. */
export function idleFlagsOf(args: Args, format: Format, hashes: boolean): FlagName[] {
  if (args.status !== undefined) {
    const heeded: FlagName[] = ["status", "max-age", "glob", "format", "null", "color", "bars"];
    if (args.glob) heeded.push("exclude");
    return FLAG_LIST.flatMap(([name, { group }]) => (group === "Core" || heeded.includes(name) ? [] : name));
  }
  if (args.duplicates) {
    const details = DETAIL_FLAGS.filter((name) => name !== "top");
    const listing: FlagName[] = ["tree", "limit", "sort", "reverse", "summary", "hash"];
    return [...TEXT_FLAGS, ...details, ...listing, ...COMPARE_FLAGS, ...VERIFY_FLAGS];
  }
  if (args["not-in"] !== undefined) {
    // Whatever the format, --algorithm says how files are compared.
    const idle = idleInListing(args, format).filter((name) => name !== "algorithm");
    if (args.top) idle.push("tree", "limit");
    return [...idle, "long", "disk-usage", "others", "git", "hyperlink", "allow", ...VERIFY_FLAGS];
  }
  if (!isRecord(args)) {
    const idle = [
      ...idleInListing(args, format),
      ...COMPARE_FLAGS,
      "quick",
      "cached",
      "accept-damage",
    ] as FlagName[];
    if (args.top) idle.push("tree", "limit", "others");
    return hashes && !idle.includes("hash") && !args.from ? idle : [...idle, "resume"];
  }
  const idle: FlagName[] = [...TEXT_FLAGS, ...DETAIL_FLAGS, "tree", "summary"];
  idle.push(...(args.growth ? (["hash", "algorithm", "quick", "resume"] as const) : (["bytes"] as const)));
  if (args.update) return [...idle, "strip-prefix"];
  if (args.from) idle.push("limit");
  if (!args.save) idle.push("accept-damage");
  if (!args.since) idle.push(...COMPARE_FLAGS, "paths");
  if (!args.since && !hashes) idle.push("quick", "resume", "cached");
  return idle;
}
