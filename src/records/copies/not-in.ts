// `--not-in`: which files of a folder or a record have no copy in any of some places.
import {
  ALGORITHMS,
  type Algorithm,
  type AnyAlgorithm,
  algorithmsOf,
  loadAlgorithms,
} from "../../hash/algorithms.ts";
import { Hasher } from "../../hash/hasher.ts";
import type { Selection } from "../../select/selection.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import { ownFilePattern } from "../../walk/own-files.ts";
import { goodContentOf, type SourceEntry } from "../entry.ts";
import { forEachIn, type Work } from "../groups.ts";
import { openInPlaceOfFolder } from "../sources/open.ts";
import { notice, type Source } from "../sources/source.ts";
import { openFolder, type SearchContext } from "./folders.ts";
import { isOfArchive, LookAlikes } from "./look-alikes.ts";
import { Original } from "./original.ts";
import { checkHasSums, dateOf, openPlace, RecordOrigin } from "./places.ts";
import { FileReader, strongAlgorithm } from "./reader.ts";
import { RecordGaps } from "./record-gaps.ts";
import { type PlaceCounts, type Search, searchFolder } from "./search-folder.ts";
import { searchRecord } from "./search-record.ts";
import { SoughtFiles } from "./sought.ts";

export interface NotInRequest {
  current: { folder: string } | { record: string };
  places: string[];
  /** Chooses the files to look for. */
  selection: Selection;
  /** Decides between algorithms in a list, and compares files on disk if it is a strong one. */
  algorithm?: Algorithm | undefined;
  /** With this, each file without a copy is given a sum of this algorithm. */
  listedSums?: Algorithm | undefined;
  stripPrefix?: string | undefined;
}

export interface SearchedPlace extends PlaceCounts {
  source: Source;
  /** When a snapshot or a list was made, in milliseconds since 1970. */
  date: number | undefined;
}

const NOTHING: PlaceCounts = { copies: 0, own: 0 };

export class NotInRun {
  /** These two are known once `open` has resolved. */
  source!: Source;
  sought!: SoughtFiles;
  readonly searched: SearchedPlace[] = [];
  /** What has no content to look for. Special files are counted in the source's `leftOut`. */
  readonly passedOver = { empty: 0, links: 0 };
  private readonly places: Source[] = [];
  private readonly hasher: Hasher;
  private original!: Original;
  /** The algorithms that files are read for. */
  private algorithms: AnyAlgorithm[] = [];
  /** Those of the sums that the sought files have come with. */
  private readonly recorded = new Set<AnyAlgorithm>();

  /** Whoever makes one must call {@link close}. */
  constructor(
    readonly request: NotInRequest,
    private readonly context: SearchContext,
  ) {
    this.hasher = new Hasher(context.pool, context.observer);
  }

  /** How many copies were to be read from their storage, but may have come from the cache. An archive counts once. */
  get mayBeCached(): number {
    return this.hasher.mayBeCached + this.places.filter((place) => place.mayBeCached).length;
  }

  async open(): Promise<void> {
    const { current, places, selection, algorithm, stripPrefix } = this.request;
    const { context } = this;
    const source: Source =
      "folder" in current
        ? openFolder(current.folder, selection, context, { see: (folder) => this.original.see(folder) })
        : await openInPlaceOfFolder(current.record);
    this.source = source;
    checkHasSums(source);
    for (const name of places) {
      const place = await openPlace(name, { algorithm, stripPrefix }, context);
      this.places.push(place);
      checkHasSums(place);
      checkComparable(source, place);
    }
    this.algorithms = source.ledger?.algorithms ?? (await this.algorithmsToRead());
    if ([source, ...this.places].some(({ algorithms }) => !algorithms)) await loadAlgorithms(this.algorithms);
    this.sought = new SoughtFiles(source.disk);
    this.original = new Original(source, context);
    for (const place of this.places) this.original.expect(place.identity);
  }

  *run(): Work {
    const { source, sought, original } = this;
    yield* this.prepare(source, false);
    yield* this.gather();
    if (source.algorithms) this.algorithms = [...this.recorded];
    const reader = new FileReader(this.hasher, this.algorithms);
    for (const place of this.places) if (place.disk) original.lookForSelfAt(place.disk.root);
    for (const place of this.places) {
      const search = {
        sought,
        original,
        reader,
        lookAlikes: new LookAlikes(source, place, sought),
      };
      const counts = yield* place.disk ? this.inFolder(place, search) : this.inRecord(place, search);
      this.warnOfLookAlikes(search.lookAlikes, place, counts);
      this.searched.push({ ...counts, source: place, date: place.algorithms && dateOf(place) });
    }
    if (this.request.listedSums && source.disk) yield* sought.readSizes(new Set([undefined]), reader);
  }

  close(): void {
    for (const source of [this.source, ...this.places]) source?.close?.();
  }

  /** Each file is read once, for the sums that the records have and for one that compares files on disk. */
  private async algorithmsToRead(): Promise<AnyAlgorithm[]> {
    const { algorithm, listedSums } = this.request;
    const needed = [listedSums ?? [], ...this.places.map(({ algorithms }) => algorithms ?? [])].flat();
    if (this.places.some(({ algorithms }) => !algorithms))
      needed.push(await strongAlgorithm([...needed, algorithm]));
    return [...new Set(needed)];
  }

