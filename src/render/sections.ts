import type { MoreRow, Row, Rows } from "../walk/stages/rows.ts";
import type { Lines } from "./layout.ts";
import { Color, type Style } from "./style.ts";
import { describeMore } from "./units.ts";
import { type Details, shownPath, type View } from "./view.ts";

/** Writes the line for an entry with its whole path. Under `-l`, a link's target follows it. */
function pathLine(lines: Lines, style: Style, details: Details): (row: Row) => void {
  return (row) => {
    const path = shownPath(row, details);
    lines.entry(details.accounts ? style.annotatedName(row, path) : style.name(row, path), row);
  };
}

/** `FILES:`, `FOLDERS:` and, if asked for, `OTHERS:`. Files are written as they come; the rest wait for the end. */
export function sectionsView(lines: Lines, style: Style, details: Details, hasOthers: boolean): View {
  const folders: Rows = [];
  const others: Rows = [];
  const entry = pathLine(lines, style, details);
  const more = (row: MoreRow, count: number) => {
    if (count > 0)
      lines.remark(style.paint(Color.dim, describeMore(count, row.path && shownPath(row, details))));
  };
  const writeHeld = (rows: Rows, kind: "folders" | "others") => {
    for (const row of rows) {
      if (row.type === "more") more(row, row[kind]);
      else entry(row);
    }
  };

  lines.heading(style.paint(Color.bold, "FILES:"));
  return {
    add(rows) {
      for (const row of rows) {
        if (row.type === "file") entry(row);
        else if (row.type === "other") others.push(row);
        else folders.push(row);
        if (row.type !== "more") continue;
        more(row, row.files);
        others.push(row);
      }
    },
    end() {
      lines.heading(style.paint(Color.bold, "FOLDERS:"));
      writeHeld(folders, "folders");
      if (hasOthers) lines.heading(style.paint(Color.bold, "OTHERS:"));
      writeHeld(others, "others");
      lines.end();
    },
  };
}

/** One list without headings, for entries that are ranked against each other. */
export function rankingView(lines: Lines, style: Style, details: Details): View {
  const entry = pathLine(lines, style, details);
  return {
    add(rows) {
      for (const row of rows) if (row.type !== "more") entry(row);
    },
    end: () => lines.end(),
  };
}
