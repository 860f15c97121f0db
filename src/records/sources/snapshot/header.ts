// The first line of a snapshot, as written and as read. Every version that was ever released must stay readable.
import { attempt } from "../../../fs/errors.ts";
import { ALGORITHM_NAMES, type Algorithm } from "../../../hash/algorithms.ts";
import { checkSelection, type Selection } from "../../../select/selection.ts";
import { quoteName } from "../../../text/quote.ts";
import { hasOwnFiles, type OwnFiles } from "../../../walk/own-files.ts";
import type { Alert, Run } from "../../history.ts";
import type { FolderIdentity } from "../identity.ts";
import {
  damaged,
  type Fields,
  isStrings,
  parseLine,
  readCount,
  readDate,
  readOptionalDate,
} from "./fields.ts";

const FORMAT = "dirlog-snapshot";
export const VERSION = 4;

export interface Header {
  version: number;
  created: number;
  algorithm: Algorithm | undefined;
  /** The other algorithms of which it may hold sums that earlier snapshots have handed on. */
  kept: Algorithm[];
  selection: Selection;
  own: OwnFiles | undefined;
  isOfArchive: boolean;
  /** For a snapshot of an archive, the one folder that holds all its entries. */
  top: string | undefined;
  /** For a snapshot with sums of a folder on disk, which folder that is. */
  folder: FolderIdentity | undefined;
  /** The oldest comes first. */
  runs: Run[];
}

const asDate = (time: number | undefined) => (time === undefined ? undefined : new Date(time));

function fieldsOfRun({ began, previous, clock, resumed, alerts, ...counts }: Run): Fields {
  const dates = {
    began: asDate(began),
    previous: asDate(previous),
    clock: asDate(clock),
    resumed: asDate(resumed),
  };
  return { ...dates, ...counts, alerts: alerts.length > 0 ? alerts : undefined };
}

export function headerLine(header: Header): string {
  const { version, created, algorithm, kept, selection, own, isOfArchive, top, folder, runs } = header;
  return JSON.stringify({
    format: FORMAT,
    version,
    created: new Date(created),
    hash: algorithm ?? null,
    kept: kept.length > 0 ? kept : undefined,
    selection,
    own: own && hasOwnFiles(own) ? own : undefined,
    archive: isOfArchive || undefined,
    top,
    folder,
    runs: runs.length > 0 ? runs.map(fieldsOfRun) : undefined,
  });
}

/** Whether a file's first line is that of a snapshot, of any version. */
export function isHeader(text: string): boolean {
  return attempt(() => parseLine(text).format) === FORMAT;
}

function readOwn(own: unknown): OwnFiles | undefined {
  if (own === undefined) return undefined;
  const { logs, records } = (own ?? {}) as Fields;
  if (!isStrings(logs) || !isStrings(records)) throw damaged("own");
  return { logs, records };
}

function readAlgorithm(name: unknown, key: string): Algorithm {
  if (ALGORITHM_NAMES.includes(name as Algorithm)) return name as Algorithm;
  if (typeof name !== "string" || name === "") throw damaged(key);
  throw new Error(`the snapshot has sums of ${quoteName(name)}, an algorithm that this dirlog lacks`);
}

function readFolder(folder: unknown): FolderIdentity | undefined {
  if (folder === undefined) return undefined;
  const { volume, path, birth } = (folder ?? {}) as Fields;
  if (!isStrings([volume, path, birth ?? ""])) throw damaged("folder");
  return { volume, path, birth } as FolderIdentity;
}

function readList(list: unknown, key: string): Fields[] {
  if (list === undefined) return [];
  if (!Array.isArray(list) || list.some((item) => typeof item !== "object" || !item)) throw damaged(key);
  return list;
}

function readAlert({ kind, files, path }: Fields): Alert {
  if ((kind !== "massChange" && kind !== "notRestored") || typeof path !== "string") throw damaged("alerts");
  return { kind, files: readCount(files, "files"), path };
}

function readRun(fields: Fields): Run {
  const count = (key: string) => readCount(fields[key], key);
  return {
    began: readDate(fields.began, "began"),
    previous: readOptionalDate(fields.previous, "previous"),
    clock: readOptionalDate(fields.clock, "clock"),
    resumed: readOptionalDate(fields.resumed, "resumed"),
    added: count("added"),
    removed: count("removed"),
    changed: count("changed"),
    moved: count("moved"),
    damage: count("damage"),
    verifiedBytes: count("verifiedBytes"),
    errors: count("errors"),
    alerts: readList(fields.alerts, "alerts").map(readAlert),
  };
}

export function readHeader(fields: Fields): Header {
  const { format, version, created, hash, kept = [], selection, own, archive, top } = fields;
  if (format !== FORMAT) throw new Error("this is not a dirlog snapshot");
  if (typeof version === "number" && version > VERSION) {
    throw new Error(
      `the snapshot has version ${version}, and this dirlog reads up to ${VERSION}; use a newer dirlog`,
    );
  }
  if (version !== 1 && version !== 2 && version !== 3 && version !== 4) throw damaged("version");
  if (typeof selection !== "object" || selection === null) throw damaged("selection");
  if (!isStrings(kept)) throw damaged("kept");
  if (top !== undefined && typeof top !== "string") throw damaged("top");
  const { newer, older } = selection as Fields;
  const parsed = (value: unknown) => (typeof value === "string" ? new Date(value) : value);
  return {
    version,
    created: Date.parse(created as string),
    algorithm: hash === null ? undefined : readAlgorithm(hash, "hash"),
    kept: kept.map((name) => readAlgorithm(name, "kept")),
    selection: checkSelection({ ...selection, newer: parsed(newer), older: parsed(older) }),
    own: readOwn(own),
    isOfArchive: archive === true,
    top,
    folder: readFolder(fields.folder),
    runs: readList(fields.runs, "runs").map(readRun),
  };
}
