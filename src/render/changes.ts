import { changeOf, type Difference } from "../records/compare/change.ts";
import { countOf } from "../text/counts.ts";
import { HEADINGS, quoteName } from "../text/quote.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import { Color, type Style } from "./style.ts";

const SECTIONS = {
  added: { heading: "ADDED:", color: Color.green },
  removed: { heading: "REMOVED:", color: Color.red },
  changed: { heading: "CHANGED:", color: Color.magenta },
  moved: { heading: "MOVED:", color: Color.cyan },
};
const ALL_HEADINGS = new Set([...HEADINGS, ...Object.values(SECTIONS).map(({ heading }) => heading)]);

/** Such as `a -> b`, or `x/ -> y/ (3 files)` for a folder that has moved. */
function describePaths(difference: Difference, base: string, show: (path: string) => string): string {
  const { change, path, from } = changeOf(difference, base);
  const { files } = difference;
  if (files !== undefined) return `${show(`${from}/`)} -> ${show(`${path}/`)} (${countOf(files, "file")})`;
  return change === "moved" ? `${show(from!)} -> ${show(path)}` : show(path);
}

/** The text form of differences, which come grouped by kind. A section without entries is left out. */
export function changeSections(style: Style, base: string): Encoder<Difference> {
  let section: Difference["kind"] | undefined;
  return eachOnItsOwn((difference) => {
    const { heading, color } = SECTIONS[difference.kind];
    const start = difference.kind === section ? "" : `${style.paint(Color.bold, heading)}\n`;
    section = difference.kind;
    return `${start}${describePaths(difference, base, (path) => style.paint(color, quoteName(path, ALL_HEADINGS)))}\n`;
  });
}

/** A difference as a line of the log. */
export function describeChange(difference: Difference): string {
  const { kind, isDamage, isEarlier } = difference;
  const note = isDamage ? " (damaged)" : isEarlier ? " (earlier version)" : "";
  return `${kind}${note}: ${describePaths(difference, "", (path) => quoteName(path))}`;
}
