// Finds the vanished files whose content has turned up under a new path.
import { nameOf } from "../../fs/paths.ts";
import { type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import type { SourceEntry } from "../sources/source.ts";

/** Those of `files` that have the size of one of `others`. Only they are worth reading. */
export function withMatchingSize(files: SourceEntry[], others: SourceEntry[]): SourceEntry[] {
  const sizes = new Set(others.map(({ size }) => size));
  return files.filter(
    ({ size }) => sizes.has(size) || sizes.has(undefined) || (size === undefined && sizes.size > 0),
  );
}

const agree = (was: SourceEntry, now: SourceEntry) =>
  algorithmsOf(was.sums).every((name) => (now.sums![name] ?? was.sums![name]) === was.sums![name]);

/**
 * Gives the earlier entry for each new file that has moved. Among equal contents, files that kept their name are
 * paired first. All empty files have the same content, so one of them moves only under its own name.
 */
export function findMoves(
  added: SourceEntry[],
  gone: SourceEntry[],
  algorithms: AnyAlgorithm[],
): Map<SourceEntry, SourceEntry> {
  const moves = new Map<SourceEntry, SourceEntry>();
  const taken = new Set<SourceEntry>();
  for (const byName of [true, false]) {
    const keysOf = ({ sums, path }: SourceEntry) =>
      algorithms.flatMap((name) =>
        sums?.[name] ? `${name}:${sums[name]}/${byName ? nameOf(path) : ""}` : [],
      );
    const origins = new Map<string, SourceEntry[]>();
    for (const was of gone.toReversed()) {
      const [key] = taken.has(was) ? [] : keysOf(was);
      if (key !== undefined && !origins.get(key)?.push(was)) origins.set(key, [was]);
    }
    for (const now of added) {
      if (moves.has(now) || (!byName && now.size === 0)) continue;
      const candidates = keysOf(now).map((key) => origins.get(key));
      const was = candidates.find((list) => list?.length && agree(list.at(-1)!, now))?.pop();
      if (!was) continue;
      moves.set(now, was);
      taken.add(was);
    }
  }
  return moves;
}
