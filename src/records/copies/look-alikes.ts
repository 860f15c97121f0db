// A list, an older snapshot and the snapshot of an archive do not say what they were made of. Paths and times are then
// the only signs that a seeming copy is the original itself. The rules are the same whichever side the record is on.
import { joinPath, parentOf, statsAt } from "../../fs/paths.ts";
import type { SourceEntry } from "../entry.ts";
import type { Source } from "../sources/source.ts";
import { upwardsFrom } from "./disk-file.ts";
import type { Original } from "./original.ts";
import { fileOfRecord } from "./record-file.ts";
import type { SoughtFiles } from "./sought.ts";

/** Whether a source is an archive, or a snapshot of one. */
export const isOfArchive = ({ has }: Source) => has.folders && !has.linkTargets;

const lacksIdentity = (source: Source) => source.algorithms !== undefined && !source.identity;
const isOlderSnapshot = (source: Source) => lacksIdentity(source) && source.has.linkTargets;

/** Whether one path is the end of the other, as when a record was made further up or further down. */
const endAlike = (a: string, b: string) => `/${a}`.endsWith(`/${b}`) || b.endsWith(`/${a}`);

const timeOf = ({ seconds = 0, nanoseconds }: SourceEntry) =>
  BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);

/** The run that made a snapshot has seen the folder between these times, which are in milliseconds since 1970. */
function periodOf(snapshot: Source): { began: number; ended: number } {
  const file = fileOfRecord(snapshot);
  const began = snapshot.created || 0;
  const written = file === undefined ? undefined : statsAt(file)?.mtimeMs;
  return { began, ended: Math.max(began, Number(written ?? Infinity)) };
}

/** Whether the file at a path could be the very file that a snapshot's entry describes. */
function mayBeRecorded(path: string, entry: SourceEntry, { began, ended }: Period): boolean {
  const stats = statsAt(path);
  if (!stats?.isFile()) return false;
  // A camera's clock may run ahead. Only a copy is born later than its own modification time.
  if (stats.birthtimeMs > ended && stats.birthtimeNs > timeOf(entry)) return false;
  return stats.mtimeNs === timeOf(entry) || stats.ctimeMs >= began;
}

type Period = ReturnType<typeof periodOf>;

/** Judges the seeming copies in one place. */
export class LookAlikes {
  /** The side that does not say what it was made of, if the two sides could be of one folder or archive. */
  readonly record: Source | undefined;
  /** How many files of the place have not counted, because each may be the original itself. */
  refused = 0;
  /** Whether each copy that has counted has a path that the original has too. */
  hasOriginalsPaths = true;
  private readonly period: Period | undefined;

  constructor(
    private readonly source: Source,
    private readonly place: Source,
    private readonly sought: SoughtFiles,
    private readonly original: Original,
  ) {
    const mayBeOfSource = place.algorithms !== undefined || isOfArchive(place) === isOfArchive(source);
    this.record = [place, ...(mayBeOfSource ? [source] : [])].find(lacksIdentity);
    this.period = this.record && isOlderSnapshot(this.record) ? periodOf(this.record) : undefined;
  }

  /** Takes a file of the place as the copy of all that have its content, unless it may be one of them. Gives their number. */
  markCopied(copy: SourceEntry): number {
    const { sought, record, period } = this;
    if (!record || !sought.find(copy)) return sought.markCopied(copy);
    if (period && sought.someWithContent(copy, (own) => this.mayBeOneFile(own, copy, period))) {
      this.refused++;
      return 0;
    }
    this.hasOriginalsPaths &&= sought.someWithContent(copy, ({ path }) => endAlike(path, copy.path));
    return sought.markCopied(copy);
  }

  /** The snapshot's folder may be any folder above the file on disk, so the recorded path is tried from each. */
  private mayBeOneFile(own: SourceEntry, copy: SourceEntry, period: Period): boolean {
    const { source, place, original } = this;
    const disk = source.disk ?? place.disk;
    if (!disk) return !isOfArchive(source) && endAlike(own.path, copy.path) && timeOf(own) === timeOf(copy);
    const [onDisk, recorded] = source.disk ? [own, copy] : [copy, own];
    return upwardsFrom(parentOf(joinPath(disk.root, onDisk.path)))
      .map((start) => joinPath(start, recorded.path))
      .some((path) => (!source.disk || original.holdsPath(path)) && mayBeRecorded(path, recorded, period));
  }
}
