import { constants, lstatSync, statSync } from "node:fs";
import { attempt, causeOf, codeOf } from "../../fs/errors.ts";
import { isLink, joinPath, parentOf, toPath } from "../../fs/paths.ts";
import { isAbsolute } from "../../fs/platform.ts";
import { quoteName } from "../../text/quote.ts";
import type { Environment } from "../terminal.ts";
import type { FlagName } from "./flags.ts";
import type { Settings } from "./settings.ts";

/** A flag that picks a layout, a format or what to verify also overrules the config's other way of picking one. */
const OVERRULES: Partial<Record<FlagName, FlagName[]>> = {
  recursive: ["tree"],
  grid: ["tree"],
  tree: ["format", "null"],
  format: ["null"],
  null: ["format"],
  budget: ["quick"],
  quick: ["budget"],
  // No default may excuse a file from needing a copy, or keep one out of the answer.
  "not-in": [
    "all",
    "depth",
    "limit",
    "only",
    "glob",
    "exclude",
    "larger",
    "smaller",
    "newer",
    "older",
    "gitignore",
    "follow",
    "one-file-system",
  ],
};

/** Under `sudo -u`, HOME is often the private folder of someone else, whose config is not meant for this user. */
function isSomeoneElses(home: string): boolean {
  const stats = attempt(() => statSync(home));
  const isOpenToOwner = stats !== undefined && (stats.mode & constants.S_IXUSR) !== 0;
  return isOpenToOwner && !attempt(() => statSync(`${home}/.`));
}

/** Whether there is a config file. If that cannot be told, it is a warning and no error. */
function hasConfig(file: string, home: string | undefined, warnings: string[]): boolean {
  const folder = parentOf(file);
  try {
    if (!lstatSync(folder, { throwIfNoEntry: false })) return false;
    statSync(file);
    return true;
  } catch (error) {
    const code = codeOf(error);
    if (code === "EACCES" && home && file.startsWith(`${home}/`) && isSomeoneElses(home)) return false;
    const isBrokenLink = code === "ENOENT" && (isLink(file) || !attempt(() => statSync(folder)));
    // Services often have a HOME that is no folder, such as /dev/null.
    const isAbsent = code === "ENOENT" || (code === "ENOTDIR" && !attempt(() => lstatSync(folder)));
    if (isBrokenLink || !isAbsent) {
      const cause = isBrokenLink ? "a link on its path is broken" : causeOf(error);
      warnings.push(
        `going on without the config ${quoteName(file)}: ${cause} (--no-config does not look for it)`,
      );
    }
    return false;
  }
}

/** Lays the command line over the user's config file, if there is one. Only then does a TOML parser load. */
export async function withDefaults(given: Settings, env: Environment, warnings: string[]): Promise<Settings> {
  // A relative path is passed over, since it would be read from whatever folder we stand in.
  const absolute = (path: string | undefined) =>
    path && isAbsolute(toPath(path)) ? toPath(path) : undefined;
  const home = absolute(env.HOME) ?? absolute(env.USERPROFILE);
  const folder = absolute(env.XDG_CONFIG_HOME) ?? (home && joinPath(home, ".config"));
  if (!folder || given.get("config") === false) return given;
  const file = joinPath(folder, "dirlog/config.toml");
  if (!hasConfig(file, home, warnings)) return given;

  const defaults = (await import("./config.ts")).readConfig(file, home ?? "~");
  for (const [name, value] of given)
    if (value) for (const rival of OVERRULES[name] ?? []) defaults.delete(rival);
  return new Map([...defaults, ...given]);
}
