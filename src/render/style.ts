import { describeCode } from "../fs/errors.ts";
import { joinPath } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { byteString } from "../text/names.ts";
import { quoteName } from "../text/quote.ts";
import type { Row } from "../walk/stages/rows.ts";
import { fileTypeOf, ICONS } from "./file-types.ts";
import type { Palette } from "./palette.ts";

export const Color = { bold: "1", dim: "2", red: "31", green: "32", magenta: "35", cyan: "36" } as const;

export interface Look {
  palette?: Palette;
  icons?: boolean;
  /** Makes each name a link to the file: the machine, and the listed folder's absolute path on it. */
  hyperlinks?: { host: string; root: string };
  /** The lines that a name must not be taken for. */
  headings?: ReadonlySet<string>;
}

function fileUrl(host: string, path: string): string {
  const percent = (byte: string) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const encode = (text: string) => byteString(text).replace(/[^\w./~:-]/g, percent);
  return `file://${encode(host)}${path.startsWith("/") ? "" : "/"}${encode(path)}`;
}

/** Dresses text for the text views. With an empty look it adds nothing but the quoting of names. */
export class Style {
  constructor(private readonly look: Look) {}

  paint(color: string | undefined, text: string): string {
    return color && this.look.palette && text !== "" ? `\x1b[${color}m${text}\x1b[0m` : text;
  }

  /** `text` is the row's name or its path. */
  name(row: Row, text: string): string {
    const { palette, icons, hyperlinks, headings } = this.look;
    let shown = this.paint(palette?.(row), quoteName(text, headings));
    if (hyperlinks)
      shown = `\x1b]8;;${fileUrl(hyperlinks.host, joinPath(hyperlinks.root, row.path))}\x1b\\${shown}\x1b]8;;\x1b\\`;
    return icons ? `${row.type === "file" ? fileTypeOf(row.name).icon : ICONS[row.type]} ${shown}` : shown;
  }

  annotatedName(row: Row, text: string): string {
    return this.name(row, text) + this.annotation(row.link, row.unread);
  }

  /** What follows a name: a link's target, and the reason why a folder's contents are missing. */
  annotation(link: string | undefined, unread: Problem | undefined): string {
    const target = link === undefined ? "" : ` ${this.paint(Color.dim, "->")} ${quoteName(link)}`;
    if (!unread) return target;
    return `${target} ${this.paint(Color.red, `[${unread.severity === "error" ? describeCode(unread.code) : "cycle"}]`)}`;
  }
}
