// The fields of the data formats. JSON and CSV lay out the same ones.

import type { Change } from "../records/compare/change.ts";
import type { GrowthRow } from "../records/compare/growth.ts";
import { isoTime } from "../text/json.ts";
import type { Row } from "../walk/stages/rows.ts";
import { type Details, shownPath, sizeOf } from "./view.ts";

export interface Field<Item> {
  key: string;
  /** Null is a value that is not known. Undefined means that the field does not apply to the item. */
  value(item: Item): string | number | boolean | null | undefined;
  /** A path, whose exact bytes follow in `keyBase64` where they are not UTF-8. */
  isPath?: boolean;
  /** CSV goes without it, so that its columns stay as scripts know them. */
  isJsonOnly?: boolean;
}

/** `details` is read anew for each row, so its values may change from one folder to the next. */
export function entryFields(details: Details): Field<Row>[] {
  const { accounts, counts, git, sums, verified, isDamaged } = details;
  const fields: Field<Row>[] = [
    { key: "path", value: (row) => shownPath(row, details), isPath: true },
    { key: "type", value: (row) => row.type },
    { key: "size", value: (row) => sizeOf(row, details) ?? null },
    {
      key: "modified",
      value: ({ stat }) =>
        stat && !Number.isNaN(stat.seconds) ? isoTime(stat.seconds, stat.nanoseconds, 3) : null,
    },
    { key: "link", value: (row) => row.link, isPath: true },
  ];
  if (counts) {
    fields.push({
      key: "files",
      value: (row) => (row.type === "folder" ? (details.counts!.get(row.path) ?? null) : undefined),
    });
  }
  if (accounts) {
    fields.push(
      {
        key: "permissions",
        value: ({ stat }) => (stat ? (stat.mode & 0o7777).toString(8).padStart(3, "0") : null),
      },
      { key: "owner", value: ({ stat }) => (stat ? accounts.user(stat.uid) : null) },
      { key: "group", value: ({ stat }) => (stat ? accounts.group(stat.gid) : null) },
    );
  }
  if (git) fields.push({ key: "git", value: (row) => details.git!(row) ?? null });
  if (sums) fields.push({ key: sums, value: (row) => (row.type === "file" ? (row.sum ?? null) : undefined) });
  if (verified) {
    const value = (row: Row) => (row.type === "file" ? new Date(verified(row)).toJSON() : undefined);
    fields.push({ key: "verified", value, isJsonOnly: true });
  }
  if (isDamaged)
    fields.push({ key: "damaged", value: (row) => isDamaged(row) || undefined, isJsonOnly: true });
  return fields;
}

export const CHANGE_FIELDS: Field<Change>[] = [
  { key: "change", value: (change) => change.change },
  { key: "path", value: (change) => change.path, isPath: true },
  { key: "type", value: (change) => change.type },
  { key: "from", value: (change) => change.from, isPath: true },
  { key: "damaged", value: (change) => change.damaged, isJsonOnly: true },
  { key: "earlier", value: (change) => change.earlier, isJsonOnly: true },
];

export const GROWTH_FIELDS: Field<GrowthRow>[] = [
  { key: "path", value: (row) => row.path, isPath: true },
  { key: "bytes", value: (row) => row.bytes },
  { key: "files", value: (row) => row.files },
];
