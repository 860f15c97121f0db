// Opens the places of `--not-in`, and tells which entries of a record describe the original itself.
import { statSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { joinPath, parentOf, rootOf } from "../../fs/paths.ts";
import { isAbsolute } from "../../fs/platform.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import { openBag } from "../sources/bagit/bag.ts";
import { openRecord } from "../sources/formats.ts";
import { isFolder } from "../sources/open.ts";
import type { OpenOptions, Source } from "../sources/source.ts";
import { fileAt } from "./disk-file.ts";
import { openFolder, type SearchContext } from "./folders.ts";
import type { Original } from "./original.ts";
import { fileOfRecord, folderAround } from "./record-file.ts";

export function checkHasSums({ name, noun, algorithms }: Source): void {
  if (algorithms?.length !== 0) return;
  const advice = noun === "snapshot" ? "; save it with --hash" : "";
  throw new Error(
    `the ${noun} ${quoteName(name)} has no sums, so it cannot tell what its files hold${advice}`,
  );
}

/** A place is taken whole, whatever the selection. */
export async function openPlace(name: string, options: OpenOptions, context: SearchContext): Promise<Source> {
  if (isFolder(name)) return openFolder(name, { all: true }, context, { isNamed: true });
  // Beside the root folder, a list may have absolute paths.
  return openBag(name, options) ?? openRecord(name, { ...options, folder: "/" });
}

/** When a snapshot or a list was made, in milliseconds since 1970. */
export function dateOf(record: Source): number | undefined {
  const { created } = record;
  if (created !== undefined) return Number.isNaN(created) ? undefined : created;
  const file = fileOfRecord(record);
  return file === undefined ? undefined : attempt(() => statSync(systemPath(file)).mtimeMs);
}

/** A list does not say where its paths start. These are the usual places, and the list's own folder comes first. */
function startsOfList(list: Source, original: Original, stripPrefix: string | undefined): string[] {
  const file = fileOfRecord(list);
  const own = file === undefined ? [] : [parentOf(file)];
  // From inside the original, every relative path would seem to be one of its own.
  const current = original.holdsPath(rootOf(".")) ? [] : [rootOf(".")];
  const starts = [...own, ...current, "/"];
  if (!stripPrefix) return [...new Set(starts)];
  // The prefix was part of the paths as they were written, so it is read from the same places.
  const prefix = stripPrefix.replaceAll("\\", "/");
  const stripped = [prefix, ...(isAbsolute(prefix) ? [] : starts.map((start) => joinPath(start, prefix)))];
  return [...new Set([...starts, ...stripped.map(rootOf)])];
}

function startsOfSnapshot(snapshot: Source, original: Original): string[] {
  const start = snapshot.identity ? original.reach(snapshot.identity) : folderAround(snapshot);
  return start === undefined ? [] : [start];
}

/** What a snapshot, a list or an archive has to do with the original. */
export class RecordOrigin {
  /** The folders on this machine that the record's paths may start in. */
  private readonly starts: string[];

  constructor(
    private readonly record: Source,
    private readonly original: Original,
    stripPrefix: string | undefined,
  ) {
    if (!record.algorithms) this.starts = [];
    else if (record.has.folders) this.starts = startsOfSnapshot(record, original);
    else this.starts = startsOfList(record, original, stripPrefix);
  }

  /** Whether all that the record holds is part of the original. */
  *isInside(): Work<boolean> {
    const { original, starts } = this;
    const { algorithms, identity } = this.record;
    if (!algorithms) {
      const path = fileOfRecord(this.record);
      const archive = path === undefined ? undefined : fileAt(path);
      return archive !== undefined && (yield* original.holdsFile(archive));
    }
    if (identity && (original.holdsLocation(identity) || original.isDescribedBy(identity))) return true;
    return starts.some((start) => original.holdsPath(start));
  }

  /** Whether an entry describes a file of the original.  */
  *describesOriginal(entry: SourceEntry): Work<boolean> {
    const { original } = this;
    const { identity } = this.record;
    if (identity && original.holdsLocation({ ...identity, path: joinPath(identity.path, entry.path) }))
      return true;
    for (const start of this.starts) {
      const path = joinPath(start, entry.path);
      const file = fileAt(path);
      if (file ? yield* original.holdsFile(file) : original.holdsPath(path)) return true;
      if (!file && identity && (yield* original.mayHaveTaken(entry, start))) return true;
    }
    return false;
  }
}
