import type { Row } from "../walk/stages/rows.ts";
import type { Output } from "./output.ts";

/** The terminal cells that a text takes. */
export type Measure = (text: string) => number;

/** Takes the lines of a text view. A table or a grid may stand between the view and the output. */
export interface Lines {
  entry(text: string, row: Row): void;
  /** A line that stands where names do, but is no entry. */
  remark(text: string): void;
  heading(text: string): void;
  end(): void;
}

/** Lines that need no more than their text. */
export interface TextLines extends Lines {
  entry(text: string): void;
}

export function directLines(out: Output): TextLines {
  const write = (text: string) => out.write(`${text}\n`);
  return { entry: write, remark: write, heading: write, end() {} };
}

/** Knows wide, combining and emoji characters, and that escape codes take no room. */
export async function loadMeasure(): Promise<Measure> {
  const { default: stringWidth } = await import("string-width");
  return (text) => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));
}
