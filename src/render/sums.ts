import { ALGORITHMS } from "../hash/algorithms.ts";
import type { Row } from "../walk/stages/rows.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import { type Details, shownPath } from "./view.ts";

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/** What `sha256sum -c` and its kin read: a line per file, led by a backslash if the name has escapes. */
export function sumLines(details: Details, show: (path: string) => string): Encoder<Row> {
  const { needsEscapes = /[\\\n\r]/, stdinName } = ALGORITHMS[details.sums!];
  return eachOnItsOwn((row) => {
    const { sum } = row;
    if (sum === undefined) return "";
    const path = shownPath(row, details);
    // To these tools a bare dash is their standard input.
    const name = path === "-" || path === stdinName ? `./${path}` : path;
    if (!needsEscapes.test(name)) return `${sum}  ${show(name)}\n`;
    return `\\${sum}  ${show(name.replace(/[\\\n\r]/g, (character) => ESCAPES[character]!))}\n`;
  });
}
