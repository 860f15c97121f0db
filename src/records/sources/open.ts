// Works out the two sides of a comparison, and the selection under which a folder among them is walked.
import { statSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { pathInside, rootOf } from "../../fs/paths.ts";
import { STDIN } from "../../fs/text-file.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import { checkTopFolder } from "../../listing/top-folder.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { type OwnFiles, ownFilesInside } from "../../walk/own-files.ts";
import type { Narrowing } from "./coverage.ts";
import { FolderSource, type Source, type WalkContext } from "./folder.ts";
import { openRecord } from "./open-record.ts";
import type { RecordSource, SnapshotSource } from "./source.ts";

export interface SourceRequest {
  /** The current side: a folder, or the snapshot that stands in its place. */
  current: { folder: string } | { snapshot: string };
  /** The earlier side: a folder, a snapshot or a checksum list. */
  since?: string | undefined;
  save?: string | undefined;
  logFile?: string | false | undefined;
  /** With the user's defaults in it. */
  selection: Selection;
  /** What was asked for in this very run. Defaults never excuse a file from its check. */
  given: Selection;
  /** Whether hidden entries were asked to be left out, and are not just left out by default. */
  leavesOutHidden?: boolean | undefined;
  algorithm?: Algorithm | undefined;
  stripPrefix?: string | undefined;
  sizesOnly?: boolean | undefined;
}

export interface Sources {
  before: Source | undefined;
  now: Source;
  narrowing: Narrowing;
  own: OwnFiles;
}

export const isFolder = (path: string) =>
  path !== STDIN && attempt(() => statSync(systemPath(path)).isDirectory()) === true;

/** Throws a `FileError` unless the file is a snapshot. */
export function openSnapshotFile(file: string): SnapshotSource {
  if (isFolder(file)) throw new Error(`${quoteName(file)} is a folder, and not a snapshot`);
  const record = openRecord(file);
  if (record.kind === "snapshot") return record;
  throw new Error(`${quoteName(file)} is a checksum list, and not a snapshot; a list can follow --since`);
}

function identityOf(path: string): string | undefined {
  const stats = attempt(() => statSync(systemPath(path), { bigint: true }));
  const parent = attempt(() => statSync(systemPath(`${path}/..`), { bigint: true }));
  // Some network drives give all folders one inode number.
  return stats && stats.ino !== parent?.ino ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Throws if one folder lies in the other, unless the selection leaves it out, or if both are the same. */
export function checkApart(copy: string, original: string): void {
  const [a, b] = [rootOf(copy), rootOf(original)];
  if (a === b || (identityOf(a) ?? a) === identityOf(b)) {
    throw new Error(
      `${quoteName(copy)} and ${quoteName(original)} are the same folder, so there is nothing to compare`,
    );
  }
  const [inner, outer] = pathInside(a, b) !== undefined ? [original, copy] : [copy, original];
  if (pathInside(rootOf(outer), rootOf(inner)) === undefined) return;
  throw new Error(`${quoteName(inner)} lies inside ${quoteName(outer)}; give two folders that are apart`);
}

/** A folder is walked under a snapshot's own selection. Another order changes nothing in that, unless it has a limit. */
function selectionBeside(record: RecordSource, { selection, given, sizesOnly }: SourceRequest): Selection {
  if (record.kind === "list") {
    if (!record.selection) return checkSelection(selection);
    const { follow, sort, reverse } = selection;
    return checkSelection({ ...given, follow, sort, reverse, ...record.selection });
  }
  // The size of a file with several names counts under the first, so sizes are compared in one order.
  if (record.selection.limit || sizesOnly) return record.selection;
  const { sort = record.selection.sort, reverse = record.selection.reverse } = given;
  return checkSelection({ ...record.selection, sort, reverse });
}

function ownFilesOf(
  request: SourceRequest,
  folders: string[],
  records: (RecordSource | undefined)[],
): OwnFiles {
  const { current, since, save, logFile } = request;
  const isChecked = records.some((record) => record?.kind === "list" && record.checksItself);
  const files = [
    save,
    isChecked ? undefined : since,
    "snapshot" in current ? current.snapshot : undefined,
  ].filter((file): file is string => file !== undefined && file !== STDIN && !folders.includes(file));
  const recorded = records.flatMap((record) => (record?.kind === "snapshot" && record.own) || []);
  const own = {
    logs: recorded.flatMap(({ logs }) => logs),
    records: recorded.flatMap(({ records }) => records),
  };
  return folders.reduce((known, folder) => ownFilesInside(rootOf(folder), logFile, files, known), own);
}

export function openSources(request: SourceRequest, context: Omit<WalkContext, "own">): Sources {
  const { current, since, given, leavesOutHidden, algorithm, stripPrefix } = request;
  const folder = "folder" in current ? current.folder : undefined;
  const original = since !== undefined && isFolder(since) ? since : undefined;
  if (original !== undefined) checkTopFolder(original);
  if (original !== undefined && folder !== undefined) checkApart(folder, original);

  const snapshot = "snapshot" in current ? openSnapshotFile(current.snapshot) : undefined;
  let record: RecordSource | undefined;
  try {
    if (since !== undefined && original === undefined)
      record = openRecord(since, { folder, algorithm, stripPrefix, follow: request.selection.follow });
  } catch (error) {
    snapshot?.close();
    throw error;
  }
  const folders = [folder, original].filter((path) => path !== undefined);
  const own = ownFilesOf(request, folders, [record, snapshot]);

  let selection = request.selection;
  if (snapshot) {
    selection = selectionBeside(snapshot, request);
    if (given.exclude)
      selection = { ...selection, exclude: [...(selection.exclude ?? []), ...given.exclude] };
  } else if (record) selection = selectionBeside(record, request);
  else if (original !== undefined) selection = checkSelection({ ...given, all: !leavesOutHidden });

  // The paths in a message are relative, so one about the second folder says which folder it means.
  const report: typeof context.observer.report = (problem) =>
    context.observer.report({ ...problem, message: `in ${quoteName(original!)}: ${problem.message}` });
  const observer = { ...context.observer, report, see: snapshot && context.observer.see };
  const { depth, only, glob, exclude } = given;
  return {
    before:
      original === undefined ? record : new FolderSource(original, selection, { ...context, own, observer }),
    now: snapshot ?? new FolderSource(folder!, selection, { ...context, own }),
    narrowing: snapshot
      ? { ...given, leavesOutHidden }
      : record?.kind === "list"
        ? { depth, only, glob, exclude }
        : {},
    own,
  };
}
