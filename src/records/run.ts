// One run that saves, compares or does both, as the command and the library make it. It holds the run's files: the
// sources, the lock, the unfinished snapshot and the kept sums. The work itself is the pipeline's.

import { causeOf, codeOf } from "../fs/errors.ts";
import { exists, targetOf } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { STDIN } from "../fs/text-file.ts";
import { type Algorithm, type AnyAlgorithm, DEFAULT_ALGORITHM, loadAlgorithms } from "../hash/algorithms.ts";
import { Hasher } from "../hash/hasher.ts";
import { Journal, type JournalOptions } from "../hash/journal.ts";
import { withoutAges } from "../select/selection.ts";
import { countOf } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { sizesOf } from "../walk/sums.ts";
import type { Difference } from "./compare/change.ts";
import { type Choices, sharedAlgorithms } from "./compare/rules.ts";
import { lastRunOf, timeOfRun } from "./history.ts";
import { Pipeline } from "./pipeline.ts";
import { OptionError, type RecordRequest } from "./request.ts";
import { AtomicFile, stampOf } from "./save/atomic-file.ts";
import { lockSnapshot } from "./save/lock.ts";
import { openReplaced } from "./save/replaced.ts";
import type { Destination, SnapshotWriter } from "./save/writer.ts";
import { FolderSource, type WalkContext } from "./sources/folder.ts";
import { openSources, type Sources } from "./sources/open.ts";
import { notice, type Source } from "./sources/source.ts";
import { checkUpdatable, requestOfUpdate, rewordForUpdate, wouldLoseRest } from "./update.ts";

export interface RecordContext extends Omit<WalkContext, "own"> {
  /** Takes a snapshot that is saved to `-`. */
  stdout?: Destination;
  /** With this, a long run keeps its sums for one that resumes it. */
  journal?: Omit<JournalOptions, "roots" | "command"> | undefined;
}

/** The errors of a disk that is full or failing. A comparison is still worth making then. */
const DISK_TROUBLE = ["ENOSPC", "EDQUOT", "EROFS", "EIO"];
/** The clocks of two hosts may differ by this much without a warning. */
const CLOCK_TOLERANCE_MS = 60_000;

/** Stands in for a snapshot that cannot be written, and fails only once the findings have been reported. */
function failingDestination(error: unknown): Destination {
  const fail = () => {
    throw error;
  };
  return { write: fail, commit: fail, discard() {} };
}

function choicesOf(
  request: RecordRequest,
  before: Source | undefined,
  replaced: Source | undefined,
): Omit<Choices, "began"> {
  const { save, hash, budget, sizesOnly, cached, isUpdate } = request;
  const quick = request.quick || budget !== undefined;
  const trusted = before?.ledger ? before : quick && hash ? replaced : undefined;
  const recorded = trusted?.algorithms?.[0] as Algorithm | undefined;
  const algorithm = request.algorithm ?? recorded ?? request.defaultAlgorithm ?? DEFAULT_ALGORITHM;
  // A snapshot that is saved beside a record with sums gets sums too.
  const hasSums = hash || recorded || before?.has.times === false;
  const saved = save !== undefined && hasSums ? algorithm : undefined;
  return { algorithm, saved, quick, hasTurns: budget !== undefined, sizesOnly, cached, isUpdate };
}

