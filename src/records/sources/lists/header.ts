// Reads the header of a table, and tells from each title what its column holds.
import { BLANKS, cellsOf, split, textOf } from "./cells.ts";
import { form, TAG } from "./sums.ts";

/** The words by which a title tells the role of its column. The first that fits counts. */
const ROLES = Object.entries({
  tag: "algo?|algorithm|(?:hash|checksum) (?:type|method|function)",
  sum: `${TAG}(?:sum|hash|checksum)?|(?:file)?hash|checksums?|sum|digest`,
  size: "(?:file)?size|bytes|length",
  type: "type|kind",
  parent: "(?:sub ?|parent ?)?(?:folder|dir|directory)",
  relativePath: "rel(?:ative)? ?path",
  path: "(?:file|full)?path|full ?name",
  address: "urls?|uri|ftp|https?|link|address",
  name: "(?:file)?name|file",
}).map(([role, words]) => ({ role, words: RegExp(`\\b(?:${words})\\b`, "g") }));
const FILLER = /\b(in|n|value|download|hex|base64)\b/g;
const BEFORE_NUMBER = /(?<=name|file|path|dir|url|ftp|sum|hash|digest|size|bytes)(?=\d)/gi;

/** A title's subject is what its other words say: `fastq` in `fastq_md5`, and nothing in `File size`. */
function readTitle(cell: string, at: number, all: string[]) {
  const text = textOf(cell);
  // A title that comes again is about a further file, as if it had a number.
  const repeats = all.slice(0, at).filter((earlier) => textOf(earlier) === text).length;
  const numbered = repeats > 0 ? `${text} ${repeats + 1}` : text;
  const spaced = numbered.replace(/(?<=[a-z])(?=[A-Z])|_/g, " ").replace(BEFORE_NUMBER, " ");
  const title = spaced.toLowerCase().replace(/(?<=sha3?) (?=\d)/, "-");
  const rest = ROLES.reduce((left, { words }) => left.replace(words, ""), title.replace(FILLER, ""));
  const role = ROLES.find(({ words }) => title.match(words))?.role ?? "none";
  return { at, text, role, subject: rest.replace(/\W/g, ""), tag: title.match(TAG)?.[0] };
}
export type Title = ReturnType<typeof readTitle>;
export type Header = { delimiter: string; titles: Title[]; isCsv: boolean };

/** Titles between blanks that are only about sums and sizes. */
export const SIZE_TITLES = form`(?=.*(?:size|bytes|length))[#\s]*(?:(?:TAG(?:sum)?|hash|checksum|size|bytes|length)(?:\s+|$)){2,}`;

/** A header has a title for sums. It may be a comment, and hashdeep, which quotes nothing, starts it with `%`. */
export function readHeader(line: string, mayBeRow = false): Header | undefined {
  if (!/md5|sha|blake|crc|xxh|hash|sum|digest/i.test(line) || /[\da-f]{32}|:( |$)/i.test(line)) return;
  const text = line.replace(/^(#+|%%%%) */, "");
  const delimiter = /[\t,;|]/.exec(text)?.[0] ?? BLANKS;
  const words = text.trim().split(/\S {2,}\S/.test(text) ? / {2,}/ : " ");
  const titles = (delimiter === BLANKS ? words : cellsOf(split(text, delimiter))).map(readTitle);
  const has = (roles: RegExp) => titles.some(({ role }) => roles.test(role));
  const isProse = delimiter === BLANKS && (/\b(of|for|the|and)\b/i.test(text) || !has(/path|name|addr/i));
  const isRow = mayBeRow && (/[./\\]/.test(text) || !has(/path|name|addr/i));
  const isCsv = /[,;]/.test(delimiter) && !line.startsWith("%");
  return titles.length > 1 && has(/sum/) && !isProse && !isRow ? { delimiter, titles, isCsv } : undefined;
}
