// Turns the names in a list into paths inside the folder, wherever and on whatever system the list was made.
import { nameOf } from "../../../fs/paths.ts";
import { inQuotes, quoteName } from "../../../text/quote.ts";
import { isInward, type SourceEntry } from "../../entry.ts";
import { problemWith } from "../source.ts";
import { type ComparedFolder, sampleOf, tidy } from "./compared-folder.ts";
import { fault, type List, type Listed, warn } from "./listed.ts";

const hasDrive = (path: string) => /^[a-z]:[\\/]/i.test(path);
const withSlashes = (name: string) => name.replaceAll("\\", "/");
const below = (prefix: string) => (prefix.endsWith("/") ? prefix : `${prefix}/`);

/** A name may be an address. A backslash marks a Windows path, unless a file here has exactly that name. */
function asPath({ name, isEscaped }: Listed, folder: ComparedFolder): string {
  if (!name!.includes("\\") || folder.exists(folder.relative(name!))) return folder.downloaded(name!);
  // GNU tools escape a backslash on every system, so there it takes more to tell.
  const first = name!.slice(0, name!.indexOf("\\"));
  const isFolder = /^(\.{0,2}|[a-z]:)$/i.test(first) || folder.names.includes(first) || folder.exists(first);
  return !isEscaped || isFolder ? withSlashes(name!) : name!;
}

/** The folders that all the paths lie in, the shortest first. */
function sharedPrefixes(paths: string[]): string[] {
  const starts = [...paths[0]!.matchAll(/\//g)].map(({ index }) => paths[0]!.slice(0, index + 1));
  const shared = starts.filter((start) => paths.every((path) => path.startsWith(start)));
  return shared.map((start) => start.slice(0, -1) || "/");
}

/** The first of those prefixes without which the most paths exist. Undefined if none exists without any. */
function bestPrefix(prefixes: string[], paths: string[], { exists }: ComparedFolder): string | undefined {
  const sample = sampleOf(paths);
  const found = prefixes.map((prefix) => sample.filter((path) => exists(path.slice(below(prefix).length))));
  return prefixes[found.findIndex(({ length }) => length === Math.max(1, ...found.map((f) => f.length)))];
}

/** The flag as it can be pasted into a shell. */
function flagFor(prefix: string): string {
  const path = prefix.replace(/^-/, "./-");
  return `--strip-prefix ${/^[\w./:@+-]+$/.test(path) ? quoteName(path) : inQuotes(path)}`;
}

function withoutGivenPrefix(list: List, names: string[], given: string): string[] {
  const start = below(tidy(withSlashes(given)));
  const fold = (path: string) => (hasDrive(start) ? path.toLowerCase() : path).normalize();
  const isBelow = (path: string) => fold(path).startsWith(fold(start));
  const paths = names.map((name) => [name, withSlashes(name)].map(tidy).find(isBelow)?.split("/"));
  const cause = `no path starts with ${quoteName(given)}, which --strip-prefix names`;
  if (!paths.some(Boolean)) throw fault(list, `${cause}; the first is ${quoteName(names[0]!)}`);
  return paths.map((parts, at) => parts?.slice(start.split("/").length - 1).join("/") ?? names[at]!);
}

/** Gives the path for each sum. Throws for one that leads outside the folder. */
export function pathsOf(list: List, listed: Listed[]): string[] {
  const [folder, given] = [list.folder, list.options.stripPrefix];
  const written = listed.map((sum) => asPath(sum, folder));
  const names = given && tidy(withSlashes(given)) ? withoutGivenPrefix(list, written, given) : written;
  let paths = names.map((name) => folder.relative(name));

  const isOwn = (path: string) => folder.names.some((name) => name.normalize() === nameOf(path).normalize());
  const own = given === undefined ? sharedPrefixes(paths).filter(isOwn) : [];
  // A path that has been made relative to this very folder needs no guess.
  const isAnchored = names[0]!.startsWith("/") && isInward(paths[0]!);
  if (own.length > 0 && !isAnchored && !paths.some(folder.exists)) {
    const prefix = below(bestPrefix(own, paths, folder) ?? own[0]!);
    paths = paths.map((path) => path.slice(prefix.length));
    warn(list, `its paths start with ${quoteName(prefix)}, which is taken to be this folder`);
  }

  const isOutside = (path: string) => !isInward(path) || (hasDrive(path) && !folder.exists(path));
  const refused = listed[paths.findIndex(isOutside)];
  if (!refused) return paths;
  const whole = written.map(tidy);
  const mends = (prefix: string) => !whole.some((path) => isOutside(path.slice(below(prefix).length)));
  const usable = sharedPrefixes(whole).filter(mends);
  const prefix = bestPrefix(usable, whole, folder) ?? usable.at(-1);
  const advice = prefix && `; to look for the files in this folder, give ${flagFor(prefix)}`;
  const cause = `the path ${quoteName(refused.name!)} is refused: it leads outside the folder`;
  throw fault(list, cause + (advice ?? ", or through .."), refused.line);
}

const SPOILED_NAMES: [sign: RegExp, cause: string][] = [
  [/\p{Surrogate}/u, "its name is not UTF-8; if the list is in a legacy code page, save it as UTF-8"],
  [/[ \t]$/, "its name ends in white space, which an editor may have added"],
  [/(\.\.\.|…)$/, "its name seems cut short, as in PowerShell's tables; use Export-Csv"],
  [/\?/, "its name has a ?, which may stand for a letter that the list's encoding lacks"],
];

/** Why listed files that are not in the folder may only seem to be gone: one warning for each likely cause. */
export function explainMissing({ file, folder, options }: List, missing: SourceEntry[], isAll: boolean) {
  const paths = missing.map(({ path }) => path);
  const prefixes = isAll && options.stripPrefix === undefined ? sharedPrefixes(paths) : [];
  const prefix = folder.root === undefined ? prefixes.at(-1) : bestPrefix(prefixes, paths, folder);
  const advice = "none of its paths is in the folder; if it was made elsewhere, give";
  if (prefix) return [problemWith(file, "warning", `${advice} ${flagFor(prefix)}`)];
  return SPOILED_NAMES.flatMap(([sign, why]) => {
    const entry = missing.find(({ path }) => sign.test(path));
    const cause = entry && `${quoteName(entry.path)} is not in the folder, and ${why}`;
    return cause ? problemWith(file, "warning", cause, entry) : [];
  });
}
