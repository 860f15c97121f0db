// The entries that a comparison holds until both sides have ended, since only then can it tell what became of them.
// They lie packed in a store, and a small object stands for each.

import type { SourceEntry } from "../entry.ts";
import { EntryStore } from "../entry-store.ts";
import type { ChangeKind } from "./change.ts";
import type { Finding, Reading } from "./outcome.ts";

/** An entry of the earlier side that is not, or may not be, at its path any more. */
export interface Departure {
  address: number;
  /** The position among the current entries before which it would stand. */
  position: number;
  /**
   * - `unmatched`: no current entry has its path. Unless it turns out to have moved, it has been removed.
   * - `replaced`: the current entry at its path differs from it.
   * - `remembered`: it is no difference, having gone before this run or being outside what is compared.
   * - `unreadable`: there is no telling whether it is still there.
   * - `moved`: its content is at another path, in a file that is not surely the same one.
   * - `continued`: a current entry has taken over all that it says.
   */
  role: "unmatched" | "replaced" | "remembered" | "unreadable" | "moved" | "continued";
}

/** An entry of the current side that is new at its path, or differs from what was there. */
export interface Arrival {
  address: number;
  position: number;
  reading: Reading;
  /** What it is compared with: the earlier entry at its path, or the one that it has come from. */
  origin: Departure | undefined;
  /** Whether the origin was found by content or by name and time, and not by its path. */
  isTraced: boolean;
  finding: Finding | undefined;
  /** How it is reported. Undefined if it is not. */
  kind: Exclude<ChangeKind, "removed"> | undefined;
}

export class Held {
  readonly departures: Departure[] = [];
  readonly arrivals: Arrival[] = [];
  private readonly store = new EntryStore();

  entryOf({ address }: Departure | Arrival): SourceEntry {
    return this.store.get(address);
  }

  replaceEntry(item: Departure | Arrival, entry: SourceEntry): void {
    item.address = this.store.add(entry);
  }

  addDeparture(entry: SourceEntry, position: number, role: Departure["role"]): Departure {
    const departure = { address: this.store.add(entry), position, role };
    this.departures.push(departure);
    return departure;
  }

  addArrival(entry: SourceEntry, position: number, reading: Reading, origin?: Departure): Arrival {
    const kind = origin ? undefined : "added";
    const arrival: Arrival = {
      address: this.store.add(entry),
      position,
      reading,
      origin,
      isTraced: false,
      finding: undefined,
      kind,
    };
    this.arrivals.push(arrival);
    return arrival;
  }

  *departed(...roles: Departure["role"][]): Generator<Departure> {
    for (const departure of this.departures) if (roles.includes(departure.role)) yield departure;
  }

  *arrived(kind: Arrival["kind"]): Generator<Arrival> {
    for (const arrival of this.arrivals) if (arrival.kind === kind) yield arrival;
  }
}
