// A bracket expression of a glob, such as `[!a-z[:digit:]]`, as fnmatch reads it in a UTF-8 locale.

const NO_BREAK = "(?![\\u00a0\\u2007\\u202f])";
const SPACE = `${NO_BREAK}[\\t-\\r\\p{Z}]`;
const PRINT = "[^\\p{Cc}\\p{Cs}\\p{Cn}\\u2028\\u2029]";
const ALNUM = "[\\p{Alphabetic}\\p{Nd}]";

/** Each is a regular expression for one character. */
const CLASSES: Record<string, string> = {
  alnum: ALNUM,
  alpha: `(?![0-9])${ALNUM}`,
  blank: `${NO_BREAK}[\\t\\p{Zs}]`,
  cntrl: "[\\p{Cc}\\u2028\\u2029]",
  digit: "[0-9]",
  graph: `(?!${SPACE})${PRINT}`,
  lower: "\\p{Lowercase}",
  print: PRINT,
  punct: `(?!${SPACE}|${ALNUM})${PRINT}`,
  space: SPACE,
  upper: "[\\p{Uppercase}\\p{Lt}]",
  xdigit: "[0-9A-Fa-f]",
};

/** `[:alpha:]`, or one character spelled as `[.a.]` or `[=a=]`. */
const NAMED = String.raw`\[(?::\w+:|\..\.|=.=)\]`;
const CHARACTER = String.raw`\[\..\.\]|\[=.=\]|\\?.`;

/** The source of a regular expression that finds a whole bracket expression. */
export const CHARACTER_SET = String.raw`\[[!^]?\]?(?:${NAMED}|\\.|[^\]\\[]|(?!${NAMED})\[)*\]`;

/** A character, be it plain, escaped or named in brackets, as a regular expression. */
export function literal(token: string): string {
  const characters = [...token];
  return `\\u{${characters
    .at(characters.length > 2 ? 2 : -1)!
    .codePointAt(0)!
    .toString(16)}}`;
}

/** The regular expression for a bracket expression. Being a lookahead, it is never tried a second way. */
export function characterSet(token: string): string {
  const [, negation, body] = /^\[([!^]?)(.*)\]$/su.exec(token)!;
  const member = new RegExp(String.raw`\[:(\w+):\]|(${CHARACTER})(?:-(${CHARACTER}))?`, "gsu");
  const choices = Array.from(body!.matchAll(member), ([, name, from, to]) => {
    if (name === undefined) return to === undefined ? literal(from!) : `[${literal(from!)}-${literal(to)}]`;
    if (!Object.hasOwn(CLASSES, name)) throw new TypeError(`there is no character class [:${name}:]`);
    return CLASSES[name]!;
  });
  return `(?${negation ? "!" : "="}${choices.join("|") || "[]"}).`;
}
