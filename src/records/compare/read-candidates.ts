// Reads the held files that lack sums and could be the same as one on the other side, going by their sizes.
import { type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";
import { forEach, forEachIn, inGroups, type Work } from "../groups.ts";
import type { Held, HeldSide } from "./held.ts";
import type { PairReader, Side } from "./read.ts";
import { PAST } from "./tracer.ts";

/** A number that files of one size and time share, and few others. */
const stampOf = (size: number | undefined, { seconds, nanoseconds }: SourceEntry) =>
  size! ^ seconds! ^ nanoseconds;

/** `algorithms` are those to read a departure with that is a file on disk. */
export function* readCandidates(held: Held, reader: PairReader, algorithms: AnyAlgorithm[]): Work {
  const { departures, arrivals, findings, isUnmatched, isAdded, isDamaged } = held;
  function* complete<State>(
    entries: HeldSide<State>,
    numbers: Iterable<number>,
    side: Side,
    wanted: AnyAlgorithm[],
    isWorthIt: (entry: SourceEntry, number: number) => boolean,
  ): Work {
    const lacking = function* () {
      for (const group of inGroups(numbers)) {
        const all = group.map((number): [number, SourceEntry] => [number, entries.entry(number)]);
        yield all.filter(
          ([number, entry]) =>
            entry.type === "file" && isWorthIt(entry, number) && wanted.some((name) => !entry.sums?.[name]),
        );
      }
    };
    yield* forEachIn(reader.complete(lacking(), side, wanted), ([number, entry]) =>
      entries.replace(number, entry),
    );
  }

  const needed = new Set<AnyAlgorithm>();
  const [oldSizes, newSizes] = [new Set<number | undefined>(), new Set<number | undefined>()];
  const stamps = new Set<number>();
  yield* forEach(departures.inState(...PAST), (departure) => {
    const was = departures.entry(departure);
    // A file that cannot have moved is of interest only as the origin of damage, which takes a sum and a time.
    if (was.type !== "file" || !(isUnmatched(departure) || (was.sums && was.seconds !== undefined))) return;
    for (const name of was.sums ? algorithmsOf(was.sums) : algorithms) needed.add(name);
    for (const size of [was.size, goodContentOf(was).size]) {
      oldSizes.add(size);
      // A changed file is read only if its time, too, suggests that it is another one.
      if (findings.size > 0) stamps.add(stampOf(size, was));
    }
  });
  if (needed.size === 0) return;
  yield* complete(
    arrivals,
    [...arrivals.inState("added"), ...findings.keys()],
    "now",
    [...needed],
    (now, arrival) => {
      if (isAdded(arrival) || isDamaged(arrival)) newSizes.add(now.size);
      const hasOldSize = oldSizes.has(now.size) || oldSizes.has(undefined);
      return (isAdded(arrival) && hasOldSize) || stamps.has(stampOf(now.size, now));
    },
  );
  if (reader.canRead("was"))
    yield* complete(departures, departures.inState("unmatched"), "was", algorithms, ({ size }) =>
      newSizes.has(size),
    );
}
