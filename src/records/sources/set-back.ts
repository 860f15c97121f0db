// A snapshot whose last runs had a clock that was ahead, with their dates corrected. Those runs took place at some time
// between the last run that is believed and this one, and each date goes to the end of that period that is safe.
import type { SourceEntry } from "../entry.ts";
import { mapGroups } from "../groups.ts";
import { isBackFromLeap, setBack } from "../history.ts";
import { withMembers } from "./derived.ts";
import type { Source } from "./source.ts";

/** The source itself, unless `now` shows that its clock had leapt forward. */
export function withDatesSetBack(source: Source, now: number): Source {
  const { ledger } = source;
  if (!ledger || !isBackFromLeap(now, ledger.runs)) return source;
  const dates = ledger.runs.flatMap(({ began, previous = began }) => [began, previous]);
  const lastBelieved = Math.max(...dates.filter((date) => date < now));
  const early = (date: number | undefined) => (date !== undefined && date > now ? lastBelieved + 1 : date);
  const late = (date: number) => setBack(date, now, ledger.runs);
  // A check must not seem more recent than it was, and a past version must not expire before its time.
  const correct = ({ good, past, ...entry }: SourceEntry): SourceEntry => ({
    ...entry,
    verified: early(entry.verified),
    heldSince: early(entry.heldSince),
    good: good && { ...good, lastGood: early(good.lastGood), found: good.found && late(good.found) },
    past: past && { ...past, since: late(past.since) },
  });
  function* past(): Generator<SourceEntry> {
    for (const version of ledger!.past) yield correct(version);
  }
  return withMembers(source, {
    entries: () => mapGroups(source.entries(), correct),
    ledger: { ...ledger, past: { [Symbol.iterator]: past } },
  });
}
