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
import { type Arrival, Held, type HeldSide, type Role } from "./held.ts";
import { clearLinks } from "./linked-damage.ts";
import { findMoves } from "./moves.ts";
import type { Outcome, Pair, ReadPair } from "./outcome.ts";
import { pairByPath } from "./pair.ts";
import { PairReader } from "./read.ts";
import { readCandidates } from "./read-candidates.ts";
import { type Choices, type Rules, rulesFor } from "./rules.ts";
import { Scope } from "./scope.ts";
import { Tally } from "./tally.ts";
import { mayBeSameTime } from "./times.ts";
import { Tracer } from "./tracer.ts";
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
    const { held } = this;
    for (const read of this.reader.verify(pairs)) {
      const begun = read.filter(({ reading }) => reading !== "late");
      for (const { position } of begun) {
        const arrival = this.differing.get(position);
        this.differing.delete(position);
        if (!arrival) this.tally.by.trust--;
        else {
          held.departures.state[held.origins[arrival]!] = "continued";
          held.findings.delete(arrival);
        }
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
    const { held, rules, reader, tally, differing } = this;
    const { departures, arrivals, findings } = held;
    const suspects = held.damaged();
    // What has been learnt of the times by now holds for all files alike.
    yield* forEach(differing.values(), (arrival) => {
      const outcome = held.outcomeOf(arrival);
      const finding = classify(outcome.was!, outcome.now, outcome.reading, rules, reader.meter.skew);
      findings.set(arrival, finding);
      arrivals.state[arrival] = finding.state === "same" ? undefined : "changed";
      tally.add(outcome, finding);
    });
    yield* this.unmatched.dropUncovered(tally);
    yield* forEach(this.before.ledger?.gone ?? [], (entry) =>
      departures.add(entry, this.count, "remembered"),
    );
    if (arrivals.count > 0 && (rules.algorithms.length > 0 || rules.saved)) {
      yield* readCandidates(held, reader, rules.algorithms);
      yield* findMoves(new Tracer(held, reader.meter, rules));
      clearLinks(held, this.now);
    }
    for (const arrival of arrivals.inState("changed", "moved"))
      if (!differing.has(arrivals.position[arrival]!)) tally.traced++;
    const revised = new Set([...suspects, ...held.damaged()]);
    yield* mapGroups(inGroups(revised), (arrival) => held.outcomeOf(arrival));
  }

  /** Whether an outcome of the first step is a change that no later one can turn into damage, or into none. */
  isFinalChange({ was, now, finding }: Outcome): boolean {
    // A file that is older than the snapshot may be another of its files, under a new path.
    const mayBeKnown = this.before.ledger && !(modifiedAt(now) > this.before.created!);
    return finding?.state === "changed" && !mayBeKnown && !mayBeSameTime(was!, now);
  }

  /** The differences of one kind, once the last step is done. Removed entries keep the earlier order. */
  *differences(kind: ChangeKind): Generator<Difference> {
    const { departures, arrivals, origins } = this.held;
    if (kind === "removed") {
      for (const [, was] of this.departures("unmatched")) yield { kind, was, now: undefined };
      return;
    }
    for (const arrival of [...arrivals.inState(kind)].sort(
      (a, b) => arrivals.position[a]! - arrivals.position[b]!,
    )) {
      const { was, now, finding } = this.held.outcomeOf(arrival);
      // A partner at the same path may have that path in another form.
      const role = departures.state[origins[arrival]!];
      const isTraced = was !== undefined && role !== "replaced" && role !== "displaced";
      const hasMoved = isTraced && (kind === "moved" || was.path.normalize() !== now.path.normalize());
      yield { kind, was, now, hasMoved, isDamage: finding?.state === "damaged" };
    }
  }

  /** The earlier entries in one of these roles, once the last step is done, with their positions. */
  *departures(...roles: Role[]): Generator<[position: number, entry: SourceEntry]> {
    const { departures } = this.held;
    for (const departure of departures.inState(...roles))
      yield [departures.position[departure]!, departures.entry(departure)];
  }

  /** Lets the earlier source say what it makes of the result. */
  review(): Problem[] {
    function* entriesOf<State>(side: HeldSide<State>, ...states: State[]) {
      for (const number of side.inState(...states)) yield side.entry(number);
    }
    const missing = entriesOf(this.held.departures, "unmatched", "moved");
    const unlisted = entriesOf(this.held.arrivals, "added", "moved");
    return this.before.review?.({ missing, intact: this.intact!, unlisted }) ?? [];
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
      else if (was) held.departures.add(was, position, "unmatched");
      return { position, was, now, reading, finding: undefined };
    }
    const finding = classify(was, now, reading, this.rules, reader.meter.skew);
    // A file that gets its first sum may be one that the ledger remembers.
    const isFirstSum = now.sums !== undefined && was.sums === undefined && this.before.ledger !== undefined;
    // One that cannot be read may be another than was here, which may then turn up elsewhere.
    if (finding.state !== "same" || isFirstSum || (finding.basis === "unread" && was.sums)) {
      const origin = held.departures.add(
        was,
        position,
        finding.basis === "target" ? "remembered" : "replaced",
      );
      const arrival = held.addArrival(now, position, reading, origin);
      held.findings.set(arrival, finding);
      this.differing.set(position, arrival);
    } else {
      this.tally.add(pair, finding);
      if (finding.basis === "content") reader.meter.noteIntact(was, now);
      if (now.sums) this.intact?.add(now);
    }
    return { position, was, now, reading, finding };
  }
}
