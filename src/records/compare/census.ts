// Counts the recorded files as they pass: how many there are, how many are old, and how many share each time.
import { DAY_MS, modifiedAt, type SourceEntry } from "../entry.ts";
import { Spool } from "../spool.ts";

const TIMES_PER_BLOCK = 1024;
/** A time that this many recorded files share is no evidence that two files are one. */
const FILES_THAT_MAKE_COMMON = 8;
export const OLD_AFTER_DAYS = 30;

export class Census {
  files = 0;
  oldFiles = 0;
  private readonly spool = new Spool();
  private readonly times = new Float64Array(TIMES_PER_BLOCK);
  private filled = 0;
  private readonly counts = new Map<number, number>();

  constructor(private readonly now: number) {}

  /** A file that has only been touched since is still old. */
  isOld(entry: SourceEntry): boolean {
    return this.now - Math.min(modifiedAt(entry), entry.heldSince ?? Infinity) > OLD_AFTER_DAYS * DAY_MS;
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
    if (entry.past) this.counts.clear();
    else this.files++;
    if (!entry.past && this.isOld(entry)) this.oldFiles++;
    if (entry.sameAs !== undefined) return;
    this.times[this.filled++] = modifiedAt(entry);
    if (this.filled < TIMES_PER_BLOCK) return;
    this.spool.push(new Uint8Array(this.times.buffer));
    this.filled = 0;
  }

  /** Finds out how many recorded files have each of these times, which `modifiedAt` has given. */
  count(wanted: Iterable<number>): void {
    const counts = new Map<number, number>();
    for (const time of wanted) if (!this.counts.has(time)) counts.set(time, 0);
    if (counts.size === 0) return;
    const see = (time: number) => counts.has(time) && counts.set(time, counts.get(time)! + 1);
    const block = new Float64Array(TIMES_PER_BLOCK);
    for (let number = 0; number < this.spool.length; number++) {
      new Uint8Array(block.buffer).set(this.spool.at(number));
      block.forEach(see);
    }
    this.times.subarray(0, this.filled).forEach(see);
    for (const [time, count] of counts) this.counts.set(time, count);
  }

  /** How many recorded files have the time of this entry. That time must have been counted. */
  sharing(entry: SourceEntry): number {
    return this.counts.get(modifiedAt(entry))!;
  }

  readonly isRare = (entry: SourceEntry): boolean => this.sharing(entry) < FILES_THAT_MAKE_COMMON;
}
