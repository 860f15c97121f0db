// Looks for copies in a folder on disk, and reads as few of its files as it can.
import { joinPath, nameOf } from "../../fs/paths.ts";
import type { SourceEntry } from "../entry.ts";
import type { Work } from "../groups.ts";
import type { Disk, Source } from "../sources/source.ts";
import type { LookAlikes } from "./look-alikes.ts";
import type { Original } from "./original.ts";
import { type FileReader, isWorthSampling, type Read } from "./reader.ts";
import type { SoughtFiles } from "./sought.ts";

/** So many files of the right sizes are gathered before they are read. This bounds the memory. */
const CANDIDATES_PER_BATCH = 16_384;
/** Each round of reading takes this many times as many candidates as the round before. */
const ROUND_GROWTH = 4;

export interface Search {
  sought: SoughtFiles;
  original: Original;
  reader: FileReader;
  lookAlikes: LookAlikes;
}

/** What one place has been found to hold. */
export interface PlaceCounts {
  /** The files whose first copy it holds. */
  copies: number;
  /** Its files that might have passed for copies, but are the original's own. */
  own: number;
}

/** Sought files, and candidates that neither size nor sample tells from them. */
interface Contest {
  items: number[];
  candidates: SourceEntry[];
}

function addTo<Key>(
  contests: Map<Key, Contest>,
  key: Key,
  candidate: SourceEntry,
  items: () => number[],
): void {
  if (!contests.has(key)) contests.set(key, { items: items(), candidates: [] });
  contests.get(key)!.candidates.push(candidate);
}

/** Splits the contests between large files by their samples. A record has no samples to compare with. */
function* narrowed(bySize: Contest[], disk: Disk, { sought, reader }: Search): Work<Contest[]> {
  const isSampled = ({ candidates }: Contest) => sought.disk && isWorthSampling(candidates[0]!.size!);
  const large = bySize.filter(isSampled);
  const samples = new Map<SourceEntry, string>();
  const reads = large.flatMap(({ items, candidates }) => [
    ...sought.sampleReads(items),
    ...candidates.map((entry) => ({ disk, entry, use: (sample: string) => samples.set(entry, sample) })),
  ]);
  yield* reader.sample(reads, reads.length);
  const bySample = large.flatMap(({ items, candidates }) => {
    const contests = new Map<string | undefined, Contest>();
    for (const entry of candidates)
      if (samples.has(entry)) addTo(contests, samples.get(entry), entry, () => []);
    for (const item of items) contests.get(sought.sampleOf(item))?.items.push(item);
    return [...contests.values()];
  });
  return [...bySize.filter((contest) => !isSampled(contest)), ...bySample];
}

/** A copy mostly has the name of its original, so such candidates are read first. */
function likelyFirst({ items, candidates }: Contest, sought: SoughtFiles): Contest {
  if (candidates.length <= items.length) return { items, candidates };
  const names = new Set(items.map((item) => nameOf(sought.at(item).path)));
  const rank = ({ path }: SourceEntry) => (names.has(nameOf(path)) ? 0 : 1);
  return { items, candidates: candidates.sort((a, b) => rank(a) - rank(b)) };
}

/** Reads the candidates in rounds, so that a file with many copies costs only one. Gives how many files have a copy now. */
function* readBatch(batch: SourceEntry[], disk: Disk, search: Search): Work<number> {
  const { sought, reader, lookAlikes } = search;
  const bySize = new Map<number, Contest>();
  for (const entry of batch) addTo(bySize, entry.size!, entry, () => sought.withSize(entry.size!));
  const wanted = [...bySize.values()].filter(({ items }) => items.length > 0);
  let contests = (yield* narrowed(wanted, disk, search)).map((contest) => likelyFirst(contest, sought));
  let found = 0;
  for (let perFile = 1; contests.length > 0; perFile *= ROUND_GROWTH) {
    const copies: SourceEntry[] = [];
    const use = (copy: SourceEntry) => copies.push(copy);
    const reads = contests.flatMap(({ items, candidates }): Read<SourceEntry>[] => [
      ...sought.sumReads(items),
      ...candidates
        .splice(0, items.length * perFile)
        .map((entry) => ({ disk, entry, fromStorage: true, use })),
    ]);
    const bytes = reads.reduce((sum, { entry }) => sum + entry.size!, 0);
    yield* reader.hash(reads, bytes);
    for (const copy of copies) found += lookAlikes.markCopied(copy);
    for (const contest of contests)
      contest.items = contest.items.filter((item) => !sought.isFound(item) && sought.isReadable(item));
    contests = contests.filter(({ items, candidates }) => items.length > 0 && candidates.length > 0);
  }
  return found;
}

export function* searchFolder(place: Source, search: Search): Work<PlaceCounts> {
  const { sought, original } = search;
  const disk = place.disk!;
  const counts = { copies: 0, own: 0 };
  const linkGroups = new Set<number>();
  const batch: SourceEntry[] = [];
  for (const entries of place.entries()) {
    for (const entry of entries) {
      const { type, link, size, inode, linkGroup } = entry;
      if (link !== undefined) continue;
      if (type === "folder") original.lookForSelfAt(joinPath(disk.root, entry.path), inode);
      if (type !== "file" || size === undefined || !sought.wants(size)) continue;
      if (yield* original.holdsFile({ entry, path: joinPath(disk.root, entry.path) })) counts.own++;
      else if (linkGroup === undefined || !linkGroups.has(linkGroup)) {
        if (linkGroup !== undefined) linkGroups.add(linkGroup);
        if (batch.push(entry) === CANDIDATES_PER_BATCH)
          counts.copies += yield* readBatch(batch.splice(0), disk, search);
      }
    }
    yield [];
  }
  counts.copies += yield* readBatch(batch, disk, search);
  return counts;
}
