import { type Stat, typeLetter } from "../fs/stat.ts";
import { ALGORITHMS } from "../hash/algorithms.ts";
import { formatCount } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { localZone } from "../time/local-zone.ts";
import type { Row } from "../walk/stages/rows.ts";
import { barWidth, drawBar, percentage, shareOf } from "./bar.ts";
import { Color, type Style } from "./style.ts";
import { clockTime, shortSize } from "./units.ts";
import { type Details, sizeOf } from "./view.ts";

/** One column to the left of the names. */
export interface Column {
  cell(row: Row): string;
  /** Colours a cell. */
  dress?(cell: string): string;
  alignRight?: boolean;
  /** For a column that takes its width from the room that the others leave, and is left out where that is 0. */
  stretch?: { widthFor(free: number, widest: number): number; draw(cell: string, width: number): string };
}

const UNKNOWN = "?";
const GIT_COLORS: Record<string, string> = {
  ".": Color.dim,
  "!": Color.dim,
  "-": Color.dim,
  "?": Color.magenta,
};

const MOST_REMEMBERED = 10_000;

/** Many entries share a mode, an owner or a minute, so answers are kept. */
function remembering(format: (value: number) => string): (value: number) => string {
  const texts = new Map<number, string>();
  return (value) => {
    let text = texts.get(value);
    if (text === undefined) {
      if (texts.size >= MOST_REMEMBERED) texts.clear();
      text = format(value);
      texts.set(value, text);
    }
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

function timeCell(): (row: Row) => string {
  const zone = localZone();
  const ofMinute = remembering((minute) => clockTime(minute * 60) ?? "");
  return ({ stat }) => {
    if (!stat) return UNKNOWN;
    const { seconds } = stat;
    return ofMinute(Math.floor((seconds + zone(seconds)) / 60)) || `@${seconds}`;
  };
}

function shareColumns(details: Details, whole: number, style: Style): Column[] {
  const ofShare = (format: (share: number) => string) => (row: Row) => {
    const size = sizeOf(row, details);
    return size === undefined || (row.link !== undefined && !details.follows)
      ? ""
      : format(shareOf(size, whole));
  };
  const draw = (cell: string, width: number) =>
    cell === "" ? " ".repeat(width) : drawBar(Number(cell), width, style);
  return [
    {
      cell: ofShare(percentage),
      stretch: {
        widthFor: (free, widest) => (widest <= free ? widest : 0),
        draw: (cell, width) => cell.padStart(width),
      },
    },
    { cell: ofShare((share) => share.toFixed(3)), stretch: { widthFor: barWidth, draw } },
  ];
}

export function columnsFor(details: Details, exactSizes: boolean, style: Style): Column[] {
  const { accounts, totals, counts, rankedBy, whole, git, sums } = details;
  const dim = (cell: string) => style.paint(Color.dim, cell);
  const ofStat = (read: (stat: Stat) => number, format: (value: number) => string) => {
    const remembered = remembering(format);
    return ({ stat }: Row) => (stat ? remembered(read(stat)) : UNKNOWN);
  };
  const columns: Column[] = [];

  if (accounts) {
    const rights = (kind: string) => {
      const cell = remembering((mode) => kind + (mode === 0 ? UNKNOWN.repeat(9) : permissions(mode)));
      return (row: Row) => cell(row.stat?.mode ?? 0);
    };
    const ofLink = rights("l");
    const ofOther = (row: Row) => rights(typeLetter(row.stat?.mode ?? 0))(row);
    const byType = { file: rights("-"), folder: rights("d"), other: ofOther };
    columns.push(
      {
        cell: (row) => (row.link !== undefined ? ofLink : byType[row.type])(row),
        dress: dim,
      },
      {
        cell: ofStat(
          (stat) => stat.uid,
          (id) => quoteName(accounts.user(id)),
        ),
        dress: dim,
      },
      {
        cell: ofStat(
          (stat) => stat.gid,
          (id) => quoteName(accounts.group(id)),
        ),
        dress: dim,
      },
    );
  }
  if (accounts || totals || rankedBy === "size") {
    const cell = (row: Row) => {
      const size = sizeOf(row, details);
      if (size === undefined) return row.type === "file" ? UNKNOWN : "-";
      return exactSizes ? String(size) : shortSize(size);
    };
    columns.push({ cell, alignRight: true });
  }
  if (whole !== undefined) columns.push(...shareColumns(details, whole, style));
  if (counts) {
    const cell = ({ type, path }: Row) => {
      const count = type === "folder" ? counts.get(path) : undefined;
      return count === undefined ? "-" : exactSizes ? String(count) : formatCount(count);
    };
    columns.push({ cell, alignRight: true });
  }
  if (accounts || rankedBy === "time") columns.push({ cell: timeCell(), dress: dim });
  if (git) {
    const letter = (text: string, changed: string) => style.paint(GIT_COLORS[text] ?? changed, text);
    columns.push({
      cell: (row) => git(row) ?? "--",
      dress: (cell) => letter(cell[0]!, Color.green) + letter(cell[1]!, Color.red),
    });
  }
  if (sums)
    columns.push({
      cell: (row) => (row.sum ?? (row.type === "file" ? UNKNOWN : "-")).padEnd(ALGORITHMS[sums].digits),
      dress: dim,
    });
  return columns;
}
