// Sorts the lines of a list into tables, blocks and prose, and gathers their sums.
import type { NumberedLine } from "../../../text/lines.ts";
import { blockReader, readMarkedLine } from "./blocks.ts";
import { BLANKS, SUM_CELL } from "./cells.ts";
import { type Guess, withoutInventedNames } from "./guessed-names.ts";
import { type Header, readHeader, SIZE_TITLES } from "./header.ts";
import { atLine, fault, type List, type Listed, type Row } from "./listed.ts";
import { LONGEST_LINE, refuseOtherForm } from "./other-forms.ts";
import { isRemark, withoutProse } from "./prose.ts";
import { CUT_OFF, isCutOff, type Table } from "./sumless-rows.ts";
import { algorithmOfHeading, form } from "./sums.ts";
import { readTable, readWithoutHeader } from "./table.ts";
import { columnsByHeader } from "./titled-columns.ts";

/** What coreutils write. Nearly all lines of nearly all lists are settled by this one pattern. */
const PLAIN = form`(SUM)[ \t][ *]?(?! ?$)(.+)`;
/** A sum with the delimiters before and after it. A short one, such as a CRC, must start or end its line. */
const SUM_IN_ROW = [
  form`.*?(^|[\t,;|] *|: +|[ :])["\x60]{0,3}(?:TAG[:=])?(SUM)(?:;SUM)*["\x60]{0,3}( *[\t,;|]|:(?! )|:? |$).*`,
  form`()([\da-f]{8}|[\da-f]{16}|[a-z\d+/]{64})(\t| (?=[ *])) *\S.*`,
  form`(?![\da-f]{12}\w{12,}\s).*(\s)([\da-f]{8})()\s*`,
];
const sumInRow = (text: string) => SUM_IN_ROW.map((pattern) => pattern.exec(text)).find(Boolean) ?? [];
/** In CSV, a cell in quotes may go on over several lines. */
const OPEN_QUOTE = /^(?:(?:"(?:[^"]|"")*"|[^",;][^,;]*)?[,;])*"((?:[^"]|"")*)$/;
const REST_OF_CELL = /^((?:[^"]|"")*)(?:$|" *(?:[,;]|$))/;
/** A file that has no sum in this many lines is not read to its end. */
const MOST_LEADING_PROSE = 10_000;

/** Adds the further lines of a row. A quote that would take in a sum, or that closes amid a cell, is a stray one. */
function wholeRow(list: List, [start, line]: NumberedLine, lines: Generator<NumberedLine>): string {
  let text = start;
  for (let open = OPEN_QUOTE.exec(text); open; open = OPEN_QUOTE.exec(text)) {
    const next = text.length > LONGEST_LINE ? undefined : lines.next().value?.[0];
    const rest = next === undefined ? null : REST_OF_CELL.exec(next);
    const words = `${open[1]}\n${rest?.[1]}`.split(/[,;\n]/).map((word) => word.trim());
    const hasSum = words.some((word) => SUM_CELL.test(word) || /^[\da-f]{8}$/i.test(word));
    if (!rest || hasSum) throw fault(list, "a quotation mark is not closed in its row", line);
    text += `\n${next}`;
  }
  return text;
}

/** Gives the sums of a list in the order of its lines, and warns of the other lines. */
export function scanList(list: List, lines: Generator<NumberedLine>): Listed[] {
  const [single, prose]: [Listed[], Row[]] = [[], []];
  const titled: (Header & { title: Row; rows: Row[] })[] = [];
  /** Rows are of one table if their sums are alike in length and neighbours. The key starts with the delimiter. */
  const untitled = new Map<string, Row[]>();
  const addRow = (key: string, row: Row) => untitled.get(key)?.push(row) ?? untitled.set(key, [row]);
  const readBlock = blockReader(list, single);
  let heading: Listed["heading"];
  let last: Row | undefined;
  /** The lines that follow a header without a title for names. */
  const belowOtherTitles = new Set<number>();

  function sortLine(row: Row): unknown {
    const { text, line } = row;
    if (row.name !== undefined) return addRow(`${text[row.sum.length]}${row.sum.length}`, row);
    const isComment = /^[#;]/.test(text);
    if (!isComment && atLine(list.file, line, () => readBlock(row))) return;
    const [, before = "", sum, after = ""] = sumInRow(text);
    const delimiter = /[\t,;|]|^:$/.exec(after) ?? /[\t,;|]|^:$/.exec(before) ?? BLANKS;
    if (sum && !isRemark(list, text, sum))
      return addRow([delimiter, sum.length, before[0], after.at(-1)].join(), row);
    heading = algorithmOfHeading(text) ?? heading;
    // What seems a comment may be the line of a missing file whose name starts like one.
    return (!isComment || (sum && /^.\S/.test(text))) && prose.push(row);
  }

  for (const [whole, line] of lines) {
    const above = titled.at(-1);
    // Under a header with tabs, a row may start with an empty cell.
    const start = above?.delimiter === "\t" ? whole : whole.trimStart();
    const text = above?.isCsv ? wholeRow(list, [start, line], lines) : start;
    const [, sum = "", name] = PLAIN.exec(text) ?? [];
    // A rule below a header, and the first line of hashdeep, say nothing.
    if (!sum && (above ? /^[-=\s]*$/ : /^$|^%%%% HASHDEEP/).test(text)) continue;
    const row = { line, name, sum, heading, text };
    const marked = sum ? undefined : atLine(list.file, line, () => readMarkedLine(row));
    const hasSums = untitled.size + single.length + titled.length > 0;
    if (!(sum || marked) || text.includes("\0")) refuseOtherForm(list, row, hasSums, prose.length === 0);
    const isBelow = above && text.includes(above.delimiter) && !/^#|^; /.test(text);
    const header = !sum && readHeader(text, isBelow);
    if (!sum && SIZE_TITLES.test(text)) belowOtherTitles.add(line + 1);
    last = marked || header ? undefined : row;
    if (marked) single.push(marked);
    else if (header) titled.push({ ...header, title: row, rows: [] });
    else if (isBelow && (above.delimiter !== BLANKS || sumInRow(text)[0])) above.rows.push(row);
    else sortLine(row);
    if (prose.length > MOST_LEADING_PROSE && !hasSums) break;
  }

  const tables: Table[] = [];
  const parts = titled.flatMap(({ title, rows, ...header }) => {
    const sets = columnsByHeader(list, header, rows);
    if (sets.length === 0 && header.delimiter !== BLANKS)
      for (const { line } of rows) belowOtherTitles.add(line);
    if (sets.length === 0) [title, ...rows].forEach(sortLine);
    return sets.map((columns) => readTable(list, rows, columns, { tables, onShort: sortLine }, title.line));
  });
  const onShort = (row: Row) => (row.name ? single : prose).push(row);
  const guesses = Array.from(
    untitled,
    ([key, rows]): Guess => ({
      rows,
      listed: readWithoutHeader(list, rows, key[0]!, { tables, onShort }),
      isTitledOtherwise: belowOtherTitles.has(rows[0]!.line),
    }),
  );
  const all = single.concat(...parts, ...guesses.map(({ listed }) => listed)).sort((a, b) => a.line - b.line);
  const listed = withoutProse(list, withoutInventedNames(list, all, guesses), prose, tables);
  if (last && tables.some((table) => isCutOff(table, last))) throw fault(list, CUT_OFF, last.line);
  return listed;
}
