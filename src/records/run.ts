// One run that saves, compares or does both, as the command and the library make it. The differences and the new
// snapshot come from one walk, so no change slips between them.

import { targetOf } from "../fs/paths.ts";
import { isRegularFile, STDIN } from "../fs/text-file.ts";
import { type Algorithm, DEFAULT_ALGORITHM, loadAlgorithms } from "../hash/algorithms.ts";
import { Hasher } from "../hash/hasher.ts";
import { Journal, type JournalOptions } from "../hash/journal.ts";
import { withoutAges } from "../select/selection.ts";
import { countOf } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { ownFilePattern } from "../walk/own-files.ts";
import { sizesOf } from "../walk/sums.ts";
import type { ChangeKind, Difference } from "./compare/change.ts";
import { Judge } from "./compare/classify.ts";
import { Comparison } from "./compare/comparison.ts";
import type { Rules } from "./compare/plan-reads.ts";
import { AtomicFile } from "./save/atomic-file.ts";
import { KnownDamage } from "./save/carry-forward.ts";
import { openEarlier, saveAfresh, saveOver } from "./save/save.ts";
import { type Counts, type Destination, SnapshotWriter } from "./save/writer.ts";
import type { FolderSource, Source, WalkContext } from "./sources/folder.ts";
import { openSnapshotFile, openSources, type SourceRequest, type Sources } from "./sources/open.ts";
import { notice, type SnapshotSource } from "./sources/source.ts";

export interface RecordRequest extends SourceRequest {
  /** Whether a new snapshot gets sums. One that is updated keeps them anyway. */
  hash?: boolean | undefined;
  /** Serves where neither `algorithm` nor a record names one. */
  defaultAlgorithm?: Algorithm | undefined;
  quick?: boolean | undefined;
  acceptDamage?: boolean | undefined;
  allow?: ChangeKind[] | undefined;
}

export interface RecordContext extends Omit<WalkContext, "own"> {
  /** Takes a snapshot that is saved to `-`. */
  stdout?: Destination;
  /** With this, a long run keeps its sums for one that resumes it. */
  journal?: Omit<JournalOptions, "roots" | "command"> | undefined;
}

export class RecordRun {
  readonly before: Source | undefined;
  readonly now: Source;
  readonly comparison: Comparison | undefined;
  /** Undefined for a save that has nothing to go by. */
  readonly judge: Judge | undefined;
  /** That of the sums in the new snapshot, if it gets any. */
  readonly savedAlgorithm: Algorithm | undefined;
  journal: Journal | undefined;
  /** How many differences `allow` has kept out of the report. */
  allowed = 0;
  /** The snapshot that a save without a comparison replaces. */
  private readonly earlier: SnapshotSource | undefined;
  private readonly hasher: Hasher;
  private readonly sources: Sources;
  private destination: Destination | undefined;
  private knownDamage: KnownDamage | undefined;
  private writer: SnapshotWriter | undefined;

  /** Opens the sources. Whoever gets past this must call {@link close}. */
  constructor(
    private readonly request: RecordRequest,
    private readonly context: RecordContext,
  ) {
    const { save, hash, quick, acceptDamage, sizesOnly } = request;
    const { pool, observer } = context;
    this.sources = openSources(request, context);
    const { before, now, narrowing, own } = this.sources;
    [this.before, this.now] = [before, now];
    this.earlier = !before && hash && save !== STDIN ? openEarlier(save!) : undefined;

    const inherited = before?.kind === "snapshot" ? before : quick ? this.earlier : undefined;
    const recorded = inherited?.algorithms[0] as Algorithm | undefined;
    const algorithm = request.algorithm ?? recorded ?? request.defaultAlgorithm ?? DEFAULT_ALGORITHM;
    this.savedAlgorithm =
      save !== undefined && (hash || recorded || before?.kind === "list") ? algorithm : undefined;
    const rules: Rules = { quick, acceptDamage, sizesOnly, algorithm, saved: this.savedAlgorithm };
    const onSave = save === undefined ? undefined : this.onSave;
    this.hasher = new Hasher(pool, observer);
    const setup = {
      now,
      rules,
      narrowing,
      isOwn: ownFilePattern(own),
      hasher: this.hasher,
      observer,
      save: onSave,
    };
    this.comparison = before && new Comparison({ ...setup, before });
    this.judge = this.comparison?.judge ?? (this.earlier && new Judge(this.earlier, now, rules, observer));
  }

  get narrowing(): Sources["narrowing"] {
    const { leavesOutHidden: _, ...selection } = this.sources.narrowing;
    return selection;
  }

