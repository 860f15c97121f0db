// The one way in which a snapshot is saved. A first save has nothing to decide, and writes each entry as it comes. Any
// other keeps a draft, and writes once its comparisons have given their verdicts.
import { failure } from "../../fs/problem.ts";
import { LONGEST_LINE_BYTES } from "../../text/lines.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Outcome } from "../compare/outcome.ts";
import { goodContentOf, lastGoodOf, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEach, type Work } from "../groups.ts";
import { agreedTime, type Run } from "../history.ts";
import { entryLine } from "../sources/snapshot/entry-line.ts";
import type { Header } from "../sources/snapshot/header.ts";
import type { Source } from "../sources/source.ts";
import { carryForward, type SaveRules } from "./carry-forward.ts";
import { Draft } from "./draft.ts";
import { asPast, hasExpired, versionsToKeep } from "./past-versions.ts";
import { type Destination, SnapshotWriter } from "./writer.ts";

export interface SaveSetup {
  destination: Destination;
  header: Header;
  /** When this run began. The header's date is earlier if the run has resumed another. */
  began: number;
  source: Source;
  /** The comparisons with snapshots whose entries are handed on. The last has the last word. */
  ledgers: Comparison[];
  accepts: SaveRules["accepts"];
  /** Whether what cannot be read keeps its earlier entry. Otherwise, nothing is saved then. */
  continuesOnError: boolean;
}

/** No character takes more bytes of a line than this, also as an escape and in Base64. */
const MOST_BYTES_PER_CHARACTER = 12;

export class Save {
  /** This is known once `end` has begun. */
  writer!: SnapshotWriter;
  readonly draft: Draft | undefined;
  private readonly rules: SaveRules;
  /** Among two ledgers, whether the last has found the file at each position to be sound. */
  private readonly isVouchedFor: boolean[] = [];
  /** The good versions of the files whose damage is accepted. */
  private readonly accepted = new EntryList();

  constructor(private readonly setup: SaveSetup) {
    const { destination, header, began, ledgers, accepts, continuesOnError } = setup;
    const previous = ledgers.at(-1)?.before.created || undefined;
    this.rules = { algorithm: header.algorithm, began, previous, accepts };
    if (ledgers.length > 0 || continuesOnError) this.draft = new Draft();
    else this.writer = new SnapshotWriter(destination, header);
  }

  /** Whether the snapshot can still be saved. The walk goes on after an error, so that one run names them all. */
  get isPossible(): boolean {
    return this.setup.continuesOnError || !this.setup.source.disk?.unreadable.size;
  }

  /** Takes the outcomes of the current entries in order, from the last comparison if there is one. */
  add(outcomes: Outcome[], from: Comparison | undefined): void {
    const { ledgers } = this.setup;
    const inherits = from !== undefined && ledgers.includes(from);
    for (const outcome of this.isPossible ? outcomes : []) {
      const own = inherits || !outcome.was ? outcome : { ...outcome, was: undefined };
      const carried = carryForward(own, undefined, this.rules);
      const entry = carried && this.fitsLine(carried) ? carried : undefined;
      if (this.draft) this.draft.set(outcome.position, entry);
      else if (entry) this.writer.add(entry);
      if (ledgers.length > 1) this.isVouchedFor.push(outcome.finding?.isSame === true && !!outcome.was!.sums);
    }
  }

  /** Takes outcomes that replace earlier ones. */
  revise(outcomes: Outcome[], from: Comparison): void {
    for (const outcome of from === this.setup.ledgers.at(-1) ? outcomes : [])
      this.amend(outcome.position, carryForward(outcome, undefined, this.rules));
  }

