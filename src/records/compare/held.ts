// The entries that a comparison holds until both sides have ended, since only then can it tell what became of them.
// They lie packed in a store, and a small object stands for each.
import { crc32 } from "../../hash/crc32.ts";
import type { SourceEntry } from "../entry.ts";
import { EntryStore } from "../entry-store.ts";
import type { ChangeKind } from "./change.ts";
import type { Finding } from "./classify.ts";
import type { Reading } from "./read.ts";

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

/** Finds held entries by a key. To save memory it keeps only the keys' hashes, so the caller tests what it finds. */
export class Index<Item extends object> {
  private readonly buckets = new Map<number, Item | Item[]>();

  /** An item that is no longer `isOpen` must never become so again. */
  constructor(private readonly isOpen: (item: Item) => boolean) {}

  get isEmpty(): boolean {
    return this.buckets.size === 0;
  }

  add(key: string, item: Item): void {
    const hash = crc32(key) | 0;
    const bucket = this.buckets.get(hash);
    if (Array.isArray(bucket)) bucket.push(item);
    else this.buckets.set(hash, bucket ? [bucket, item] : item);
  }

  /** The first open item of that key which passes the test. */
  find(key: string, passes: (item: Item) => boolean): Item | undefined {
    const bucket = this.isEmpty ? undefined : this.buckets.get(crc32(key) | 0);
    if (!Array.isArray(bucket)) return bucket && this.isOpen(bucket) && passes(bucket) ? bucket : undefined;
    // Many files may have one content, and each search would otherwise pass all that have been taken.
    while (bucket.length > 0 && !this.isOpen(bucket[0]!)) bucket.shift();
    return bucket.find((item) => this.isOpen(item) && passes(item));
  }
}
