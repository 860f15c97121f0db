// Traces the files that have arrived to those that have departed. A file has moved if its content is known under a
// path that no longer holds it. One with unknown content, but with the name, size and exact time of a file that
// went, is that file, and is damaged.
import { nameOf } from "../../fs/paths.ts";
import { algorithmsOf, type Sums } from "../../hash/algorithms.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { haveSameSums } from "./classify.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { KeyIndex } from "./key-index.ts";
import type { Finding } from "./outcome.ts";

/** What two files must have in common besides their content. */
type Likeness = (entry: SourceEntry) => string;

const byName: Likeness = ({ path }) => nameOf(path).normalize();
const byTime: Likeness = ({ seconds, nanoseconds }) => `${seconds}.${nanoseconds}`;
const byNameAndTime: Likeness = (entry) => `${byName(entry)}/${byTime(entry)}`;
const byPath: Likeness = ({ path }) => `/${path.normalize()}`;
const byContentAlone: Likeness = () => "";

const keysOf = (sums: Sums | undefined, likeness: string) =>
  algorithmsOf(sums).map((name) => `${sums![name]}/${likeness}`);

/** The roles of the departures whose sums no current entry has taken over. */
export const PAST = ["unmatched", "replaced", "remembered", "unreadable"] as const;

interface Match {
  departure: Departure;
  was: SourceEntry;
}

export class MoveFinder {
  constructor(
    private readonly held: Held,
    private readonly classify: (was: SourceEntry, now: SourceEntry) => Finding,
  ) {}

  /** The surest explanations come first, and each takes its files away from the later ones. */
  *run(): Work {
    yield* this.clearSwaps();
    yield* this.pairByContent(byNameAndTime);
    yield* this.findDamage();
    for (const likeness of [byName, byTime, byContentAlone]) yield* this.pairByContent(likeness);
  }

  /** Gives the search for an open one among these departures that has the content of a file, and is like it. */
  private *indexByContent(
    numbers: Iterable<Departure>,
    likeness: Likeness,
    isOpen: (departure: Departure) => boolean,
  ): Work<(now: SourceEntry, except?: Departure) => Match | undefined> {
    const { departures } = this.held;
    const index = new KeyIndex(isOpen);
    yield* forEach(numbers, (departure) => {
      const was = departures.entry(departure);
      for (const sums of was.good ? [was.sums, was.good.sums] : [was.sums])
        for (const key of keysOf(sums, likeness(was))) index.add(key, departure);
    });
    return (now, except) => {
      // All empty files have the same content, so one of them moves only under its own name.
      if (now.size === 0 && likeness !== byName && likeness !== byNameAndTime) return undefined;
      const wanted = likeness(now);
      let was!: SourceEntry;
      const isMatch = (departure: Departure) => {
        was = departures.entry(departure);
        const hasContent = haveSameSums(was.sums, now.sums) || haveSameSums(was.good?.sums, now.sums);
        return departure !== except && hasContent === true && likeness(was) === wanted;
      };
      for (const key of keysOf(now.sums, wanted)) {
        const departure = index.find(key, isMatch);
        if (departure) return { departure, was };
      }
      return undefined;
    };
  }

  /** A file that seems damaged is sound if it has the content and time of another path that has lost them. */
  private *clearSwaps(): Work {
    const { departures, arrivals, origins, findings, isDamaged, isUnmatched } = this.held;
    const suspects = [...findings.keys()].filter(isDamaged);
    if (suspects.length === 0) return;
    const vacated = new Set(suspects.map((arrival) => origins[arrival]));
    const isOpen = (departure: Departure) => departures.state[departure] !== "moved";
    const find = yield* this.indexByContent(departures.inState(...PAST), byTime, isOpen);
    yield* forEach(suspects, (arrival) => {
      const [now, own] = [arrivals.entry(arrival), origins[arrival]!];
      const match = find(now, own);
      if (!match || this.classify(match.was, now).state !== "same") return;
      // Content that comes from a file which was edited, or had gone before, is a change and no move.
      const hasMoved = isUnmatched(match.departure) || vacated.has(match.departure);
      if (departures.state[own] === "replaced") departures.state[own] = hasMoved ? "unmatched" : "remembered";
      if (hasMoved) this.trace(arrival, now, match);
      else findings.set(arrival, { state: "changed", basis: "content" });
    });
  }

  private *pairByContent(likeness: Likeness): Work {
    const { departures, arrivals, isUnmatched } = this.held;
    if (arrivals.inState("added").next().done || departures.inState("unmatched").next().done) return;
    const find = yield* this.indexByContent(departures.inState("unmatched"), likeness, isUnmatched);
    yield* forEach(arrivals.inState("added"), (arrival) => {
      const now = arrivals.entry(arrival);
      const match = find(now);
      if (match) this.trace(arrival, now, match);
    });
  }

  private *findDamage(): Work {
    const { departures, arrivals, origins, findings, isDamaged } = this.held;
    const open = [
      ...arrivals.inState("added"),
      ...[...findings.keys()].filter((arrival) => !isDamaged(arrival)),
    ];
    // A file that is still damaged in its place has not gone anywhere.
    const inPlace = new Set([...findings.keys()].filter(isDamaged).map((arrival) => origins[arrival]));
    const past = [...departures.inState(...PAST)].filter((departure) => !inPlace.has(departure));
    if (open.length === 0 || past.length === 0) return;
    const findKnown = yield* this.indexByContent(past, byTime, () => true);
    const findNamed = yield* this.indexByContent(past, byName, () => true);
    const stamped = new KeyIndex((departure) => departures.state[departure] !== "continued");
    yield* forEach(past, (departure) => {
      const was = departures.entry(departure);
      if (was.type !== "file" || was.seconds === undefined) return;
      stamped.add(byPath(was), departure);
      stamped.add(`${byNameAndTime(was)}/${goodContentOf(was).size}`, departure);
      // Archives give many files one name and one whole second, so a file that was cut short needs a finer time.
      if (was.nanoseconds !== 0) stamped.add(byNameAndTime(was), departure);
    });

    yield* forEach(open, (arrival) => {
      const now = arrivals.entry(arrival);
      const explains = (was: SourceEntry) => this.classify(was, now).state === "damaged";
      // Known damage is recognised under a new time too, unless it has left nothing to recognise.
      const known = findKnown(now) ?? (now.size === 0 ? undefined : findNamed(now));
      if (known && explains(known.was)) return this.trace(arrival, now, known);
      if (known && byTime(known.was) === byTime(now)) {
        const isBack =
          departures.state[known.departure] === "remembered" && byPath(known.was) === byPath(now);
        if (isBack) departures.state[known.departure] = "continued";
        return;
      }
      for (const key of [byPath(now), `${byNameAndTime(now)}/${now.size}`, byNameAndTime(now)]) {
        const departure = stamped.find(key, (candidate) => {
          const was = departures.entry(candidate);
          return byName(was) === byName(now) && explains(was);
        });
        if (departure) return this.trace(arrival, now, { departure, was: departures.entry(departure) });
      }
    });
  }

  private trace(arrival: Arrival, now: SourceEntry, { departure, was }: Match): void {
    const { departures, arrivals, origins, findings } = this.held;
    const finding = this.classify(was, now);
    const isDamaged = finding.state === "damaged";
    departures.state[departure] =
      isDamaged || byNameAndTime(was) === byNameAndTime(now) ? "continued" : "moved";
    origins[arrival] = departure;
    arrivals.state[arrival] = isDamaged ? "changed" : "moved";
    if (isDamaged) findings.set(arrival, finding);
    else findings.delete(arrival);
  }
}
