import type { Row } from "../walk/stages/rows.ts";
import type { Column } from "./columns.ts";
import type { Lines, Measure, TextLines } from "./layout.ts";

const GAP = "  ";

const withGaps = (widths: number[]) => widths.reduce((sum, width) => sum + (width && width + GAP.length), 0);

/**
 * Puts aligned columns before each line. It holds up to `mostHeld` lines back to learn the widths. Past that
 * it writes what it has, so that a long walk streams; a column may then widen further down, but never narrows.
 */
export class Table implements Lines {
  private readonly widths: number[];
  /** An entry is held as its text alone, since there may be a million. */
  private held: (string | { text: string; isHeading: boolean })[] = [];
  /** The cells of all held entries, row after row. */
  private cells: string[] = [];

  constructor(
    private readonly next: TextLines,
    private readonly columns: Column[],
    private readonly measure: Measure,
    private readonly mostHeld: number,
    /** The width of the terminal, for a column that stretches. */
    private readonly room: number,
  ) {
    this.widths = columns.map(() => 0);
  }

  entry(text: string, row: Row): void {
    for (let at = 0; at < this.columns.length; at++) {
      const cell = this.columns[at]!.cell(row);
      this.cells.push(cell);
      if (cell !== this.cells[this.cells.length - 1 - this.columns.length])
        this.widths[at] = Math.max(this.widths[at]!, this.measure(cell));
    }
    if (this.held.push(text) >= this.mostHeld) this.release();
  }

  remark(text: string): void {
    this.held.push({ text, isHeading: false });
  }

  heading(text: string): void {
    this.held.push({ text, isHeading: true });
  }

  end(): void {
    this.release();
    this.next.end();
  }

  private release(): void {
    const { cells, held, next } = this;
    const widths = this.columns.some(({ stretch }) => stretch) ? this.stretchedWidths() : this.widths;
    const layouts = this.columns.map((column, at) => this.layoutOf(column, widths[at]!));
    const blank = " ".repeat(withGaps(widths));
    let cell = 0;
    for (const line of held) {
      if (typeof line === "string") {
        let details = "";
        for (let at = 0; at < layouts.length; at++) details += layouts[at]!(cells[cell++]!);
        next.entry(details + line);
      } else if (line.isHeading) next.heading(line.text);
      else next.remark(blank + line.text);
    }
    this.held = [];
    this.cells = [];
  }

  /** No line that fits the terminal without the stretching columns is made to wrap by them. */
  private stretchedWidths(): number[] {
    const room = this.room - withGaps(this.widths.filter((_, at) => !this.columns[at]!.stretch));
    let free = room;
    for (const line of this.held) {
      if (typeof line !== "string" && line.isHeading) continue;
      const width = this.measure(typeof line === "string" ? line : line.text);
      if (width <= room) free = Math.min(free, room - width);
    }
    return this.columns.map(({ stretch }, at) => {
      if (!stretch) return this.widths[at]!;
      const width = stretch.widthFor(free - GAP.length, this.widths[at]!);
      free -= withGaps([width]);
      return width;
    });
  }

  /** A cell is often the same as the one above it, so the last one is kept. */
  private layoutOf({ dress, alignRight, stretch }: Column, width: number): (cell: string) => string {
    if (width === 0) return () => "";
    if (stretch) return (cell) => stretch.draw(cell, width) + GAP;
    let last: string | undefined;
    let laidOut = "";
    return (cell) => {
      if (cell === last) return laidOut;
      const padding = " ".repeat(width - this.measure(cell));
      const dressed = dress?.(cell) ?? cell;
      last = cell;
      laidOut = (alignRight ? padding + dressed : dressed + padding) + GAP;
      return laidOut;
    };
  }
}
