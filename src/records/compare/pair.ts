// Pairs the entries of two streams by path. Both are read in step, and an entry of the earlier one that finds no
// partner at its place is set aside. The pairing is right whatever the streams' order, which decides only how many
// entries are set aside: in walk order, no more than the differences.
import type { Source } from "../sources/folder.ts";
import type { SourceEntry } from "../sources/source.ts";
import { compareInWalkOrder, isAlphabetical } from "../sources/walk-order.ts";
import { hasOtherSpellings } from "./normalization.ts";

/** An entry as it is now, and as it was, if it was there. */
export interface Pair {
  now: SourceEntry;
  was: SourceEntry | undefined;
  /** Without `was`: an earlier entry whose path differs only in its Unicode form, and which may prove to be it. */
  namesake: SourceEntry | undefined;
  /** Set for files that need no sums: they are trusted by size and time, or were found to hold the same bytes. */
  shortCut?: "trusted" | "same";
}

/** A link is the same entry whether or not its target is there. Otherwise, another type is another entry. */
export function areSameEntry(a: SourceEntry, b: SourceEntry): boolean {
  if (a.type === b.type) return true;
  return a.link !== undefined && b.link !== undefined && (a.type === "other" || b.type === "other");
}

class Merge {
  /** The earlier entries that have no partner so far, by path and in their own order. */
  readonly unmatched = new Map<string, SourceEntry>();
  private readonly byComposedPath = new Map<string, SourceEntry>();
  private readonly earlier: Iterator<SourceEntry[]>;
  private group: SourceEntry[] = [];
  private at = 0;
  private hasEnded = false;

  constructor(
    earlier: Iterable<SourceEntry[]>,
    /** Whether both streams are in alphabetical walk order. If not, a partner is looked for to the very end. */
    private readonly areInOrder: boolean,
  ) {
    this.earlier = earlier[Symbol.iterator]();
  }

  /** Yields a pair for each of the current entries, in their order. It ends once both streams have. */
  *pairs(current: Iterable<SourceEntry[]>): Generator<Pair[]> {
    try {
      for (const entries of current) {
        let pairs: Pair[] = [];
        // This keeps the earlier source at work while the current one waits.
        if (this.at === this.group.length) this.readOn();
        for (let at = 0; at < entries.length; ) {
          const pair = this.pairFor(entries[at]!);
          if (pair) {
            pairs.push(pair);
            at++;
          } else if (!this.readOn() || this.unmatched.size > 0) {
            yield pairs;
            pairs = [];
          }
        }
        yield pairs;
      }
      do {
        while (this.at < this.group.length) this.setAside(this.group[this.at++]!);
        this.readOn();
        yield [];
      } while (!this.hasEnded);
    } finally {
      this.earlier.return?.();
    }
  }

  /** Returns whether that has brought any entries. */
  private readOn(): boolean {
    const next = this.hasEnded ? undefined : this.earlier.next();
    this.hasEnded = next?.done !== false;
    this.group = next?.done === false ? next.value : [];
    this.at = 0;
    return this.group.length > 0;
  }

  /** Undefined if more of the earlier stream is needed to tell. */
  private pairFor(now: SourceEntry): Pair | undefined {
    for (;;) {
      const next = this.group[this.at];
      if (next?.path === now.path && areSameEntry(next, now)) {
        this.at++;
        return { now, was: next, namesake: undefined };
      }
      const waiting = this.unmatched.get(now.path);
      if (waiting && areSameEntry(waiting, now)) {
        this.unmatched.delete(now.path);
        return { now, was: waiting, namesake: undefined };
      }
      if (!next && !this.hasEnded) return undefined;
      if (!next || (this.areInOrder && compareInWalkOrder(next, now) > 0)) {
        const namesake = hasOtherSpellings(now.path)
          ? this.byComposedPath.get(now.path.normalize())
          : undefined;
        return { now, was: undefined, namesake: namesake?.type === now.type ? namesake : undefined };
      }
      this.setAside(next);
      this.at++;
    }
  }

  private setAside(entry: SourceEntry): void {
    this.unmatched.set(entry.path, entry);
    if (hasOtherSpellings(entry.path)) this.byComposedPath.set(entry.path.normalize(), entry);
  }
}

export function mergeOf(before: Source, now: Source, earlier = before.entries()): Merge {
  const areInOrder = [before, now].every(
    (source) => source.kind !== "list" && isAlphabetical(source.selection),
  );
  return new Merge(earlier, areInOrder);
}
