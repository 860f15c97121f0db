// Finds the columns of a table by the titles in its header, and by what the folder holds.
import { joinPath } from "../../../fs/paths.ts";
import { quoteName } from "../../../text/quote.ts";
import { BLANKS, type Columns, cellsOf, kindOf, mayNameFile, sizeIn, split, textOf, WIDE } from "./cells.ts";
import { sampleOf } from "./compared-folder.ts";
import type { Header, Title } from "./header.ts";
import { type List, type Row, warn } from "./listed.ts";
import { form } from "./sums.ts";

/** The roles of the columns that may name a file, in order of preference. */
const NAMING = ["relativePath", "path", "name", "address", "none"];
/** The subjects under which ENA offers the same reads, of which people download one form. */
const ALTERNATIVES = /^(fastq|submitted|sra|bam)$/;
const ANY_SUM = form`(?:TAG[:=])?SUM(?:;.*)?|(?:[\da-f][ :-]?){8,}`;

/** The rows under a header that are tried on disk, as cells. */
type Sample = string[][];

/** The columns that may name the file which a subject's sums are of. `fastq_1` will do for `md5_1`. */
function namesOf(names: Title[], of = ""): Title[] {
  const exact = names.filter(({ role, subject }) => subject === of && (of || role !== "none"));
  const others = names.filter(({ role, subject }) => role === "none" && of && subject.endsWith(of));
  return exact[0] ? exact : others;
}

const fileIn = ({ folder }: List, row: string[], [name, parent]: (number | undefined)[]) =>
  folder.find(joinPath(row[parent!] ?? "", row[name!] ?? ""));
const countFiles = (list: List, sample: Sample, way: (number | undefined)[]) =>
  sample.filter((row) => fileIn(list, row, way)?.isFile()).length;

/** Gives the column of the name, and that of its folder if it has one. */
function placeOf(list: List, sample: Sample, first: Title, names: Title[], parent: number | undefined) {
  const hasParent = (row: string[]) => ["/", "\\"].some((end) => row[first.at]?.includes(row[parent!] + end));
  const isWhole =
    /address|relativePath/.test(first.role) || sample.some((row) => row[parent!] && hasParent(row));
  if (parent !== undefined && !isWhole) return [first.at, parent];
  // Any column may turn out to be the folder. GDC's client, for one, puts each file into a folder named by its ID.
  const parts = first.role === "address" ? [] : names.filter(({ role }) => role !== "address");
  const joins = [...parts.map(({ at }) => [first.at, at]), ...parts.map(({ at }) => [at, first.at])];
  const ways = [[first.at], [first.at, parent], ...joins];
  const counts = ways.map((way) => countFiles(list, sample, way));
  return ways[counts.indexOf(Math.max(...counts))]!;
}

/** A length may be that of reads or of a film, and a size may have its unit beside it. Then the files must agree. */
function isInBytes(list: List, sample: Sample, titles: Title[], size: number, place: (number | undefined)[]) {
  const hasUnit = titles.some(({ subject }) => /^units?$/.test(subject));
  if (!hasUnit && /size|bytes/i.test(titles[size]!.text)) return true;
  const matching = sample.filter((row) => (fileIn(list, row, place)?.size ?? -1) === sizeIn(row[size]));
  return matching.length * 2 > countFiles(list, sample, place);
}

/** Gives a set of columns for each subject, since a row may tell of several files. None if the rows do not fit. */
export function columnsByHeader(list: List, { delimiter, titles }: Header, rows: Row[]): Columns[] {
  const allNames = NAMING.flatMap((role) => titles.filter((title) => title.role === role));
  const width = delimiter === BLANKS ? titles.length : Infinity;
  const cellsIn = ({ text }: Row) => cellsOf(split(text, delimiter), width, allNames[0]?.at).map(textOf);
  const sample = sampleOf(rows).map(cellsIn);
  // A heading such as `MD5 checksum file` has more words than the lines below it have cells.
  if (delimiter === BLANKS && sample.filter((row) => row.length < width).length * 2 > sample.length)
    return [];
  const hasSums = ({ at }: Title) => rows.some((row) => ANY_SUM.test(cellsIn(row)[at] ?? ""));
  const allSums = titles.filter((title) => title.role === "sum" && hasSums(title));
  // A sum of something that no column names, such as the unpacked content, counts only where there is no other.
  const allSubjects = [...new Set(allSums.map(({ subject }) => subject))];
  const isNamed = (of: string) => namesOf(allNames, of).length > 0;
  const subjects = allSubjects.some(isNamed) ? allSubjects.filter((of) => !of || isNamed(of)) : [undefined];

  const isFound = ({ at }: Title) => countFiles(list, sample, [at]) > 0;
  const isLikely = (title: Title) => sample.some((row) => mayNameFile(row[title.at])) || isFound(title);
  const sets = subjects.flatMap((of) => {
    const [own, sums] = [namesOf(allNames, of), allSums.filter(({ subject }) => subject === (of ?? subject))];
    // What names another file of the row never stands in for this one, even if this one is missing.
    const taken = subjects.flatMap((other) => (other === of ? [] : namesOf(allNames, other)));
    const names = allNames.filter((title) => !taken.includes(title));
    const found = own[0] && subjects.length > 1 ? undefined : names.find(isFound);
    const first = own.find(isLikely) ?? found ?? own[0] ?? names.find(isLikely);
    if (!first || !sums[0]) return [];
    // Blanks in the cells of another column push those into the names, and then the header is of no use.
    const gap = list.folder.root === undefined || isFound(first) ? WIDE : BLANKS;
    if (delimiter === BLANKS && sample.some((row) => row[first.at]?.includes(gap))) return [];
    const titled = (role: string, subject = of ?? "") =>
      titles.find((title) => title.role === role && title.subject === subject)?.at;
    const place = placeOf(list, sample, first, names, titled("parent") ?? titled("parent", ""));
    const [stated, tag, type] = [titled("size"), titled("tag"), titled("type")];
    const size = stated !== undefined && isInBytes(list, sample, titles, stated, place) ? stated : undefined;
    const columns = {
      delimiter,
      width: titles.length,
      name: place[0]!,
      parent: place[1],
      sums,
      size,
      tag,
      type,
    };
    return { ...columns, hasHeader: true, isAbsent: first.role === "address" && !isFound(first) };
  });
  if (sets.length === 0) return [];

  const present = sets.filter(({ isAbsent }) => !isAbsent);
  const isChoice = subjects.every((of = "") => ALTERNATIVES.test(of));
  const used = !isChoice ? sets : present[0] ? present : sets.slice(0, 1);
  for (const title of titles) {
    const set = sets.find(({ sums }) => sums.includes(title));
    const isId = /(\b|_)(uu)?id\b/i.test(title.text);
    const holdsSums =
      allSums.includes(title) || (!isId && kindOf(sample.map((row) => row[title.at] ?? "")) === "sum");
    const isRead = used.some(
      ({ sums, name, parent }) => sums.includes(title) || [name, parent].includes(title.at),
    );
    const why = set
      ? "none of whose files is in the folder"
      : "since the header does not say whose sums it has";
    if (holdsSums && !isRead) warn(list, `not checked: the column ${quoteName(title.text)}, ${why}`);
  }
  return used;
}
