// One comparison of two sources. Entries with the same path are classified as they are paired. Those that differ or
// are unmatched are held until both sides have ended, so its memory follows the differences.

import type { Problem } from "../../fs/problem.ts";
import type { Hasher } from "../../hash/hasher.ts";
import { modifiedAt, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-store.ts";
import { forEach, inGroups, mapGroups } from "../groups.ts";
import type { Narrowing, Source } from "../sources/source.ts";
import type { ChangeKind, Difference } from "./change.ts";
import { classify } from "./classify.ts";
import { type Arrival, type Departure, Held } from "./held.ts";
import { MoveFinder } from "./moves.ts";
import type { Outcome, Pair, ReadPair } from "./outcome.ts";
import { pairByPath } from "./pair.ts";
import { PairReader } from "./read.ts";
import { type Choices, type Rules, rulesFor } from "./rules.ts";
import { Scope } from "./scope.ts";
import { Tally } from "./tally.ts";
import { mayBeSameTime } from "./times.ts";
import { Unmatched } from "./unmatched.ts";

export interface CompareSetup {
  before: Source;
  now: Source;
  choices: Choices;
  narrowing: Narrowing;
  /** Matches the paths of dirlog's own files. */
  ownFiles: RegExp;
  hasher: Hasher;
  /** Whether it only serves a save, so that what the walk does not select is of no interest. */
  isUnreported?: boolean;
}

export class Comparison {
  readonly before: Source;
  readonly now: Source;
  readonly rules: Rules;
  readonly scope: Scope;
  readonly unmatched: Unmatched;
  readonly tally = new Tally();
  private readonly held = new Held();
  private readonly reader: PairReader;
  /** The held pairs, by position. */
  private readonly differing = new Map<number, Arrival>();
  /** The files that have matched, for a source that reviews the result. */
  private readonly intact: EntryList | undefined;
  private count = 0;

  constructor(private readonly setup: CompareSetup) {
    const { before, now, choices, narrowing, ownFiles, hasher } = setup;
    [this.before, this.now] = [before, now];
    this.rules = rulesFor(before, now, choices);
    this.scope = new Scope(before, now, narrowing, ownFiles);
    this.unmatched = new Unmatched(before, now, this.held, this.scope);
    this.reader = new PairReader(before, now, this.rules, hasher);
    this.intact = before.review && new EntryList();
  }

  /** The first step. It yields an outcome for each of the `current` entries, in their order. */
  *pair(current: Iterable<SourceEntry[]>): Generator<Outcome[]> {
    const areInOrder = this.before.has.walkOrder && this.now.has.walkOrder;
    for (const outcomes of this.classifyAll(
      pairByPath(this.before.entries(), current, areInOrder, this.held),
    )) {
      this.count += outcomes.length;
      yield outcomes;
    }
  }

  /** Verifies files that the first step has trusted, and yields the outcomes that take the place of theirs. */
  *verify(pairs: Parameters<PairReader["verify"]>[0]): Generator<Outcome[]> {
    for (const read of this.reader.verify(pairs)) {
      const begun = read.filter(({ reading }) => reading !== "late");
      for (const { position } of begun) {
        const arrival = this.differing.get(position);
        if (!arrival) this.tally.by.trust--;
        else [arrival.origin!.role, arrival.origin] = ["continued", undefined];
        this.differing.delete(position);
      }
      yield begun.map((pair) => this.take(pair));
    }
  }

  /** The second step. It yields the outcomes of entries that have found a partner only now. */
  *pairLate(): Generator<Outcome[]> {
    this.unmatched.checkMounts(this.setup.ownFiles);
    yield* this.classifyAll(this.unmatched.latePairs(this.count, !this.setup.isUnreported));
  }

  /** The last step. It yields the final outcome of each file that has been found damaged, or had seemed so. */
  *finish(): Generator<Outcome[]> {
    const { held, rules, reader, tally } = this;
    const suspects = new Set<Arrival>();
    yield* forEach(this.differing.values(), (arrival) => {
      const { was, now, reading } = this.outcomeOf(arrival);
      if (arrival.finding!.state === "damaged") suspects.add(arrival);
      arrival.finding = classify(was!, now, reading, rules, reader.meter.skew);
      arrival.kind = arrival.finding.state === "same" ? undefined : "changed";
      tally.add(this.outcomeOf(arrival), arrival.finding);
    });
    yield* this.unmatched.dropUncovered(tally);
    for (const entries of inGroups(this.before.ledger?.gone ?? [])) {
      for (const entry of entries) held.addDeparture(entry, this.count, "remembered");
      yield [];
    }
    if (rules.algorithms.length > 0 || rules.saved) {
      const classifyFiles = (was: SourceEntry, now: SourceEntry) =>
        classify(was, now, "done", rules, reader.meter.skew);
      yield* new MoveFinder(held, reader, classifyFiles).run(rules.algorithms);
    }
    for (const { isTraced, position } of held.arrivals)
      if (isTraced && !this.differing.has(position)) tally.traced++;
    held.arrivals.sort((a, b) => a.position - b.position);
    const revised = held.arrivals.filter(
      (arrival) => suspects.has(arrival) || arrival.finding?.state === "damaged",
    );
    yield* mapGroups(inGroups(revised), (arrival) => this.outcomeOf(arrival));
  }

  /** Whether an outcome of the first step is a change that no later one can turn into damage, or into none. */
  isFinalChange({ was, now, finding }: Outcome): boolean {
    // A file that is older than the snapshot may be another of its files, under a new path.
    const mayBeKnown = this.before.ledger && !(modifiedAt(now) > this.before.created!);
    return finding?.state === "changed" && !mayBeKnown && !mayBeSameTime(was!, now);
  }

  /** The differences of one kind, once the last step is done. Removed entries keep the earlier order. */
  *differences(kind: ChangeKind): Generator<Difference> {
    const { held } = this;
    if (kind === "removed") {
      for (const departure of held.departed("unmatched"))
        yield { kind, was: held.entryOf(departure), now: undefined };
      return;
    }
    for (const arrival of held.arrived(kind)) {
      const { was, now, finding } = this.outcomeOf(arrival);
      const hasMoved = arrival.isTraced && was!.path.normalize() !== now.path.normalize();
      yield { kind, was, now, hasMoved, isDamage: finding?.state === "damaged" };
    }
  }

  /** The earlier entries in one of these roles, once the last step is done, with their positions. */
  *departures(...roles: Departure["role"][]): Generator<[position: number, entry: SourceEntry]> {
    for (const departure of this.held.departed(...roles))
      yield [departure.position, this.held.entryOf(departure)];
  }

  /** Lets the earlier source say what it makes of the result. */
  review(): Problem[] {
    const { before, held, intact } = this;
    const entriesOf = function* (items: Iterable<Arrival | Departure>) {
      for (const item of items) yield held.entryOf(item);
    };
    if (!before.review) return [];
    const missing = entriesOf(held.departed("unmatched", "moved"));
    const unlisted = entriesOf([...held.arrived("added"), ...held.arrived("moved")]);
    return before.review({ missing, intact: intact!, unlisted });
  }

  private outcomeOf(arrival: Arrival): Outcome {
    const { position, origin, reading, finding } = arrival;
    return {
      position,
      was: origin && this.held.entryOf(origin),
      now: this.held.entryOf(arrival),
      reading,
      finding,
    };
  }

  private *classifyAll(groups: Iterable<Pair[]>): Generator<Outcome[]> {
    // An entry that is not compared stays in the stream without its partner, since it may have to be saved.
    const uncompared = new Set<number>();
    const compared = mapGroups(groups, (pair) => {
      this.unmatched.notePair(pair);
      if (this.scope.takes(pair)) return pair;
      uncompared.add(pair.position);
      return { ...pair, was: undefined };
    });
    yield* mapGroups(this.reader.read(compared), (pair) =>
      uncompared.size > 0 && uncompared.delete(pair.position)
        ? { ...pair, finding: undefined }
        : this.take(pair),
    );
  }

  private take(pair: ReadPair): Outcome {
    const { position, was, now, reading } = pair;
    const { held, reader } = this;
    if (reading === "vanished" || !was) {
      if (reading !== "vanished") held.addArrival(now, position, reading);
      else if (was) held.addDeparture(was, position, "unmatched");
      return { position, was, now, reading, finding: undefined };
    }
    const finding = classify(was, now, reading, this.rules, reader.meter.skew);
    // A file that gets its first sum may be one that the ledger remembers.
    const isFirstSum = now.sums !== undefined && was.sums === undefined && this.before.ledger !== undefined;
    // One that cannot be read may be another than was here, which may then turn up elsewhere.
    if (finding.state !== "same" || isFirstSum || (finding.basis === "unread" && was.sums)) {
      const origin = held.addDeparture(was, position, finding.basis === "target" ? "remembered" : "replaced");
      this.differing.set(
        position,
        Object.assign(held.addArrival(now, position, reading, origin), { finding }),
      );
    } else {
      this.tally.add(pair, finding);
      if (finding.basis === "content") reader.meter.noteIntact(was, now);
      if (now.sums) this.intact?.add(now);
    }
    return { position, was, now, reading, finding };
  }
}
