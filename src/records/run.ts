// One run that saves, compares or does both, as the command and the library make it. The differences and the new
// snapshot come from one walk, so no change slips between them.

import { targetOf } from "../fs/paths.ts";
import { STDIN } from "../fs/text-file.ts";
import { type Algorithm, type AnyAlgorithm, DEFAULT_ALGORITHM, loadAlgorithms } from "../hash/algorithms.ts";
import { Hasher } from "../hash/hasher.ts";
import { Journal, type JournalOptions } from "../hash/journal.ts";
import { withoutAges } from "../select/selection.ts";
import { countOf } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { ownFilePattern } from "../walk/own-files.ts";
import { sizesOf } from "../walk/sums.ts";
import { Turns } from "./budget.ts";
import type { Difference } from "./compare/change.ts";
import { Comparison } from "./compare/comparison.ts";
import type { Outcome } from "./compare/outcome.ts";
import { PairReader } from "./compare/read.ts";
import { Report } from "./compare/report.ts";
import { type Choices, rulesFor, sharedAlgorithms } from "./compare/rules.ts";
import { damageWarning, warningsOf } from "./compare/warnings.ts";
import type { SourceEntry } from "./entry.ts";
import { forEach, mapGroups, type Work } from "./groups.ts";
import { OptionError, type RecordRequest } from "./request.ts";
import { AtomicFile, stampOf } from "./save/atomic-file.ts";
import { lockSnapshot } from "./save/lock.ts";
import { openReplaced } from "./save/replaced.ts";
import { Save } from "./save/save.ts";
import type { Destination, SnapshotWriter } from "./save/writer.ts";
import { selectionTest } from "./sources/coverage.ts";
import { FolderSource, type WalkContext } from "./sources/folder.ts";
import { openSources, type Sources } from "./sources/open.ts";
import { VERSION } from "./sources/snapshot/format.ts";
import { notice, type Source } from "./sources/source.ts";
import { startInside } from "./sources/top.ts";
import { requestOfUpdate, rewordForUpdate } from "./update.ts";

export interface RecordContext extends Omit<WalkContext, "own"> {
  /** Takes a snapshot that is saved to `-`. */
  stdout?: Destination;
  /** With this, a long run keeps its sums for one that resumes it. */
  journal?: Omit<JournalOptions, "roots" | "command"> | undefined;
}

export class RecordRun {
  /** These are known once `open` has resolved. */
  sources!: Sources;
  choices!: Omit<Choices, "began">;
  /** The comparison that is reported, and its report. They are complete once the work has ended. */
  comparison: Comparison | undefined;
  report: Report | undefined;
  /** The sources whose one top folder the comparison has started in. */
  entered: Source[] = [];
  readonly hasher: Hasher;
  journal: Journal | undefined;
  /** The reported comparison, and then that with the replaced snapshot, where that is another. */
  readonly comparisons: Comparison[] = [];
  private readonly started = Date.now();
  private replaced: Source | undefined;
  private stamp: string | undefined;
  private destination: Destination | undefined;
  private save: Save | undefined;
  private unlock: (() => void) | undefined;

  /** Whoever makes one must call {@link close}. */
  constructor(
    private request: RecordRequest,
    private readonly context: RecordContext,
  ) {
    this.hasher = new Hasher(context.pool, context.observer);
  }

  /** Opens the sources, and finds out what is to be read. */
  async open(): Promise<void> {
    const { save, isUpdate, acceptDamage = false } = this.request;
    const file = save === STDIN ? undefined : save;
    if (isUpdate) this.unlock = lockSnapshot(file!);
    this.stamp = file && stampOf(file);
    if (isUpdate) this.request = requestOfUpdate(this.request);
    const { request, context } = this;
    this.sources = await openSources(request, { ...context, reword: isUpdate ? rewordForUpdate : undefined });
    const { before, now } = this.sources;
    if (save !== undefined && now.algorithms)
      throw new OptionError(
        `a save needs a folder or an archive, and ${quoteName(now.name)} is a ${now.noun}`,
      );
    if (file !== undefined && !(before && targetOf(before.name) === targetOf(file)))
      this.replaced = openReplaced(file, acceptDamage, context.observer.report);

    const { hash, budget, sizesOnly, cached } = request;
    const quick = request.quick || budget !== undefined;
    const recorded = (before?.ledger ? before : quick && hash ? this.replaced : undefined)?.algorithms?.[0];
    const algorithm =
      request.algorithm ?? (recorded as Algorithm) ?? request.defaultAlgorithm ?? DEFAULT_ALGORITHM;
    const hasSums = hash || recorded || before?.has.times === false;
    const saved = save !== undefined && hasSums ? algorithm : undefined;
    this.choices = { algorithm, saved, quick, hasTurns: budget !== undefined, sizesOnly, cached, isUpdate };
  }