export class RecordRun {
  /** These are known once `open` has resolved. */
  sources!: Sources;
  choices!: Omit<Choices, "began">;
  /** This is known once `start` has resolved. */
  pipeline!: Pipeline;
  readonly hasher: Hasher;
  journal: Journal | undefined;
  private readonly started = Date.now();
  private replaced: Source | undefined;
  private stamp: string | undefined;
  private destination: Destination | undefined;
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
    if (isUpdate) {
      this.preparingToSave(() => {
        this.unlock = lockSnapshot(file!);
        checkUpdatable(file!);
      });
    }
    this.stamp = file && stampOf(file);
    if (isUpdate) this.request = requestOfUpdate(this.request);
    const { request, context } = this;
    const reword = isUpdate
      ? (problem: Problem) => rewordForUpdate(problem, request.since === undefined)
      : undefined;
    this.sources = await openSources(request, { ...context, reword });
    const { before, now } = this.sources;
    if (save !== undefined && now.algorithms)
      throw new OptionError(
        `a save needs a folder or an archive, and ${quoteName(now.name)} is a ${now.noun}`,
      );
    const savesOverEarlier = file !== undefined && before && targetOf(before.name) === targetOf(file);
    if (savesOverEarlier && before.has.folders && request.stripPrefix !== undefined)
      throw wouldLoseRest(file);
    if (file !== undefined && !savesOverEarlier)
      this.replaced = openReplaced(file, acceptDamage, context.observer.report);
    this.choices = choicesOf(request, before, this.replaced);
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
    const { save } = request;
    const warn = (message: string) => context.observer.report(notice("EPERMISSIONS", message));
    if (save !== undefined) {
      this.preparingToSave(() => {
        this.destination ??= save === STDIN ? context.stdout! : new AtomicFile(save, stamp, warn);
      });
    }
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
    const { sources, hasher, destination, started } = this;
    const began = this.timeOfRun();
    const { observer } = context;
    this.pipeline = new Pipeline({
      request,
      sources,
      replaced,
      choices: { ...choices, began },
      hasher,
      observer,
      destination,
      started,
    });
    return this.pipeline.run(algorithms, readsAll);
  }

  /** A full or failing disk under the snapshot must not keep a comparison from being made. */
  private preparingToSave(step: () => void): void {
    try {
      step();
    } catch (error) {
      const { since, isUpdate, save } = this.request;
      const compares = since !== undefined || (isUpdate && exists(save!));
      if (!compares) throw error;
      if (!DISK_TROUBLE.includes(codeOf((error as Error).cause)))
        throw new Error(`${causeOf(error)}; nothing has been checked`, { cause: error });
      this.destination = failingDestination(error);
    }
  }

  /** The time that the new snapshot goes by. It warns of a clock that is behind the snapshot's last run. */
  private timeOfRun(): number {
    const { started, request, context } = this;
    const began = Math.min(this.journal?.began ?? started, started);
    const earlier = this.replaced ?? this.sources.before;
    if (request.save === undefined || !earlier?.ledger) return began;
    const lastRun = lastRunOf(earlier.created!, earlier.ledger.runs);
    if (!(began <= lastRun)) return began;
    const time = timeOfRun(started, lastRun, earlier.ledger.runs);
    if (lastRun - started > CLOCK_TOLERANCE_MS) {
      const [clock, last] = [started, lastRun].map((each) => new Date(each).toISOString());
      const sequel =
        time === started
          ? "that run's clock is taken to have been ahead"
          : "this run is dated just after that one";
      const message = `the clock says ${clock}, which is before the last run of ${quoteName(earlier.name)} at ${last}; ${sequel}`;
      context.observer.report(notice("ECLOCK", message));
    }
    return time;
  }

  /** Puts the new snapshot in its place, once the pipeline has ended it. If part of the folder could not be read, it gives undefined instead. */
  commit(): SnapshotWriter | undefined {
    const { before, now } = this.sources;
    const warn = (text: string) => this.context.observer.report(notice("EUNCOVERED", text));
    for (const source of [before, this.replaced]) source?.close?.();
    const { save, comparison } = this.pipeline;
    if (!save!.isPossible) return undefined;
    this.destination!.commit();
    const unselected = comparison?.unmatched.foundUnselected;
    if (unselected) {
      const entries = `${unselected} of the entries in ${quoteName(before!.name)}`;
      warn(`the new snapshot lacks ${entries}: they are hidden (see -a), or outside the selection`);
    } else if (now.leftOut.hidden > 0 && before?.created === undefined && !this.request.leavesOutHidden) {
      const entries = countOf(now.leftOut.hidden, "hidden entry", "hidden entries");
      warn(`the snapshot lacks ${entries}; -a records them, and --no-all leaves them out quietly`);
    }
    if (this.request.isUpdate && now instanceof FolderSource) {
      for (const path of now.otherFileSystems.filter((path) => !before?.mounts?.includes(path)))
        warn(
          `${quoteName(path)} is not guarded: it is another file system or a subvolume, and --one-file-system is given`,
        );
    }
    return save!.writer;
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
