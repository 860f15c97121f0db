// A list, an older snapshot and the snapshot of an archive do not say what they were made of, and the record of a copy
// looks just like that of the original. Such a record is taken at its word, but equal paths are worth a warning.
import type { SourceEntry } from "../entry.ts";
import type { Source } from "../sources/source.ts";
import type { SoughtFiles } from "./sought.ts";

/** Whether a source is an archive, or a snapshot of one. */
export const isOfArchive = ({ has }: Source) => has.folders && !has.linkTargets;

const lacksIdentity = (source: Source) => source.algorithms !== undefined && !source.identity;

/** Whether one path is the end of the other, as when a record was made further up or further down. */
const endAlike = (a: string, b: string) => `/${a}`.endsWith(`/${b}`) || b.endsWith(`/${a}`);

/** Watches the copies that are found in one place. */
export class LookAlikes {
  /** The side that does not say what it was made of, if the two sides could be of one folder or archive. */
  readonly record: Source | undefined;
  /** Whether each copy has a path that the original has too. */
  hasOriginalsPaths = true;

  constructor(
    source: Source,
    place: Source,
    private readonly sought: SoughtFiles,
  ) {
    const mayBeOfSource = place.algorithms !== undefined || isOfArchive(place) === isOfArchive(source);
    this.record = [place, ...(mayBeOfSource ? [source] : [])].find(lacksIdentity);
  }

  /** Takes a file of the place as the copy of all that have its content, and gives their number. */
  markCopied(copy: SourceEntry): number {
    const { sought } = this;
    if (this.record && this.hasOriginalsPaths && sought.find(copy))
      this.hasOriginalsPaths = sought.someWithContent(copy, ({ path }) => endAlike(path, copy.path));
    return sought.markCopied(copy);
  }
}
