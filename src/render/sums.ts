import type { Algorithm } from "../hash/algorithms.ts";
import type { Row } from "../walk/stages/rows.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import { type Details, shownPath } from "./view.ts";

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/**
 * What makes a tool escape a name, where that differs from GNU's. Older versions of b3sum do not know `\r`, and
 * those of xxhsum know no escapes at all, so a name is escaped for them only where it must be.
 */
const NEEDS_ESCAPES: Partial<Record<Algorithm, RegExp>> = { blake3: /[\\\n]|\r$/, xxh128: /\n|\r$/ };

/** What `sha256sum -c` and its kin read: a line per file, led by a backslash if the name has escapes. */
export function sumLines(details: Details, show: (path: string) => string): Encoder<Row> {
  const algorithm = details.sums!;
  const needsEscapes = NEEDS_ESCAPES[algorithm] ?? /[\\\n\r]/;
  return eachOnItsOwn((row) => {
    const { sum } = row;
    if (sum === undefined) return "";
    const path = shownPath(row, details);
    // To these tools a bare dash is their standard input, and so is "stdin" to xxhsum.
    const name = path === "-" || (path === "stdin" && algorithm === "xxh128") ? `./${path}` : path;
    if (!needsEscapes.test(name)) return `${sum}  ${show(name)}\n`;
    return `\\${sum}  ${show(name.replace(/[\\\n\r]/g, (character) => ESCAPES[character]!))}\n`;
  });
}