  /** Gets ready, and gives the work. That yields the changes that are certain before its end. */
  async start(): Promise<Iterable<Difference[]>> {
    const { request, context, choices, replaced } = this;
    const { before, now } = this.sources;
    const compared = before ? sharedAlgorithms(before, now, choices) : [];
    const needed: AnyAlgorithm[] = [...compared, ...(choices.saved ? [choices.saved] : [])];
    const inherited =
      needed.length > 0 ? [before, replaced].flatMap((source) => source?.ledger?.algorithms ?? []) : [];
    const algorithms = [...new Set([...needed, ...inherited])];
    if ([before, now].some((source) => source && !source.algorithms)) await loadAlgorithms(algorithms);
    context.observer.signal?.throwIfAborted();

    // It finds out first whether it could save at all. A save that depends on no earlier one may simply come last.
    const stamp = choices.saved || replaced || before ? this.stamp : undefined;
    if (request.save !== undefined)
      this.destination = request.save === STDIN ? context.stdout! : new AtomicFile(request.save, stamp);
    const folders =
      algorithms.length > 0 ? [now, before].filter((source) => source instanceof FolderSource) : [];
    if (folders.length > 0 && context.journal) {
      const files = [request.save, before?.name, now.name].map((file) => file && targetOf(file));
      const { quick, cached } = choices;
      const command = { files, algorithms, selection: withoutAges(request.selection), quick, cached };
      this.journal = new Journal({
        ...context.journal,
        roots: folders.map(({ disk }) => disk.root),
        command,
      });
    }
    this.hasher.prepare(algorithms, this.journal);
    const readsAll = folders.length > 0 && !choices.quick;
    if (readsAll) this.hasher.expect(sizesOf(folders[0]!.plan, context.pool, folders.length));
    return this.work(algorithms, readsAll);
  }

  private *work(algorithms: AnyAlgorithm[], readsAll: boolean): Generator<Difference[]> {
    const { request, comparisons } = this;
    const { report } = this.context.observer;
    const { now, choices } = yield* this.setUp(algorithms, readsAll);
    const { save, comparison } = this;

    const last = comparisons.at(-1);
    for (const outcomes of this.outcomes(now, choices)) {
      save?.add(outcomes, last);
      const changed = last && !save ? outcomes.filter((outcome) => last.isFinalChange(outcome)) : [];
      yield changed.map(({ was, now }) => ({ kind: "changed", was, now }));
    }
    if (request.budget && comparison) {
      const turns = new Turns(request.budget, this.started, comparison, save!);
      const text =
        "the walk and the new and edited files have taken the whole budget, so just one file is verified";
      if (turns.isOverdue) report(notice("EBUDGET", text));
      yield* turns.take();
    }
    for (const each of comparisons) {
      yield* this.revise(each.pairLate(), each, false);
      yield* this.revise(each.finish(), each, true);
    }
    yield* this.warn();
    if (save?.isPossible) yield* save.end();
    if (!comparison) return;
    const { allow, foldsFolders, isUpdate } = request;
    this.report = new Report(comparison, { allow, foldsFolders, allowsByFolder: isUpdate });
    yield* this.report.prepare();
  }

