// Finds the few versions that could bear on a file, among all that have left their paths. A look-up takes nothing
// away, so any number of files may meet the same version.
import { ContentIndex, type Match } from "../content-index.ts";
import { goodContentOf, modifiedAt, nameKey, pathKey, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import { KeyIndex } from "../key-index.ts";
import type { Source } from "../sources/source.ts";
import type { Census } from "./census.ts";
import type { Arrival, Departure, Held } from "./held.ts";
import { type Evidence, isTiedByTime, mayBeCut, seemsRotted } from "./judge.ts";
import { Routes } from "./routes.ts";
import { hasSameTime, NO_SKEW, type SkewMeter, spanOf, spansNear } from "./times.ts";

/** The roles of the departures that are candidates. */
export const CANDIDATES = ["unmatched", "replaced", "remembered", "unreadable", "past"] as const;

const nameAndSpan = (entry: SourceEntry, size: number | "cut" | undefined, span: number) =>
  `${nameKey(entry)}/${size}/${span}`;

export class Candidates {
  evidence!: Evidence;
  private readonly entryOf: (departure: Departure) => SourceEntry;
  private readonly routes = new Routes();
  /** By arrival, a version that has its name and its content. */
  private readonly namesakes: Departure[] = [];
  /** By arrival, whether that version also has its time. Then only damage or its own path could bear on it more. */
  private readonly hasExactMatch: boolean[] = [];
  private readonly byDamage: ContentIndex;
  private readonly byPath = new KeyIndex();
  /** These two hold only the versions whose time some file has. */
  private readonly byContent: ContentIndex;
  private readonly byName = new KeyIndex();

  constructor(
    private readonly held: Held,
    private readonly meter: SkewMeter,
    private readonly census: Census,
  ) {
    this.entryOf = held.departures.entry;
    this.byDamage = new ContentIndex({
      entryOf: (departure) => ({ ...this.entryOf(departure), good: undefined }),
    });
    this.byContent = new ContentIndex({ entryOf: this.entryOf });
  }

  /** Learns what it can from these files together, and indexes the versions for them. */
  *prepare(files: Arrival[], before: Source, now: Source): Work {
    if (files.length === 0) return;
    const spans = yield* this.findNamesakes(files);
    const { meter, census, routes } = this;
    // Two folders or archives may well be two releases of one thing, which share most content and no times.
    if (before.ledger || now.ledger) meter.noteRecorded(census.files);
    const { skew } = meter;
    const times = new Set<number>();
    this.evidence = { skew, isRare: census.isRare, hasFollowedNeighbours: routes.hasFollowedNeighbours };
    yield* this.forEachVersion((departure, version) => {
      if (version.good) this.addDamage(departure, version);
      if (version.past || (spans.size > 0 && !routes.isEmpty)) this.byPath.add(pathKey(version), departure);
      if (spans.size === 0 || !spansNear(version, skew, 1).some((span) => spans.has(span))) return;
      times.add(modifiedAt(version));
      if (goodContentOf(version).size !== 0) this.byContent.add(departure, version);
    });
    census.count(times);
    yield* this.forEachVersion((departure, version) => {
      // A ledger's entry without a sum has never been read, and says nothing of what a file should hold.
      if (!times.has(modifiedAt(version)) || !census.isRare(version) || (before.ledger && !version.sums))
        return;
      for (const size of new Set([version.size, goodContentOf(version).size, "cut" as const]))
        this.byName.add(nameAndSpan(version, size, spanOf(version)), departure);
    }, times.size > 0);
  }

  /** Makes the content of a damaged version known. */
  addDamage(departure: Departure, version: SourceEntry): void {
    this.byDamage.add(departure, { ...version, good: undefined });
  }

  /** The versions that could bear on this file, apart from its partner. Some may be found twice. */
  of(arrival: Arrival, file: SourceEntry): Departure[] {
    const { evidence, byDamage, byPath } = this;
    const { skew } = evidence;
    if (this.hasExactMatch[arrival] && byDamage.isEmpty)
      return [this.namesakes[arrival]!, ...byPath.all(pathKey(file))];
    const hasTime = ({ entry }: Match) => hasSameTime(entry, file, skew);
    const isTied = (departure: Departure) => isTiedByTime(this.entryOf(departure), file, evidence);
    const found: (Departure | undefined)[] = [
      this.namesakes[arrival],
      ...[pathKey(file), ...this.routes.originsOf(file)].flatMap((path) => byPath.all(path)),
      byDamage.find(file, ({ item }) => isTied(item))?.item ?? byDamage.find(file)?.item,
      this.byContent.find(file, hasTime)?.item,
    ];
    const sizes = mayBeCut(file) ? [file.size, "cut" as const] : [file.size];
    const isSpoiled = (departure: Departure) =>
      isTied(departure) && seemsRotted(this.entryOf(departure), file);
    for (const span of this.byName.isEmpty ? [] : spansNear(file, skew, -1))
      for (const size of sizes) found.push(this.byName.find(nameAndSpan(file, size, span), isSpoiled));
    return found.filter((departure): departure is Departure => Boolean(departure));
  }

  /**
   * Files that have kept their name and content show how the times of a copy are skewed, and which way their
   * neighbours have gone. It gives the spans in which the times of the files without an exact match lie.
   */
  private *findNamesakes(files: Arrival[]): Work<Set<number>> {
    const { held, meter, routes } = this;
    const index = new ContentIndex({ entryOf: this.entryOf, likeness: nameKey });
    const spans = new Set<number>();
    yield* this.forEachVersion((departure, version) => index.add(departure, version));
    yield* forEach(files, (arrival) => {
      const file = held.arrivals.entry(arrival);
      const namesake = index.find(file, undefined, true);
      this.hasExactMatch[arrival] = namesake !== undefined && hasSameTime(namesake.entry, file, NO_SKEW);
      if (!this.hasExactMatch[arrival]) spans.add(spanOf(file));
      routes.add(file, namesake?.entry);
      if (!namesake) return;
      this.namesakes[arrival] = namesake.item;
      // A file whose time is the recorded one says nothing of new times.
      const partner = held.partners[arrival];
      if (partner && hasSameTime(this.entryOf(partner), file, NO_SKEW)) return;
      meter.notePair(namesake.entry, file);
      meter.noteIntact(namesake.entry, file);
    });
    routes.establish(0);
    return spans;
  }

  private forEachVersion(
    use: (departure: Departure, version: SourceEntry) => unknown,
    isNeeded = true,
  ): Work {
    return forEach(isNeeded ? this.held.departures.inState(...CANDIDATES) : [], (departure) => {
      const version = this.entryOf(departure);
      if (version.type === "file" && version.seconds !== undefined) use(departure, version);
    });
  }
}
