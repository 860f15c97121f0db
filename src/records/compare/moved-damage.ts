// Finds damage in files that are new at their paths. A file with content that is known to be damaged is damaged. One
// with unknown content, but with the name, size and time of a file that went, is that file, and is damaged too.
import { goodContentOf, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { mayBeCut } from "./classify.ts";
import type { Arrival, Departure } from "./held.ts";
import { KeyIndex } from "./key-index.ts";
import { hasSameTime } from "./times.ts";
import { byName, byTime, keysOf, PAST, type Tracer } from "./tracer.ts";

const pathOf = ({ path }: SourceEntry) => path.normalize();

/** Times that are the same but for rounding lie in one of these spans of two seconds, or in neighbouring ones. */
const spanOf = (seconds: number) => Math.floor(seconds / 2);

/** A copy of a file that is damaged in its place, or a link to it, gets that file's good sum. Gives the others. */
function* findCopies({ held }: Tracer, open: Arrival[]): Work<Arrival[]> {
  const { arrivals, origins, findings, isDamaged } = held;
  const keysOfFile = (now: SourceEntry) => (now.size === 0 ? [] : keysOf(now.sums, byTime(now)));
  const damaged = new Map<string, Arrival>();
  yield* forEach(held.damaged(), (arrival) => {
    for (const key of keysOfFile(arrivals.entry(arrival))) damaged.set(key, arrival);
  });
  yield* forEach(damaged.size > 0 ? open : [], (arrival) => {
    const original = keysOfFile(arrivals.entry(arrival))
      .map((key) => damaged.get(key))
      .find(Boolean);
    if (!original) return;
    held.recognise(arrival, origins[original]!);
    origins[arrival] = origins[original]!;
    arrivals.state[arrival] = "changed";
    findings.set(arrival, findings.get(original)!);
  });
  return open.filter((arrival) => !isDamaged(arrival));
}

/** Settles the files whose content is known. Gives the others, and the departures that a sound file accounts for. */
function* findKnown(tracer: Tracer, open: Arrival[], past: Departure[]): Work<[Arrival[], Set<Departure>]> {
  const { held, meter } = tracer;
  const { departures, arrivals } = held;
  const [unknown, accounted]: [Arrival[], Set<Departure>] = [[], new Set()];
  const findByTime = yield* tracer.indexByContent(past, byTime, () => true);
  const findByName = yield* tracer.indexByContent(past, byName, () => true);
  // Files that have kept their name and content show how the times of a copy have been skewed.
  yield* forEach(open, (arrival) => {
    const now = arrivals.entry(arrival);
    const known = findByName(now);
    if (!known) return;
    meter.notePair(known.was, now);
    meter.noteIntact(known.was, now);
    tracer.noteRoute(known.was, now);
  });
  yield* forEach(open, (arrival) => {
    const now = arrivals.entry(arrival);
    const known = findByTime(now) ?? findByName(now);
    const isOld = known !== undefined && hasSameTime(known.was, now, meter.skew);
    if (isOld) held.recognise(arrival, known.departure);
    // Known damage is recognised under a new time too, unless it has left nothing to recognise.
    if (known && (isOld || now.size !== 0) && tracer.classify(known.was, now).state === "damaged")
      tracer.trace(arrival, now, known);
    else if (!isOld) unknown.push(arrival);
    else if (byName(known.was) === byName(now)) {
      accounted.add(known.departure);
      const isBack = departures.state[known.departure] === "remembered" && pathOf(known.was) === pathOf(now);
      if (isBack) departures.state[known.departure] = "continued";
    }
  });
  return [unknown, accounted];
}

function* findByNameAndTime(tracer: Tracer, unknown: Arrival[], past: Departure[]): Work {
  const { departures, arrivals } = tracer.held;
  const index = new KeyIndex((departure) => departures.state[departure] !== "continued");
  const keyOf = (entry: SourceEntry, size: number | string | undefined, span: number) =>
    `${byName(entry)}/${size}/${span}`;
  yield* forEach(past, (departure) => {
    const was = departures.entry(departure);
    if (was.type !== "file" || was.seconds === undefined) return;
    index.add(`/${pathOf(was)}`, departure);
    for (const size of [goodContentOf(was).size, "cut"])
      index.add(keyOf(was, size, spanOf(was.seconds)), departure);
  });

  yield* forEach(unknown, (arrival) => {
    const now = arrivals.entry(arrival);
    const explains = (departure: Departure) => {
      const was = departures.entry(departure);
      // Archives give many files one name and one whole second. With another size too, it takes more to tell.
      const isSure =
        goodContentOf(was).size === now.size ||
        was.nanoseconds !== 0 ||
        pathOf(was) === pathOf(now) ||
        tracer.isKnownRoute(was, now);
      return isSure && byName(was) === byName(now) && tracer.classify(was, now).state === "damaged";
    };
    const spans = [0, ...tracer.meter.skew.shifts].flatMap((hours) =>
      [0, -1, 1].map((step) => spanOf(now.seconds! - hours * 3600) + step),
    );
    const sizes = mayBeCut(now.size) ? [now.size, "cut"] : [now.size];
    for (const key of [
      `/${pathOf(now)}`,
      ...sizes.flatMap((size) => spans.map((span) => keyOf(now, size, span))),
    ]) {
      const departure = index.find(key, explains);
      if (departure) return tracer.trace(arrival, now, { departure, was: departures.entry(departure) });
    }
  });
}

export function* findMovedDamage(tracer: Tracer): Work {
  const { departures, arrivals, origins, findings, isDamaged } = tracer.held;
  const others = [...findings.keys()].filter((arrival) => !isDamaged(arrival));
  // A file that is seen to be damaged in its place has not gone anywhere. It may have if what is there now could not
  // be read, or has another time.
  const seen = tracer.held
    .damaged()
    .filter(
      (arrival) =>
        findings.get(arrival)!.basis !== "unread" &&
        hasSameTime(departures.entry(origins[arrival]!), arrivals.entry(arrival), tracer.meter.skew),
    );
  const inPlace = new Set(seen.map((arrival) => origins[arrival]));
  const past = [...departures.inState(...PAST)].filter((departure) => !inPlace.has(departure));
  const open = yield* findCopies(tracer, [...arrivals.inState("added"), ...others]);
  // One that has never been readable at this path may have its good sum under another.
  for (const arrival of seen) {
    const { unreadable, sums } = departures.entry(origins[arrival]!);
    if (unreadable && !sums) open.push(arrival);
  }
  if (open.length === 0 || past.length === 0) return;
  const [unknown, accounted] = yield* findKnown(tracer, open, past);
  if (unknown.length > 0)
    yield* findByNameAndTime(
      tracer,
      unknown,
      past.filter((departure) => !accounted.has(departure)),
    );
}
