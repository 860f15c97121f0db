// Turns the names in a list into paths inside the folder, wherever and on whatever system the list was made.
import { nameOf, parentOf } from "../../../fs/paths.ts";
import type { Problem } from "../../../fs/problem.ts";
import { FileError } from "../../../text/lines.ts";
import { inQuotes, quoteName } from "../../../text/quote.ts";
import { isInward } from "../../entry.ts";
import { problemWith } from "../source.ts";
import { type ComparedFolder, tidy } from "./compared-folder.ts";
import type { Listed } from "./listed.ts";

/** How many paths are tried on disk to choose between prefixes. */
const SAMPLE = 200;

const hasDrive = (path: string) => /^[a-z]:[\\/]/i.test(path);
const withSlashes = (name: string) => name.replaceAll("\\", "/");
const below = (prefix: string) => (prefix.endsWith("/") ? prefix : `${prefix}/`);

/** A backslash marks a Windows path, unless a file here has exactly that name. */
function withSeparators({ name, isEscaped }: Listed, folder: ComparedFolder): string {
  if (!name!.includes("\\") || folder.exists(folder.relative(name!))) return name!;
  // GNU tools escape a backslash on every system, so there it takes more to tell.
  const first = name!.slice(0, name!.indexOf("\\"));
  const isFolder = /^(\.{0,2}|[a-z]:)$/i.test(first) || folder.names.includes(first) || folder.exists(first);
  return !isEscaped || isFolder ? withSlashes(name!) : name!;
}

/** The folders that all the paths lie in, the shortest first. */
function sharedPrefixes(paths: string[]): string[] {
  const prefixes: string[] = [];
  for (let parent = parentOf(paths[0]!); parent !== ""; parent = parentOf(parent)) {
    const start = below(parent);
    if (prefixes.length > 0 || paths.every((path) => path.startsWith(start))) prefixes.unshift(parent);
    if (parentOf(parent) === parent) break;
  }
  return prefixes;
}

/** The first of those prefixes without which the most paths exist. Undefined if none exists without any. */
function bestPrefix(prefixes: string[], paths: string[], folder: ComparedFolder): string | undefined {
  const sample = paths.filter((_, at) => at % Math.ceil(paths.length / SAMPLE) === 0);
  const found = prefixes.map(
    (prefix) => sample.filter((path) => folder.exists(path.slice(below(prefix).length))).length,
  );
  return prefixes[found.indexOf(Math.max(1, ...found))];
}

/** The flag as it can be pasted into a shell. */
function flagFor(prefix: string): string {
  const path = prefix.replace(/^-/, "./-");
  return `--strip-prefix ${/^[\w./:@+-]+$/.test(path) ? quoteName(path) : inQuotes(path)}`;
}

/** For a list none of whose files was found: the flag that would find them, if there is one. */
export function adviseOnPrefix(paths: string[], folder: ComparedFolder): string | undefined {
  const prefixes = sharedPrefixes(paths);
  const prefix = folder.root === undefined ? prefixes.at(-1) : bestPrefix(prefixes, paths, folder);
  return prefix && `none of its paths is in the folder; if it was made elsewhere, give ${flagFor(prefix)}`;
}

function withoutGivenPrefix(file: string, names: string[], given: string): string[] {
  const prefix = tidy(withSlashes(given));
  if (prefix === "") return names;
  const start = below(prefix);
  const fold = (path: string) => (hasDrive(start) ? path.toLowerCase() : path).normalize();
  const depth = start.split("/").length - 1;
  let isUsed = false;
  const paths = names.map((name) => {
    const inside = [name, withSlashes(name)].map(tidy).find((path) => fold(path).startsWith(fold(start)));
    isUsed ||= inside !== undefined;
    return inside?.split("/").slice(depth).join("/") ?? name;
  });
  if (isUsed) return paths;
  const cause = `no path starts with ${quoteName(given)}, which --strip-prefix names; the first is ${quoteName(names[0]!)}`;
  throw new FileError(file, undefined, cause);
}

/** Gives the path for each sum. Throws for one that leads outside the folder. */
export function pathsOf(
  file: string,
  listed: Listed[],
  folder: ComparedFolder,
  stripPrefix: string | undefined,
  problems: Problem[],
): string[] {
  let names = listed.map((sum) => withSeparators(sum, folder));
  if (stripPrefix !== undefined) names = withoutGivenPrefix(file, names, stripPrefix);
  let paths = names.map((name) => folder.relative(name));

  const prefixes = stripPrefix === undefined ? sharedPrefixes(paths) : [];
  const own = prefixes.filter((prefix) =>
    folder.names.some((name) => name.normalize() === nameOf(prefix).normalize()),
  );
  // A path that has been made relative to this very folder needs no guess.
  const isAnchored = names[0]!.startsWith("/") && isInward(paths[0]!);
  if (own.length > 0 && !isAnchored && !paths.some(folder.exists)) {
    const prefix = below(bestPrefix(own, paths, folder) ?? own[0]!);
    paths = paths.map((path) => path.slice(prefix.length));
    problems.push(
      problemWith(
        file,
        "warning",
        `its paths start with ${quoteName(prefix)}, which is taken to be this folder`,
      ),
    );
  }

  const isOutside = (path: string) => !isInward(path) || (hasDrive(path) && !folder.exists(path));
  const at = paths.findIndex(isOutside);
  if (at < 0) return paths;
  const whole = listed.map((sum) => tidy(withSeparators(sum, folder)));
  const usable = sharedPrefixes(whole).filter(
    (prefix) => !whole.some((path) => isOutside(path.slice(below(prefix).length))),
  );
  const prefix = bestPrefix(usable, whole, folder) ?? usable.at(-1);
  const advice = prefix
    ? `; to look for the files in this folder, give ${flagFor(prefix)}`
    : ", or through ..";
  const cause = `the path ${quoteName(listed[at]!.name!)} is refused: it leads outside the folder${advice}`;
  throw new FileError(file, listed[at]!.line, cause);
}
