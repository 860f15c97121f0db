// Decides what a new snapshot holds for each file. A good sum leaves the ledger only through an edit, through
// accepting the damage, or 90 days after its file was last seen.

import { type Algorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { quoteName } from "../../text/quote.ts";
import type { Outcome } from "../compare/outcome.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";

export const REMEMBERED_MS = 90 * 86_400_000;

export interface SaveRules {
  /** The algorithm of the new snapshot, if it gets sums. */
  algorithm: Algorithm | undefined;
  /** Whether the new content of this damaged file is to be recorded as good. */
  accepts(entry: SourceEntry): boolean;
}

function keepGoodSum(was: SourceEntry, now: SourceEntry, { algorithm }: SaveRules): SourceEntry {
  const { size, sums } = goodContentOf(was);
  if (algorithm && sums![algorithm]) return { ...now, good: { size: size!, sums: sums! } };
  const cause = `${quoteName(now.path)} is damaged, and this save has no place for its good sum`;
  throw new Error(
    `${cause}; restore the file, or give --algorithm ${algorithmsOf(sums)[0]}, or --accept-damage`,
  );
}

/**
 * The entry to record for a current one, given the entry that it replaces and what their comparison has found. It is
 * `now` itself where that inherits nothing, and undefined where there is nothing to record. It throws where a good
 * sum would be lost.
 */
export function carryForward(
  { was, now, reading, finding }: Omit<Outcome, "position">,
  rules: SaveRules,
): SourceEntry | undefined {
  if (reading === "vanished") return undefined;
  if (reading === "failed" || reading === "busy") {
    const known = was ?? now;
    return known.seconds === undefined
      ? undefined
      : { ...known, path: now.path, sameAs: now.sameAs, unreadable: true };
  }
  if (!was?.sums || now.type !== "file" || !finding || finding.state === "changed") return now;
  if (finding.state === "damaged" || (was.good && finding.basis !== "content"))
    return rules.accepts(now) ? now : keepGoodSum(was, now, rules);
  // A save that makes no sums still hands on those that it finds.
  return rules.algorithm || finding.basis === "content"
    ? now
    : { ...now, sums: was.sums, verified: was.verified };
}

/** What to remember of an earlier entry that no current one continues. Undefined if that is nothing. */
export function remember(was: SourceEntry, time: number): SourceEntry | undefined {
  const { goneSince = time } = was;
  if (!was.sums || time - goneSince > REMEMBERED_MS) return undefined;
  return { ...was, goneSince, sameAs: undefined, unreadable: undefined };
}
