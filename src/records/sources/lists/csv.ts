// A table whose header names a column of paths and one or more of sums, such as the CSV of PowerShell's Get-FileHash.
import { attempt } from "../../../fs/errors.ts";
import lazy from "../../../lazy.cjs";
import { byteString, bytesToName } from "../../../text/names.ts";
import type { LineReader } from "./listed.ts";
import { TAG } from "./sums.ts";

/** In order of preference. */
const NAME_COLUMNS = [
  /^rel(ative)?[ _]?path$/i,
  /^((file|full)[ _]?)?path$|^fullname$/i,
  /^(file[ _]?)?name$|^file$/i,
];
const SUM_COLUMN = new RegExp(`^(?:(${TAG})[ _]?)?(?:hash|checksum|sum|digest)?$`, "i");

interface Header {
  delimiter: string;
  name: number;
  algorithm: number;
  sums: { at: number; tag: string | undefined }[];
}

/** The parser gets one character a byte, so that it keeps a name that is not UTF-8. */
function fieldsOf(text: string, delimiter: string): string[] | undefined {
  const options = { delimiter, relax_quotes: true, record_delimiter: "\n" };
  const fields = attempt(() => lazy.csv().parse(byteString(text), options)[0]);
  return fields?.map((field) => bytesToName(Buffer.from(field, "latin1")));
}

function readHeader(text: string): Header | undefined {
  const delimiter = /[,;\t]/.exec(text)?.[0];
  if (!delimiter || !/path|name|file/i.test(text) || /[0-9a-f]{32}/i.test(text)) return undefined;
  const titles = fieldsOf(text, delimiter)?.map((title) => title.trim()) ?? [];
  const name = NAME_COLUMNS.map((column) => titles.findIndex((title) => column.test(title))).find(
    (at) => at >= 0,
  );
  const sums = titles.flatMap((title, at) => {
    const column = title !== "" && SUM_COLUMN.exec(title);
    return column ? { at, tag: column[1] } : [];
  });
  const algorithm = titles.findIndex((title) => /^algorithm$/i.test(title));
  return name !== undefined && sums.length > 0 ? { delimiter, name, algorithm, sums } : undefined;
}

export function csvReader(): LineReader {
  let header: Header | undefined;
  return (text, line) => {
    const next = readHeader(text);
    header = next ?? header;
    if (!header) return undefined;
    if (next || /^[\s,;"]*$/.test(text)) return [];
    const fields = fieldsOf(text, header.delimiter);
    if (!fields) throw new Error("a quotation mark in this row of the table is not closed");
    const [name, algorithm] = [fields[header.name], fields[header.algorithm]?.trim() || undefined];
    const sums = header.sums.map(({ at, tag }) => ({
      line,
      name,
      sum: fields[at]?.trim() ?? "",
      tag: tag ?? algorithm,
    }));
    const given = sums.filter(({ sum }) => sum !== "");
    if (name && given.length > 0) return given;
    // A line with fewer fields than that is no row, but prose.
    const isRow = fields.length > Math.max(header.name, ...header.sums.map(({ at }) => at));
    if (isRow && (name || given.length > 0))
      throw new Error(`this row of the table has no ${name ? "sum" : "path"}`);
    return undefined;
  };
}
