// With a snapshot in the folder's place, the files on the earlier side may hold its past versions, as a backup does.
import type { AnyAlgorithm } from "../../hash/algorithms.ts";
import { goodContentOf, haveSameContent, pathKey, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { KeyIndex } from "../key-index.ts";
import type { Arrival, Held } from "./held.ts";
import { judge, type Verdict } from "./judge.ts";
import { completeSums } from "./load-versions.ts";
import type { PairReader } from "./read.ts";

/**
 * Gives the verdict on the partner of each changed arrival, where a past version of its path decides that verdict.
 * The earlier side has `fileCount` files.
 */
export function* judgeEarlierSide(
  held: Held,
  past: Iterable<SourceEntry>,
  reader: PairReader,
  algorithms: AnyAlgorithm[],
  fileCount: number,
): Work<Map<Arrival, Verdict>> {
  const { departures, arrivals, partners } = held;
  const [byPath, versions, likely] = [new KeyIndex(), new Map<Arrival, SourceEntry[]>(), new Set<number>()];
  yield* forEach(arrivals.inState("changed"), (arrival) => {
    if (partners[arrival]) byPath.add(pathKey(arrivals.entry(arrival)), arrival);
  });
  yield* forEach(byPath.isEmpty ? [] : past, (version) => {
    const path = pathKey(version);
    const arrival = byPath.find(path, (at) => pathKey(arrivals.entry(at)) === path);
    const was = arrival ? departures.entry(partners[arrival]!) : undefined;
    if (was?.type !== "file") return;
    versions.set(arrival!, [...(versions.get(arrival!) ?? []), version]);
    if (was.size === goodContentOf(version).size) likely.add(partners[arrival!]!);
  });
  yield* completeSums(departures, [...likely], "was", reader, algorithms);

  // A backup that has lost its times shows that by the past versions which it holds, too.
  yield* forEach(versions, ([arrival, earlier]) => {
    const was = departures.entry(partners[arrival]!);
    const version = earlier.find((each) => haveSameContent(goodContentOf(each), was));
    if (version) reader.meter.noteIntact(was, version);
  });
  reader.meter.noteRecorded(fileCount);
  const { skew } = reader.meter;
  const evidence = {
    skew: { ...skew, shifts: skew.shifts.map((hours) => -hours) },
    isRare: () => false,
    hasFollowedNeighbours: () => false,
  };
  const verdicts = new Map<Arrival, Verdict>();
  yield* forEach(versions, ([arrival, earlier]) => {
    const { was, now } = held.pairOf(arrival);
    const verdict = judge({ ...was!, path: now.path }, [now, ...earlier], evidence);
    if (verdict.version?.past) verdicts.set(arrival, verdict);
  });
  return verdicts;
}
