// Traces the files that have arrived to those that have departed. A file has moved if its content is known under a
// path that no longer holds it.
import { forEach, type Work } from "../groups.ts";
import type { Departure } from "./held.ts";
import { findMovedDamage } from "./moved-damage.ts";
import { byContentAlone, byName, byNameAndTime, byTime, type Likeness, PAST, type Tracer } from "./tracer.ts";

/** A file that seems damaged is sound if it has the content and time of another path that has lost them. */
function* clearSwaps(tracer: Tracer): Work {
  const { departures, arrivals, origins, findings, isUnmatched } = tracer.held;
  const suspects = tracer.held.damaged();
  if (suspects.length === 0) return;
  const vacated = new Set(suspects.map((arrival) => origins[arrival]));
  const isOpen = (departure: Departure) => departures.state[departure] !== "moved";
  const find = yield* tracer.indexByContent(departures.inState(...PAST), byTime, isOpen);
  yield* forEach(suspects, (arrival) => {
    const [now, own] = [arrivals.entry(arrival), origins[arrival]!];
    const match = find(now, own);
    if (!match || tracer.classify(match.was, now).state !== "same") return;
    // Content that comes from a file which was edited, or had gone before, is a change and no move.
    const hasMoved = isUnmatched(match.departure) || vacated.has(match.departure);
    if (departures.state[own] === "replaced") departures.state[own] = hasMoved ? "unmatched" : "remembered";
    if (hasMoved) tracer.trace(arrival, now, match);
    else findings.set(arrival, { state: "changed", basis: "content" });
  });
}

function* pairByContent(tracer: Tracer, likeness: Likeness): Work {
  const { departures, arrivals, isUnmatched } = tracer.held;
  if (arrivals.inState("added").next().done || departures.inState("unmatched").next().done) return;
  const find = yield* tracer.indexByContent(departures.inState("unmatched"), likeness, isUnmatched);
  yield* forEach(arrivals.inState("added"), (arrival) => {
    const now = arrivals.entry(arrival);
    const match = find(now);
    if (match) tracer.trace(arrival, now, match);
  });
}

/** The surest explanations come first, and each takes its files away from the later ones. */
export function* findMoves(tracer: Tracer): Work {
  yield* clearSwaps(tracer);
  yield* pairByContent(tracer, byNameAndTime);
  yield* findMovedDamage(tracer);
  for (const likeness of [byName, byTime, byContentAlone]) yield* pairByContent(tracer, likeness);
}
