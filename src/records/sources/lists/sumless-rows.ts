// Tells the rows of a table that have lost their sum from those that need none, and from the prose around them.
import { BLANKS, type Columns, cellsOf, looksLikeFile, sizeIn, split, TOTAL, textOf } from "./cells.ts";
import type { List, Row } from "./listed.ts";

/** A table that has been read, with its rows by their line numbers. `start` is the line of its header, or 0. */
export type Table = { columns: Columns; rows: Map<number, Row>; start: number };

export const NO_SUM = /^(|:?-+:?|n\/?a|null|none|<?dir(ectory)?>?|folder)$/i;
export const CUT_OFF = "this row of the table is cut off: it has too few cells";

/** Whether a row without a sum needs none: it is a rule, a total, or a folder on disk or of the rows beside it. */
export function needsNoSum({ folder }: List, { rows }: Table, { text, line }: Row, name: string): boolean {
  const beside = [line - 1, line + 1].map((at) => rows.get(at)?.text ?? "");
  const isAbove = beside.some((other) => other.includes(`${name}/`) || other.includes(`${name}\\`));
  const isFolder = name.endsWith("/") || isAbove || folder.find(name)?.isDirectory();
  return isFolder || /^[-:]*$/.test(name) || TOTAL.test(name) || TOTAL.test(text);
}

/** A sentence has a blank after each of its commas. */
export const hasCells = (text: string, delimiter: string) =>
  delimiter !== BLANKS && text.replace(/[,;:] /g, "").includes(delimiter);

/** Whether a line in which no sum was found is a row of the table all the same, and not prose. */
export function hasLostItsSum(list: List, table: Table, row: Row): boolean {
  const { delimiter, width, name: nameAt, size, sums } = table.columns;
  const cells = cellsOf(split(row.text, delimiter), width, nameAt).map(textOf);
  const [name, sum] = [cells[nameAt], cells[sums[0]!.at]];
  const isHeading = row.line < table.start || row.text.endsWith(":");
  if (name === undefined || isHeading || needsNoSum(list, table, row, name)) return false;
  const hasSize = sizeIn(cells[size ?? -1]) !== undefined;
  const isFile = list.folder.exists(name) || (looksLikeFile(name) && !/\s/.test(name));
  const isMarked = !!sum && NO_SUM.test(sum);
  if (hasCells(row.text, delimiter)) return isFile || isMarked || (hasSize && sum !== undefined);
  // Words between blanks are a row only beside other rows, or with a mark in the place of the sum.
  const isBeside = table.rows.has(row.line - 1) || table.rows.has(row.line + 1);
  const fits = size === undefined || size >= cells.length || hasSize;
  return fits && (isBeside ? isFile || isMarked || (hasSize && looksLikeFile(name)) : isFile && isMarked);
}

/** Whether the last line of a list is the start of a further row of the table. */
export function isCutOff(table: Table, last: Row): boolean {
  const { delimiter, width } = table.columns;
  const cells = cellsOf(split(last.text, delimiter));
  const isStart = hasCells(last.text, delimiter) || /^(?:[\da-f\s]+|["\w]\S*)$/i.test(last.text);
  const isNext = table.rows.has(last.line - 1) && !table.rows.has(last.line);
  // A line with a sum and a name can be a row's start only if the rows start with such a sum.
  const isOtherForm =
    last.name !== undefined &&
    !hasCells(last.text, delimiter) &&
    table.rows.get(last.line - 1)?.sum.length !== last.sum.length;
  return isNext && isStart && !isOtherForm && cells.length < width && !TOTAL.test(last.text);
}
