// Pairs the entries of two streams by path. Both are read in step, and an entry of the earlier one that finds no
// partner at its place is set aside. The pairing is right whatever the streams' order, which decides only how many
// entries are set aside: in walk order, no more than the differences.

import { areSameEntry, type SourceEntry } from "../entry.ts";
import { KeyIndex } from "../key-index.ts";
import { compareInWalkOrder } from "../sources/walk-order.ts";
import type { Held } from "./held.ts";
import type { Pair } from "./outcome.ts";

class Merge {
  private readonly setAside: KeyIndex;
  private group: SourceEntry[] = [];
  private at = 0;
  private hasEnded = false;
  private position = 0;

  constructor(
    private readonly earlier: Iterator<SourceEntry[]>,
    private readonly areInOrder: boolean,
    private readonly held: Held,
  ) {
    this.setAside = new KeyIndex(held.isUnmatched);
  }

  *pairs(current: Iterable<SourceEntry[]>): Generator<Pair[]> {
    try {
      for (const entries of current) {
        let pairs: Pair[] = [];
        // This keeps the earlier source at work while the current one waits.
        if (this.at === this.group.length) this.readOn();
        for (let at = 0; at < entries.length; ) {
          const now = entries[at]!;
          const was = this.partnerOf(now);
          if (was !== null) {
            pairs.push({ position: this.position++, was, now });
            at++;
          } else if (!this.readOn() || !this.setAside.isEmpty) {
            yield pairs;
            pairs = [];
          }
        }
        yield pairs;
      }
      do {
        while (this.at < this.group.length) this.setNextAside();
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

  /** Undefined if it has none, and null if more of the earlier stream is needed to tell. */
  private partnerOf(now: SourceEntry): SourceEntry | undefined | null {
    const isPartner = (was: SourceEntry | undefined) => was?.path === now.path && areSameEntry(was, now);
    if (isPartner(this.group[this.at])) return this.group[this.at++];
    const { departures } = this.held;
    const waiting = this.setAside.find(now.path, (departure) => isPartner(departures.entry(departure)));
    if (waiting) {
      departures.state[waiting] = "continued";
      return departures.entry(waiting);
    }
    for (; this.at < this.group.length; this.setNextAside()) {
      const next = this.group[this.at]!;
      if (isPartner(next)) return this.group[this.at++];
      if (this.areInOrder && compareInWalkOrder(next, now) > 0) return undefined;
    }
    return this.hasEnded ? undefined : null;
  }

  private setNextAside(): void {
    const entry = this.group[this.at++]!;
    this.setAside.add(entry.path, this.held.departures.add(entry, this.position, "unmatched"));
  }
}

/**
 * Yields a pair for each current entry, in their order, and ends once both streams have. Earlier entries without a
 * partner go to `held`. Unless both streams `areInOrder`, a partner is looked for to the very end.
 */
export function pairByPath(
  earlier: Iterable<SourceEntry[]>,
  current: Iterable<SourceEntry[]>,
  areInOrder: boolean,
  held: Held,
): Generator<Pair[]> {
  return new Merge(earlier[Symbol.iterator](), areInOrder, held).pairs(current);
}
