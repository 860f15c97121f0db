// Gets the two sides ready to be judged: it loads the past versions that could bear on a held file, and reads the held
// files whose sums are needed. Both go by names, sizes and times alone.
import { type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { goodContentOf, nameKey, pathKey, type SourceEntry } from "../entry.ts";
import { forEach, forEachIn, inGroups, type Work } from "../groups.ts";
import { KeyIndex } from "../key-index.ts";
import { CANDIDATES } from "./candidates.ts";
import type { Census } from "./census.ts";
import type { Arrival, Departure, Held, HeldSide } from "./held.ts";
import { mayBeCut } from "./judge.ts";
import type { PairReader, Side } from "./read.ts";
import { NO_SKEW, spanOf, spansNear } from "./times.ts";

/** Keys by which a file and a version are found to be alike in size, and in name or time. */
const nameAndSize = (entry: SourceEntry, size: number | "cut" | undefined) => `${nameKey(entry)}/${size}`;
const sizeAndSpan = (size: number | undefined, span: number) => `${size}//${span}`;

function keysOfVersion(version: SourceEntry): string[] {
  const { size } = goodContentOf(version);
  return [nameAndSize(version, size), sizeAndSpan(size, spanOf(version))];
}

function keysOfFile(file: SourceEntry): string[] {
  return [
    nameAndSize(file, file.size),
    ...spansNear(file, NO_SKEW, -1).map((span) => sizeAndSpan(file.size, span)),
  ];
}

const hasAny = (index: KeyIndex, keys: string[]) => keys.some((key) => index.find(key) !== undefined);

/**
 * Streams the past versions by an index of the files, so that memory follows the differences and not the number of
 * versions. It gives, by each version's place among them, the departure that it has become.
 */
export function* loadPast(
  held: Held,
  files: Arrival[],
  past: Iterable<SourceEntry>,
  census: Census,
): Work<Map<number, Departure>> {
  const [loaded, wanted] = [new Map<number, Departure>(), new KeyIndex()];
  if (files.length === 0 || past[Symbol.iterator]().next().done) return loaded;
  yield* forEach(files, (arrival) => {
    const file = held.arrivals.entry(arrival);
    for (const key of [`/${pathKey(file)}`, ...keysOfFile(file)]) wanted.add(key, arrival);
    if (mayBeCut(file)) wanted.add(nameAndSize(file, "cut"), arrival);
  });
  let place = 0;
  yield* forEach(past, (version) => {
    census.add(version);
    const keys = [`/${pathKey(version)}`, nameAndSize(version, "cut"), ...keysOfVersion(version)];
    if (version.good || hasAny(wanted, keys)) loaded.set(place, held.departures.add(version, 0, "past"));
    place++;
  });
  return loaded;
}

/** Reads those of these held files that lack one of the algorithms. */
export function* completeSums<State>(
  entries: HeldSide<State>,
  numbers: number[],
  side: Side,
  reader: PairReader,
  algorithms: AnyAlgorithm[],
): Work {
  const lacking = function* () {
    for (const group of inGroups(numbers)) {
      const all = group.map((number): [number, SourceEntry] => [number, entries.entry(number)]);
      yield all.filter(([, { sums }]) => algorithms.some((name) => !sums?.[name]));
    }
  };
  yield* forEachIn(reader.complete(lacking(), side, algorithms), ([number, entry]) =>
    entries.replace(number, entry),
  );
}

/** Reads the held files that could hold a version on the other side. `algorithms` are for versions on disk. */
export function* readLikely(
  held: Held,
  files: Arrival[],
  reader: PairReader,
  algorithms: AnyAlgorithm[],
): Work {
  const { departures, arrivals, isUnmatched, isAdded } = held;
  const [needed, alike] = [new Set<AnyAlgorithm>(), new KeyIndex()];
  const [oldSizes, damagedSizes, newSizes] = [new Set<unknown>(), new Set<unknown>(), new Set<unknown>()];
  const hasChangedFiles = !files.every(isAdded);
  const gone: [Departure, number | undefined][] = [];
  yield* forEach(departures.inState(...CANDIDATES), (departure) => {
    const was = departures.entry(departure);
    // A file that cannot have moved is of interest only as a version to judge by, which takes a sum and a time.
    if (was.type !== "file" || !(isUnmatched(departure) || (was.sums && was.seconds !== undefined))) return;
    for (const name of was.sums ? algorithmsOf(was.sums) : algorithms) needed.add(name);
    oldSizes.add(goodContentOf(was).size);
    if (was.good) damagedSizes.add(was.size);
    if (!was.sums) gone.push([departure, was.size]);
    else if (hasChangedFiles) for (const key of keysOfVersion(was)) alike.add(key, departure);
  });
  const likely: Arrival[] = [];
  yield* forEach(needed.size > 0 ? files : [], (arrival) => {
    const now = arrivals.entry(arrival);
    if (isAdded(arrival) || now.sums) newSizes.add(now.size);
    // A changed file is read only if its name or its time, too, suggests that it holds another version.
    const hasOldSize = oldSizes.has(now.size) || oldSizes.has(undefined);
    if (damagedSizes.has(now.size) || (isAdded(arrival) ? hasOldSize : hasAny(alike, keysOfFile(now))))
      likely.push(arrival);
  });
  yield* completeSums(arrivals, likely, "now", reader, [...needed]);
  const unread = gone.flatMap(([departure, size]) => (newSizes.has(size) ? departure : []));
  if (reader.canRead("was")) yield* completeSums(departures, unread, "was", reader, algorithms);
}
