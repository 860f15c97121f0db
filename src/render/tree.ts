import { countMore } from "../walk/folder.ts";
import type { Row } from "../walk/stages/rows.ts";
import type { Lines } from "./layout.ts";
import { Color, type Style } from "./style.ts";
import { describeMore } from "./units.ts";
import type { View } from "./view.ts";

/** What stands before the entries of one folder. */
export interface TreeLevel {
  middle: string;
  last: string;
  /** The level below one of its entries. */
  inside(isLast: boolean): TreeLevel;
}

export function treeLevel(indent: string, style: Style): TreeLevel {
  let belowMiddle: TreeLevel | undefined;
  return {
    middle: style.paint(Color.dim, `${indent}├── `),
    last: style.paint(Color.dim, `${indent}└── `),
    inside(isLast) {
      if (isLast) return treeLevel(`${indent}    `, style);
      belowMiddle ??= treeLevel(`${indent}│   `, style);
      return belowMiddle;
    },
  };
}

/** A tree that hangs from `top`, the row of the listed folder itself. */
export function treeView(lines: Lines, style: Style, top: Row): View {
  const levels = [treeLevel("", style)];
  lines.entry(style.name(top, top.name), top);
  return {
    add(rows) {
      for (const row of rows) {
        const level = levels[row.depth - 1]!;
        if (row.type === "more") {
          lines.remark(level.last + style.paint(Color.dim, describeMore(countMore(row))));
          continue;
        }
        lines.entry((row.isLast ? level.last : level.middle) + style.annotatedName(row, row.name), row);
        if (row.type === "folder") levels[row.depth] = level.inside(row.isLast);
      }
    },
    end: () => lines.end(),
  };
}
