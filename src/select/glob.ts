// Glob libraries compile to regular expressions that backtrack without bound on many stars. This one cannot.
import { CHARACTER_SET, characterSet, literal } from "./character-set.ts";
import { descend, finalPart, type PathPattern, parsePathPattern } from "./path-pattern.ts";

export type NameTest = (name: string, isFolder: boolean) => boolean;

const MOST_ALTERNATIVES = 1024;
const TOKEN = new RegExp(String.raw`\\.|${CHARACTER_SET}|.`, "gsu");

function tokenExpression(token: string): string {
  if (token === "?") return ".";
  if (token === "[]") return "\\[\\]";
  return /^\[..+/s.test(token) ? characterSet(token) : literal(token);
}

const compiled = new Map<string, RegExp>();

/** Each run between two stars takes its first fit and, being in a lookahead, is never tried again. */
function partExpression(part: string): RegExp {
  let expression = compiled.get(part);
  if (expression) return expression;
  const runs = [""];
  for (const token of part.match(TOKEN) ?? []) {
    if (token === "*") runs.push("");
    else runs[runs.length - 1] += tokenExpression(token);
  }
  const middle = runs.slice(1, -1).map((run, at) => `(?=(.*?${run}))\\${at + 1}`);
  try {
    expression = new RegExp(
      `^${runs[0]}${middle.join("")}${runs.length > 1 ? `.*${runs.at(-1)}` : ""}$`,
      "su",
    );
  } catch {
    throw new TypeError("a range in [ ] runs backwards");
  }
  compiled.set(part, expression);
  return expression;
}

/** The places of the `{`, commas and `}` of the choice that starts first. Any other braces are ordinary. */
function firstChoice(pattern: string): number[] | undefined {
  const open: number[][] = [];
  let first: number[] | undefined;
  for (const { 0: token, index } of pattern.matchAll(TOKEN)) {
    if (token === "{") open.push([index]);
    else if (token === ",") open.at(-1)?.push(index);
    else if (token === "}") {
      const marks = [...(open.pop() ?? []), index];
      if (marks.length > 2 && marks[0]! < (first?.[0] ?? Infinity)) first = marks;
    }
  }
  return first;
}

/** `{a,b}` gives two patterns. */
export function expandBraces(pattern: string): string[] {
  const marks = firstChoice(pattern);
  if (!marks) return [pattern];
  const [before, after] = [pattern.slice(0, marks[0]), pattern.slice(marks.at(-1)! + 1)];
  const all: string[] = [];
  for (let at = 1; at < marks.length; at++) {
    all.push(...expandBraces(before + pattern.slice(marks[at - 1]! + 1, marks[at]) + after));
    if (all.length > MOST_ALTERNATIVES)
      throw new TypeError(`its braces give over ${MOST_ALTERNATIVES} patterns`);
  }
  return all;
}

/** The pieces between the `|` of a pattern, with which tree and regular expressions give a choice. Ours do not. */
export function splitAtBars(pattern: string): string[] {
  const pieces = [""];
  for (const token of pattern.match(TOKEN) ?? []) {
    if (token === "|") pieces.push("");
    else pieces[pieces.length - 1] += token;
  }
  return pieces;
}

/** Throws an error that names the fault in a wrong pattern. */
export function parseGlob(glob: string): PathPattern[] {
  const patterns = expandBraces(glob.normalize()).map((text) => parsePathPattern(text.replace(/^\.\//, "/")));
  for (const { parts } of patterns) parts.forEach(partExpression);
  return patterns;
}

/** The patterns as they stand in the folder at a relative path. */
export function patternsIn(patterns: PathPattern[], folder: string): PathPattern[] {
  let here = patterns;
  for (const name of folder === "" ? [] : folder.normalize().split("/")) {
    here = descend(here, (part) => partExpression(part).test(name));
  }
  return here;
}

/** Tests the names in the folder at a relative path. Composed and decomposed accents match alike. */
export function globTest(patterns: PathPattern[], folder: string): NameTest {
  const tests = patternsIn(patterns, folder).flatMap((pattern) => {
    const part = finalPart(pattern);
    return part === undefined ? [] : { expression: partExpression(part), foldersOnly: pattern.foldersOnly };
  });
  return (name, isFolder) => {
    const composed = name.normalize();
    return tests.some(
      ({ expression, foldersOnly }) => (isFolder || !foldersOnly) && expression.test(composed),
    );
  };
}

/** The pattern that matches just this name or path. */
export const asPattern = (name: string) => name.replace(/[\\*?[{]/g, "\\$&").replaceAll("|", "[|]");
