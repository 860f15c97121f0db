// Finds partners for the entries that pairing by path has left unmatched: under another form of the same name, or
// by a look at the disk. Of the rest, it finds out which the other side would have had, if they had been there.

import { readdirSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { isMountPoint } from "../../fs/mount-table.ts";
import { joinPath, parentOf, passesLink } from "../../fs/paths.ts";
import { failure } from "../../fs/problem.ts";
import { hasUnicodeForms, systemPath } from "../../text/names.ts";
import { areSameEntry, type SourceEntry } from "../entry.ts";
import { forEach, inGroups, type Work } from "../groups.ts";
import { KeyIndex } from "../key-index.ts";
import type { Source } from "../sources/source.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import type { Pair } from "./outcome.ts";
import type { Scope } from "./scope.ts";
import type { Tally } from "./tally.ts";
import { compareTimes } from "./times.ts";

/** Both paths, cut after the first part in which they differ. */
function firstDifference(a: string, b: string): string[] {
  const [partsOfA, partsOfB] = [a.split("/"), b.split("/")];
  const end = partsOfA.findIndex((part, at) => part !== partsOfB[at]) + 1;
  return [partsOfA, partsOfB].map((parts) => parts.slice(0, end).join("/"));
}

const foldCase = (path: string) => path.normalize().toLowerCase();

export class Unmatched {
  /** How many earlier entries were found on disk, beyond what the walk selects. */
  foundUnselected = 0;
  /** The folders that both sides have under one name that is not ASCII. Another form of that name is another folder. */
  private readonly matchedFolders = new Set<string>();

  constructor(
    private readonly before: Source,
    private readonly now: Source,
    private readonly held: Held,
    private readonly scope: Scope,
  ) {}

  notePair({ was, now }: Pair): void {
    if (was && now.type === "folder" && hasUnicodeForms(now.path)) this.matchedFolders.add(now.path);
  }

  /** Reports each former mount point that is now an empty ordinary folder, which makes its entries unreadable. */
  checkMounts(isOwn: RegExp): void {
    const { disk } = this.now;
    const { departures } = this.held;
    const mounts = (disk && this.before.mounts) || [];
    for (const path of mounts) {
      const folder = joinPath(disk!.root, path);
      const names = attempt(() => readdirSync(systemPath(folder)));
      // It may hold a log, and the bare folders of further mounts.
      const isNoData = (inside: string) => isOwn.test(inside) || mounts.includes(inside);
      if (!names?.every((name) => isNoData(joinPath(path, name))) || isMountPoint(folder)) continue;
      const prefix = path === "" ? "" : `${path}/`;
      const isInside = (entry: SourceEntry) => entry.path.startsWith(prefix) && this.scope.fitsPath(entry);
      if (![...departures.inState("unmatched")].some((departure) => isInside(departures.entry(departure))))
        continue;
      const cause = "it was a mount point, and is now an empty folder; is it mounted?";
      const advice = `If it is meant to be empty, ${path === "" ? "save to a new file" : "remove it"}`;
      disk!.observer.report(failure("check", path, "ENOTMOUNTED", `${cause} ${advice}`));
    }
  }

  /** Gives the pairs that can still be made. `end` is the number of current entries, after which new ones come. */
  *latePairs(end: number, looksUp: boolean): Generator<Pair[]> {
    const { before, now, held, scope } = this;
    const { departures, arrivals } = held;
    const byForm = new KeyIndex(held.isUnmatched);
    yield* forEach(departures.inState("unmatched"), (departure) => {
      const was = departures.entry(departure);
      if (!scope.takesEarlier(was)) departures.state[departure] = "remembered";
      else if (arrivals.count > 0) byForm.add(this.formOf(was), departure);
    });
    if (!byForm.isEmpty) yield* this.pairByForm(byForm);
    // A list is not what the walk has selected by, and a file may have outgrown a selection.
    if (looksUp && now.disk && (now.disk.mayMissFiles || !before.has.folders)) yield* this.lookUpEarlier(end);
    for (const arrival of before.disk?.mayMissFiles ? arrivals.inState("added") : []) {
      const found = this.lookFor(arrivals.entry(arrival), before);
      yield found ? [this.pairUp(departures.add(found, end, "unmatched"), arrival)] : [];
    }
  }

  /** Leaves as differences only those unmatched entries that the other side would have had. */
  *dropUncovered(tally: Tally): Work {
    const { before, now, scope } = this;
    const { departures, arrivals } = this.held;
    const gapOf = (entry: SourceEntry, own: Source, other: Source) => {
      if (!scope.fitsSizeAndTime(entry)) return "unstated";
      const gap = own.isOptional?.(entry) ? "optional" : other.gapAt?.(entry, own, scope.narrowing);
      if (gap) tally.gaps[gap]++;
      return gap;
    };
    const { equivalents = [] } = before;
    const unmatched = equivalents.length > 0 ? [...departures.inState("unmatched")] : [];
    const missing = new Set(unmatched.map((departure) => departures.entry(departure).path));
    const excused = new Set(equivalents.filter((paths) => paths.some((path) => !missing.has(path))).flat());
    yield* forEach(departures.inState("unmatched"), (departure) => {
      const entry = departures.entry(departure);
      const gap = excused.has(entry.path) ? "unstated" : gapOf(entry, before, now);
      if (gap) departures.state[departure] = gap === "unreadable" ? "unreadable" : "remembered";
    });
    yield* forEach(arrivals.inState("added"), (arrival) => {
      if (gapOf(arrivals.entry(arrival), now, before)) arrivals.state[arrival] = "same";
    });
  }

  private pairUp(departure: Departure, arrival: Arrival): Pair {
    const { departures, arrivals } = this.held;
    departures.state[departure] = "continued";
    arrivals.state[arrival] = "void";
    return {
      position: arrivals.position[arrival]!,
      was: departures.entry(departure),
      now: arrivals.entry(arrival),
    };
  }

  /**
   * macOS may hand out decomposed accents (NFD) where Linux has composed ones (NFC), and in a checksum list a
   * backslash may stand for a slash. This is equal for paths that differ only so.
   */
  private formOf({ path }: SourceEntry): string {
    return (this.before.has.folders ? path : path.replaceAll("\\", "/")).normalize();
  }

  /** Pairs the entries whose paths have one form, where that leaves no choice. */
  private *pairByForm(byForm: KeyIndex): Generator<Pair[]> {
    const { departures, arrivals, isAdded } = this.held;
    const partnerOf = (now: SourceEntry, passes: (was: SourceEntry, departure: Departure) => boolean) =>
      byForm.find(this.formOf(now), (departure) => {
        const was = departures.entry(departure);
        return this.formOf(was) === this.formOf(now) && areSameEntry(was, now) && passes(was, departure);
      });

    // In streams that are out of order, an entry may come after its partner with the very same path.
    const [candidates, rivals]: [Arrival[], KeyIndex] = [[], new KeyIndex(isAdded)];
    for (const group of inGroups(arrivals.inState("added"))) {
      yield group.flatMap((arrival) => {
        const now = arrivals.entry(arrival);
        if (!partnerOf(now, () => true)) return [];
        const departure = partnerOf(now, ({ path }) => path === now.path);
        if (departure) return this.pairUp(departure, arrival);
        rivals.add(this.formOf(now), arrival);
        candidates.push(arrival);
        return [];
      });
    }
    for (const group of inGroups(candidates)) {
      yield group.flatMap((arrival) => {
        const now = arrivals.entry(arrival);
        const form = this.formOf(now);
        const inOneFolder = ({ path }: SourceEntry) =>
          !firstDifference(path, now.path).some((folder) => this.matchedFolders.has(folder));
        const departure = partnerOf(now, inOneFolder);
        const hasRival =
          partnerOf(now, (_, other) => other !== departure) ||
          rivals.find(form, (other) => other !== arrival && this.formOf(arrivals.entry(other)) === form);
        return departure && !hasRival ? this.pairUp(departure, arrival) : [];
      });
    }
  }

  private *lookUpEarlier(end: number): Generator<Pair[]> {
    const { departures, arrivals, isAdded } = this.held;
    const walked = new KeyIndex(isAdded);
    yield* forEach(arrivals.inState("added"), (arrival) =>
      walked.add(foldCase(arrivals.entry(arrival).path), arrival),
    );
    for (const departure of departures.inState("unmatched")) {
      const was = departures.entry(departure);
      const found = this.lookFor(was, this.now);
      // On a disk that ignores letter case, the walk has met this file under the name that it has there.
      const isFound = (arrival: Arrival) => {
        const now = arrivals.entry(arrival);
        const isAlike =
          now.type === found!.type && now.size === found!.size && compareTimes(now, found!) === "same";
        return isAlike && foldCase(now.path) === foldCase(was.path);
      };
      const arrival = found && walked.find(foldCase(was.path), isFound);
      if (found && !arrival) departures.state[departure] = "remembered";
      if (arrival) yield [this.pairUp(departure, arrival)];
      else yield found ? [{ position: end + this.foundUnselected++, was, now: found }] : [];
    }
  }

  private lookFor(entry: SourceEntry, source: Source): SourceEntry | undefined {
    const disk = source.disk!;
    if (source.gapAt?.(entry, source, {}) || this.scope.refuses(entry)) return undefined;
    // A list may name a file by way of a linked folder. A snapshot does so only under `follow`.
    const mayPassLinks = source.selection.follow || !this.before.has.folders;
    if (!mayPassLinks && passesLink(disk.root, parentOf(entry.path))) return undefined;
    const found = disk.lookUp(entry.path);
    return found && areSameEntry(found, entry) ? found : undefined;
  }
}
