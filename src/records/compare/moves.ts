// Answers "what has moved?" for the report, once every file has its verdict. Each departure is paired with one arrival
// at most.
import { isAtOrBelow, joinPath, realPathInside } from "../../fs/paths.ts";
import { ContentIndex, type Match } from "../content-index.ts";
import { nameKey, pathKey, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import type { Source } from "../sources/source.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { seemsRotted } from "./judge.ts";
import { hasSameTime, type Skew } from "./times.ts";

type Likeness = ((entry: SourceEntry) => string) | undefined;

const timeKey = ({ seconds, nanoseconds }: SourceEntry) => `${seconds}.${nanoseconds}`;
const nameAndTime = (entry: SourceEntry) => `${nameKey(entry)}/${timeKey(entry)}`;

/** What a pair has in common besides its content. The surest pairs are made first. */
const LIKENESSES: Likeness[] = [nameAndTime, nameKey, timeKey, undefined];

/** The files that would look damaged, but hold another path's version, as after two files have swapped names. */
function* findSwapped(held: Held, skew: Skew): Work<Arrival[]> {
  const swapped: Arrival[] = [];
  yield* forEach(held.arrivals.inState("changed"), (arrival) => {
    if (held.verdicts[arrival] !== "sound") return;
    const { was, now } = held.pairOf(arrival);
    const isForeign = pathKey(held.departures.entry(held.versions[arrival]!)) !== pathKey(now);
    if (isForeign && seemsRotted(was!, now) && hasSameTime(was!, now, skew)) swapped.push(arrival);
  });
  return swapped;
}

/** Whether a linked folder leads from this file's path back into the folder that is the earlier side. */
function leadsBack({ path }: SourceEntry, before: Source, { disk, linkedFolders }: Source): boolean {
  if (!before.disk || !disk || !isAtOrBelow(linkedFolders, path)) return false;
  return realPathInside(before.disk.root, joinPath(disk.root, path)) !== undefined;
}

/** Gives the path that each departure in the role "moved" has gone to. */
export function* pairMoves(
  held: Held,
  skew: Skew,
  before: Source,
  current: Source,
): Work<Map<Departure, Arrival>> {
  const { departures, arrivals, partners, sources, versions, isDamaged, isUnmatched } = held;
  const swapped = yield* findSwapped(held, skew);
  const open = new Uint8Array(departures.count + 1);
  for (const departure of [
    ...departures.inState("unmatched"),
    ...swapped.map((arrival) => partners[arrival]!),
  ])
    open[departure] = 1;
  const destinations = new Map<Departure, Arrival>();
  const pair = (arrival: Arrival, departure: Departure, isSameVersion: boolean) => {
    open[departure] = 0;
    sources[arrival] = departure;
    departures.state[departure] = isSameVersion ? "continued" : "moved";
    if (!isSameVersion) destinations.set(departure, arrival);
    if (!isDamaged(arrival)) arrivals.state[arrival] = "moved";
  };

  // A damaged file has come from the version that it should hold, unless another file has taken that over.
  let targets = [...arrivals.inState("added"), ...swapped];
  for (const arrival of held.damaged()) {
    const version = versions[arrival]!;
    if (isUnmatched(version)) pair(arrival, version, true);
    else if (departures.state[version] !== "continued") sources[arrival] = version;
    else if (!partners[arrival]) targets.push(arrival);
  }

  for (const likeness of LIKENESSES) {
    if (targets.length === 0 || !open.includes(1)) break;
    const index = new ContentIndex({ entryOf: departures.entry, likeness, isOpen: (at) => open[at] === 1 });
    yield* forEach(
      open.keys(),
      (departure) => open[departure] && index.add(departure, departures.entry(departure)),
    );
    yield* forEach(targets, (arrival) => {
      const now = arrivals.entry(arrival);
      const file = isDamaged(arrival) ? departures.entry(versions[arrival]!) : { ...now, good: undefined };
      // All empty files have the same content, so one moves only under its own name.
      if (file.size === 0 && likeness !== nameAndTime && likeness !== nameKey) return;
      // A symbolic link holds no data, so a file does not move into one.
      const mayMove = ({ entry }: Match) =>
        entry.link !== undefined || (now.link === undefined && !leadsBack(now, before, current));
      const match = index.find(file, mayMove);
      if (match) pair(arrival, match.item, likeness === nameAndTime);
    });
    targets = targets.filter((arrival) => !sources[arrival] && !isDamaged(arrival));
  }
  // A file that another has moved over has been removed, and not edited.
  for (const arrival of swapped)
    if (sources[arrival] && open[partners[arrival]!]) departures.state[partners[arrival]!] = "unmatched";
  return destinations;
}
