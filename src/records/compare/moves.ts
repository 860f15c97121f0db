// Traces the files that have arrived to those that have departed. A file has moved if its content is known under a
// path that no longer holds it. One with unknown content, but with the name, size and exact time of a file that
// went, is that file, and is damaged.

import { nameOf } from "../../fs/paths.ts";
import { type AnyAlgorithm, algorithmsOf, type Sums } from "../../hash/algorithms.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";
import { forEach, forEachIn, inGroups, mapGroups, type Work } from "../groups.ts";
import { haveSameSums } from "./classify.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { KeyIndex } from "./key-index.ts";
import type { Finding } from "./outcome.ts";
import type { PairReader } from "./read.ts";

/** What two files must have in common besides their content. */
type Likeness = (entry: SourceEntry) => string;

const byName: Likeness = ({ path }) => nameOf(path).normalize();
const byTime: Likeness = ({ seconds, nanoseconds }) => `${seconds}.${nanoseconds}`;
const byNameAndTime: Likeness = (entry) => `${byName(entry)}/${byTime(entry)}`;
const byContentAlone: Likeness = () => "";
const byPath: Likeness = ({ path }) => `/${path.normalize()}`;

const keysOf = (sums: Sums | undefined, likeness: string) =>
  algorithmsOf(sums).map((name) => `${sums![name]}/${likeness}`);

/** A number that files of one size and time share, and few others. */
const stampOf = (size: number | undefined, { seconds, nanoseconds }: SourceEntry) =>
  size! ^ seconds! ^ nanoseconds;

/** The departures whose sums no current entry has taken over. */
const PAST = ["unmatched", "replaced", "remembered", "unreadable"] as const;

const isUnmatched = ({ role }: Departure) => role === "unmatched";
const isSuspect = ({ finding }: Arrival) => finding?.state === "damaged";

export class MoveFinder {
  /** The arrivals that are files, and whose origin is still open. */
  private open: Arrival[] = [];

  /** `classify` compares two files without regard to their paths. */
  constructor(
    private readonly held: Held,
    private readonly reader: PairReader,
    private readonly classify: (was: SourceEntry, now: SourceEntry) => Finding,
  ) {}

  /** `algorithms` are those to read a departure with that is a file on disk. */
  *run(algorithms: AnyAlgorithm[]): Work {
    const { held } = this;
    if (held.departures.length === 0) return;
    yield* forEach(held.arrivals, (arrival) => {
      if ((arrival.kind || arrival.origin) && held.entryOf(arrival).type === "file") this.open.push(arrival);
    });
    if (this.open.length === 0) return;
    yield* this.readCandidates(algorithms);
    yield* this.clearSwaps();
    yield* this.pairByContent(byNameAndTime);
    yield* this.findDamage();
    for (const likeness of [byName, byTime, byContentAlone]) yield* this.pairByContent(likeness);
  }

  /** Reads the files that lack sums and could be the same as one on the other side, going by their sizes. */
  private *readCandidates(algorithms: AnyAlgorithm[]): Work {
    const { held } = this;
    const needed = new Set<AnyAlgorithm>();
    const [sizes, stamps, newSizes] = [
      new Set<number | undefined>(),
      new Set<number>(),
      new Set<number | undefined>(),
    ];
    yield* forEach(held.departed(...PAST), (departure) => {
      const was = held.entryOf(departure);
      if (was.type !== "file" || (!was.sums && !isUnmatched(departure))) return;
      for (const name of was.sums ? algorithmsOf(was.sums) : algorithms) needed.add(name);
      for (const size of [was.size, goodContentOf(was).size]) {
        if (isUnmatched(departure) || was.good) sizes.add(size);
        stamps.add(stampOf(size, was));
      }
    });
    yield* this.complete(this.open, "now", [...needed], (now, arrival) => {
      const { kind } = arrival;
      if (kind === "added" || isSuspect(arrival)) newSizes.add(now.size);
      return (
        stamps.has(stampOf(now.size, now)) ||
        (kind === "added" && (sizes.has(now.size) || sizes.has(undefined)))
      );
    });
    yield* this.complete(held.departed("unmatched"), "was", algorithms, ({ type, size }) => {
      return type === "file" && newSizes.has(size);
    });
  }

  private *complete<Item extends Arrival | Departure>(
    items: Iterable<Item>,
    side: "was" | "now",
    algorithms: AnyAlgorithm[],
    isWorthIt: (entry: SourceEntry, item: Item) => boolean,
  ): Work {
    const { held } = this;
    const all = mapGroups(inGroups(items), (item): [Item, SourceEntry] => [item, held.entryOf(item)]);
    const wanted = (function* () {
      for (const group of all)
        yield group.filter(
          ([item, entry]) => isWorthIt(entry, item) && algorithms.some((name) => !entry.sums?.[name]),
        );
    })();
    yield* forEachIn(this.reader.complete(wanted, side, algorithms), ([item, entry]) =>
      held.replaceEntry(item, entry),
    );
  }

