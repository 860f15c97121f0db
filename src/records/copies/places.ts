// Opens the places of `--not-in`, and tells which entries of a record describe the original itself.
import { statSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { joinPath, nameOf, parentOf, realPath, rootOf, statsAt } from "../../fs/paths.ts";
import { splitTime } from "../../fs/stat.ts";
import { isRegularFile, STDIN } from "../../fs/text-file.ts";
import { systemPath } from "../../text/names.ts";
import { quoteName } from "../../text/quote.ts";
import { newEntry, type SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import { openBag } from "../sources/bagit/bag.ts";
import { openRecord } from "../sources/formats.ts";
import { isFolder } from "../sources/open.ts";
import type { OpenOptions, Source } from "../sources/source.ts";
import { openFolder, type SearchContext } from "./folders.ts";
import type { Original } from "./original.ts";
import type { DiskFile } from "./same-file.ts";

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

/** The real path of a record's own file, also where stdin is redirected from that file. A pipe has none. */
function fileOfRecord({ name }: Source): string | undefined {
  const path = realPath(name === STDIN ? "/dev/stdin" : name);
  return path !== undefined && isRegularFile(path) ? path : undefined;
}

/** When a snapshot or a list was made, in milliseconds since 1970. */
export function dateOf(record: Source): number | undefined {
  const { created } = record;
  if (created !== undefined) return Number.isNaN(created) ? undefined : created;
  const file = fileOfRecord(record);
  return file === undefined ? undefined : attempt(() => statSync(systemPath(file)).mtimeMs);
}

/** The file that a path leads to now, if there is one. */
function fileAt(given: string): DiskFile | undefined {
  const path = realPath(given);
  const stats = path && statsAt(path);
  if (!stats) return undefined;
  const entry = newEntry("file", path);
  [entry.seconds, entry.nanoseconds] = splitTime(stats.mtimeNs);
  const [seconds, nanoseconds] = splitTime(stats.ctimeNs);
  entry.ctime = seconds * 1e6 + Math.floor(nanoseconds / 1000);
  entry.size = Number(stats.size);
  entry.inode = Number(stats.ino);
  if (stats.nlink > 1) entry.linkGroup = 0;
  return { entry, path };
}

/** A list does not say where its paths start. These are the usual places, and the list's own folder comes first. */
function startsOfList(list: Source, original: Original, stripPrefix: string | undefined): string[] {
  const file = fileOfRecord(list);
  const own = file === undefined ? [] : [parentOf(file)];
  // From inside the original, every relative path would seem to be one of its own.
  const current = original.holdsPath(rootOf(".")) ? [] : [rootOf(".")];
  return [...new Set([...own, ...current, "/", ...(stripPrefix ? [rootOf(stripPrefix)] : [])])];
}

function startsOfSnapshot(snapshot: Source, original: Original): string[] {
  const { identity, own } = snapshot;
  if (identity) return [original.reach(identity) ?? []].flat();
  // An older snapshot has no identity. If it lay inside its folder, it has noted its own path there.
  const file = fileOfRecord(snapshot) ?? "";
  const inside = own?.records.filter((path) => nameOf(path) === nameOf(file) && file.endsWith(`/${path}`));
  return (inside ?? []).map((path) => file.slice(0, -path.length - 1) || "/");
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
