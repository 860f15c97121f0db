// Counts the recorded files as they pass: how many there are, how many are old, and how many share each time.
import { DAY_MS, firstModifiedOf, modifiedAt, type SourceEntry } from "../entry.ts";
import { Spool } from "../spool.ts";
import { compareTimes } from "./times.ts";

const TIMES_PER_BLOCK = 1024;
/** A time that this many recorded files share is no evidence that two files are one. */
const FILES_THAT_MAKE_COMMON = 8;
const SPAN_MS = 2000;
export const OLD_AFTER_DAYS = 30;

export class Census {
  files = 0;
  oldFiles = 0;
  private readonly spool = new Spool();
  private readonly times = new Float64Array(TIMES_PER_BLOCK);
  private filled = 0;
  /** How many files have each time that has been asked for, and each span of two seconds that holds such a time. */
  private readonly counts = { exact: new Map<number, number>(), bySpan: new Map<number, number>() };

  constructor(private readonly now: number) {}

  /** A file that has only been touched since is still old. */
  isOld(entry: SourceEntry): boolean {
    return (
      this.now - Math.min(modifiedAt(entry), firstModifiedOf(entry), entry.heldSince ?? Infinity) >
      OLD_AFTER_DAYS * DAY_MS
    );
  }

  /** The same entries, counted. */
  *counting(groups: Iterable<SourceEntry[]>): Generator<SourceEntry[]> {
    for (const entries of groups) {
      for (const entry of entries) this.add(entry);
      yield entries;
    }
  }

  /** Takes each entry and each past version. The hard links to a file count once for its time. */
  add(entry: SourceEntry): void {
    if (entry.type !== "file" || entry.seconds === undefined) return;
    if (!entry.past) this.files++;
    if (!entry.past && this.isOld(entry)) this.oldFiles++;
    if (entry.sameAs !== undefined) return;
    this.times[this.filled++] = modifiedAt(entry);
    if (this.filled < TIMES_PER_BLOCK) return;
    this.spool.push(new Uint8Array(this.times.buffer));
    this.filled = 0;
  }

  /** Finds out how many recorded files have each of these times, which `modifiedAt` has given. */
  count(wanted: Set<number>): void {
    const { exact, bySpan } = this.counts;
    exact.clear();
    bySpan.clear();
    if (wanted.size === 0) return;
    for (const time of wanted) {
      exact.set(time, 0);
      bySpan.set(Math.floor(time / SPAN_MS), 0);
    }
    const see = (time: number) => {
      const span = Math.floor(time / SPAN_MS);
      if (!bySpan.has(span)) return;
      bySpan.set(span, bySpan.get(span)! + 1);
      if (exact.has(time)) exact.set(time, exact.get(time)! + 1);
    };
    const block = new Float64Array(TIMES_PER_BLOCK);
    for (let number = 0; number < this.spool.length; number++) {
      new Uint8Array(block.buffer).set(this.spool.at(number));
      block.forEach(see);
    }
    this.times.subarray(0, this.filled).forEach(see);
  }

  /** How many recorded files have the time of this entry. That time must be among those counted last. */
  sharing(entry: SourceEntry): number {
    return this.counts.exact.get(modifiedAt(entry))!;
  }

  /** Whether few recorded files have a version's time. A file with a rounded time shares it with all of that span. */
  readonly isRare = (version: SourceEntry, file = version): boolean => {
    const isRounded = file.nanoseconds === 0 && compareTimes(version, file) !== "same";
    const span = Math.floor(modifiedAt(version) / SPAN_MS);
    return (isRounded ? this.counts.bySpan.get(span)! : this.sharing(version)) < FILES_THAT_MAKE_COMMON;
  };
}
