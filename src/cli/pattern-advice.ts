// A pattern with a slash is matched against paths inside the listed folder. One that was typed as a path in the
// shell then matches nothing, and so does tree's `a|b`. Each gets a warning with the form to use. No pattern's
// meaning is changed.
import { exists, joinPath, pathInside, realPath, rootOf } from "../fs/paths.ts";
import { isAbsolute } from "../fs/platform.ts";
import lazy from "../lazy.cjs";
import { asPattern, expandBraces, splitAtBars } from "../select/glob.ts";
import { inQuotes, quoteName } from "../text/quote.ts";
import type { Options } from "./options/resolve.ts";
import type { Session } from "./session.ts";

/** The names that the parts before the first wildcard stand for. */
function fixedNames(parts: string[]): string[] {
  const end = parts.findIndex((part) => /[*?[{]/.test(part.replace(/\\./gs, "")));
  return parts.slice(0, end < 0 ? undefined : end).map((part) => part.replace(/\\(.)/gs, "$1"));
}

/** The parts without empty ones, `.` and `..`. Undefined if they lead above their start. */
function tidy(parts: string[]): string[] | undefined {
  const kept: string[] = [];
  for (const part of parts) {
    if (part === ".." && kept.pop() === undefined) return undefined;
    if (part !== "" && part !== "." && part !== "..") kept.push(part);
  }
  return kept;
}

/** Reads the parts as a path that starts in `start`, and gives them as seen from `root` if they lead into it. */
function seenFromRoot(start: string, parts: string[], root: string): string[] | undefined {
  // The shortest way in counts, since a link further down is listed under its own name.
  for (let length = 1; length <= parts.length; length++) {
    const real = realPath(joinPath(start, parts.slice(0, length).join("/")) || "/");
    if (real === undefined) return undefined;
    const inside = pathInside(root, real);
    const rest = inside !== undefined && tidy([...inside.split("/").map(asPattern), ...parts.slice(length)]);
    if (rest) return rest;
  }
  return undefined;
}

/** The parts that the user seems to have meant, or "outside" for a path that leads elsewhere. */
function meantBy(
  pattern: string,
  folder: string,
  root: string,
  isTyped: boolean,
): string[] | "outside" | undefined {
  const body = pattern.replace(/\/$/, "");
  if (!body.includes("/") && body !== "." && body !== "..") return undefined;
  const parts = body.split("/");
  const written = body.replace(/^\.?\//, "").split("/");
  const isTidy = written.every((part) => part !== "" && part !== "." && part !== "..");
  const names = fixedNames(written);
  const isThere = (path: string[]) => exists(joinPath(root, path.join("/")));
  // A first part with a wildcard is a path only if a folder has that very name, such as `[2026] photos`.
  if (isTidy && names.length > 0 && isThere(names)) return undefined;
  const mayBeRight = isTidy && isThere(names.length > 0 ? names.slice(0, 1) : written.slice(0, 1));

  const isHome = parts[0] === "~";
  const start = isHome ? process.env.HOME || lazy.os().homedir() : isAbsolute(body) ? "" : ".";
  const path = isHome ? ["", ...parts.slice(1)] : parts;
  const meant =
    seenFromRoot(start, path, root) ?? (parts[0] === ".." ? seenFromRoot(folder, parts, root) : undefined);
  if (meant) {
    // The pattern may well run through a link that is listed, and that leads to another part of the folder.
    if (mayBeRight && realPath(start) === root) return undefined;
    if (isTidy && meant.join("/") === written.join("/")) return undefined;
    // A config's pattern serves many folders, and need not match in this one.
    return (isTyped && !mayBeRight) || !isTidy || isThere(fixedNames(meant)) ? meant : undefined;
  }
  const isElsewhere = isHome || (isAbsolute(body) && names.length > 1 && exists(fixedNames(parts).join("/")));
  if (isElsewhere && !mayBeRight) return isTyped ? "outside" : undefined;
  return isTidy ? undefined : (tidy(parts) ?? "outside");
}

/**
 * The warnings for one flag's patterns. `folder` is the listed folder as typed, and `root` its real path.
 * `isTyped` is false for patterns from the config file.
 */
function adviseOnPatterns(
  folder: string,
  root: string,
  flag: string,
  patterns: string[],
  isTyped: boolean,
): string[] {
  // Braces stay in the advice, unless a choice of paths starts in the first part.
  const choices = patterns.flatMap((pattern) =>
    /^\.?\/?[^/]*\{/.test(pattern) ? expandBraces(pattern) : pattern,
  );
  return choices.flatMap((pattern) => {
    const meant = meantBy(pattern, folder, root, isTyped);
    if (!meant) return [];
    const start = `${flag} ${inQuotes(pattern)} matches nothing, since a pattern is a path inside ${quoteName(folder)}`;
    if (meant === "outside") return `${start}, and this one leads outside`;
    if (meant.length === 0) return `${start}, and this one names that folder itself`;
    return `${start}; write ${flag} ${inQuotes(`/${meant.join("/")}${pattern.endsWith("/") ? "/" : ""}`)}`;
  });
}

/** A `|` is an ordinary character, but whoever types one mostly means a choice. */
function adviseOnBars(flag: string, pattern: string): string | [] {
  const pieces = splitAtBars(pattern);
  if (pieces.length === 1) return [];
  const start = `${flag} ${inQuotes(pattern)} matches only names that hold a | (as ${inQuotes(pieces.join("[|]"))} does, without this warning)`;
  // The group of a regular expression or of a shell's extglob, and a choice in braces, become our choice.
  const group = /^(.*?)(?:@?\(|\{)([^(){}]*\|[^(){}]*)[)}](.*)$/s.exec(pattern);
  const choices = group ? splitAtBars(`${group[1]}{${splitAtBars(group[2]!).join(",")}}${group[3]}`) : pieces;
  const flags = choices.filter(Boolean).map((choice) => `${flag} ${inQuotes(choice)}`);
  return flags.length > 0 ? `${start}; for a choice, write ${flags.join(" ")}` : start;
}

/** Under `--from` there is no folder to look into, so only the form of a pattern is judged. */
export function warnOfPatterns(
  { directory, from, selection, givenSelection }: Options,
  { logger }: Session,
): void {
  for (const key of ["glob", "exclude"] as const) {
    const [flag, patterns] = [`--${key}`, selection[key] ?? []];
    const advice = patterns.flatMap((pattern) => adviseOnBars(flag, pattern));
    if (from === undefined)
      advice.push(...adviseOnPatterns(directory, rootOf(directory), flag, patterns, key in givenSelection));
    for (const message of advice) logger.warn(message);
  }
}
