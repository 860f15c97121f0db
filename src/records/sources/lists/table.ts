// Reads the rows of a table, by the columns that have been found for all of them together.
import { joinPath } from "../../../fs/paths.ts";
import { BLANKS, type Columns, cellsOf, nameIn, SUM_CELL, sizeIn, split, textOf } from "./cells.ts";
import { ADDRESS, sampleOf } from "./compared-folder.ts";
import { atLine, fault, type List, type Listed, type Row } from "./listed.ts";
import { columnsByShape } from "./shape.ts";
import { CUT_OFF, hasCells, NO_SUM, needsNoSum, type Table } from "./sumless-rows.ts";

/** What a scan is told besides the sums: each table, and each line that is too short to be a row of it. */
type Findings = { tables: Table[]; onShort(row: Row): void };

const FOLDER_TYPE = /^(folder|dir|directory|d)$/i;
/** DROID has rows for what lies in archives, with addresses such as `zip:file:/a.zip!/b`. */
const IN_ARCHIVE = /\w:file:\/.*!\//;

/** Gives the sums in one of the rows, or undefined if it is too short and may be something else. */
function readRow(list: List, table: Table, row: Row): Listed[] | undefined {
  const [{ folder }, { columns }, { text, line, heading }] = [list, table, row];
  const { delimiter, width } = columns;
  const mayBeProse = !columns.hasHeader && width === 2 && columns.name === 0;
  const parts = split(text, delimiter);
  let cells = cellsOf(parts, width, columns.name);
  // Under a header, surplus cells are further columns, unless a comma in a name lacks its quotes.
  const isLast = columns.name === width - 1 && !/\t|^"|[,;|]$/.test(cells.at(-1)!);
  const hasSurplus = columns.hasHeader && delimiter !== BLANKS && parts.length > 2 * width;
  if (hasSurplus && !isLast && !folder.exists(cells[columns.name]!)) cells = cellsOf(parts);
  if (cells.length <= Math.max(columns.name, ...columns.sums.map(({ at }) => at))) {
    if (!columns.hasHeader || (delimiter !== BLANKS && !hasCells(text, delimiter))) return undefined;
    if (needsNoSum(list, table, row, textOf(cells[columns.name] ?? text))) return [];
    throw new Error(CUT_OFF);
  }
  const cell = (column = -1) => textOf(cells[column]);

  const own = nameIn(cells[columns.name]!, delimiter, folder);
  const name = own && joinPath(cell(columns.parent), own);
  if (name.endsWith("/") || FOLDER_TYPE.test(cell(columns.type)) || IN_ARCHIVE.test(text)) return [];
  const sums = columns.sums.filter(({ at }) => !NO_SUM.test(cell(at)));
  if (!sums[0] && needsNoSum(list, table, row, name)) return [];
  if (!sums[0] || !name) throw new Error(`this row of the table has no ${name ? "sum" : "path"}`);

  return sums.flatMap((column) => {
    const [, prefix, joined = cell(column.at)] = SUM_CELL.exec(cell(column.at)) ?? [];
    const tag = prefix ?? column.tag ?? cell(columns.tag).match(/\w[\w/ -]*/)?.[0];
    // ENA joins the files of one run by semicolons.
    const [each, sizes] = [joined.split(";"), cell(columns.size).split(";").map(sizeIn)];
    const names = each.length > 1 || ADDRESS.test(name) ? name.split(";") : [name];
    if (names.length !== each.length) throw new Error("this row has not as many sums as it has names");
    return each.map((sum, at) => ({ line, heading, name: names[at], sum, tag, size: sizes[at], mayBeProse }));
  });
}

export function readTable(
  list: List,
  rows: Row[],
  columns: Columns,
  { tables, onShort }: Findings,
  start = 0,
) {
  const table = { columns, start, rows: new Map(rows.map((row) => [row.line, row])) };
  tables.push(table);
  return rows.flatMap((row) => {
    const sums = atLine(list.file, row.line, () => readRow(list, table, row));
    if (sums) return sums;
    table.rows.delete(row.line);
    onShort(row);
    return [];
  });
}

/** A plain list is the table whose rows need no second reading. */
export function readWithoutHeader(list: List, rows: Row[], delimiter: string, findings: Findings) {
  const { exists } = list.folder;
  if (sampleOf(rows).some(({ name }) => !name || /\S\s+\S|^[\da-f]{8,}$/i.test(name))) {
    const columns = columnsByShape(list, rows, delimiter);
    if (!rows[0]!.name || columns.width > 2 || columns.name === 0)
      return readTable(list, rows, columns, findings);
  }
  const hasMode = ({ text, sum, name }: Row) => /^ [U^?]./.test(text.slice(sum.length)) && !exists(name!);
  const moded = rows.find((row) => hasMode(row) && exists(row.name!.slice(1)));
  const cause = "before the name is a mode of shasum, whose sums are not those of the file's bytes";
  if (moded) throw fault(list, `the ${moded.name![0]} ${cause}`, moded.line);
  // Further blanks are padding, unless a file has that very name, or few lines have them. So is ` - `.
  const hasDash = ({ text, sum }: Row) => /^ [-=] +\S/.test(text.slice(sum.length));
  const padded = rows.filter((row) => /^\s/.test(row.name!) || hasDash(row));
  const names = new Set(padded[0] && rows.map(({ name }) => name));
  for (const row of padded.filter(({ name }) => !exists(name!))) {
    const name = row.name!.slice(hasDash(row) ? 1 : 0).trimStart();
    if (!names.has(name) && (padded.length * 2 >= rows.length || exists(name))) row.name = name;
  }
  return rows;
}
