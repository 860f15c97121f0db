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
import type { Source } from "../sources/source.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { KeyIndex } from "./key-index.ts";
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
    const { before, now, held } = this;
    const { disk } = now;
    for (const path of (disk && before.mounts) || []) {
      const folder = joinPath(disk!.root, path);
      const names = attempt(() => readdirSync(systemPath(folder)));
      if (!names?.every((name) => isOwn.test(joinPath(path, name))) || isMountPoint(folder)) continue;
      const prefix = path === "" ? "" : `${path}/`;
      const isInside = (entry: SourceEntry) => entry.path.startsWith(prefix) && this.scope.fitsPath(entry);
      if (!held.departures.some((item) => item.role === "unmatched" && isInside(held.entryOf(item))))
        continue;
      const cause = "it was a mount point, and is now an empty folder; is it mounted?";
      const advice = `If it is meant to be empty, ${path === "" ? "save to a new file" : "remove it"}`;
      disk!.observer.report(failure("check", path, "ENOTMOUNTED", `${cause} ${advice}`));
    }
  }

  /** Gives the pairs that can still be made. `end` is the number of current entries, after which new ones come. */
  *latePairs(end: number, looksUp: boolean): Generator<Pair[]> {
    const { before, now, held, scope } = this;
    yield* forEach(held.departed("unmatched"), (departure) => {
      if (!scope.takesEarlier(held.entryOf(departure))) departure.role = "remembered";
    });
    yield* this.pairByForm();
    // A list is not what the walk has selected by, and a file may have outgrown a selection.
    if (looksUp && now.disk && (now.disk.mayMissFiles || !before.has.folders)) yield* this.lookUpEarlier(end);
    for (const arrival of before.disk?.mayMissFiles ? held.arrived("added") : []) {
      const found = this.lookFor(held.entryOf(arrival), before);
      yield found ? [this.pairUp(held.addDeparture(found, end, "unmatched"), arrival)] : [];
    }
  }

  /** Leaves as differences only those unmatched entries that the other side would have had. */
  *dropUncovered(tally: Tally): Work {
    const { before, now, held, scope } = this;
    const gapOf = (entry: SourceEntry, own: Source, other: Source) => {
      if (!scope.fitsSizeAndTime(entry)) return "unstated";
      const gap = own.isOptional?.(entry) ? "optional" : other.gapAt?.(entry, own, scope.narrowing);
      if (gap) tally.gaps[gap]++;
      return gap;
    };
    const missing = new Set(before.equivalents?.length ? this.unmatchedPaths() : []);
    const excused = new Set(
      before.equivalents?.filter((paths) => paths.some((path) => !missing.has(path))).flat(),
    );
    yield* forEach(held.departed("unmatched"), (departure) => {
      const entry = held.entryOf(departure);
      const gap = excused.has(entry.path) ? "unstated" : gapOf(entry, before, now);
      if (gap) departure.role = gap === "unreadable" ? "unreadable" : "remembered";
    });
    yield* forEach(held.arrived("added"), (arrival) => {
      if (gapOf(held.entryOf(arrival), now, before)) arrival.kind = undefined;
    });
  }

  private unmatchedPaths(): string[] {
    return Array.from(this.held.departed("unmatched"), (departure) => this.held.entryOf(departure).path);
  }

  private pairUp(departure: Departure, arrival: Arrival): Pair {
    departure.role = "continued";
    arrival.kind = undefined;
    return { position: arrival.position, was: this.held.entryOf(departure), now: this.held.entryOf(arrival) };
  }

  /**
   * macOS may hand out decomposed accents (NFD) where Linux has composed ones (NFC), and in a checksum list a
   * backslash may stand for a slash. Paths that differ only so are paired, where that leaves no choice.
   */
  private *pairByForm(): Generator<Pair[]> {
    const { held } = this;
    if (held.departures.length === 0 || held.arrivals.length === 0) return;
    const isList = !this.before.has.folders;
    const formOf = ({ path }: SourceEntry) => (isList ? path.replaceAll("\\", "/") : path).normalize();
    const departures = new KeyIndex<Departure>(({ role }) => role === "unmatched");
    const arrivals = new KeyIndex<Arrival>(({ kind }) => kind === "added");
    const partnerOf = (now: SourceEntry, passes: (was: SourceEntry, departure: Departure) => boolean) =>
      departures.find(formOf(now), (departure) => {
        const was = held.entryOf(departure);
        return formOf(was) === formOf(now) && areSameEntry(was, now) && passes(was, departure);
      });
    yield* forEach(held.departed("unmatched"), (item) => departures.add(formOf(held.entryOf(item)), item));

    // In streams that are out of order, an entry may come after its partner with the very same path.
    const candidates: Arrival[] = [];
    for (const group of inGroups(held.arrived("added"))) {
      yield group.flatMap((arrival) => {
        const now = held.entryOf(arrival);
        if (!partnerOf(now, () => true)) return [];
        const departure = partnerOf(now, ({ path }) => path === now.path);
        if (departure) return this.pairUp(departure, arrival);
        arrivals.add(formOf(now), arrival);
        candidates.push(arrival);
        return [];
      });
    }
    for (const group of inGroups(candidates)) {
      yield group.flatMap((arrival) => {
        const now = held.entryOf(arrival);
        const inOneFolder = ({ path }: SourceEntry) =>
          !firstDifference(path, now.path).some((folder) => this.matchedFolders.has(folder));
        const departure = partnerOf(now, inOneFolder);
        const hasRival =
          partnerOf(now, (_, other) => other !== departure) ||
          arrivals.find(
            formOf(now),
            (other) => other !== arrival && formOf(held.entryOf(other)) === formOf(now),
          );
        return departure && !hasRival ? this.pairUp(departure, arrival) : [];
      });
    }
  }

  private *lookUpEarlier(end: number): Generator<Pair[]> {
    const { held } = this;
    let walked: KeyIndex<Arrival> | undefined;
    for (const departure of held.departed("unmatched")) {
      const was = held.entryOf(departure);
      const found = this.lookFor(was, this.now);
      if (!found) {
        yield [];
        continue;
      }
      if (!walked) {
        walked = new KeyIndex<Arrival>(({ kind }) => kind === "added");
        for (const arrival of held.arrived("added"))
          walked.add(foldCase(held.entryOf(arrival).path), arrival);
      }
      // On a disk that ignores letter case, the walk has met this file under the name that it has there.
      const arrival = walked.find(foldCase(was.path), (other) => {
        const now = held.entryOf(other);
        const isAlike =
          now.type === found.type && now.size === found.size && compareTimes(now, found) === "same";
        return isAlike && foldCase(now.path) === foldCase(was.path);
      });
      if (arrival) yield [this.pairUp(departure, arrival)];
      else {
        departure.role = "remembered";
        yield [{ position: end + this.foundUnselected++, was, now: found }];
      }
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
