// Decides for each pair of entries which files must be read, and asks for that.
import { type Algorithm, type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import type { FileVersion, Hashed } from "../../hash/hash-file.ts";
import type { FileRequest, Reader } from "../../hash/hasher.ts";
import { copyVersion, type FolderSource, type Source } from "../sources/folder.ts";
import { haveOtherSizes, type SourceEntry } from "../sources/source.ts";
import type { Pair } from "./pair.ts";
import { Rounding } from "./times.ts";

export interface Rules {
  /** Trust a file whose size and time are unchanged. */
  quick?: boolean | undefined;
  /** Read no file, and let sizes alone decide. */
  sizesOnly?: boolean | undefined;
  /** What two folders are compared with. */
  algorithm: Algorithm;
  /** The algorithm of the snapshot that is being saved. Every current file needs a sum of that. */
  saved?: Algorithm | undefined;
  acceptDamage?: boolean | undefined;
}

/** FAT keeps times to two seconds. A file written this close to a run may have been written again under that time. */
const COARSEST_TIME_MS = 2000;

function requestFor(source: FolderSource, entry: SourceEntry, algorithms: AnyAlgorithm[]): FileRequest {
  const use = (hashed: Hashed) => {
    entry.sums = entry.sums ? { ...entry.sums, ...hashed.sums } : hashed.sums;
    copyVersion(entry, hashed);
  };
  const { path, link } = entry;
  return {
    source,
    path,
    isLink: link !== undefined,
    version: entry as FileVersion,
    inode: 0,
    algorithms,
    use,
  };
}

/** Has a file on disk read for those of the algorithms that it has no sum of yet. A record is left as it is. */
export function requestSums(
  source: Source,
  entry: SourceEntry,
  wanted: AnyAlgorithm[],
  reader: Reader,
): void {
  // A file without a size has been reported already, and so has one that could not be read before.
  if (source.kind !== "folder" || entry.size === undefined || source.unreadable.has(entry.path)) return;
  const algorithms = entry.sums ? wanted.filter((algorithm) => !entry.sums![algorithm]) : wanted;
  if (algorithms.length > 0) reader.hash(requestFor(source, entry, algorithms));
}

export class Reads {
  /** The algorithms that both sides have sums of, or can be read for. Without any, size and time decide. */
  readonly algorithms: AnyAlgorithm[];
  readonly rounding = new Rounding();
  private readonly trustedBefore: number;

  constructor(
    private readonly before: Source,
    private readonly now: Source,
    private readonly rules: Rules,
  ) {
    const [first, second] = [before, now].filter((source) => source.kind !== "folder");
    const shared = first?.algorithms.filter((name) => second?.algorithms.includes(name) ?? true);
    this.algorithms = rules.sizesOnly ? [] : (shared ?? [rules.algorithm]);
    const started = first?.kind === "snapshot" ? first.created : Date.now();
    this.trustedBefore = rules.quick && !second ? started - COARSEST_TIME_MS : Number.NaN;
  }

  /** Asks for what is needed to judge a pair, and for the sum that is to be saved. */
  readonly request = (pair: Pair, reader: Reader): void => this.requestWith(this.rules.saved, pair, reader);

  /** The same for a pair that was made after its entry had been saved. */
  readonly requestLate = (pair: Pair, reader: Reader): void => this.requestWith(undefined, pair, reader);

  private requestWith(saved: Algorithm | undefined, pair: Pair, reader: Reader): void {
    const { now, was, namesake } = pair;
    if (now.type !== "file") return;
    if (was) this.rounding.note(was, now);
    if (this.algorithms.length === 0 && !saved) return;
    const earlier = was ?? (saved && namesake);
    let wanted: AnyAlgorithm[] = [];
    if (earlier?.type === "file" && this.algorithms.length > 0 && !haveOtherSizes(earlier, now)) {
      if (was && this.isTrusted(was, now) && (!saved || was.sums?.[saved])) {
        pair.shortCut = "trusted";
        if (saved) now.sums = was.sums;
        return;
      }
      // A list may have sums of other algorithms for each file.
      wanted = this.before.kind === "list" ? algorithmsOf(earlier.sums) : this.algorithms;
      if (was && !saved && this.requestComparison(pair, wanted, reader)) return;
      if (was) requestSums(this.before, was, wanted, reader);
    }
    requestSums(this.now, now, saved && !wanted.includes(saved) ? [...wanted, saved] : wanted, reader);
  }

  /** Two files on disk may be found equal without their sums. Returns false for any other pair. */
  private requestComparison(pair: Pair, wanted: AnyAlgorithm[], reader: Reader): boolean {
    const { before, now } = this;
    if (before.kind !== "folder" || now.kind !== "folder") return false;
    if (pair.now.size === undefined || pair.was!.size === undefined) return false;
    reader.compare(requestFor(now, pair.now, wanted), requestFor(before, pair.was!, wanted), () => {
      pair.shortCut = "same";
    });
    return true;
  }

  private isTrusted(was: SourceEntry, now: SourceEntry): boolean {
    const written = Math.max(
      was.seconds! * 1000 + was.nanoseconds / 1e6,
      now.seconds! * 1000 + now.nanoseconds / 1e6,
    );
    return (
      written < this.trustedBefore &&
      this.rounding.isUntouched(was, now) &&
      !was.damagedSum &&
      !now.damagedSum
    );
  }
}
