// The entries that a comparison holds until both sides have ended, since only then can it tell what became of them.
// There may be millions, so each is a number, and what is known of it stands in columns. Objects would slow every
// garbage collection down.
import type { SourceEntry } from "../entry.ts";
import { EntryStore } from "../entry-store.ts";
import type { ChangeKind } from "./change.ts";
import type { Finding, Outcome, Reading } from "./outcome.ts";

/** An entry of the earlier side that is not, or may not be, at its path any more. They are numbered from 1. */
export type Departure = number;
/** An entry of the current side that is new at its path, or differs from what was there. They are numbered from 1. */
export type Arrival = number;

/**
 * - `unmatched`: no current entry has its path. Unless it turns out to have moved, it has been removed.
 * - `replaced`: the current entry at its path differs from it.
 * - `displaced`: the same, but that entry is known to be another file. So this one has gone, and was not edited.
 * - `remembered`: it is no difference, having gone before this run or being outside what is compared.
 * - `unreadable`: there is no telling whether it is still there.
 * - `moved`: its content is at another path, in a file that is not surely the same one.
 * - `continued`: a current entry has taken over all that it says.
 */
export type Role =
  "unmatched" | "replaced" | "displaced" | "remembered" | "unreadable" | "moved" | "continued";

/** How an arrival is reported. Undefined if it is not. */
type Kind = Exclude<ChangeKind, "removed"> | undefined;

/** The held entries of one side, each in one of several states. */
export class HeldSide<State> {
  readonly state: State[];
  /** Its position among the current entries. A departure would stand before that one. */
  readonly position = [0];
  private readonly address = [0];
  private readonly store = new EntryStore();

  /** No entry has the number 0. That place holds the state `ofNone`. */
  constructor(ofNone: State) {
    this.state = [ofNone];
  }

  get count(): number {
    return this.state.length - 1;
  }

  add(entry: SourceEntry, position: number, state: State): number {
    this.address.push(this.store.add(entry));
    this.position.push(position);
    return this.state.push(state) - 1;
  }

  entry(number: number): SourceEntry {
    return this.store.get(this.address[number]!);
  }

  replace(number: number, entry: SourceEntry): void {
    this.address[number] = this.store.add(entry);
  }

  /** The numbers of those that are in one of these states when their turn comes. */
  *inState(...states: State[]): Generator<number> {
    for (let number = 1; number <= this.count; number++)
      if (states.includes(this.state[number]!)) yield number;
  }
}

export class Held {
  readonly departures = new HeldSide<Role>("continued");
  readonly arrivals = new HeldSide<Kind>(undefined);
  /** For each arrival, the departure at its path or the one that it has come from, and else 0. */
  readonly origins: Departure[] = [0];
  /** Only an arrival that has been classified has a finding, and only an unusual reading is noted. */
  readonly findings = new Map<Arrival, Finding>();
  private readonly readings = new Map<Arrival, Reading>();

  addArrival(entry: SourceEntry, position: number, reading: Reading, origin: Departure = 0): Arrival {
    const arrival = this.arrivals.add(entry, position, origin ? undefined : "added");
    this.origins.push(origin);
    if (reading !== "done") this.readings.set(arrival, reading);
    return arrival;
  }

  readonly isUnmatched = (departure: Departure) => this.departures.state[departure] === "unmatched";
  readonly isAdded = (arrival: Arrival) => this.arrivals.state[arrival] === "added";
  readonly isDamaged = (arrival: Arrival) => this.findings.get(arrival)?.state === "damaged";

  /** The arrivals that are found damaged as things stand. */
  damaged(): Arrival[] {
    return [...this.findings.keys()].filter(this.isDamaged);
  }

  /** Notes that an arrival is the file of this departure, and so no new version of any other that was at its path. */
  recognise(arrival: Arrival, departure: Departure): void {
    const own = this.origins[arrival]!;
    if (own !== departure && this.departures.state[own] === "replaced")
      this.departures.state[own] = "displaced";
  }

  outcomeOf(arrival: Arrival): Outcome {
    const origin = this.origins[arrival]!;
    return {
      position: this.arrivals.position[arrival]!,
      was: origin ? this.departures.entry(origin) : undefined,
      now: this.arrivals.entry(arrival),
      reading: this.readings.get(arrival) ?? "done",
      finding: this.findings.get(arrival),
    };
  }
}