  /** Prepares the sources, and makes the comparisons and the save. */
  private *setUp(algorithms: AnyAlgorithm[], readsAll: boolean): Work<{ now: Source; choices: Choices }> {
    const { replaced, hasher, destination, comparisons, request } = this;
    let { before, now } = this.sources;
    const began = this.journal?.began ?? this.started;
    const isVerifying = algorithms.length > 0 && (before !== undefined || replaced?.ledger !== undefined);
    for (const source of [before, now, replaced]) {
      // Reading every file may take days. A fault at the end of a snapshot should not wait that long to be found.
      if (readsAll) yield* source?.check?.() ?? [];
      if (source?.progress) this.context.observer.watchHashing?.(source.progress);
      yield* source?.prepare?.(algorithms, { began, fromStorage: isVerifying && !request.cached }) ?? [];
      if (source?.mayBeCached) hasher.mayBeCached++;
      source?.problems?.forEach(this.context.observer.report);
    }
    if (before) [before, now, this.entered] = yield* startInside(before, now);

    const { narrowing, own } = this.sources;
    const choices = { ...this.choices, began };
    const setup = { now, choices, ownFiles: ownFilePattern(own), hasher };
    this.comparison = before && new Comparison({ ...setup, before, narrowing });
    if (this.comparison) comparisons.push(this.comparison);
    if (replaced) {
      // A save that makes no sums reads no file.
      const own = { ...choices, readsNothing: !choices.saved };
      comparisons.push(
        new Comparison({ ...setup, choices: own, before: replaced, narrowing: {}, isUnreported: true }),
      );
    }
    if (!destination) return { now, choices };

    const ledgers = comparisons.filter(({ before }) => before.ledger || request.isUpdate);
    const handedOn = new Set(ledgers.flatMap(({ before }) => before.ledger?.algorithms ?? []));
    const kept = [...handedOn].filter((name) => name !== choices.saved);
    const { selection, top } = now;
    const header = {
      version: VERSION,
      created: choices.began,
      algorithm: choices.saved,
      kept,
      selection,
      own,
      isOfArchive: !now.disk,
      top,
    };
    this.save = new Save({
      destination,
      header,
      source: now,
      ledgers,
      accepts: this.accepts,
      goesOn: !!request.isUpdate,
    });
    return { now, choices };
  }

  /** Each current entry passes through the comparisons in turn, and takes the sums that it has got along. */
  private outcomes(now: Source, choices: Choices): Iterable<Outcome[]> {
    const [first, second] = this.comparisons;
    if (first && second) return second.pair(mapGroups(first.pair(now.entries()), (outcome) => outcome.now));
    if (first) return first.pair(now.entries());
    let position = 0;
    const pairs = mapGroups(now.entries(), (entry) => ({ position: position++, was: undefined, now: entry }));
    return new PairReader(undefined, now, rulesFor(undefined, now, choices), this.hasher).read(
      pairs,
    ) as Iterable<Outcome[]>;
  }

  private *revise(groups: Iterable<Outcome[]>, from: Comparison, certain: boolean): Work {
    for (const outcomes of groups) {
      this.save?.revise(outcomes, from, certain);
      yield [];
    }
  }

  /** Selection flags say which damage is accepted. */
  private readonly accepts = (entry: SourceEntry): boolean =>
    this.request.acceptDamage === true && selectionTest(this.request.given)(entry);

  private *warn(): Work {
    const { comparison, comparisons, save } = this;
    const { report } = this.context.observer;
    const warned = new Set<string>();
    for (const each of comparisons.toReversed()) {
      yield* forEach(each.differences("changed"), (difference) => {
        const { isDamage, now } = difference;
        if (!isDamage || warned.has(now!.path)) return;
        warned.add(now!.path);
        const kept = this.accepts(now!)
          ? "its new sum is accepted"
          : "its good sum is kept until --accept-damage is given";
        report(damageWarning(difference, save?.isPossible && each.before.ledger ? kept : undefined));
      });
    }
    for (const problem of comparison ? warningsOf(comparison) : []) report(problem);
  }

  /** Puts the new snapshot in its place. If part of the folder could not be read, it gives undefined instead. */
  commit(): SnapshotWriter | undefined {
    const { before, now } = this.sources;
    const warn = (text: string) => this.context.observer.report(notice("EUNCOVERED", text));
    for (const source of [before, this.replaced]) source?.close?.();
    if (!this.save!.isPossible) return undefined;
    this.destination!.commit();
    const unselected = this.comparison?.unmatched.foundUnselected;
    if (unselected) {
      const entries = `${unselected} of the entries in ${quoteName(before!.name)}`;
      warn(`the new snapshot lacks ${entries}: they are hidden (see -a), or outside the selection`);
    } else if (now.leftOut.hidden > 0 && before?.created === undefined && !this.request.leavesOutHidden) {
      const entries = countOf(now.leftOut.hidden, "hidden entry", "hidden entries");
      warn(`the snapshot lacks ${entries}; -a records them, and --no-all leaves them out quietly`);
    }
    return this.save!.writer;
  }

  /** Removes an unfinished snapshot, and gives up the lock. */
  readonly discard = (): void => {
    this.destination?.discard();
    this.unlock?.();
  };

  /** Lets go of all files. `isComplete` says that nothing is left for a run that would resume this one. */
  close(isComplete: boolean): void {
    this.journal?.close(isComplete);
    this.discard();
    for (const source of [this.sources?.before, this.sources?.now, this.replaced]) source?.close?.();
  }
}
