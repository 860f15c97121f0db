// The one way in which a snapshot is saved. It takes the outcome of each current entry from a comparison with the
// earlier snapshot, and writes what is carried forward. A first save has outcomes without partners.

import { failure } from "../../fs/problem.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Outcome } from "../compare/outcome.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import { entryLine, type Header } from "../sources/snapshot/format.ts";
import type { Source } from "../sources/source.ts";
import { carryForward, remember, type SaveRules } from "./carry-forward.ts";
import { type Destination, SnapshotWriter } from "./writer.ts";

export interface SaveSetup {
  destination: Destination;
  header: Header;
  source: Source;
  /** The comparisons with snapshots whose entries are handed on. The last has the last word. */
  ledgers: Comparison[];
  accepts: SaveRules["accepts"];
  /** Whether what cannot be read keeps its earlier entry. Otherwise, nothing is saved then. */
  goesOn: boolean;
}

export class Save {
  readonly writer: SnapshotWriter;
  private readonly rules: SaveRules;
  /** Among two ledgers, whether the last has found the file at each position to be sound. */
  private readonly isVouchedFor: boolean[] = [];

  constructor(private readonly setup: SaveSetup) {
    const { destination, header, source, accepts } = setup;
    this.rules = { algorithm: header.algorithm, accepts };
    this.writer = new SnapshotWriter(destination, header, ({ path }) => {
      const problem = failure("record", path, "ENAMETOOLONG");
      if (!source.disk) throw new Error(problem.message);
      source.disk.observer.report(problem);
    });
  }

  /** Whether the snapshot can still be saved. The walk goes on after an error, so that one run names them all. */
  get isPossible(): boolean {
    return this.setup.goesOn || !this.setup.source.disk?.unreadable.size;
  }

  /** Takes the outcomes of the current entries in order, from the last comparison if there is one. */
  add(outcomes: Outcome[], from: Comparison | undefined): void {
    const inherits = from !== undefined && this.setup.ledgers.includes(from);
    for (const outcome of this.isPossible ? outcomes : []) {
      const entry = carryForward(
        inherits || !outcome.was ? outcome : { ...outcome, was: undefined },
        this.rules,
      );
      const mayBeDue =
        from?.rules.hasTurns && outcome.reading === "trusted" && entry!.verified !== from.rules.began;
      this.writer.add(entry, mayBeDue);
      if (this.setup.ledgers.length > 1)
        this.isVouchedFor.push(outcome.finding?.state === "same" && !!outcome.was!.sums);
    }
  }

  /** Takes outcomes that may replace earlier ones. Unless they are `certain` to, only what inherits anything does. */
  revise(outcomes: Outcome[], from: Comparison, certain: boolean): void {
    const { ledgers } = this.setup;
    for (const outcome of this.isPossible && ledgers.includes(from) ? outcomes : []) {
      if (from !== ledgers.at(-1) && this.isVouchedFor[outcome.position]) continue;
      const entry = carryForward(outcome, this.rules);
      if (certain || entry !== outcome.now) this.writer.amend(outcome.position, entry);
    }
  }

  /** Writes the rest, once the comparisons have finished. The caller commits the destination. */
  *end(): Work {
    const { source, ledgers } = this.setup;
    const earlier = ledgers.at(-1);
    // A mount point that is not mounted stays one for as long as its entries stay.
    const unmounted = earlier?.before.mounts?.filter((path) =>
      source.gapAt?.({ path } as SourceEntry, source, {}),
    );
    const mounts = [...new Set([...(source.mounts ?? []), ...(unmounted ?? [])])];
    const kept = earlier?.departures("unreadable") ?? [].values();
    yield* this.writer.end(kept, this.gone(), { ...source.leftOut, mounts });
  }

  private *gone(): Generator<SourceEntry> {
    const { ledgers, header } = this.setup;
    const [time, seen] = [Date.now(), new Set<string>()];
    for (const ledger of ledgers) {
      for (const [, was] of ledger.departures("unmatched", "displaced", "remembered", "moved")) {
        const entry = remember(was, time);
        const key = entry && ledgers.length > 1 && entryLine(entry, header, 0);
        if (key && seen.has(key)) continue;
        if (key) seen.add(key);
        if (entry) yield entry;
      }
    }
  }
}
