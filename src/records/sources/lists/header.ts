// Finds the columns of a table by the titles in its header.
import { joinPath } from "../../../fs/paths.ts";
import { BLANKS, type Columns, cellsOf, looksLikeFile, split, textOf, WIDE } from "./cells.ts";
import { sampleOf } from "./compared-folder.ts";
import { type List, type Row, warn } from "./listed.ts";
import { form, TAG } from "./sums.ts";

/** The words by which a title tells the role of its column. The first that fits counts. */
const ROLES = Object.entries({
  tag: "algo?|algorithm|(?:hash|checksum) (?:type|method|function)",
  sum: `${TAG}(?:sum|hash|checksum)?|(?:file)?hash|checksums?|sum|digest`,
  size: "(?:file)?size|bytes|length",
  type: "type|kind",
  parent: "folder|dir|directory",
  relativePath: "rel(?:ative)? ?path",
  path: "(?:file|full)?path|full ?name",
  address: "urls?|uri|ftp|https?|link|address",
  name: "(?:file)?name|file",
}).map(([role, words]) => ({ role, words: RegExp(`\\b(?:${words})\\b`, "g") }));
/** The roles of the columns that may name a file, in order of preference. */
const NAMING = ["relativePath", "path", "name", "address", "none"];
const FILLER = /\b(in|n|value|download|hex|base64)\b/g;
const ANY_SUM = form`(?:TAG[:=])?SUM(?:;.*)?|(?:[\da-f][ :-]?){8,}`;

/** A title's subject is what its other words say: `fastq` in `fastq_md5`, and nothing in `File size`. */
function readTitle(cell: string, at: number) {
  const spaced = textOf(cell).replace(/(?<=[a-z])(?=[A-Z])|_/g, " ");
  const title = spaced.toLowerCase().replace(/(?<=sha3?) (?=\d)/, "-");
  const rest = ROLES.reduce((left, { words }) => left.replace(words, ""), title.replace(FILLER, ""));
  const role = ROLES.find(({ words }) => title.match(words))?.role ?? "none";
  return { at, role, subject: rest.replace(/\W/g, ""), tag: title.match(TAG)?.[0] };
}
type Title = ReturnType<typeof readTitle>;
export type Header = { delimiter: string; titles: Title[]; isCsv: boolean };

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

/** Gives a set of columns for each subject, since a row may tell of several files. None if the rows do not fit. */
export function columnsByHeader(list: List, { delimiter, titles }: Header, rows: Row[]): Columns[] {
  const names = NAMING.flatMap((role) => titles.filter((title) => title.role === role));
  const width = delimiter === BLANKS ? titles.length : Infinity;
  const cellsIn = ({ text }: Row) => cellsOf(split(text, delimiter), width, names[0]?.at).map(textOf);
  const hasSums = ({ at }: Title) => rows.some((row) => ANY_SUM.test(cellsIn(row)[at] ?? ""));
  const allSums = titles.filter((title) => title.role === "sum" && hasSums(title));
  const namesOf = (of = "") =>
    names.filter(({ role, subject }) => (role === "none" ? of && subject.endsWith(of) : subject === of));
  // A sum of something that no column names, such as the unpacked content, counts only where there is no other.
  const subjects = [...new Set(allSums.map(({ subject }) => subject))].filter((of) => namesOf(of)[0]);

  const sample = sampleOf(rows).map(cellsIn);
  const countFiles = ([name, parent]: (number | undefined)[]) =>
    sample.filter((row) => list.folder.find(joinPath(row[parent!] ?? "", row[name!] ?? ""))?.isFile()).length;
  const isFound = ({ at }: Title) => countFiles([at]) > 0;
  const isLikely = (title: Title) => sample.some((row) => looksLikeFile(row[title.at])) || isFound(title);
  const sets = (subjects.length > 0 ? subjects : [undefined]).flatMap((of) => {
    const [own, sums] = [namesOf(of), allSums.filter(({ subject }) => subject === (of ?? subject))];
    const first = own.find(isLikely) ?? names.find(isFound) ?? own[0] ?? names.find(isLikely);
    if (!first || !sums[0]) return [];
    // Blanks in the cells of another column push those into the names, and then the header is of no use.
    const gap = list.folder.root === undefined || isFound(first) ? WIDE : BLANKS;
    if (delimiter === BLANKS && sample.some((row) => row[first.at]?.includes(gap))) return [];
    const titled = (role: string) => titles.find((it) => it.role === role && it.subject === (of ?? ""))?.at;
    // The folder may have a column of its own. GDC's client, for one, puts each file into a folder named by its ID.
    const parts = first.role === "address" ? [] : names.filter(({ role }) => role !== "address");
    const joins = [...parts.map(({ at }) => [first.at, at]), ...parts.map(({ at }) => [at, first.at])];
    const ways = [[first.at, titled("parent")], [first.at], ...joins];
    const counts = ways.map(countFiles);
    const [name, parent] = ways[counts.indexOf(Math.max(...counts))]!;
    const [size, tag, type] = ["size", "tag", "type"].map(titled);
    const columns = { delimiter, width: titles.length, name: name!, sums, parent, size, tag, type };
    return { ...columns, hasHeader: true, isAbsent: first.role === "address" && !counts.some(Boolean) };
  });
  // ENA offers the same reads in several forms, of which people download one.
  const used = sets.every((set) => set.isAbsent) ? sets.slice(0, 1) : sets.filter((set) => !set.isAbsent);
  const unused = sets.filter((set) => !used.includes(set)).map(({ name }) => `column ${name + 1}`);
  if (unused[0]) warn(list, `not checked: ${unused.join(" and ")}, none of whose files is in the folder`);
  return used;
}
