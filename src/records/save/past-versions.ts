// Decides which past versions a new snapshot keeps. A good sum leaves the ledger only 90 days after it has ceased to
// be current, or because later edits of the same path have crowded it out.
import {
  goodContentOf,
  haveSameContent,
  heldSinceOf,
  KEPT_MS,
  type Past,
  pathKey,
  type SourceEntry,
} from "../entry.ts";
import { EntryList } from "../entry-list.ts";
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

const timeStood = (version: SourceEntry) => version.past!.since - heldSinceOf(version);

/**
 * Of the replaced versions of one path, which come with the latest first: that one, and of the others the one that had stood longest. So a log that
 * changes daily does not pile up, and the version from before an attack outlives a second attack.
 */
export function survivorsOf(versions: SourceEntry[]): SourceEntry[] {
  const [latest, ...others] = versions;
  const rivals = others.filter((version) => !haveSameContent(goodContentOf(version), goodContentOf(latest!)));
  return [...rivals.sort((a, b) => timeStood(b) - timeStood(a)).slice(0, 1), latest!];
}

/**
 * The versions to keep, among those that this run has made past and the `older` ones. The older ones stream by, and
 * only those are held whose path has been edited again.
 */
export function* versionsToKeep(
  fresh: Iterable<SourceEntry>,
  older: Iterable<SourceEntry>,
): Generator<SourceEntry> {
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
    yield* versions.length <= 2 ? versions : survivorsOf(versions);
  }
}
