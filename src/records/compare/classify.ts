// Decides whether the two entries of a pair differ, and whether that is damage. This is the one place that does.

import type { AnyAlgorithm, Sums } from "../../hash/algorithms.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";
import type { Finding, Reading } from "./outcome.ts";
import type { Rules } from "./rules.ts";
import { compareTimes, hasSameTime, type Skew } from "./times.ts";

export type ClassifyRules = Pick<
  Rules,
  "algorithms" | "comparesLinks" | "seesTargets" | "follow" | "sizesOnly"
>;

/** After a crash, a file may have lost its last blocks and kept its time. Taggers keep times too, but cut no blocks. */
export const mayBeCut = (size: number | undefined) => size! % 4096 === 0;

/** Undefined where the two have no algorithm in common. */
export function haveSameSums(a: Sums | undefined, b: Sums | undefined): boolean | undefined {
  let isSame: boolean | undefined;
  for (const name in a) {
    const other = b?.[name as AnyAlgorithm];
    if (other !== undefined) isSame = isSame !== false && other === a[name as AnyAlgorithm];
  }
  return isSame;
}

const haveSameLink = ({ link: a }: SourceEntry, { link: b }: SourceEntry) =>
  a === b || a?.normalize() === b?.normalize();

/** Given that a file does not hold its good content, whether it has come to that without an edit. */
function isDamage(was: SourceEntry, now: SourceEntry, skew: Skew): boolean {
  // A new time, as a copy gives it, does not turn content that is known to be damaged into an edit.
  if (was.good && haveSameSums(was.sums, now.sums)) return true;
  const [size, goodSize] = [now.size!, goodContentOf(was).size!];
  const isCut = size < goodSize && mayBeCut(size);
  return (size === goodSize || size === was.size || isCut) && hasSameTime(was, now, skew);
}

function bySizeAndTime(was: SourceEntry, now: SourceEntry, rules: ClassifyRules, skew: Skew): boolean {
  if (was.size !== now.size) return false;
  // Only the first hard link to a file counts, so to become a later one, or to cease to be one, changes a size.
  if (rules.sizesOnly) return (was.sameAs === undefined) === (now.sameAs === undefined);
  const times = compareTimes(was, now);
  return times === "doubtful" ? skew.isRounded : times !== "other";
}

function classifyFile(
  was: SourceEntry,
  now: SourceEntry,
  reading: Reading,
  rules: ClassifyRules,
  skew: Skew,
): Finding {
  if (reading === "equal") return { state: "same", basis: "content" };
  if (reading === "trusted") return { state: was.good ? "damaged" : "same", basis: "trust" };
  const good = goodContentOf(was);
  const hasOtherSize = good.size !== undefined && now.size !== undefined && good.size !== now.size;
  const isSame = rules.sizesOnly ? undefined : haveSameSums(good.sums, now.sums);
  const isSettledBySize = hasOtherSize && !rules.sizesOnly && (rules.algorithms.length > 0 || !!good.sums);
  if (isSame !== undefined || isSettledBySize) {
    // Where the later side is a snapshot that knows the file to be damaged, no earlier content matches.
    if (isSame && !hasOtherSize && !now.good) return { state: "same", basis: "content" };
    return { state: isDamage(was, now, skew) ? "damaged" : "changed", basis: "content" };
  }
  if (reading === "busy") return { state: "changed", basis: "unread" };
  if (reading === "failed") return { state: was.good ? "damaged" : "same", basis: "unread" };
  if (was.seconds === undefined && !hasOtherSize) return { state: "same", basis: "nothing" };
  return { state: bySizeAndTime(was, now, rules, skew) ? "same" : "changed", basis: "sizeAndTime" };
}

/** What could not be read is no difference, unless its size shows one. It has been reported as an error. */
export function classify(
  was: SourceEntry,
  now: SourceEntry,
  reading: Reading,
  rules: ClassifyRules,
  skew: Skew,
): Finding {
  const isRelinked = rules.comparesLinks && !haveSameLink(was, now);
  if (reading === "failed" && (isRelinked || was.type !== now.type))
    return { state: "same", basis: "unread" };
  if (isRelinked) return { state: "changed", basis: "link" };
  if (was.type !== now.type) {
    const isLoss = rules.follow || (rules.seesTargets && was.sums !== undefined && !rules.sizesOnly);
    return { state: isLoss ? "changed" : "same", basis: "target" };
  }
  return now.type === "file"
    ? classifyFile(was, now, reading, rules, skew)
    : { state: "same", basis: "type" };
}
