// Decides whether the two entries of a pair differ, once their files have been read.
import type { AnyAlgorithm } from "../../hash/algorithms.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import type { Observer } from "../../walk/observer.ts";
import { damageOf, GOOD_SUM_IS_KEPT } from "../save/carry-forward.ts";
import type { Source } from "../sources/folder.ts";
import { haveOtherSizes, notice, type SourceEntry } from "../sources/source.ts";
import type { Pair } from "./pair.ts";
import { Reads, type Rules } from "./plan-reads.ts";
import { compareTimes, zoneShift } from "./times.ts";

/** How many pairs of files were settled in each way. */
export interface Checked {
  /** Also those whose sizes differ, where content would otherwise have decided. */
  content: number;
  sizeAndTime: number;
  trusted: number;
  /** The two sides have nothing in common by which to compare them. */
  notCompared: number;
  /** Links that are unchanged, but whose target is there on one side only. */
  withoutTarget: number;
  /** Of those that content has settled, how many differ, and how many of these are damaged. */
  otherContent: number;
  damaged: number;
}

/** A `doubtful` file has changed unless, by the end, other files have shown that its time was rounded. */
export type Finding = "changed" | "damaged" | "doubtful" | undefined;

export class Judge {
  readonly checked: Checked = {
    content: 0,
    sizeAndTime: 0,
    trusted: 0,
    notCompared: 0,
    withoutTarget: 0,
    otherContent: 0,
    damaged: 0,
  };
  readonly reads: Reads;
  readonly algorithms: AnyAlgorithm[];
  private readonly shifts = new Map<number, number>();

  constructor(
    private readonly before: Source,
    private readonly now: Source,
    private readonly rules: Rules,
    private readonly observer: Observer,
  ) {
    this.reads = new Reads(before, now, rules);
    this.algorithms = this.reads.algorithms;
  }

  /** Undefined also where a file could not be read. That has been reported as an error. */
  judge(pair: Pair): Finding {
    const { now } = pair;
    const was = pair.was!;
    const isRelinked =
      this.before.kind !== "list" && was.link !== now.link && !isSameLink(was.link, now.link);
    let finding: Finding;
    if (was.type !== now.type) finding = isRelinked ? undefined : this.judgeLostTarget();
    else if (pair.shortCut) this.checked[pair.shortCut === "same" ? "content" : "trusted"]++;
    else if (now.type === "file") finding = this.judgeFile(was, now);
    if (isRelinked) return "changed";
    if (finding === "damaged") this.warnOfDamage(now);
    return finding;
  }

  /** The current entry as a snapshot is to hold it. A damaged file keeps its earlier, good sum. */
  entryToSave({ now, was, namesake }: Pair, finding: Finding): SourceEntry {
    const { saved, acceptDamage } = this.rules;
    const earlier = was ?? namesake;
    if (!saved || acceptDamage || !earlier || this.before.kind !== "snapshot") return now;
    const isDamaged = was
      ? finding === "damaged"
      : this.haveOtherSums(earlier, now) && this.reads.rounding.isUntouched(earlier, now);
    if (!isDamaged) return now;
    if (!earlier.sums![saved]) {
      const cause = `${quoteName(now.path)} is damaged, and its good sum cannot be kept under another algorithm`;
      throw new Error(
        `${cause}; restore the file, or give --algorithm ${this.algorithms[0]} or --accept-damage`,
      );
    }
    return { ...now, sums: earlier.sums, damagedSum: now.sums![saved] };
  }

  private warnOfDamage({ path }: SourceEntry): void {
    const { saved, acceptDamage } = this.rules;
    const isUpdate = saved && this.before.kind === "snapshot";
    const kept = acceptDamage ? "its new sum is accepted" : GOOD_SUM_IS_KEPT;
    this.observer.report(notice("EDAMAGED", damageOf(path) + (isUpdate ? `; ${kept}` : ""), path));
  }

  /** A drive that keeps local time, such as one with FAT, shifts all times when the zone or the season changes. */
  warnOfShift(): void {
    for (const [hours, count] of this.shifts) {
      if (count < 2 || count <= this.checked.sizeAndTime / 2) continue;
      const shift = `${countOf(Math.abs(hours), "hour")} ${hours > 0 ? "later" : "earlier"}`;
      const text = `${countOf(count, "file")} have the same size and a time ${shift}, as after a change of time zone`;
      this.observer.report(
        notice("ESHIFTED", `${text}; a snapshot made with --hash compares content instead`),
      );
    }
  }

  /** Where links are followed, what they lead to is the data. Elsewhere a link's own text is. */
  private judgeLostTarget(): Finding {
    if (this.now.selection?.follow) return "changed";
    this.checked.withoutTarget++;
    return undefined;
  }

  private judgeFile(was: SourceEntry, now: SourceEntry): Finding {
    const hasFailed = now.size === undefined || (was.size === undefined && this.before.kind === "folder");
    if (hasFailed) return undefined;
    const hasOtherSize = haveOtherSizes(was, now);
    const isHashed = this.algorithms.some((name) => was.sums?.[name] && now.sums?.[name]);
    if (isHashed || (hasOtherSize && this.algorithms.length > 0)) {
      this.checked.content++;
      if (!hasOtherSize && !this.haveOtherSums(was, now)) return undefined;
      this.checked.otherContent++;
      // A new time, as a copy gives it, does not turn content that is known to be damaged into an edit.
      const isKnownDamage =
        was.damagedSum !== undefined && was.damagedSum === now.sums?.[this.algorithms[0]!];
      if (!isKnownDamage && !this.reads.rounding.isUntouched(was, now)) return "changed";
      this.checked.damaged++;
      return "damaged";
    }
    if (this.algorithms.length > 0 && (this.before.kind === "folder" || this.now.kind === "folder"))
      return undefined;
    if (was.seconds === undefined && !hasOtherSize) {
      this.checked.notCompared++;
      return undefined;
    }
    this.checked.sizeAndTime++;
    if (hasOtherSize) return "changed";
    // A further name of a file takes no room, so to become one, or to cease to be one, changes a size.
    if (this.rules.sizesOnly)
      return (was.sameAs === undefined) === (now.sameAs === undefined) ? undefined : "changed";
    const times = compareTimes(was, now);
    if (times !== "other")
      return times === "doubtful" && !this.reads.rounding.isShown ? "doubtful" : undefined;
    const hours = zoneShift(was, now);
    if (hours !== undefined) this.shifts.set(hours, (this.shifts.get(hours) ?? 0) + 1);
    return "changed";
  }

  /** Where the later side is a snapshot that knows a file to be damaged, neither of its two sums matches. */
  private haveOtherSums(was: SourceEntry, now: SourceEntry): boolean {
    return this.algorithms.some((name) => {
      const [earlier, later] = [was.sums?.[name], now.sums?.[name]];
      return (
        earlier !== undefined && later !== undefined && (earlier !== later || now.damagedSum !== undefined)
      );
    });
  }
}

const isSameLink = (a: string | undefined, b: string | undefined) => a?.normalize() === b?.normalize();
