import type { Change } from "../records/compare/change.ts";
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

/** The text form of differences, which come grouped by kind. A section without entries is left out. */
export function changeSections(style: Style): Encoder<Change> {
  let section: Change["change"] | undefined;
  return eachOnItsOwn(({ change, path, from }) => {
    const { heading, color } = SECTIONS[change];
    const start = change === section ? "" : `${style.paint(Color.bold, heading)}\n`;
    section = change;
    const show = (name: string) => style.paint(color, quoteName(name, ALL_HEADINGS));
    return `${start}${from === undefined ? "" : `${show(from)} -> `}${show(path)}\n`;
  });
}

/** A difference as a line of the log. */
export function describeChange({ change, path, from, damaged }: Change): string {
  return `${change}${damaged ? " (damaged)" : ""}: ${from === undefined ? "" : `${quoteName(from)} -> `}${quoteName(path)}`;
}
