// The forms that have a name and its sums on one line. A new one is a line in a table below.
import type { LineReader, Listed } from "./listed.ts";
import { BASE64, HEX, isMostlyHex, TAG } from "./sums.ts";

const PARTS: Record<string, string> = {
  NAME: "(?<name>.+?)",
  SUM: `(?<sum>${HEX}|${BASE64})`,
  TAG: `(?<tag>${TAG})`,
};
const form = ({ raw }: TemplateStringsArray) =>
  new RegExp(`^${raw[0]!.replace(/NAME|SUM|TAG/g, (part) => PARTS[part]!)}$`, "is");

/** What coreutils, BSD, OpenSSL and md5deep write. */
const STANDARD = [
  form`SUM \d{4}(?::\d\d){5}  (?<name>.+)`,
  form`SUM[ \t](?<mode>[ *]?)(?<name>.+)`,
  form`(?<tag>[\w/-]+) *\((?<name>.+)\) ?= ?(?<sum>[0-9a-f:]{8,}|[a-z0-9+/]{24,}|[a-z0-9+/]{22,}==?)[ \t]*`,
  form`(?<size>\d+)  SUM [ *](?<name>.+)`,
];

/** These are tried on a line without its trailing space. */
const OTHERS = [
  form`(?:TAG(?: ?(?:check)?sum| hash)?\s*[:=]?\s*|\(stdin\)= )?SUM`,
  form`TAG(?:\s+|:\s*)SUM\s+\*?NAME`,
  form`TAG\s+NAME(?:\s*:\s*|\s+=\s+|\s+)SUM`,
  form`NAME:?\s+\(?TAG\)?(?:\s*[:=]\s*|\s+)SUM`,
  form`\|\s*\x60?NAME\x60?\s*\|\s*\x60?SUM\x60?\s*\|`,
  form`\|\s*\x60?SUM\x60?\s*\|\s*\x60?NAME\x60?\s*\|`,
  form`"?SUM"?[,;\t]"NAME"`,
  form`"NAME"[,;\t]"SUM"`,
  form`(?<name>.+\.[a-z]\w*)\s+\(?(?<size>\d+)(?: bytes)?\)?:?\s+SUM`,
  form`(?:(?<size>\d+),)?SUM[,;:|]\s*NAME`,
  form`(?<sum>[a-z0-9+/]{64}) [ *]NAME`,
  form`(?<sum>[0-9a-f]{8}|[0-9a-f]{16})(?: [ *]|\t)NAME`,
];

/** The name comes first, as in SFV. rhash may put several sums after it. */
const NAME_FIRST = [
  form`NAME(?<sums>  (?:[0-9a-f]{8}|[0-9a-f]{32,128})(?:  [0-9a-f]{32,128})+)`,
  /^(?<name>.+?)(?<sums> (?:[0-9A-F]{8}|[0-9A-F]{32,128})(?: [0-9A-F]{32,128})+)$/s,
  form`[*-] NAME:\s+SUM`,
  form`NAME(?:\s*[:,;|]\s*|\s+[=-]\s+|\s+)SUM`,
  form`NAME\s+(?<sum>[0-9a-f]{8})`,
];

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", "\\": "\\" };

function unescapeName(name: string): string {
  return name.replace(/\\(.?)/gs, (_, letter: string) => {
    if (!ESCAPES[letter]) throw new Error("the name has a backslash that is not part of \\\\, \\n or \\r");
    return ESCAPES[letter];
  });
}

function match(forms: RegExp[], text: string, line: number): Listed[] | undefined {
  for (const pattern of forms) {
    const fields = pattern.exec(text)?.groups;
    if (!fields) continue;
    const { name, sum, sums, tag, size, mode } = fields;
    const bytes = size === undefined ? undefined : Number(size);
    const found = sums?.trim().split(/ +/) ?? [sum!];
    return found.map((sum) => ({ line, name, sum, tag, size: bytes, mayHaveMode: mode === "" }));
  }
  return undefined;
}

export const readStandardLine: LineReader = (text, line) => {
  // GNU tools start a line with a backslash if they have escaped the name.
  const isEscaped = text.startsWith("\\");
  const found = match(STANDARD, isEscaped ? text.slice(1) : text, line);
  if (found?.[0]?.mayHaveMode && found[0]!.name === " ") return undefined;
  return isEscaped ? found?.map((sum) => ({ ...sum, name: unescapeName(sum.name!), isEscaped })) : found;
};

export const readOtherLine: LineReader = (text, line) => match(OTHERS, text.trimEnd(), line);

export const readNameFirst: LineReader = (text, line) => {
  // A spoiled sum before a name such as `photo 20260301` must not become part of that name.
  const [first] = text.split(/[\s:,;|]/, 1);
  if (first!.length >= 24 && isMostlyHex(first!) && !/\./.test(first!)) return undefined;
  return match(NAME_FIRST, text.trimEnd(), line)?.map((sum) => ({
    ...sum,
    name: sum.name!.trimEnd().replace(/^"(.+)"$/, "$1"),
    mayBeProse: true,
  }));
};

const ENDS_IN_SUM = form`(?<name>.+)[ \t](?<sum>[0-9a-f]{8}|[0-9a-f]{32,128})`;

/** Reads a name and its sum only if that very name exists. This settles names that look like other parts of a line. */
export function existingNameReader(exists: (name: string) => boolean): LineReader {
  return (text, line) => {
    const [found] = match([ENDS_IN_SUM], text.trimEnd(), line) ?? [];
    return found && exists(found.name!) ? [{ ...found, mayBeProse: true }] : undefined;
  };
}
