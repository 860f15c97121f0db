// One comparison of two sources. Entries with the same path are classified as they are paired. Those that differ or
// are unmatched are held until both sides have ended, so its memory follows the differences.
import { withRoom } from "../../fs/batch.ts";
import { isAtOrBelow } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import type { Hasher } from "../../hash/hasher.ts";
import { modifiedAt, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEach, inGroups, mapGroups, type Work } from "../groups.ts";
import { isSameIdentity } from "../sources/identity.ts";
import type { Narrowing, Source } from "../sources/source.ts";
import { Candidates } from "./candidates.ts";
import { Census } from "./census.ts";
import { classify, type Partners } from "./classify.ts";
import { judgeEarlierSide } from "./earlier-side.ts";
import { Findings } from "./findings.ts";
import { type Arrival, Held, type HeldSide } from "./held.ts";
import { findHeirs } from "./inherit.ts";
import { mayBeCut } from "./judge.ts";
import { judgeAll } from "./judge-all.ts";
import { loadPast, readLikely } from "./load-versions.ts";
import { pairMoves } from "./moves.ts";
import type { DuePair, Outcome, Pair, ReadPair } from "./outcome.ts";
import { pairByPath } from "./pair.ts";
import { isTrusted } from "./plan-reads.ts";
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
  /** When this run began, by which the age of a file is told. */
  date: number;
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
  readonly census: Census;
  readonly reader: PairReader;
  readonly tally = new Tally();
  private readonly held = new Held();
  /** These are complete once `finish` has ended. */
  readonly findings = new Findings(this.held);
  /** By position, the arrival of each held entry that a later step may read, and else 0. */
  private arrivalAt = new Uint32Array(0);
  /** The files that have matched, for a source that reviews the result. */
  private readonly intact: EntryList | undefined;
  private count = 0;

  constructor(private readonly setup: CompareSetup) {
    const { before, now, choices, narrowing, ownFiles, hasher } = setup;
    [this.before, this.now] = [before, now];
    this.rules = rulesFor(before, now, choices);
    this.scope = new Scope(before, now, narrowing, ownFiles);
    this.unmatched = new Unmatched(before, now, this.held, this.scope);
    this.census = new Census(setup.date);
    this.reader = new PairReader(before, now, this.rules, hasher);
    this.intact = before.review && new EntryList();
  }

  /** Whether there are sums to tell moves and damage by. */
  private get knowsContent(): boolean {
    const { algorithms, sizesOnly } = this.rules;
    return algorithms.length > 0 || (this.before.ledger !== undefined && !sizesOnly);
  }

  /** Whether a ledger stands in the folder's place, and the earlier side is not an earlier ledger of the same folder. */
  private get checksBackup(): boolean {
    const { before, now } = this;
    return (
      now.ledger !== undefined && (!before.ledger || isSameIdentity(before.identity, now.identity) === false)
    );
  }

  /** The first step. It yields an outcome for each of the `current` entries, in their order. */
  *pair(current: Iterable<SourceEntry[]>): Generator<Outcome[]> {
    const { before, now, census } = this;
    const areInOrder = before.has.walkOrder && now.has.walkOrder;
    const earlier = this.knowsContent ? census.counting(before.entries()) : before.entries();
    for (const outcomes of this.classifyAll(pairByPath(earlier, current, areInOrder, this.held))) {
      this.count += outcomes.length;
      yield outcomes;
    }
  }

  /** The second step. It yields the outcomes of entries that have found a partner only now. */
  *pairLate(): Generator<Outcome[]> {
    this.unmatched.checkMounts(this.setup.ownFiles);
    yield* this.classifyAll(this.unmatched.latePairs(this.count, !this.setup.isUnreported));
    yield* this.unmatched.dropUncovered(this.tally);
  }

  /** Under a budget, the third step. Each file at a new path inherits the sum of one that went, or is read. */
  *readPostponed(): Generator<Outcome[]> {
    const { held, reader, rules } = this;
    const isPostponed = (arrival: Arrival) => held.readings[arrival] === "postponed";
    const files = [...held.present()].filter(isPostponed);
    const heirs = yield* findHeirs(held, files, this.census);
    for (const group of inGroups(files.filter((arrival) => heirs[arrival]))) {
      yield group.flatMap((arrival) => {
        const [pair, version] = [held.pairOf(arrival), held.departures.entry(heirs[arrival]!)];
        if (!isTrusted(version, pair.now, rules, reader.meter.skew)) return [];
        reader.trust(pair, version);
        return this.update(arrival, pair);
      });
    }
    yield* this.verify(mapGroups(inGroups(files.filter(isPostponed)), (arrival) => held.pairOf(arrival)));
  }

  /** Reads files that have been trusted or postponed, and yields the outcomes that take the place of theirs. */
  *verify(pairs: Iterable<DuePair[]>): Generator<Outcome[]> {
    for (const read of this.reader.verify(pairs)) {
      const begun = read.filter(({ reading }) => reading !== "postponed");
      yield begun.map((pair) => {
        const arrival = this.arrivalAt[pair.position];
        if (arrival) return this.update(arrival, pair);
        this.tally.by.trust--;
        return this.take(pair);
      });
    }
  }

  /** The held files that this run has read. */
  *filesRead(): Generator<SourceEntry> {
    for (const arrival of this.held.present())
      if (this.held.readings[arrival] === "done") yield this.held.arrivals.entry(arrival);
  }

  /** The last step. It gives each held file its verdict, and then pairs the moves. */
  *finish(): Work {
    const { held, rules, reader, census, before, now, findings } = this;
    const files = yield* this.classifyHeld();
    if (this.knowsContent) {
      findings.loadedPast = yield* loadPast(held, files, before.ledger?.past ?? [], census);
      if (!rules.readsNothing && (!rules.saved || before.ledger?.algorithms.join() !== rules.saved))
        yield* readLikely(held, files, reader, rules.algorithms);
      if (this.checksBackup)
        findings.ofEarlierSide = yield* judgeEarlierSide(
          held,
          now.ledger!.past,
          reader,
          rules.algorithms,
          census.files,
        );
      const candidates = new Candidates(held, reader.meter, census);
      yield* candidates.prepare(files, before, now);
      // A difference that a past version explains is no damage on the snapshot's side, unless it is recorded as such.
      const open = files.filter(
        (file) => !findings.ofEarlierSide.has(file) || held.arrivals.entry(file).good,
      );
      yield* judgeAll(held, open, candidates, now, rules.began);
    }
    yield* findings.settle(this.tally);
    if (this.knowsContent) findings.destinations = yield* pairMoves(held, reader.meter.skew, before, now);
    findings.countTraced(this.tally);
  }

  /** Whether an outcome of the first step is a change that no later step can say more of. */
  isFinalChange({ was, now, finding }: Outcome): boolean {
    if (finding?.isSame !== false || mayBeSameTime(was!, now)) return false;
    const { ledger, created } = this.before;
    if (!ledger) return !this.now.ledger;
    // A file may be a past version, another of the recorded files, or damaged in a copy that has lost its times.
    const mayBeKnown = ledger.runs.length > 0 || !(modifiedAt(now) > created!) || was!.good !== undefined;
    return !mayBeKnown && was!.size !== now.size && !mayBeCut(now);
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

  /** Classifies the held pairs again, by all that has been learnt of the times. It gives the files to be judged. */
  private *classifyHeld(): Work<Arrival[]> {
    const { held, rules, reader, tally } = this;
    const [files, relinked]: [Arrival[], Set<string>] = [[], new Set()];
    yield* forEach(held.present(), (arrival) => {
      const pair = held.pairOf(arrival);
      const { was, now, reading } = pair;
      if (was) {
        const finding = classify({ was, now, reading }, rules, reader.meter.skew);
        held.arrivals.state[arrival] = finding.isSame ? "same" : "changed";
        tally.add(pair, finding);
        if (finding.basis === "link") relinked.add(now.path);
      }
      // What a link leads to is another file once the link has changed. A folder comes before its contents.
      const isCompared = was !== undefined || held.isAdded(arrival);
      if (now.type === "file" && isCompared && reading !== "busy" && !isAtOrBelow(relinked, now.path))
        files.push(arrival);
    });
    return files;
  }

  private *classifyAll(groups: Iterable<Pair[]>): Generator<Outcome[]> {
    // An entry that is not compared stays in the stream without its partner, since it may have to be saved.
    const uncompared = new Set<number>();
    const compared = mapGroups(groups, (pair) => {
      this.unmatched.notePair(pair);
      if (this.scope.takes(pair)) return pair;
      // Its time still shows how the times of the others are rounded.
      if (pair.was && pair.now.type === "file") this.reader.meter.notePair(pair.was, pair.now);
      uncompared.add(pair.position);
      return { ...pair, was: undefined };
    });
    yield* mapGroups(this.reader.read(compared), (pair): Outcome => {
      if (uncompared.size === 0 || !uncompared.delete(pair.position)) return this.take(pair);
      if (pair.reading === "postponed") this.held.arrivals.state[this.hold(pair)] = "same";
      return pair;
    });
  }

  private take(pair: ReadPair): Outcome {
    const { position, was, now, reading } = pair;
    const { held, reader } = this;
    if (reading === "vanished" || !was) {
      if (reading !== "vanished") this.hold(pair);
      else if (was) held.departures.add(was, position, "unmatched");
      return pair;
    }
    const finding = classify(pair as Partners, this.rules, reader.meter.skew);
    // A file that gets its first sum may be one that the ledger remembers.
    const isFirstSum = now.sums !== undefined && was.sums === undefined && this.before.ledger !== undefined;
    // A file that cannot be read may not be the recorded one, which may then turn up elsewhere.
    const isUnread = finding.basis === "unread" && was.sums !== undefined;
    if (!finding.isSame || was.good || isFirstSum || isUnread)
      this.hold(
        pair,
        held.departures.add(was, position, finding.basis === "target" ? "remembered" : "replaced"),
      );
    else {
      this.tally.add(pair, finding);
      if (finding.basis === "content") reader.meter.noteIntact(was, now);
      if (now.sums) this.intact?.add(now);
    }
    return { position, was, now, reading, finding };
  }

  private hold(pair: ReadPair, partner = 0): Arrival {
    const arrival = this.held.addArrival(pair, partner);
    if (pair.reading !== "trusted" && pair.reading !== "postponed") return arrival;
    this.arrivalAt = withRoom(this.arrivalAt, pair.position + 1);
    this.arrivalAt[pair.position] = arrival;
    return arrival;
  }

  /** Notes how the reading of a held file has gone. A file that could not be read keeps the sums that it has. */
  private update(arrival: Arrival, { now, reading }: ReadPair): Outcome {
    const { arrivals, departures, partners, readings } = this.held;
    readings[arrival] = reading;
    if (now.sums) arrivals.replace(arrival, now);
    if (reading === "vanished") arrivals.state[arrival] = "void";
    if (reading === "vanished" && partners[arrival]) departures.state[partners[arrival]] = "unmatched";
    return this.held.pairOf(arrival);
  }
}
