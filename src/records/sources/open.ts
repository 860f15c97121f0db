// Works out the two sides of a comparison, and the selection under which a folder among them is walked.
import { statSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { pathInside, rootOf } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import { areSameFolder } from "../../fs/same-folder.ts";
import { STDIN } from "../../fs/text-file.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import { checkTopFolder } from "../../listing/top-folder.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { type OwnFiles, ownFilesInside } from "../../walk/own-files.ts";
import { FolderSource, type WalkContext } from "./folder.ts";
import { openRecord } from "./formats.ts";
import { partOf } from "./part.ts";
import type { Asked, Narrowing, OpenOptions, Source } from "./source.ts";

export interface SourceRequest extends Asked {
  /** The current side: a folder, or the record that stands in its place. */
  current: { folder: string } | { record: string };
  /** The earlier side: a folder or a record. */
  since?: string | undefined;
  save?: string | undefined;
  logFile?: string | false | undefined;
  algorithm?: Algorithm | undefined;
  stripPrefix?: string | undefined;
  /** Whether the given patterns to exclude are added to a snapshot's own. */
  addsExcludes?: boolean | undefined;
}

export interface Sources {
  before: Source | undefined;
  now: Source;
  narrowing: Narrowing;
  own: OwnFiles;
}

export const isFolder = (path: string) =>
  path !== STDIN && attempt(() => statSync(systemPath(path)).isDirectory()) === true;

/** Opens a record that is to stand in a folder's place. */
export async function openInPlaceOfFolder(file: string, options?: OpenOptions): Promise<Source> {
  if (isFolder(file)) throw new Error(`${quoteName(file)} is a folder, and not a snapshot`);
  const record = await openRecord(file, options);
  if (record.has.folders) return record;
  throw new Error(`${quoteName(file)} is a ${record.noun}, and not a snapshot; a list can follow --since`);
}

/** Throws if one folder lies in the other, or if both are the same. */
export function checkApart(copy: string, original: string): void {
  const [a, b] = [rootOf(copy), rootOf(original)];
  if (a === b || areSameFolder(a, b)) {
    throw new Error(
      `${quoteName(copy)} and ${quoteName(original)} are the same folder, so there is nothing to compare`,
    );
  }
  const [inner, outer] = pathInside(a, b) !== undefined ? [original, copy] : [copy, original];
  if (pathInside(rootOf(outer), rootOf(inner)) === undefined) return;
  throw new Error(`${quoteName(inner)} lies inside ${quoteName(outer)}; give two folders that are apart`);
}

function ownFilesOf(request: SourceRequest, folders: string[], records: Source[]): OwnFiles {
  const { save, logFile } = request;
  const files = [save, ...records.map(({ name, checksItself }) => (checksItself ? undefined : name))].filter(
    (file): file is string => file !== undefined && file !== STDIN && !folders.includes(file),
  );
  const recorded = {
    logs: records.flatMap(({ own }) => own?.logs ?? []),
    records: records.flatMap(({ own }) => own?.records ?? []),
  };
  return folders.reduce((known, folder) => ownFilesInside(rootOf(folder), logFile, files, known), recorded);
}

function withExcludes(selection: Selection, exclude: string[] | undefined): Selection {
  return exclude
    ? { ...selection, exclude: [...new Set([...(selection.exclude ?? []), ...exclude])] }
    : selection;
}

/** How a folder is walked, and how what the two sides then hold is narrowed. */
function scopeOf(request: SourceRequest, from: Source | undefined, record: Source | undefined) {
  const { given, leavesOutHidden, since, addsExcludes } = request;
  if (since === undefined) return { selection: request.selection, narrowing: {} };
  // A record cannot be narrowed by what needs the disk or the order of a walk.
  const { limit, gitignore, oneFileSystem, ...applicable } = given;
  const flags: Narrowing = { ...applicable, leavesOutHidden };
  const { selection, narrowing } = (from ?? record)?.walkSelection?.(request) ?? {
    selection: checkSelection({ ...(from ? applicable : given), all: !leavesOutHidden }),
    narrowing: record ? flags : {},
  };
  if (!from && !addsExcludes) return { selection, narrowing };
  return {
    selection: withExcludes(selection, given.exclude),
    narrowing: from ? flags : { exclude: given.exclude },
  };
}

export async function openSources(
  request: SourceRequest,
  context: Omit<WalkContext, "own">,
): Promise<Sources> {
  const { current, since, save, algorithm, stripPrefix, sizesOnly } = request;
  const folder = "folder" in current ? current.folder : undefined;
  const original = since !== undefined && isFolder(since) ? since : undefined;
  if (original !== undefined) checkTopFolder(original);
  if (original !== undefined && folder !== undefined) checkApart(folder, original);

  // A comparison takes all that an archive holds, and narrows it afterwards.
  const taken =
    since === undefined ? request.selection : checkSelection({ all: true, follow: request.given.follow });
  const from =
    "record" in current ? await openInPlaceOfFolder(current.record, { selection: taken }) : undefined;
  let record: Source | undefined;
  try {
    if (since !== undefined && original === undefined)
      record = await openRecord(since, {
        folder,
        algorithm,
        stripPrefix,
        follow: request.selection.follow,
        selection: taken,
      });
    if (record?.has.folders && stripPrefix !== undefined) record = partOf(record, stripPrefix);
  } catch (error) {
    from?.close?.();
    throw error;
  }
  const records = [record, from].filter((source) => source !== undefined);
  const folders = [folder, original].filter((path) => path !== undefined);
  const own = ownFilesOf(request, folders, records);
  const { selection, narrowing } = scopeOf(request, from, record);
  const extras = {
    hardLinks: save !== undefined || (sizesOnly ? records.every(({ has }) => has.links) : records.length > 0),
    hiddenPaths: record?.has.folders === false,
  };

  // The paths in a message are relative, so one about the second folder says which folder it means.
  const reword = (problem: Problem) => ({
    ...problem,
    message: `in ${quoteName(original!)}: ${problem.message}`,
  });
  const observer = { ...context.observer, see: from && context.observer.see };
  return {
    before:
      original === undefined
        ? record
        : new FolderSource(original, selection, { ...context, own, observer, reword }, extras),
    now: from ?? new FolderSource(folder!, selection, { ...context, own }, extras),
    narrowing,
    own,
  };
}