  /** Gives the search for an open one among these departures that has the content of a file, and is like it. */
  private *indexByContent(
    departures: Iterable<Departure>,
    likeness: Likeness,
    isOpen: (departure: Departure) => boolean,
  ): Work<(now: SourceEntry, own?: Departure) => Departure | undefined> {
    const { held } = this;
    const index = new KeyIndex(isOpen);
    yield* forEach(departures, (departure) => {
      const was = held.entryOf(departure);
      for (const sums of [was.sums, was.good?.sums])
        for (const key of keysOf(sums, likeness(was))) index.add(key, departure);
    });
    return (now, own) => {
      const isMatch = (departure: Departure) => {
        const was = held.entryOf(departure);
        const hasContent = haveSameSums(was.sums, now.sums) || haveSameSums(was.good?.sums, now.sums);
        return departure !== own && hasContent === true && likeness(was) === likeness(now);
      };
      // All empty files have the same content, so one of them moves only under its own name.
      if (now.size === 0 && likeness !== byName && likeness !== byNameAndTime) return undefined;
      for (const key of keysOf(now.sums, likeness(now))) {
        const found = index.find(key, isMatch);
        if (found) return found;
      }
      return undefined;
    };
  }

  /** A file that seems damaged is sound if it has the content and time of another path that has lost them. */
  private *clearSwaps(): Work {
    const { held } = this;
    const suspects = this.open.filter((arrival) => isSuspect(arrival) && arrival.origin);
    if (suspects.length === 0) return;
    const vacated = new Set(suspects.map(({ origin }) => origin!));
    const find = yield* this.indexByContent(held.departed(...PAST), byTime, ({ role }) => role !== "moved");
    yield* forEach(suspects, (arrival) => {
      const [now, own] = [held.entryOf(arrival), arrival.origin!];
      const origin = find(now, own);
      if (!origin || this.classify(held.entryOf(origin), now).state !== "same") return;
      if (own.role === "replaced") own.role = "unmatched";
      if (isUnmatched(origin) || vacated.has(origin)) this.trace(arrival, origin, now);
      else {
        // Its content has come from a file that was edited, or had gone before. That is no move.
        if (isUnmatched(own)) own.role = "remembered";
        arrival.finding = { state: "changed", basis: "content" };
      }
    });
  }

  private *pairByContent(likeness: Likeness): Work {
    const { held } = this;
    const added = this.open.filter(({ kind }) => kind === "added");
    if (added.length === 0) return;
    const find = yield* this.indexByContent(held.departed("unmatched"), likeness, isUnmatched);
    yield* forEach(added, (arrival) => {
      const now = held.entryOf(arrival);
      const origin = find(now);
      if (origin) this.trace(arrival, origin, now);
    });
  }

  private *findDamage(): Work {
    const { held } = this;
    this.open = this.open.filter((arrival) => arrival.kind !== "moved" && !isSuspect(arrival));
    if (this.open.length === 0) return;
    // A file that is still damaged in its place has not gone anywhere.
    const inPlace = new Set(held.arrivals.filter(isSuspect).map(({ origin }) => origin));
    const past = [...held.departed(...PAST)].filter((item) => !inPlace.has(item));
    const isOpen = ({ role }: Departure) => role !== "continued";
    const findKnown = yield* this.indexByContent(past, byTime, () => true);
    const findNamed = yield* this.indexByContent(past, byName, () => true);
    const stamped = new KeyIndex(isOpen);
    yield* forEach(past, (departure) => {
      const was = held.entryOf(departure);
      if (was.type !== "file" || was.seconds === undefined) return;
      stamped.add(byPath(was), departure);
      stamped.add(`${byNameAndTime(was)}/${goodContentOf(was).size}`, departure);
      // Archives give many files one name and one whole second, so a file that was cut short needs a finer time.
      if (was.nanoseconds !== 0) stamped.add(byNameAndTime(was), departure);
    });

    yield* forEach(this.open, (arrival) => {
      const now = held.entryOf(arrival);
      const isDamaged = (departure: Departure) => {
        const was = held.entryOf(departure);
        return byName(was) === byName(now) && this.classify(was, now).state === "damaged";
      };
      const known = findKnown(now) ?? findNamed(now);
      const was = known && held.entryOf(known);
      const keys = [byPath(now), `${byNameAndTime(now)}/${now.size}`, byNameAndTime(now)];
      if (was && this.classify(was, now).state === "damaged") return this.trace(arrival, known!, now);
      if (was && byTime(was) === byTime(now)) {
        if (known!.role === "remembered" && byPath(was) === byPath(now)) known!.role = "continued";
        return;
      }
      const origin = keys.reduce<Departure | undefined>(
        (found, key) => found ?? stamped.find(key, isDamaged),
        undefined,
      );
      if (origin) this.trace(arrival, origin, now);
    });
  }

  private trace(arrival: Arrival, origin: Departure, now: SourceEntry): void {
    const was = this.held.entryOf(origin);
    const finding = this.classify(was, now);
    const isDamaged = finding.state === "damaged";
    origin.role = isDamaged || byNameAndTime(was) === byNameAndTime(now) ? "continued" : "moved";
    arrival.origin = origin;
    arrival.isTraced = true;
    arrival.finding = isDamaged ? finding : undefined;
    arrival.kind = isDamaged ? "changed" : "moved";
  }
}
