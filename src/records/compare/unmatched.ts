// Settles the entries that the merge has left without a partner. Each finds one under another spelling or by a look
// at the disk, turns out not to be covered by the other side, has moved, or else was added or removed.
import { parentOf, passesLink } from "../../fs/paths.ts";
import { type AnyAlgorithm, algorithmsOf } from "../../hash/algorithms.ts";
import { coverageOf, isHidden, type PairFilter } from "../sources/coverage.ts";
import type { FolderSource } from "../sources/folder.ts";
import { lookUp, mayMissFiles } from "../sources/look-up.ts";
import { inGroups, type SourceEntry } from "../sources/source.ts";
import type { Difference } from "./change.ts";
import type { CompareSetup } from "./comparison.ts";
import { findMoves, withMatchingSize } from "./moves.ts";
import { hasOtherSpellings, pairSeparators, pairSpellings } from "./normalization.ts";
import { areSameEntry, type Pair } from "./pair.ts";
import { requestSums } from "./plan-reads.ts";

export class Leftovers {
  /** The current entries without a partner, and their positions in the current order. */
  readonly added = new Map<SourceEntry, number>();
  /** How many earlier entries were found on disk, beyond what the walk selects. */
  foundUnselected = 0;
  /** How many entries one record has that the other never looked for. */
  unseen = 0;
  /** How many broken links there are of which a snapshot of version 1 could say nothing. */
  unrecordedLinks = 0;
  removed = 0;
  moved = 0;
  private gone = new Map<string, SourceEntry>();
  private readonly matchedFolders = new Set<string>();
  private readonly linkedFolders = { before: new Set<string>(), now: new Set<string>() };

  constructor(
    private readonly setup: CompareSetup,
    private readonly filter: PairFilter,
  ) {}

  /** How many folders on the current side are links that have not been entered. */
  get unentered(): number {
    return this.setup.now.selection?.follow ? 0 : this.linkedFolders.now.size;
  }

  /** To be called for each folder that the merge meets. */
  noteFolder(now: SourceEntry | undefined, was: SourceEntry | undefined): void {
    if (now?.link !== undefined) this.linkedFolders.now.add(now.path);
    if (was?.link !== undefined) this.linkedFolders.before.add(was.path);
    if (now && was && hasOtherSpellings(now.path)) this.matchedFolders.add(now.path);
  }

  /** Takes the earlier entries without a partner, and gives the pairs that can still be made, with their positions. */
  *findPairs(gone: Map<string, SourceEntry>, endPosition: number): Generator<never[], Map<Pair, number>> {
    const { added, filter } = this;
    this.gone = gone;
    for (const was of gone.values()) {
      if (was.type === "folder") this.noteFolder(undefined, was);
      if (!filter.takesEarlier(was)) gone.delete(was.path);
    }
    const pairs = new Map<Pair, number>();
    const pairUp = (now: SourceEntry, was: SourceEntry) => {
      const pair = { now, was, namesake: undefined };
      if (filter.takes(pair)) pairs.set(pair, added.get(now) ?? endPosition + pairs.size);
      added.delete(now);
      gone.delete(was.path);
    };
    for (const now of added.keys()) {
      const was = gone.get(now.path);
      if (was && areSameEntry(was, now)) pairUp(now, was);
    }
    for (const [now, was] of pairSpellings(added.keys(), gone.values(), this.matchedFolders))
      pairUp(now, was);
    const { before, now } = this.setup;
    if (before.kind === "list")
      for (const [now, was] of pairSeparators(added.keys(), gone.values())) pairUp(now, was);

    // What a walk does not see may be there: a hidden file in a list, or one that has outgrown the selection.
    for (const was of now.kind === "folder" && (before.kind === "list" || mayMissFiles(now))
      ? gone.values()
      : []) {
      const found = this.lookFor(was, now as FolderSource);
      if (found) {
        pairUp(found, was);
        this.foundUnselected++;
      }
      yield [];
    }
    for (const entry of before.kind === "folder" && mayMissFiles(before) ? added.keys() : []) {
      const found = this.lookFor(entry, before as FolderSource);
      if (found) pairUp(entry, found);
      yield [];
    }
    for (const paths of (before.kind === "list" && before.spellings) || []) {
      if (paths.some((path) => !gone.has(path))) for (const path of paths) gone.delete(path);
    }
    return pairs;
  }

