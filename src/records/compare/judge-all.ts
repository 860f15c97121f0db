// Puts each held file before the rule of judge.ts, and notes the verdict.
import { isAtOrBelow, joinPath, realPathInside } from "../../fs/paths.ts";
import { goodContentOf, haveSameContent, newEntry, type SourceEntry, withDatesOf } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { selectionTest } from "../sources/coverage.ts";
import type { Source } from "../sources/source.ts";
import type { Candidates } from "./candidates.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { judge } from "./judge.ts";

/** Makes the function that gives the other entry which a file is, if links lead from its path to one. */
function targetFinder({ disk, selection, linkedFolders }: Source): (file: SourceEntry) => string | undefined {
  const isSelected = selectionTest({ ...selection, leavesOutHidden: !selection.all });
  return ({ path, link }) => {
    if (!disk || disk.mayMissFiles || (link === undefined && !isAtOrBelow(linkedFolders, path)))
      return undefined;
    const target = realPathInside(disk.root, joinPath(disk.root, path));
    return target && target !== path && isSelected(newEntry("file", target)) ? target : undefined;
  };
}

function judgeOne(held: Held, candidates: Candidates, arrival: Arrival, now: SourceEntry): void {
  const { departures } = held;
  const [partner, reading] = [held.partners[arrival]!, held.readings[arrival]];
  const versions = new Map<SourceEntry, Departure>();
  // A partner may have the file's path in another spelling.
  const own = partner ? departures.entry(partner) : undefined;
  if (own) own.path = now.path;
  // A snapshot in the folder's place brings its own record of damage.
  if (own && now.good) versions.set(now, departures.add(now, 0, "continued"));
  else if (own?.type === "file") versions.set(own, partner);
  // A file that cannot be read is taken to be as it was recorded, unless its size says otherwise.
  const isAsRecorded = reading === "failed" && own && (now.size ?? own.size) === own.size;
  const shown = isAsRecorded ? own : now;
  const file = shown.good ? { ...shown, good: undefined } : shown;
  for (const departure of reading === "failed" ? [] : candidates.of(arrival, file))
    if (departure !== partner) versions.set(departures.entry(departure), departure);

  const { state, version } = judge(file, [...versions.keys()], candidates.evidence);
  held.verdicts[arrival] = state;
  held.versions[arrival] = version ? versions.get(version)! : 0;
}

/**
 * Damage that this run finds is known damage too, so the files of its size are judged a second time. A link to
 * another entry comes last, and is judged only if that entry is damaged, since it has no content of its own.
 */
export function* judgeAll(
  held: Held,
  files: Arrival[],
  candidates: Candidates,
  now: Source,
  began: number,
): Work {
  const { departures, arrivals } = held;
  const targetOf = targetFinder(now);
  const links = new Map<Arrival, string>();
  yield* forEach(files, (arrival) => {
    const file = arrivals.entry(arrival);
    const target = targetOf(file);
    if (target === undefined) judgeOne(held, candidates, arrival, file);
    else links.set(arrival, target);
  });

  const sizes = new Set<number | undefined>();
  yield* forEach(held.damaged(), (arrival) => {
    const [file, version] = [arrivals.entry(arrival), departures.entry(held.versions[arrival]!)];
    const { size, sums } = goodContentOf(version);
    if (!file.sums || !sums || haveSameContent(version, file)) return;
    const good = version.good ?? { size: size!, sums, lastGood: version.verified, found: began };
    const damage = withDatesOf(version, { ...file, good });
    candidates.addDamage(departures.add(damage, 0, "continued"), damage);
    sizes.add(file.size);
  });
  yield* forEach(sizes.size > 0 ? files : [], (arrival) => {
    if (held.isDamaged(arrival) || links.has(arrival)) return;
    const file = arrivals.entry(arrival);
    if (sizes.has(file.size)) judgeOne(held, candidates, arrival, file);
  });

  const damaged = new Set(
    links.size > 0 ? [...held.damaged()].map((arrival) => arrivals.entry(arrival).path) : [],
  );
  yield* forEach(links, ([arrival, target]) => {
    if (damaged.has(target)) judgeOne(held, candidates, arrival, arrivals.entry(arrival));
  });
}
