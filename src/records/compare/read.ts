// Has the files of a stream of pairs read, as far as their plans ask for that.

import { isAbsent } from "../../fs/errors.ts";
import type { Problem } from "../../fs/problem.ts";
import type { AnyAlgorithm } from "../../hash/algorithms.ts";
import type { FileVersion, Hashed } from "../../hash/hash-file.ts";
import type { FileRequest, Hasher } from "../../hash/hasher.ts";
import type { SourceEntry } from "../entry.ts";
import { mapGroups } from "../groups.ts";
import { type LinkReader, LinkReads } from "../link-reads.ts";
import { copyVersion } from "../sources/look-up.ts";
import type { Disk, Source } from "../sources/source.ts";
import type { DuePair, Pair, Reading, ReadPair } from "./outcome.ts";
import { planReads } from "./plan-reads.ts";
import type { Rules } from "./rules.ts";
import { SkewMeter } from "./times.ts";

export type Side = "was" | "now";

const hasFailed = (disk: Disk | undefined, { size, path }: SourceEntry) =>
  disk !== undefined && (size === undefined || (disk.unreadable.size > 0 && disk.unreadable.has(path)));

export class PairReader {
  readonly meter = new SkewMeter();
  readonly links: LinkReads;
  private readonly disks: Record<Side, Disk | undefined>;
  private readonly fromStorage: Record<Side, boolean>;

  constructor(
    before: Source | undefined,
    now: Source,
    private readonly rules: Rules,
    hasher: Hasher,
  ) {
    this.links = new LinkReads(hasher);
    this.disks = { was: before?.disk, now: now.disk };
    // A first sum may come from the cache, and so may the original of two folders.
    const verifies = !rules.cached && rules.algorithms.length > 0;
    this.fromStorage = { was: verifies && !now.disk, now: verifies };
  }

  canRead(side: Side): boolean {
    return this.disks[side] !== undefined;
  }

  /** The same pairs in the same order. */
  read(groups: Iterable<Pair[]>): Iterable<ReadPair[]> {
    const { algorithms, saved } = this.rules;
    const pairs = mapGroups(groups, this.start);
    return algorithms.length > 0 || saved ? this.links.inOrder(pairs, this.request) : pairs;
  }

  /** Reads the file of each pair whatever its size and time, unless the pair's deadline has passed by its turn. */
  verify(groups: Iterable<DuePair[]>): Iterable<ReadPair[]> {
    const pairs = mapGroups(groups, (pair) => ({ ...pair, reading: "postponed" as Reading }));
    return this.links.inOrder(pairs, (pair, reader) =>
      reader.hash(
        { ...this.requestFor(pair, "now", [this.rules.saved!]), deadline: pair.deadline },
        pair.now.linkGroup,
      ),
    );
  }

  /** Gives each item the entry at its `side` with sums of these algorithms, where that file can be read. */
  *complete<Item>(
    groups: Iterable<[Item, SourceEntry][]>,
    side: Side,
    algorithms: AnyAlgorithm[],
  ): Generator<[Item, SourceEntry][]> {
    const pairs = mapGroups(groups, ([item, entry]) => {
      return { item, position: 0, was: entry, now: entry, reading: "done" as Reading };
    });
    const read = this.links.inOrder(pairs, (pair, reader) =>
      this.requestSums(pair, side, algorithms, reader),
    );
    yield* mapGroups(read, (pair): [Item, SourceEntry] => [pair.item, pair[side]]);
  }

  private readonly start = ({ position, was, now }: Pair): ReadPair => {
    if (was && now.type === "file") this.meter.notePair(was, now);
    // The walk takes a target that is out of reach for none. Where the other side has one, a look tells which it is.
    if (was && was.type !== now.type) this.disks[now.type === "other" ? "now" : "was"]?.lookUp(now.path);
    const isFailed = hasFailed(this.disks.now, now) || (was !== undefined && hasFailed(this.disks.was, was));
    return { position, was, now, reading: isFailed ? "failed" : "done" };
  };

  private readonly request = (pair: ReadPair, reader: LinkReader): void => {
    const { was, now } = pair;
    const { rules, disks } = this;
    if (now.type !== "file") return;
    const { isTrusted, compared } = planReads(was, now, rules, this.meter.skew);
    if (isTrusted && pair.reading === "done") this.trust(pair, was!);
    // A new path may turn out to hold a file that has moved, which keeps its turn.
    else if (!was && rules.hasTurns && pair.reading === "done") pair.reading = "postponed";
    else if (disks.was && disks.now && !rules.saved && compared.length > 0) {
      if (pair.reading !== "done") return;
      reader.compare(this.requestFor(pair, "now", compared), this.requestFor(pair, "was", compared), () => {
        pair.reading = "equal";
      });
    } else {
      if (compared.length > 0) this.requestSums(pair, "was", compared, reader);
      const isSaved = !rules.saved || compared.includes(rules.saved);
      this.requestSums(pair, "now", isSaved ? compared : [...compared, rules.saved!], reader);
    }
  };

  /** Lets a file take its sums from a recorded version without being read. */
  trust(pair: ReadPair, { sums, size, verified }: SourceEntry): void {
    const { saved, hasTurns, began } = this.rules;
    pair.reading = "trusted";
    if (!saved) return;
    // An empty file counts as verified at once. A time in the future would keep a file from its turn.
    const time = hasTurns && size === 0 ? began : verified && Math.min(verified, began - 1);
    pair.now = { ...pair.now, sums, verified: time };
  }

  /** Has a file on disk read for those of the algorithms that it has no sum of yet. A record is left as it is. */
  private requestSums(pair: ReadPair, side: Side, wanted: AnyAlgorithm[], reader: LinkReader): void {
    const [disk, entry] = [this.disks[side], pair[side]!];
    if (!disk || hasFailed(disk, entry)) return;
    const algorithms = entry.sums ? wanted.filter((name) => !entry.sums![name]) : wanted;
    const linkGroup = side === "now" ? entry.linkGroup : undefined;
    if (algorithms.length > 0) reader.hash(this.requestFor(pair, side, algorithms), linkGroup);
  }

  private requestFor(pair: ReadPair, side: Side, algorithms: AnyAlgorithm[]): FileRequest {
    const [source, entry] = [this.disks[side]!, pair[side]!];
    const use = (hashed: Hashed) => {
      const sums = entry.sums ? { ...entry.sums, ...hashed.sums } : hashed.sums;
      const read: SourceEntry = { ...entry, sums, verified: this.rules.began };
      copyVersion(read, hashed);
      pair[side] = read;
      if (pair.reading === "postponed") pair.reading = "done";
    };
    const fail = (problem: Problem) => {
      const expected = problem.code === "ECHANGED" ? "busy" : isAbsent(problem.code) ? "vanished" : undefined;
      pair.reading = (this.rules.isUpdate && expected) || "failed";
      if (pair.reading === "failed") source.observer.report(problem);
    };
    const { path, link, inode } = entry;
    const [version, fromStorage] = [entry as FileVersion, this.fromStorage[side]];
    return { source, path, isLink: link !== undefined, version, inode, algorithms, fromStorage, use, fail };
  }
}