  private readonly onSave: SnapshotWriter["add"] = (entry) =>
    this.writer!.add(this.knownDamage?.keep(entry) ?? entry);

  /** Gets ready, and gives the work as groups of differences. It finds out first whether it could save at all. */
  async start(): Promise<Iterable<Difference[]>> {
    const { save, quick, selection } = this.request;
    const { before, now, savedAlgorithm, context } = this;
    const folders = [now, before].filter((source) => source?.kind === "folder");
    const algorithms = [...(this.judge?.algorithms ?? []), ...(savedAlgorithm ? [savedAlgorithm] : [])];
    const readsFiles = folders.length > 0 && algorithms.length > 0;
    if (readsFiles) await loadAlgorithms(algorithms);
    context.observer.signal?.throwIfAborted();

    if (save !== undefined) {
      if (save !== STDIN && !this.request.acceptDamage) this.findKnownDamage(save);
      this.destination = save === STDIN ? context.stdout! : new AtomicFile(save);
      this.writer = new SnapshotWriter(
        this.destination,
        now as FolderSource,
        savedAlgorithm,
        this.sources.own,
      );
    }
    if (readsFiles && context.journal) {
      const files = [save, ...[before, now].map((source) => source?.name)].map(
        (file) => file && targetOf(file),
      );
      const command = { files, algorithms, selection: withoutAges(selection) };
      this.journal = new Journal({ ...context.journal, roots: folders.map(({ root }) => root), command });
    }
    this.hasher.prepare(algorithms, this.journal);
    if (readsFiles && !quick) this.hasher.expect(sizesOf(folders[0]!.plan, context.pool, folders.length));
    return this.work(readsFiles && !quick);
  }

  private findKnownDamage(save: string): void {
    const { before, earlier, savedAlgorithm } = this;
    this.knownDamage = new KnownDamage(save, this.context.observer);
    // Where the replaced snapshot is the one that files are judged by, it turns out whether they are still damaged.
    const isJudgedBy = earlier || (before && targetOf(before.name) === targetOf(save));
    if (!isJudgedBy) this.knownDamage.checkKeptBy(savedAlgorithm);
  }

  private *work(readsAll: boolean): Generator<Difference[]> {
    const { comparison, earlier, onSave, hasher } = this;
    const { allow = [] } = this.request;
    const folder = this.now as FolderSource;
    if (!comparison) {
      yield* earlier
        ? saveOver(earlier, folder, onSave, hasher, this.judge!)
        : saveAfresh(folder, onSave, hasher, this.savedAlgorithm);
      return;
    }
    // Reading every file may take days. A fault at the end of a snapshot should not wait that long to be found.
    for (const source of readsAll ? [this.before!, this.now] : []) {
      if (source.kind !== "snapshot" || !isRegularFile(source.name)) continue;
      for (const _ of openSnapshotFile(source.name).entries()) yield [];
    }
    for (const differences of comparison.differences()) {
      const reported = differences.filter(({ kind }) => !allow.includes(kind));
      this.allowed += differences.length - reported.length;
      yield reported;
    }
  }

  /** Puts the new snapshot in its place. If part of the folder could not be read, it gives undefined instead. */
  commit(): Counts | undefined {
    const { now, before, comparison } = this;
    const { report } = this.context.observer;
    for (const source of [before, this.earlier]) if (source?.kind === "snapshot") source.close();
    const counts = this.writer!.end();
    if (!counts) return undefined;
    if (comparison?.leftovers.foundUnselected) {
      const entries = `${comparison.leftovers.foundUnselected} of the entries in ${quoteName(before!.name)}`;
      report(
        notice(
          "EUNCOVERED",
          `the new snapshot lacks ${entries}: they are hidden (see -a), or outside the selection`,
        ),
      );
    } else if (now.leftOut.hidden > 0 && before?.kind !== "snapshot" && !this.request.leavesOutHidden) {
      const entries = countOf(now.leftOut.hidden, "hidden entry", "hidden entries");
      report(
        notice(
          "EUNCOVERED",
          `the snapshot lacks ${entries}; -a records them, and --no-all leaves them out quietly`,
        ),
      );
    }
    return counts;
  }

  /** Removes an unfinished snapshot. */
  readonly discard = (): void => this.destination?.discard();

  /** Lets go of all files. `isComplete` says that nothing is left for a run that would resume this one. */
  close(isComplete: boolean): void {
    this.discard();
    this.journal?.close(isComplete);
    for (const source of [this.before, this.now, this.earlier])
      if (source?.kind === "snapshot") source.close();
  }
}
