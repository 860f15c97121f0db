// Decides for a pair of entries which files must be read.
import { type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { goodContentOf, modifiedAt, type SourceEntry } from "../entry.ts";
import type { Rules } from "./rules.ts";
import { hasSameTime, NO_SKEW, type Skew } from "./times.ts";

export interface ReadPlan {
  /** Whether the earlier entry vouches for the file, so that nothing is read. */
  isTrusted: boolean;
  /** The algorithms by which the two are compared. Each side that lacks such sums is read. */
  compared: AnyAlgorithm[];
}

const TRUST: ReadPlan = { isTrusted: true, compared: [] };
const NOTHING_TO_COMPARE: ReadPlan = { isTrusted: false, compared: [] };
/** A time that lies further ahead than this was set on purpose, and is no sign of a recent write. */
const MOST_CLOCK_ERROR_MS = 86_400_000;

/** Whether the recorded version vouches for the file, so that it need not be read. */
export function isTrusted(was: SourceEntry, now: SourceEntry, rules: Rules, { isRounded }: Skew): boolean {
  const written = Math.max(modifiedAt(was), modifiedAt(now));
  const isSettled = written < rules.trustedBefore || written > rules.began + MOST_CLOCK_ERROR_MS;
  // A restore puts size and time back as they were, and shows only in the ctime.
  const mayBeRestored = was.good !== undefined && !(rules.isUpdate && was.ctime === now.ctime);
  return (
    isSettled &&
    was.size === now.size &&
    hasSameTime(was, now, { isRounded, shifts: NO_SKEW.shifts }) &&
    !mayBeRestored &&
    !now.good &&
    !was.unreadable &&
    !rules.mustRead?.(now) &&
    (!rules.saved || was.sums?.[rules.saved] !== undefined)
  );
}

/** A file is not compared by content where its size settles the matter. */
export function planReads(
  was: SourceEntry | undefined,
  now: SourceEntry,
  rules: Rules,
  skew: Skew,
): ReadPlan {
  if (was?.type !== "file" || now.type !== "file") return NOTHING_TO_COMPARE;
  if (rules.algorithms.length === 0 && !rules.saved) return NOTHING_TO_COMPARE;
  const sizes = [was.size, goodContentOf(was).size];
  if (was.size !== undefined && !sizes.includes(now.size) && !sizes.includes(goodContentOf(now).size))
    return NOTHING_TO_COMPARE;
  if (!Number.isNaN(rules.trustedBefore) && isTrusted(was, now, rules, skew)) return TRUST;
  // A record may have sums of other algorithms for each file.
  return {
    isTrusted: false,
    compared: was.sums ? algorithmsOf(was.sums) : was.unreadable ? [] : rules.algorithms,
  };
}
