// Decides whether the two entries of a pair differ. Whether a difference is damage is for judge.ts to say.
import { goodContentOf, haveSameContent, type SourceEntry } from "../entry.ts";
import type { Finding, ReadPair } from "./outcome.ts";
import type { Rules } from "./rules.ts";
import { compareTimes, type Skew } from "./times.ts";

export type ClassifyRules = Pick<
  Rules,
  "algorithms" | "comparesLinks" | "seesTargets" | "follow" | "sizesOnly"
>;

export type Partners = Omit<ReadPair, "position"> & { was: SourceEntry };

const haveSameLink = ({ link: a }: SourceEntry, { link: b }: SourceEntry) =>
  a === b || a?.normalize() === b?.normalize();

function haveSameSizeAndTime({ was, now }: Partners, rules: ClassifyRules, skew: Skew): boolean {
  if (was.size !== now.size) return false;
  // Only the first hard link to a file counts, so to become a later one, or to cease to be one, changes a size.
  if (rules.sizesOnly) return (was.sameAs === undefined) === (now.sameAs === undefined);
  const times = compareTimes(was, now);
  return times === "doubtful" ? skew.isRounded : times !== "other";
}

function classifyFile(pair: Partners, rules: ClassifyRules, skew: Skew): Finding {
  const { was, now, reading } = pair;
  if (reading === "equal") return { isSame: true, basis: "content" };
  if (reading === "trusted") return { isSame: true, basis: "trust" };
  const good = goodContentOf(was);
  const goesByContent = !rules.sizesOnly && (rules.algorithms.length > 0 || good.sums !== undefined);
  const isSame = haveSameContent(good, now);
  // Where the later side is a snapshot that knows the file to be damaged, no earlier content matches.
  if (goesByContent && isSame !== undefined) return { isSame: isSame && !now.good, basis: "content" };
  if (reading === "busy" || reading === "failed") return { isSame: reading === "failed", basis: "unread" };
  if (was.seconds === undefined && isSame !== false) return { isSame: true, basis: "nothing" };
  return { isSame: haveSameSizeAndTime(pair, rules, skew), basis: "sizeAndTime" };
}

/** What could not be read is no difference, unless its size shows one. It has been reported as an error. */
export function classify(pair: Partners, rules: ClassifyRules, skew: Skew): Finding {
  const { was, now, reading } = pair;
  const isRelinked = rules.comparesLinks && !haveSameLink(was, now);
  if (reading === "failed" && (isRelinked || was.type !== now.type)) return { isSame: true, basis: "unread" };
  if (isRelinked) return { isSame: false, basis: "link" };
  if (was.type !== now.type) {
    const isLoss = rules.follow || (rules.seesTargets && was.sums !== undefined && !rules.sizesOnly);
    return { isSame: !isLoss, basis: "target" };
  }
  return now.type === "file" ? classifyFile(pair, rules, skew) : { isSame: true, basis: "type" };
}
