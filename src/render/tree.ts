import type { Row } from "../listing/rows.ts";
import type { Lines } from "./lines.ts";
import { Color, type Style } from "./style.ts";
import { formatCount } from "./units.ts";
import type { View } from "./view.ts";

/** A tree that hangs from `top`, the row of the listed folder itself. */
export function treeView(lines: Lines, style: Style, top: Row): View {
  const levelAt = (indent: string) => ({
    indent,
    middle: style.paint(Color.dim, `${indent}├── `),
    last: style.paint(Color.dim, `${indent}└── `),
  });
  const levels = [levelAt("")];

  lines.entry(style.name(top, top.name), top);
  return {
    add(rows) {
      for (const row of rows) {
        const { indent, middle, last } = levels[row.depth - 1]!;
        if (row.type === "more") {
          lines.remark(last + style.paint(Color.dim, `… ${formatCount(row.files + row.folders)} more`));
          continue;
        }
        lines.entry((row.isLast ? last : middle) + style.annotatedName(row, row.name), row);
        if (row.type === "folder") levels[row.depth] = levelAt(indent + (row.isLast ? "    " : "│   "));
      }
    },
    end: () => lines.end(),
  };
}
