// Splits a row of a table into cells, and tells from its cells what a column holds.
import { ADDRESS, type ComparedFolder } from "./compared-folder.ts";
import { form, SUM, TAG } from "./sums.ts";

/** Which columns hold the facts about a file, counted from 0. `parent` is its folder, and `tag` its algorithm. */
export interface Columns extends Partial<Record<"parent" | "size" | "tag" | "type", number | undefined>> {
  delimiter: string;
  width: number;
  name: number;
  sums: { at: number; tag?: string | undefined }[];
  hasHeader?: boolean;
}

/** As delimiters: any run of white space, also around `:`, `-` or `=`; and only the wider gaps of aligned columns. */
export const [BLANKS, WIDE] = [" ", "  "];
/** The blank in `2026-03-01 12:00`, `12 MB` or `a\ b` lies within a cell. */
const IN_CELL = String.raw`(?<=\d-\d\d) \d\d:\d\d|(?<=\\) |(?<=(?:^|[\s(])[\d.,]{1,20}) (?:bytes|[kmgt]i?b)(?![^\s):])`;
const GAP = RegExp(String.raw`(\s*:\s+|\s+[=-]\s+|(?!${IN_CELL})\s+|:(?<!\s${TAG}:)(?=${SUM}$))`, "i");

/** Gives the cells at the even places, and what stands between them at the odd ones. */
export function split(text: string, delimiter: string): string[] {
  if (delimiter[0] === " ") return text.trim().split(delimiter === WIDE ? /(\s\s+|\t)/ : GAP);
  const cell = `[${delimiter}]( *"(?:[^"]|"")*" *(?![^${delimiter}])|(?::[/\\\\]|[^${delimiter}])*)`;
  return [...(delimiter + text).matchAll(RegExp(cell, "g"))].flatMap((at) => [delimiter, at[1]!]).slice(1);
}

/** Makes `width` cells of what {@link split} gave, by joining the surplus ones to the name. */
export function cellsOf(parts: string[], width = Infinity, name = 0): string[] {
  const span = 1 + Math.max(0, parts.length + 1 - 2 * width);
  const joined = parts.slice(2 * name, 2 * name + span).join("");
  return parts.toSpliced(2 * name, span, joined).filter((_, at) => at % 2 === 0);
}

/** A cell without its padding, the quotes of CSV or a shell, and the marks of Markdown. */
export function textOf(cell = ""): string {
  const [, quote, text] = /^(["'`]|\*\*|)(.*)\1$/s.exec(cell.trim())!;
  return quote === '"' ? text!.replaceAll('""', '"') : text!.replace(/^\[`?(.+?)`?\]\(\S+\)$/, "$1");
}

/** Nor are md5sum's star and pooch's `\ ` part of a name, unless a file has exactly that name. */
export function nameIn(cell: string, delimiter: string, { exists }: ComparedFolder): string {
  const name = delimiter === BLANKS ? textOf(cell).replace(/^\*|\\(?=[ '"])/g, "") : textOf(cell);
  return name !== cell && exists(cell) ? cell : name;
}

/** The ETags of S3 have quotes of their own. */
export const SUM_CELL = form`"?(?:(TAG)[:=])?(SUM(?:;SUM)*)"?`;
export const TOTAL = form`[\W\d]*(?:(?:grand )?totals?|sum|files)\b(?:[\W\d]|\b(?:files?|bytes|[kmgt]i?b|size|in)\b)*`;
const SIZE_CELL = form`\(?(0|[1-9]\d*|[1-9]\d{0,2}(?:,\d{3}|(?:[,.'\s]\d{3}){2,}))(?: ?b(?:ytes)?)?\)?`;

/** Undefined for a cell that is no exact number of bytes, such as `1.2 MB`. */
export const sizeIn = (text = "") => (SIZE_CELL.test(text) ? Number(text.replace(/\D/g, "")) : undefined);
export const looksLikeFile = (name = "") => /\.(?:[a-z]|7z)\w*$|[/\\]/i.test(name);
/** These have a slash or an extension too: a media type, a mail address and a date. */
const LOOKALIKE = form`(?:text|image|audio|video|application)/[a-z+-]+|[\w.+-]+@[a-z][\w.-]+\.(?:com|org|net|edu|gov)|\d\d?/\d\d?/\d{2,4}(?: .*)?`;
export const mayNameFile = (name = "") => looksLikeFile(name) && !LOOKALIKE.test(name);

const KINDS = Object.entries({
  // A CRC, a date or a size.
  eightDigits: /^\d{8}$/,
  number: SIZE_CELL,
  shortSum: form`[\da-f]{8}|[\da-f]{16}|[a-z\d+/]{64}`,
  tag: form`\(?TAG\)?:?`,
  address: ADDRESS,
  // Nothing, a bullet, a rounded size, a time, a mode or a UUID.
  detail: form`[*-]?|\(?(?!0\d)[\d.,]+ ?(?:[kmgt]i?)?b?\)?|\d+[-:/][\d:./+TZ -]+|-[-rwxst]{9}|[\da-f-]{36}`,
});

/** One of the kinds above, `sum` or `text`. A column of sums may have gaps, and damaged ones. */
export function kindOf(column: string[]): string {
  const sums = column.filter((text) => SUM_CELL.test(text)).length;
  if (sums * 2 > column.filter(Boolean).length) return "sum";
  return KINDS.find(([, shape]) => column.every((text) => shape.test(text)))?.[0] ?? "text";
}
