// Decides which past versions a new snapshot keeps. A good sum leaves the ledger only 90 days after it has ceased to
// be current, or because later edits of the same path have crowded it out.
import {
  firstModifiedOf,
  goodContentOf,
  haveSameContent,
  KEPT_MS,
  type Past,
  pathKey,
  type SourceEntry,
} from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { agreedTime, type Run } from "../history.ts";
import { KeyIndex } from "../key-index.ts";

/** An entry as a past version. */
export const asPast = (was: SourceEntry, past: Past): SourceEntry => ({
  ...was,
  past,
  sameAs: undefined,
  linkGroup: undefined,
  unreadable: undefined,
});

export const hasExpired = ({ past }: SourceEntry, now: number) => now - past!.since > KEPT_MS;

/** The time after `now` does not count, since a clock that was ahead may have made it up. */
const timeStood = (version: SourceEntry, now: number) =>
  Math.min(version.past!.since, now) - (version.heldSince ?? firstModifiedOf(version));

/**
 * Takes the replaced versions of one path, the latest first. It keeps the latest, and of the others the one that had
 * stood longest. So a log that changes daily does not pile up, and the version from before an attack outlives a second
 * attack. A version that a mass change has replaced comes before any other, since the alert has promised to keep it.
 */
function survivorsOf(
  [latest, ...others]: SourceEntry[],
  massChanges: Set<number>,
  now: number,
): SourceEntry[] {
  const rivals = others.filter((version) => !haveSameContent(goodContentOf(version), goodContentOf(latest!)));
  const promised = rivals.filter(({ past }) => massChanges.has(past!.since));
  const longestFirst = (promised.length > 0 ? promised : rivals).sort(
    (a, b) => timeStood(b, now) - timeStood(a, now),
  );
  return [...longestFirst.slice(0, 1), latest!];
}

/**
 * The versions to keep, among those that this run has made past and the `older` ones. The older ones stream by, and
 * only those are held whose path has been edited again.
 */
export function* versionsToKeep(
  fresh: Iterable<SourceEntry>,
  older: Iterable<SourceEntry>,
  runs: Run[],
): Generator<SourceEntry> {
  const massChanges = new Set(
    runs.flatMap(({ began, alerts }) => (alerts.some(({ kind }) => kind === "massChange") ? began : [])),
  );
  const now = agreedTime(runs);
  const [replaced, byPath] = [new EntryList(), new KeyIndex()];
  const hold = (version: SourceEntry) => byPath.add(pathKey(version), replaced.add(version));
  for (const version of fresh) {
    if (version.past!.isReplaced) hold(version);
    else yield version;
  }
  for (const version of older) {
    if (version.past!.isReplaced && byPath.find(pathKey(version)) !== undefined) hold(version);
    else yield version;
  }
  const isDone = new Uint8Array(replaced.length);
  for (let index = 0; index < replaced.length; index++) {
    if (isDone[index]) continue;
    const versions = [replaced.at(index)];
    const path = pathKey(versions[0]!);
    for (const other of byPath.all(path)) {
      const version = other > index ? replaced.at(other) : undefined;
      if (!version || pathKey(version) !== path) continue;
      versions.push(version);
      isDone[other] = 1;
    }
    yield* versions.length <= 2 ? versions : survivorsOf(versions, massChanges, now);
  }
}
