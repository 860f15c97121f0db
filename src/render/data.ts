import { quoteName } from "../text/quote.ts";
import type { Row } from "../walk/stages/rows.ts";
import { csv } from "./csv.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import { entryFields, type Field } from "./fields.ts";
import { jsonArray, jsonLines, objectOf } from "./json.ts";
import type { Output } from "./output.ts";
import { sumLines } from "./sums.ts";
import type { Details, View } from "./view.ts";

export type DataFormat = "paths" | "null" | "json" | "jsonl" | "csv";

/** Some formats keep a name's control characters, for programs. A terminal must not get those. */
const shownOn = (isTerminal: boolean) => (path: string) => (isTerminal ? quoteName(path) : path);

export function encoderFor<Item>(
  format: DataFormat,
  fields: Field<Item>[],
  isTerminal: boolean,
): Encoder<Item> {
  const show = shownOn(isTerminal);
  const pathOf = fields.find(({ key }) => key === "path")!.value as (item: Item) => string;
  switch (format) {
    case "paths":
      return eachOnItsOwn((item) => `${quoteName(pathOf(item))}\n`);
    case "null":
      return eachOnItsOwn((item) => `${show(pathOf(item))}\0`);
    case "json":
      return jsonArray((item) => objectOf(fields, item));
    case "jsonl":
      return jsonLines((item) => objectOf(fields, item));
    case "csv":
      return csv(fields, show);
  }
}

export function dataView(
  out: Output,
  format: DataFormat | "sums" | "sha256sum",
  details: Details,
  isTerminal: boolean,
): View {
  const encoder: Encoder<Row> =
    format === "sums" || format === "sha256sum"
      ? sumLines(details, shownOn(isTerminal))
      : encoderFor(format, entryFields(details), isTerminal);
  out.write(encoder.start);
  return {
    add(rows) {
      for (const row of rows) if (row.type !== "more") out.write(encoder.item(row));
    },
    end: () => out.write(encoder.end()),
  };
}
