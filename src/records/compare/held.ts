// The entries that a comparison holds until both sides have ended, since only then can it tell what became of them.
// There may be millions, so each is a number, and what is known of it stands in columns. Objects would slow every
// garbage collection down.
import { newEntry, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import type { ChangeKind } from "./change.ts";
import type { Verdict } from "./judge.ts";
import type { Reading, ReadPair } from "./outcome.ts";

/** An entry of the earlier side that is not, or may not be, at its path any more. They are numbered from 1. */
export type Departure = number;
/** An entry of the current side that is new at its path, or differs from what was there. They are numbered from 1. */
export type Arrival = number;

/**
 * - `unmatched`: no current entry has its path. Unless it turns out to have moved, it has been removed.
 * - `replaced`: the current entry at its path differs from it.
 * - `remembered`: it is no difference, being outside what is compared, or a link that has lost its target.
 * - `unreadable`: there is no telling whether it is still there.
 * - `past`: it is one of the snapshot's past versions.
 * - `moved`: its content is at another path, under another name or time.
 * - `continued`: a current entry has taken over all that it says.
 */
export type Role = "unmatched" | "replaced" | "remembered" | "unreadable" | "past" | "moved" | "continued";

/** How an arrival is reported. It is `same` if it is not, and `void` if it has vanished or been paired after all. */
export type Standing = Exclude<ChangeKind, "removed"> | "same" | "void";

/** The held entries of one side, each in one of several states. */
export class HeldSide<State> {
  readonly state: State[] = [];
  /** Its position among the current entries. A departure would stand before that one. */
  readonly position: number[] = [];
  private readonly entries = new EntryList();

  /** No entry has the number 0. That place holds the state `ofNone`. */
  constructor(ofNone: State) {
    this.add(newEntry("other", ""), 0, ofNone);
  }

  get count(): number {
    return this.state.length - 1;
  }

  add(entry: SourceEntry, position: number, state: State): number {
    this.position.push(position);
    this.state.push(state);
    return this.entries.add(entry);
  }

  readonly entry = (number: number): SourceEntry => this.entries.at(number);

  replace(number: number, entry: SourceEntry): void {
    this.entries.set(number, entry);
  }

  /** The numbers of those that are in one of these states when their turn comes. */
  *inState(...states: State[]): Generator<number> {
    for (let number = 1; number <= this.count; number++)
      if (states.includes(this.state[number]!)) yield number;
  }
}

export class Held {
  readonly departures = new HeldSide<Role>("continued");
  readonly arrivals = new HeldSide<Standing>("void");
  /** These columns are by arrival. `partners` has the departure at its own path, or 0. */
  readonly partners: Departure[] = [0];
  readonly readings: Reading[] = ["done"];
  readonly verdicts: Verdict["state"][] = ["new"];
  /** The version that the verdict names, or 0. */
  readonly versions: Departure[] = [0];
  /** The departure that the report says it has moved from, or 0. */
  readonly sources: Departure[] = [0];

  addArrival({ now, position, reading }: ReadPair, partner: Departure = 0): Arrival {
    this.partners.push(partner);
    this.readings.push(reading);
    this.verdicts.push("new");
    this.versions.push(0);
    this.sources.push(0);
    return this.arrivals.add(now, position, partner ? "changed" : "added");
  }

  readonly isUnmatched = (departure: Departure) => this.departures.state[departure] === "unmatched";
  readonly isAdded = (arrival: Arrival) => this.arrivals.state[arrival] === "added";
  readonly isDamaged = (arrival: Arrival) => this.verdicts[arrival] === "damaged";

  /** All arrivals that are entries of the current side. */
  present(): Generator<Arrival> {
    return this.arrivals.inState("added", "changed", "moved", "same");
  }

  *damaged(): Generator<Arrival> {
    for (const arrival of this.present()) if (this.isDamaged(arrival)) yield arrival;
  }

  pairOf(arrival: Arrival): ReadPair {
    const partner = this.partners[arrival]!;
    return {
      position: this.arrivals.position[arrival]!,
      was: partner ? this.departures.entry(partner) : undefined,
      now: this.arrivals.entry(arrival),
      reading: this.readings[arrival]!,
    };
  }

  verdictOf(arrival: Arrival): Verdict {
    const state = this.verdicts[arrival]!;
    return state === "new" ? { state } : { state, version: this.departures.entry(this.versions[arrival]!) };
  }
}
