// The status of a guarded folder, and the versions of its files, for scripts.
import type { SnapshotStatus } from "../records/status/status.ts";
import type { KnownVersion } from "../records/status/versions.ts";
import { jsonName, jsonString } from "../text/json.ts";
import type { Field } from "./fields.ts";

/** As `JSON.stringify`, but safe on a terminal, and a `path` that is not UTF-8 is followed by its exact bytes. */
function jsonOf(value: unknown): string {
  if (typeof value === "string") return jsonString(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(",")}]`;
  if (typeof value !== "object" || value === null || value instanceof Date) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, item]) =>
    key === "path" ? jsonName(key, item) : `"${key}":${jsonOf(item)}`,
  );
  return `{${fields.join(",")}}`;
}

export const statusJson = (status: SnapshotStatus) => `${jsonOf(status)}\n`;

const dateField = (key: "modified" | "lastGood" | "since" | "found"): Field<KnownVersion> => ({
  key,
  value: (version) => (version[key] === null ? null : version[key]?.toJSON()),
});

export const VERSION_FIELDS: Field<KnownVersion>[] = [
  { key: "path", value: (version) => version.path, isPath: true },
  { key: "state", value: (version) => version.state },
  { key: "size", value: (version) => version.size },
  dateField("modified"),
  { key: "algorithm", value: (version) => version.algorithm },
  { key: "sum", value: (version) => version.sum },
  dateField("lastGood"),
  dateField("since"),
  { key: "movedTo", value: (version) => version.movedTo, isPath: true },
  { key: "damaged", value: (version) => version.damaged },
  dateField("found"),
  { key: "unreadable", value: (version) => version.unreadable },
];
