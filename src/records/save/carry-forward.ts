// Decides what a new snapshot holds for each current entry.
import { type Algorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { quoteName } from "../../text/quote.ts";
import type { Verdict } from "../compare/judge.ts";
import type { Outcome } from "../compare/outcome.ts";
import { DAY_MS, goodContentOf, lastGoodOf, modifiedAt, type SourceEntry, withDatesOf } from "../entry.ts";

export interface SaveRules {
  /** The algorithm of the new snapshot, if it gets sums. */
  algorithm: Algorithm | undefined;
  /** When this run began, and when the one before it did. */
  began: number;
  previous: number | undefined;
  /** Whether the new content of this damaged file is to be recorded as good. */
  accepts(entry: SourceEntry): boolean;
}

/** Notes that this run is the first to see a file's content, unless its modification time says so to within a day. */
function asFirstSeen(file: SourceEntry, { began }: SaveRules): SourceEntry {
  return file.sums && Math.abs(began - modifiedAt(file)) > DAY_MS ? { ...file, heldSince: began } : file;
}

function withGoodSum(now: SourceEntry, version: SourceEntry, { algorithm, began }: SaveRules): SourceEntry {
  const { size, sums } = goodContentOf(version);
  if (!algorithm || !sums![algorithm]) {
    const cause = `${quoteName(now.path)} is damaged, and this save has no place for its good sum`;
    throw new Error(
      `${cause}; restore the file, or give --algorithm ${algorithmsOf(sums)[0]}, or --accept-damage`,
    );
  }
  const [lastGood, found] = [lastGoodOf(version), version.good ? version.good.found : began];
  const good = { size: size!, sums: sums!, lastGood, found };
  return withDatesOf(version, { ...now, good });
}

/**
 * The entry to record for a current one, or undefined where there is nothing to record. Without a verdict, it goes by
 * the entry's partner alone. It throws where a damaged file would lose its good sum.
 */
export function carryForward(
  { was, now, reading, finding }: Omit<Outcome, "position">,
  verdict: Verdict | undefined,
  rules: SaveRules,
): SourceEntry | undefined {
  if (reading === "vanished") return undefined;
  if (reading === "failed" || reading === "busy") {
    const known = was ?? now;
    return known.seconds === undefined
      ? undefined
      : { ...known, path: now.path, sameAs: now.sameAs, unreadable: reading };
  }
  if (now.type !== "file") return now;
  const version = verdict?.version ?? (finding?.isSame ? was : undefined);
  if (!version?.sums) {
    // New content may come with an old time, as from `rsync -a`, or with one in the future.
    const isBackdated = was?.sums !== undefined && modifiedAt(now) < rules.previous!;
    return isBackdated || modifiedAt(now) > rules.began ? asFirstSeen(now, rules) : now;
  }
  if (verdict?.state === "damaged")
    return rules.accepts(now) ? asFirstSeen(now, rules) : withGoodSum(now, version, rules);
  // A save that makes no sums still hands on those that it finds.
  const isUnread = !rules.algorithm && finding?.isSame && finding.basis !== "content";
  const entry = isUnread ? { ...now, sums: version.sums, verified: version.verified } : now;
  return entry.sums ? withDatesOf(version, entry) : entry;
}
