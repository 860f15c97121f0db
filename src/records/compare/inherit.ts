// Under a budget, a file with the name, size and distinctive time of one that went is not read. It inherits that file's
// sum and its turn, so that renaming a folder does not cost a read of all its bytes.
import { haveSameContent, modifiedAt, nameKey, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { KeyIndex } from "../key-index.ts";
import type { Census } from "./census.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { Routes } from "./routes.ts";

const keyOf = (entry: SourceEntry) => `${nameKey(entry)}/${entry.size}/${entry.seconds}.${entry.nanoseconds}`;

/** Gives, by arrival, the departure that each of these files is. */
export function* findHeirs(held: Held, files: Arrival[], census: Census): Work<Departure[]> {
  const { departures, arrivals } = held;
  const [index, routes, times] = [new KeyIndex(), new Routes(), new Set<number>()];
  const matches: Departure[] = [];
  yield* forEach(files.length > 0 ? departures.inState("unmatched") : [], (departure) => {
    const was = departures.entry(departure);
    if (was.sums && was.link === undefined) index.add(keyOf(was), departure);
  });
  yield* forEach(index.isEmpty ? [] : files, (arrival) => {
    const now = arrivals.entry(arrival);
    const key = keyOf(now);
    const match =
      now.link === undefined && index.find(key, (at) => keyOf(departures.entry(at)) === key, true);
    routes.add(now, match ? departures.entry(match) : undefined);
    if (!match) return;
    matches[arrival] = match;
    times.add(modifiedAt(now));
  });
  routes.establish(1);
  census.count(times);
  yield* forEach(times.size > 0 ? files : [], (arrival) => {
    if (!matches[arrival]) return;
    const [was, now] = [departures.entry(matches[arrival]), arrivals.entry(arrival)];
    if (routes.hasFollowedNeighbours(was, now)) return;
    const isRival = (departure: Departure) => !haveSameContent(departures.entry(departure), was);
    if (!census.isRare(was) || index.find(keyOf(now), isRival)) matches[arrival] = 0;
  });
  return matches;
}
