import type { GrowthRow } from "../records/compare/growth.ts";
import { countOf } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { barWidth, drawBar, percentage, shareOf } from "./bar.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import type { Measure } from "./layout.ts";
import { Color, type Style } from "./style.ts";
import { shortSize } from "./units.ts";

const GAP = "  ";
const sign = (number: number) => (number > 0 ? "+" : number < 0 ? "-" : "");
const colorOf = (number: number) => (number < 0 ? Color.red : number > 0 ? Color.green : undefined);

/**
 * The text form of `--growth`: bytes, files and the folder, in columns that fit all of `rows`. On a `terminal`, each
 * row also shows its share of the largest change.
 */
export function growthTable(
  rows: GrowthRow[],
  style: Style,
  exactSizes: boolean,
  terminal: { width: number; measure: Measure } | undefined,
): Encoder<GrowthRow> {
  const most = (value: (row: GrowthRow) => number) =>
    rows.reduce((most, row) => Math.max(most, value(row)), 0);
  const aligned = (cell: (row: GrowthRow) => string) => {
    const width = most((row) => cell(row).length);
    return (row: GrowthRow) => cell(row).padStart(width);
  };
  const largest = most(({ bytes }) => Math.abs(bytes));
  const size = aligned(({ bytes }) => sign(bytes) + (exactSizes ? String : shortSize)(Math.abs(bytes)));
  const files = aligned(({ files }) => sign(files) + countOf(Math.abs(files), "file ", "files"));
  const share = aligned(({ bytes }) => percentage(shareOf(bytes, largest)));
  const line = (row: GrowthRow, shares: string[]) =>
    [
      style.paint(colorOf(row.bytes), size(row)),
      ...shares,
      style.paint(Color.dim, files(row)),
      quoteName(row.path),
    ].join(GAP);

  const widths = terminal ? rows.map((row) => terminal.measure(line(row, []))) : [];
  const longest = widths.reduce(
    (most, width) => (width <= terminal!.width ? Math.max(most, width) : most),
    0,
  );
  // No line that fits the terminal without its share is made to wrap by it.
  const free = terminal ? terminal.width - longest - share(rows[0]!).length - GAP.length : -1;
  const cells = longest > 0 ? barWidth(free - GAP.length) : 0;
  return eachOnItsOwn((row) => {
    const bar = cells > 0 ? [drawBar(shareOf(row.bytes, largest), cells, style, colorOf(row.bytes))] : [];
    return `${line(row, free < 0 ? [] : [share(row), ...bar])}\n`;
  });
}
