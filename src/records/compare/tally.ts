// Counts what a comparison has found. Its warnings and its verdict come from these counts alone.
import type { SourceEntry } from "../entry.ts";
import type { Finding, Pair } from "./outcome.ts";
import { zoneShift } from "./times.ts";

export class Tally {
  /** How many files each kind of evidence has decided. */
  readonly by: Record<Finding["basis"], number> = {
    content: 0,
    trust: 0,
    sizeAndTime: 0,
    link: 0,
    target: 0,
    type: 0,
    nothing: 0,
    unread: 0,
  };
  /** How many unmatched entries are no difference, by the reason. */
  readonly gaps = { unreadable: 0, unselected: 0, brokenLink: 0, unstated: 0, optional: 0 };
  /** The files that were read and held against an earlier sum. */
  readonly verified = { files: 0, bytes: 0 };
  /** How many files hold a past version. */
  earlier = 0;
  /** How many files have been found at a new path. */
  traced = 0;
  /** How many files are links that hold another text. */
  relinked = 0;
  /** Of the files that content has decided, how many differ, other than in size. */
  otherContent = 0;
  /** The files that a snapshot has no sum of, because it could not read them. */
  withoutSum = 0;
  /** Of the files that size and time have decided, how many are ahead by each number of hours. */
  readonly shifts = new Map<number, number>();

  add({ was, now }: Pair, { isSame, basis }: Finding): void {
    // A lost target is either a difference or not covered, and never both.
    if (basis !== "target" || isSame) this.by[basis]++;
    if (basis === "link" && now.type === "file") this.relinked++;
    if (basis === "content" && !isSame && (was!.size ?? now.size) === now.size) this.otherContent++;
    if (basis === "content" && isSame && now.sums) this.addVerified(now);
    if (basis !== "sizeAndTime") return;
    if ((was!.unreadable || now.unreadable) && !now.sums) this.withoutSum++;
    const hours = !isSame && was!.size === now.size ? zoneShift(was!, now) : undefined;
    if (hours !== undefined) this.shifts.set(hours, (this.shifts.get(hours) ?? 0) + 1);
  }

  addVerified({ size, sameAs }: SourceEntry): void {
    this.verified.files++;
    if (sameAs === undefined) this.verified.bytes += size!;
  }
}