  private *prepare(source: Source, fromStorage: boolean): Work {
    const { observer } = this.context;
    if (source.progress) observer.watchHashing?.(source.progress);
    yield* source.prepare?.(this.algorithms, { began: Date.now(), fromStorage, sizesOnly: false }) ?? [];
    if (source.progress) observer.watchHashing?.(this.hasher);
    source.problems?.forEach(observer.report);
  }

  private *gather(): Work {
    const { source, sought, passedOver } = this;
    const ownFiles = ownFilePattern({ logs: [], records: [] });
    const { report } = this.context.observer;
    const gaps = source.disk ? undefined : new RecordGaps(source, this.request.selection, report);
    let position = -1;
    yield* forEachIn(
      source.entries(() => {}),
      (found) => {
        position++;
        if (gaps && ownFiles.test(found.path)) return;
        const entry = gaps ? gaps.take(found) : found;
        if (!entry) return;
        const { type, link, unreadable } = entry;
        if (link !== undefined && !(type === "folder" && source.selection.follow)) passedOver.links++;
        else if (type === "file" && goodContentOf(entry).size === 0 && !unreadable) passedOver.empty++;
        else if (type === "file") this.seek(entry, position);
      },
    );
    gaps?.end();
    // A mistyped pattern, or a card that is not mounted, should not look like a card whose files are all safe.
    if (sought.count + passedOver.empty + passedOver.links === 0)
      this.warn("ENOFILES", `${quoteName(source.name)} has no file to look for`);
  }

  private seek(entry: SourceEntry, position: number): void {
    this.sought.add(entry, position);
    if (this.source.disk) this.original.addFile(entry);
    for (const name of algorithmsOf(goodContentOf(entry).sums)) this.recorded.add(name);
  }

  private *inFolder(place: Source, search: Search): Work<PlaceCounts> {
    const { original } = this;
    const { root } = place.disk!;
    // Another file system may be mounted further down, which need not be part of the original.
    const isInside = [root, ...original.mounts.below(root).map(({ point }) => point)].every((path) =>
      original.holdsPath(path),
    );
    if (!isInside) return yield* searchFolder(place, search);
    this.warnOfItself(`${quoteName(place.name)} is ${this.originalsName} or a part of it`);
    return NOTHING;
  }

  private *inRecord(place: Source, search: Search): Work<PlaceCounts> {
    const origin = new RecordOrigin(place, this.original, this.request.stripPrefix);
    const name = `the ${place.noun} ${quoteName(place.name)}`;
    if (yield* origin.isInside()) {
      const describes = place.algorithms && place.has.folders;
      this.warnOfItself(
        `${name} ${describes ? "describes" : "is stored in"} ${this.originalsName}${describes ? " or a part of it" : ""}`,
      );
      return NOTHING;
    }
    yield* this.prepare(place, true);
    const { copies, own, problems } = yield* searchRecord(place, origin, search);
    problems.forEach(this.context.observer.report);
    if (own > 0)
      this.warn(
        "EITSELF",
        `${name} describes ${countOf(own, "file")} of ${this.originalsName} itself, and those are no copies`,
      );
    if (copies > 0 && place.algorithms?.includes("crc32"))
      this.warn("EDOUBT", `${name} has CRC-32 sums, which different files can share by chance`);
    return { copies, own };
  }

  private warnOfLookAlikes(lookAlikes: LookAlikes, place: Source, { copies }: PlaceCounts): void {
    const { record, hasOriginalsPaths } = lookAlikes;
    if (!record || copies === 0 || !hasOriginalsPaths) return;
    const subject = isOfArchive(record) ? "archive" : "folder";
    const other = quoteName((record === place ? this.source : place).name);
    const fact = `the ${record.noun} ${quoteName(record.name)} does not say which ${subject} it describes`;
    this.warn(
      "EDOUBT",
      `${fact}, and has the paths of ${other}; if both are of one ${subject}, its files are no copies`,
    );
  }

  private get originalsName(): string {
    const { name, disk, algorithms } = this.source;
    return disk || !algorithms ? quoteName(name) : `the folder of ${quoteName(name)}`;
  }

  private warnOfItself(fact: string): void {
    this.warn("EITSELF", `${fact}, so it holds no copy`);
  }

  private warn(code: string, message: string): void {
    this.context.observer.report(notice(code, message));
  }
}

/** Two records can be compared only by an algorithm that both have. */
function checkComparable(source: Source, place: Source): void {
  const [ours, theirs] = [source.algorithms, place.algorithms];
  if (!ours || !theirs || ours.some((name) => theirs.includes(name))) return;
  const [first, second] = [ours, theirs].map((names) =>
    names.map((name) => ALGORITHMS[name].title).join(" and "),
  );
  throw new Error(
    `${quoteName(source.name)} has ${first} sums and ${quoteName(place.name)} has ${second} sums, which cannot be compared`,
  );
}
