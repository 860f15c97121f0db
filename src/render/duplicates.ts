// The groups of `--duplicates`, as text and in the formats for scripts.
import type { DuplicateGroup, DuplicatesRun, RankedGroup } from "../records/copies/duplicates.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { base64IfInvalid, jsonString } from "../text/json.ts";
import { quoteName } from "../text/quote.ts";
import { barWidth, drawBar, percentage, shareOf } from "./bar.ts";
import { type DataFormat, encoderFor } from "./data.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import type { Field } from "./fields.ts";
import { jsonArray, jsonLines } from "./json.ts";
import { Color, type Style } from "./style.ts";
import { spelledSize } from "./units.ts";

/** Most headings fit into this many columns, so that their bars line up. */
const HEADING_WIDTH = 52;
const SHARE_WIDTH = "  100%  ".length;

interface Look {
  style: Style;
  exactSizes: boolean;
  /** With the terminal's width, each heading shows the group's share of the total. */
  width: number | undefined;
}

export function groupsAsText(
  { groupCount, extra: total }: Pick<DuplicatesRun, "groupCount" | "extra">,
  { style, exactSizes, width }: Look,
): Encoder<RankedGroup> {
  const spelled = exactSizes ? (bytes: number) => countOf(bytes, "byte") : spelledSize;
  let shown = 0;

  function headingOf({ type, size, extra, paths }: RankedGroup): string {
    const text = `${countOf(paths.length, type)} of ${spelled(size)}, ${spelled(extra)} beyond the first`;
    const padding = " ".repeat(Math.max(0, HEADING_WIDTH - text.length));
    const cells = width === undefined ? 0 : barWidth(width - text.length - padding.length - SHARE_WIDTH);
    const heading = style.paint(Color.bold, text);
    if (cells === 0) return heading;
    const share = shareOf(extra, total);
    return `${heading}${padding}  ${percentage(share).padStart(4)}  ${drawBar(share, cells, style)}`;
  }

  return {
    start: "",
    item(group) {
      shown++;
      const lines = group.paths.map(
        (path) => `  ${quoteName(group.type === "folder" ? path.replace(/\/?$/, "/") : path)}\n`,
      );
      return `${headingOf(group)}\n${lines.join("")}\n`;
    },
    end() {
      if (groupCount === 0) return "No duplicates\n";
      const cut = shown < groupCount ? ` (${formatCount(shown)} shown)` : "";
      return `${countOf(groupCount, "group")}${cut}, ${spelled(total)} beyond the first copies\n`;
    },
  };
}

function objectOf({ type, size, paths }: DuplicateGroup): string {
  const exact = paths.map((path) => base64IfInvalid(path) ?? null);
  const base64 = exact.some(Boolean) ? `,"pathsBase64":${JSON.stringify(exact)}` : "";
  return `{"type":"${type}","size":${size},"paths":[${paths.map(jsonString).join(",")}]${base64}}`;
}

type PathRow = Omit<DuplicateGroup, "paths"> & { group: number; path: string };

const PATH_FIELDS: Field<PathRow>[] = [
  { key: "group", value: (row) => row.group },
  { key: "type", value: (row) => row.type },
  { key: "size", value: (row) => row.size },
  { key: "path", value: (row) => row.path, isPath: true },
];

/** JSON has a row for each group, and the other formats have one for each path. */
export function groupsAsData(format: DataFormat, isTerminal: boolean): Encoder<DuplicateGroup> {
  if (format === "jsonl") return jsonLines(objectOf);
  if (format === "json") return jsonArray(objectOf);
  let count = 0;
  const rows = encoderFor(format, PATH_FIELDS, isTerminal);
  return eachOnItsOwn(({ type, size, paths }) => {
    const group = ++count;
    return paths.map((path) => rows.item({ group, type, size, path })).join("");
  }, rows.start);
}