  /** Yields what was added, what was removed and what has moved. Moves are found by sums of these `algorithms`. */
  *differences(algorithms: AnyAlgorithm[]): Generator<Difference[]> {
    const { before, now, hasher, observer } = this.setup;
    const added = this.covered([...this.added.keys()], "before");
    const gone = this.covered([...this.gone.values()], "now");
    if (before.kind === "list") before.explainMissing?.(gone).forEach(observer.report);

    const filesOf = (entries: SourceEntry[]) =>
      entries.filter(({ type }) => type === "file" && algorithms.length > 0);
    const [arrived, left] = [filesOf(added), filesOf(gone)];
    const needed =
      before.kind === "list" ? [...new Set(left.flatMap(({ sums }) => algorithmsOf(sums)))] : algorithms;
    const reads = [
      ...withMatchingSize(arrived, left).map((entry) => ({ source: now, entry })),
      ...withMatchingSize(left, arrived).map((entry) => ({ source: before, entry })),
    ];
    for (const _ of hasher.inOrder(inGroups(reads), ({ source, entry }, reader) =>
      requestSums(source, entry, needed, reader),
    ))
      yield [];

    const moves = findMoves(arrived, left, needed);
    const origins = new Set(moves.values());
    [this.removed, this.moved] = [gone.length - moves.size, moves.size];
    const arrival = (entry: SourceEntry): Difference => {
      const was = moves.get(entry);
      return { kind: was ? "moved" : "added", was, now: entry, position: this.added.get(entry)! };
    };
    const removal = (was: SourceEntry, position: number): Difference => ({
      kind: "removed",
      was,
      now: undefined,
      position,
    });
    yield* inGroups(added.filter((entry) => !moves.has(entry)).map(arrival));
    yield* inGroups(gone.filter((was) => !origins.has(was)).map(removal));
    yield* inGroups(added.filter((entry) => moves.has(entry)).map(arrival));
  }

  private lookFor(entry: SourceEntry, folder: FolderSource): SourceEntry | undefined {
    if (folder.isUnreadable(entry.path) || this.filter.refuses(entry)) return undefined;
    // A list may name a file by way of a linked folder. A snapshot does so only under `follow`.
    const mayPassLinks = folder.selection.follow || this.setup.before.kind === "list";
    if (!mayPassLinks && passesLink(folder.root, parentOf(entry.path))) return undefined;
    const found = lookUp(folder, entry.path);
    folder.hiddenPaths?.delete(entry.path);
    return found && areSameEntry(found, entry) ? found : undefined;
  }

  /** Those of one side's entries that the other `side` would have had, if they had been there. */
  private covered(entries: SourceEntry[], side: "before" | "now"): SourceEntry[] {
    const source = this.setup[side];
    const other = this.setup[side === "now" ? "before" : "now"];
    const selected = entries.filter(this.filter.fitsVersion);
    if (source.kind === "folder") return selected.filter(({ path }) => !source.isUnreadable(path));
    if (source.kind === "list") {
      const takesHidden = other.kind === "folder" || (source.selection ?? this.setup.narrowing).all;
      return selected.filter(
        ({ path }) => (takesHidden || !isHidden(path)) && (source.expects?.(path) ?? true),
      );
    }
    const known = selected.filter(({ type }) => type !== "other" || source.version >= 2);
    // A folder has been walked under the snapshot's own selection.
    const kept =
      other.kind === "folder" ? known : known.filter(coverageOf(source, other, this.linkedFolders[side]));
    this.unrecordedLinks += selected.length - known.length;
    this.unseen += known.length - kept.length;
    return kept;
  }
}
