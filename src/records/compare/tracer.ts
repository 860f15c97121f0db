// Looks departures up by their content, and ties an arrival to the one that it has come from.
import { nameOf, parentOf } from "../../fs/paths.ts";
import { algorithmsOf, type Sums } from "../../hash/algorithms.ts";
import type { SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { type ClassifyRules, classify, haveSameSums } from "./classify.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { KeyIndex } from "./key-index.ts";
import type { Finding } from "./outcome.ts";
import type { SkewMeter } from "./times.ts";

/** What two files must have in common besides their content. */
export type Likeness = (entry: SourceEntry) => string;

export const byName: Likeness = ({ path }) => nameOf(path).normalize();
export const byTime: Likeness = ({ seconds, nanoseconds }) => `${seconds}.${nanoseconds}`;
export const byNameAndTime: Likeness = (entry) => `${byName(entry)}/${byTime(entry)}`;
export const byContentAlone: Likeness = () => "";

export const keysOf = (sums: Sums | undefined, likeness: string) =>
  algorithmsOf(sums).map((name) => `${sums![name]}/${likeness}`);

/** The roles of the departures whose sums no current entry has taken over. */
export const PAST = ["unmatched", "replaced", "displaced", "remembered", "unreadable"] as const;

export interface Match {
  departure: Departure;
  was: SourceEntry;
}

/** The two folders between which a file has moved, without the names that both paths end in. */
function routeOf(was: SourceEntry, now: SourceEntry): string {
  let [from, to] = [parentOf(was.path), parentOf(now.path)];
  while (from !== "" && nameOf(from) === nameOf(to)) [from, to] = [parentOf(from), parentOf(to)];
  return `${from}\0${to}`;
}

export class Tracer {
  private readonly routes = new Set<string>();

  constructor(
    readonly held: Held,
    readonly meter: SkewMeter,
    private readonly rules: ClassifyRules,
  ) {}

  classify(was: SourceEntry, now: SourceEntry): Finding {
    return classify(was, now, "done", this.rules, this.meter.skew);
  }

  noteRoute(was: SourceEntry, now: SourceEntry): void {
    this.routes.add(routeOf(was, now));
  }

  /** Whether other files have gone the same way, as those of a renamed folder do. */
  isKnownRoute(was: SourceEntry, now: SourceEntry): boolean {
    return this.routes.has(routeOf(was, now));
  }

  /** Gives the search for an open one among these departures that has the content of a file, and is like it. */
  *indexByContent(
    numbers: Iterable<Departure>,
    likeness: Likeness,
    isOpen: (departure: Departure) => boolean,
  ): Work<(now: SourceEntry, except?: Departure) => Match | undefined> {
    const { departures } = this.held;
    const index = new KeyIndex(isOpen);
    yield* forEach(numbers, (departure) => {
      const was = departures.entry(departure);
      // All empty files have the same content, so one moves only under its own name, unless it is known damage.
      if (was.size === 0 && likeness === byTime && !was.good) return;
      for (const sums of was.good ? [was.sums, was.good.sums] : [was.sums])
        for (const key of keysOf(sums, likeness(was))) index.add(key, departure);
    });
    return (now, except) => {
      if (now.size === 0 && likeness === byContentAlone) return undefined;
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

  trace(arrival: Arrival, now: SourceEntry, { departure, was }: Match): void {
    const { departures, arrivals, origins, findings } = this.held;
    const finding = this.classify(was, now);
    const isDamaged = finding.state === "damaged";
    const isSameFile = isDamaged || byNameAndTime(was) === byNameAndTime(now);
    this.held.recognise(arrival, departure);
    departures.state[departure] = isSameFile ? "continued" : "moved";
    origins[arrival] = departure;
    arrivals.state[arrival] = isDamaged ? "changed" : "moved";
    if (isDamaged) findings.set(arrival, finding);
    else findings.delete(arrival);
    this.noteRoute(was, now);
  }
}
