// The entries of a new snapshot, by position, while the run may still change its mind about them.
import type { SourceEntry } from "../entry.ts";
import { newEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";

export class Draft {
  private readonly list = new EntryList();
  /** The positions that have no entry, such as that of a file which has vanished. */
  private readonly gaps = new Set<number>();
  /** For the position of each first hard link, where the first link to that file stands in the snapshot. */
  private readonly firstLinks = new Map<number, number | undefined>();

  get length(): number {
    return this.list.length;
  }

  /** Positions are first set in their order. */
  set(position: number, entry: SourceEntry | undefined): void {
    if (entry?.sameAs !== undefined) this.firstLinks.set(entry.sameAs, undefined);
    if (!entry) this.gaps.add(position);
    else if (this.gaps.size > 0) this.gaps.delete(position);
    if (position === this.length) this.list.add(entry ?? newEntry("other", ""));
    else if (entry) this.list.set(position, entry);
  }

  *positions(): Generator<number> {
    for (let position = 0; position < this.length; position++) yield position;
  }

  at(position: number): SourceEntry | undefined {
    return this.gaps.size > 0 && this.gaps.has(position) ? undefined : this.list.at(position);
  }

  /**
   * The entries as they are to be written, with each of the `inserted` ones before its position. A hard link names the
   * first link to its file by position, so those numbers follow the gaps and the insertions.
   */
  *entries(inserted: Iterator<{ position: number; was: SourceEntry }>): Generator<SourceEntry> {
    const { firstLinks } = this;
    let [next, count] = [inserted.next(), 0];
    for (let position = 0; position <= this.length; position++) {
      for (; !next.done && next.value.position <= position; next = inserted.next(), count++)
        yield { ...next.value.was, sameAs: undefined };
      const entry = position < this.length ? this.at(position) : undefined;
      if (!entry) continue;
      const first = entry.sameAs ?? position;
      if (firstLinks.size > 0 && firstLinks.has(first)) {
        entry.sameAs = firstLinks.get(first);
        if (entry.sameAs === undefined) firstLinks.set(first, count);
      }
      count++;
      yield entry;
    }
  }
}