  /** Takes the verdicts, once the comparisons have finished. It throws where a good sum would be lost. */
  *decide(): Work {
    const { ledgers } = this.setup;
    for (const ledger of this.isPossible ? ledgers : []) {
      yield* forEach(ledger.findings.judged(), ([pair, verdict]) => {
        const isDamaged = verdict.state === "damaged";
        if (ledger !== ledgers.at(-1) && (!isDamaged || this.isVouchedFor[pair.position])) return;
        const entry = carryForward(pair, verdict, this.rules);
        this.amend(pair.position, entry);
        if (!isDamaged || entry?.good || entry?.unreadable) return;
        const { size, sums } = goodContentOf(verdict.version);
        const verified = lastGoodOf(verdict.version);
        this.accepted.add({ ...verdict.version, path: pair.now.path, size, sums, verified, good: undefined });
      });
    }
  }

  /** Writes the rest, with these runs as its history. The caller commits the destination. */
  *end(runs: Run[]): Work {
    const { destination, header, source, ledgers } = this.setup;
    const earlier = ledgers.at(-1);
    if (this.draft) {
      this.writer = new SnapshotWriter(destination, { ...header, runs });
      const unreadable = source.disk?.unreadable;
      yield* forEach(
        this.draft.entries(earlier?.findings.departures("unreadable") ?? [].values()),
        (entry) => {
          if (entry.type === "folder") entry.unreadable = unreadable?.has(entry.path) ? "failed" : undefined;
          this.writer.add(entry);
        },
      );
      yield* forEach(versionsToKeep(this.freshVersions(), this.olderVersions(runs), runs), this.pastWriter());
    }
    // A mount point that is not mounted stays one for as long as its entries stay.
    const unmounted = earlier?.before.mounts?.filter((path) =>
      source.gapAt?.({ path } as SourceEntry, source, {}),
    );
    this.writer.end({
      ...source.leftOut,
      mounts: [...new Set([...(source.mounts ?? []), ...(unmounted ?? [])])],
    });
  }

  /** An entry that has been looked up beyond the walk has no position in the draft. */
  private amend(position: number, entry: SourceEntry | undefined): void {
    if (position < this.draft!.length && (!entry || this.fitsLine(entry))) this.draft!.set(position, entry);
  }

  /** Reports an error for an entry that no line can hold. */
  private fitsLine(entry: SourceEntry): boolean {
    const { header, source } = this.setup;
    const characters = entry.path.length + (entry.link?.length ?? 0);
    if (characters < LONGEST_LINE_BYTES / MOST_BYTES_PER_CHARACTER / 2) return true;
    if (Buffer.byteLength(entryLine(entry, header)) < LONGEST_LINE_BYTES) return true;
    const problem = failure("record", entry.path, "ENAMETOOLONG");
    if (!source.disk) throw new Error(problem.message);
    source.disk.observer.report(problem);
    return false;
  }

  /** The versions that have ceased to be current in this run. */
  private *freshVersions(): Generator<SourceEntry> {
    const since = this.rules.began;
    for (const { findings } of this.setup.ledgers.toReversed()) {
      for (const { was } of findings.departures("replaced"))
        if (was.sums) yield asPast(was, { since, isReplaced: true });
      for (const { was, movedTo } of findings.departures("unmatched", "remembered", "moved"))
        if (was.sums) yield asPast(was, { since, isReplaced: false, movedTo });
    }
    for (const was of this.accepted) if (was.sums) yield asPast(was, { since, isReplaced: true });
  }

  /** The past versions that have neither expired nor become current again. */
  private *olderVersions(runs: Run[]): Generator<SourceEntry> {
    const now = agreedTime(runs);
    for (const { before, findings } of this.setup.ledgers.toReversed()) {
      let place = 0;
      for (const version of before.ledger?.past ?? [])
        if (!findings.isRevived(place++) && !hasExpired(version, now)) yield version;
    }
  }

  /** Two ledgers may both know a version, which is written once. */
  private pastWriter(): (version: SourceEntry) => void {
    if (this.setup.ledgers.length < 2) return this.writer.add;
    const seen = new Set<string>();
    return (version) => {
      const key = entryLine({ ...version, past: undefined, verified: undefined }, this.setup.header);
      if (seen.size < seen.add(key).size) this.writer.add(version);
    };
  }
}
