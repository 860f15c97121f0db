import { quoteName } from "../fs/quote.ts";
import type { Row } from "../listing/rows.ts";
import { Color, type Style } from "./style.ts";
import { localTime, shortSize } from "./units.ts";
import { type Details, sizeOf } from "./view.ts";

/** One column to the left of the names. */
export interface Column {
  cell(row: Row): string;
  /** Colours a cell. */
  dress?(cell: string): string;
  alignRight?: boolean;
}

const UNKNOWN = "?";

/** Many entries share a mode, an owner or a time, so the last answer is kept. */
function rememberingLast(format: (value: number) => string): (value: number) => string {
  let last = Number.NaN;
  let text = "";
  return (value) => {
    if (value !== last) text = format(value);
    last = value;
    return text;
  };
}

function permissions(mode: number): string {
  const triplet = (shift: number, special: number, letter: string) => {
    const bits = mode >> shift;
    const execute = mode & special ? (bits & 1 ? letter : letter.toUpperCase()) : bits & 1 ? "x" : "-";
    return `${bits & 4 ? "r" : "-"}${bits & 2 ? "w" : "-"}${execute}`;
  };
  return triplet(6, 0o4000, "s") + triplet(3, 0o2000, "s") + triplet(0, 0o1000, "t");
}

export function columnsFor(details: Details, exactSizes: boolean, style: Style): Column[] {
  const { accounts, totals, git, sums } = details;
  const dim = (cell: string) => style.paint(Color.dim, cell);
  const ofStat = (field: "mode" | "uid" | "gid" | "seconds", format: (value: number) => string) => {
    const remembered = rememberingLast(format);
    return ({ stat }: Row) => (stat ? remembered(stat[field]) : UNKNOWN);
  };
  const columns: Column[] = [];

  if (accounts) {
    const rights = ofStat("mode", permissions);
    const kind = (row: Row) => (row.link !== undefined ? "l" : row.type === "folder" ? "d" : "-");
    columns.push(
      { cell: (row) => kind(row) + rights(row), dress: dim },
      { cell: ofStat("uid", (id) => quoteName(accounts.user(id))), dress: dim },
      { cell: ofStat("gid", (id) => quoteName(accounts.group(id))), dress: dim },
    );
  }
  if (accounts || totals) {
    const cell = (row: Row) => {
      const size = sizeOf(row, details);
      if (size === undefined) return row.type === "file" ? UNKNOWN : "-";
      return exactSizes ? String(size) : shortSize(size);
    };
    columns.push({ cell, alignRight: true });
  }
  if (accounts) columns.push({ cell: ofStat("seconds", localTime), dress: dim });
  if (git) {
    const letter = (cell: string, at: 0 | 1) => {
      const color = ".!".includes(cell[at]!)
        ? Color.dim
        : cell[at] === "?"
          ? Color.magenta
          : at === 0
            ? Color.green
            : Color.red;
      return style.paint(color, cell[at]!);
    };
    columns.push({ cell: (row) => git(row.path), dress: (cell) => letter(cell, 0) + letter(cell, 1) });
  }
  if (sums)
    columns.push({
      cell: (row) => (row.sum ?? (row.type === "file" ? UNKNOWN : "-")).padEnd(64),
      dress: dim,
    });
  return columns;
}
