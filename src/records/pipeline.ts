// Passes the current entries through the comparisons and into the new snapshot. The differences and the snapshot
// come from one walk, so no change slips between them.
import type { AnyAlgorithm } from "../hash/algorithms.ts";
import type { Hasher } from "../hash/hasher.ts";
import type { Observer } from "../walk/observer.ts";
import { ownFilePattern } from "../walk/own-files.ts";
import { Acceptance } from "./acceptance.ts";
import { AlertWatch } from "./alerts.ts";
import type { Difference } from "./compare/change.ts";
import { Comparison } from "./compare/comparison.ts";
import type { Outcome } from "./compare/outcome.ts";
import { PairReader } from "./compare/read.ts";
import { Report } from "./compare/report.ts";
import { type Choices, rulesFor } from "./compare/rules.ts";
import { warningsOf } from "./compare/warnings.ts";
import { damageWarning } from "./damage-warning.ts";
import { forEach, mapGroups, type Work } from "./groups.ts";
import { type Alert, lastRunOf, type Run, withRun } from "./history.ts";
import type { RecordRequest } from "./request.ts";
import { Save } from "./save/save.ts";
import type { Destination } from "./save/writer.ts";
import { ScrubSchedule } from "./scrub.ts";
import type { Sources } from "./sources/open.ts";
import { withDatesSetBack } from "./sources/set-back.ts";
import { VERSION } from "./sources/snapshot/header.ts";
import { notice, type Source } from "./sources/source.ts";
import { startInside } from "./sources/top.ts";

export interface PipelineSetup {
  request: RecordRequest;
  sources: Sources;
  /** The snapshot with sums that the save replaces, unless that is the earlier source. */
  replaced: Source | undefined;
  choices: Choices;
  hasher: Hasher;
  observer: Observer;
  destination: Destination | undefined;
  /** What the clock said when this very run started, in milliseconds since 1970. */
  started: number;
}

const NOTHING_ACCEPTED =
  "no damaged file matches -g, so nothing is accepted; for all that lies in a folder, write -g 'FOLDER/**'";
const OVERDUE =
  "the walk and the new and edited files have taken the whole budget, so just one file is verified";

export class Pipeline {
  /** The comparison that is reported, and its report. They are complete once `run` has ended. */
  comparison: Comparison | undefined;
  report: Report | undefined;
  /** The reported comparison, and then that with the replaced snapshot. */
  readonly comparisons: Comparison[] = [];
  save: Save | undefined;
  /** The sources whose one top folder the comparison has started in. */
  entered: Source[] = [];

  private alerts: Alert[] = [];
  private readonly acceptance: Acceptance;
  /** The date of this run's findings. Its checks have the date of the interrupted run that it resumes, if any. */
  private readonly date: number;

  constructor(private readonly setup: PipelineSetup) {
    this.acceptance = new Acceptance(setup.request, setup.sources.before);
    this.date = Math.max(setup.choices.began, setup.started);
    setup.choices.mustRead = this.acceptance.mustRead;
  }

  /** Yields the changes that are certain before its end. If it `readsAll` files, it checks the records first. */
  *run(algorithms: AnyAlgorithm[], readsAll: boolean): Generator<Difference[]> {
    const now = yield* this.prepare(algorithms, readsAll);
    const { save, comparisons } = this;
    const last = comparisons.at(-1);
    const { quick, saved } = this.setup.choices;
    const trustsDraft = quick && saved && now.disk && save?.draft && comparisons.length === 1;
    const scrub = trustsDraft ? new ScrubSchedule(last!, save) : undefined;

    for (const outcomes of this.outcomes(now)) {
      save?.add(outcomes, last);
      scrub?.note(outcomes, true);
      const changed = last && !save ? outcomes.filter((outcome) => last.isFinalChange(outcome)) : [];
      yield changed.map(({ was, now }) => ({ kind: "changed", was, now }));
    }
    for (const each of comparisons) yield* this.revise(each.pairLate(), each, scrub);
    if (scrub && save!.isPossible) yield* this.verifyTrusted(last!, scrub);
    for (const each of comparisons) yield* each.finish();
    for (const each of comparisons) yield* this.acceptance.see(each.findings.damage());
    if (save) yield* save.decide();
    yield* this.warn();
    if (this.comparison) yield* this.prepareReport(this.comparison);
  }

  /** Writes the rest of the new snapshot. This follows the report, which a full disk must not cost. */
  *endSnapshot(): Work {
    if (this.save?.isPossible) yield* this.save.end(yield* this.history());
  }

  private *verifyTrusted(comparison: Comparison, scrub: ScrubSchedule): Work {
    const { request, observer, started } = this.setup;
    if (request.budget) {
      yield* this.revise(comparison.readPostponed(), comparison, scrub);
      if (scrub.isOverdue(request.budget, started)) observer.report(notice("EBUDGET", OVERDUE));
      yield* scrub.takeTurns(request.budget, started);
    }
    yield* scrub.verifyTwins();
  }

  private *prepareReport(comparison: Comparison): Work {
    const { request, observer } = this.setup;
    const { allow, foldsFolders, isUpdate } = request;
    const watch = isUpdate ? new AlertWatch(comparison, this.acceptance.covers) : undefined;
    this.report = new Report(comparison.findings, { allow, foldsFolders, allowsByFolder: isUpdate });
    yield* this.report.prepare();
    if (this.save || allow?.length) yield* this.report.count(watch?.see);
    this.alerts = watch?.raise(this.date, observer.report) ?? [];
  }

  /** The history of the snapshot that is handed on, with this run. A first save has none, unless it is an update. */
  private *history(): Work<Run[]> {
    const { choices, sources, started } = this.setup;
    const ledger = this.ledgers.at(-1);
    if (!ledger && !choices.isUpdate) return [];
    const report = ledger === this.comparison ? this.report : new Report(ledger!.findings, {});
    if (report && report !== this.report) yield* report.count();
    const { added = 0, removed = 0, changed = 0, moved = 0, damaged = 0 } = report?.found ?? {};
    const runs = ledger?.before.ledger?.runs ?? [];
    return withRun(runs, {
      began: this.date,
      previous: lastRunOf(ledger?.before.created ?? 0, runs) || undefined,
      clock: started < choices.began ? started : undefined,
      resumed: choices.began < started ? choices.began : undefined,
      ...{ added, removed, changed, moved, damage: damaged },
      verifiedBytes: ledger?.tally.verified.bytes ?? 0,
      errors: sources.now.disk?.unreadable.size ?? 0,
      alerts: this.alerts,
    });
  }

  /** The comparisons with snapshots whose entries a save hands on. */
  private get ledgers(): Comparison[] {
    return this.comparisons.filter(({ before }) => before.ledger || this.setup.choices.isUpdate);
  }

  /** Prepares the sources, makes the comparisons and the save, and gives the current source. */
  private *prepare(algorithms: AnyAlgorithm[], readsAll: boolean): Work<Source> {
    const { sources, replaced, choices, hasher, observer, destination } = this.setup;
    let { before, now } = sources;
    const isVerifying = algorithms.length > 0 && (before ?? replaced) !== undefined;
    for (const source of [before, now, replaced]) {
      // Reading every file may take days. A fault at the end of a snapshot should not wait that long to be found.
      if (readsAll) yield* source?.check?.() ?? [];
      if (source?.progress) observer.watchHashing?.(source.progress);
      yield* source?.prepare?.(algorithms, {
        began: choices.began,
        fromStorage: isVerifying && !choices.cached,
        sizesOnly: choices.sizesOnly === true,
      }) ?? [];
      if (source?.mayBeCached) hasher.mayBeCached++;
    }
    if (before) [before, now, this.entered] = yield* startInside(before, now);
    for (const source of [before, now]) source?.problems?.forEach(observer.report);

    const dated = (source: Source) => (destination ? withDatesSetBack(source, this.date) : source);
    const shared = { now, date: this.date, ownFiles: ownFilePattern(sources.own), hasher };
    this.comparison =
      before && new Comparison({ ...shared, before: dated(before), choices, narrowing: sources.narrowing });
    if (this.comparison) this.comparisons.push(this.comparison);
    if (replaced) {
      // A save that makes no sums reads no file.
      const own = {
        choices: { ...choices, readsNothing: !choices.saved },
        narrowing: {},
        isUnreported: true,
      };
      this.comparisons.push(new Comparison({ ...shared, ...own, before: dated(replaced) }));
    }
    this.save = destination && this.createSave(destination, now);
    return now;
  }

  private createSave(destination: Destination, source: Source): Save {
    const { began, saved, isUpdate = false } = this.setup.choices;
    const { ledgers } = this;
    const handedOn = new Set(ledgers.flatMap(({ before }) => before.ledger?.algorithms ?? []));
    const header = {
      version: VERSION,
      created: began,
      algorithm: saved,
      kept: [...handedOn].filter((name) => name !== saved),
      selection: source.selection,
      own: this.setup.sources.own,
      isOfArchive: !source.disk,
      top: source.top,
      folder: saved && source.identity,
      runs: [],
    };
    return new Save({
      destination,
      header,
      began: this.date,
      source,
      ledgers,
      accepts: this.acceptance.covers,
      continuesOnError: isUpdate,
    });
  }

  /** Each current entry passes through the comparisons in turn, and takes the sums that it has got along. */
  private outcomes(now: Source): Iterable<Outcome[]> {
    const { choices, hasher } = this.setup;
    const [first, second] = this.comparisons;
    if (first && second) return second.pair(mapGroups(first.pair(now.entries()), (outcome) => outcome.now));
    if (first) return first.pair(now.entries());
    let position = 0;
    const pairs = mapGroups(now.entries(), (entry) => ({ position: position++, was: undefined, now: entry }));
    const rules = rulesFor(undefined, now, { ...choices, hasTurns: false });
    return new PairReader(undefined, now, rules, hasher).read(pairs);
  }

  private *revise(groups: Iterable<Outcome[]>, from: Comparison, scrub: ScrubSchedule | undefined): Work {
    for (const outcomes of groups) {
      if (this.save?.isPossible) this.save.revise(outcomes, from);
      scrub?.note(outcomes, false);
      yield [];
    }
  }

  private *warn(): Work {
    const { comparison, comparisons, save } = this;
    const { report } = this.setup.observer;
    const warned = new Set<string>();
    for (const each of comparisons.toReversed()) {
      yield* forEach(each.findings.damage(), (damage) => {
        const now = damage.now!;
        if (warned.size === warned.add(now.path).size) return;
        const sequel =
          this.acceptance.covers(now) && !damage.isUnread
            ? "its new sum is accepted"
            : "its good sum is kept until --accept-damage is given";
        report(damageWarning(damage, each, save?.isPossible && each.before.ledger ? sequel : undefined));
      });
    }
    if (this.acceptance.hasMissed) report(notice("EUNCOVERED", NOTHING_ACCEPTED));
    for (const problem of comparison ? warningsOf(comparison) : []) report(problem);
  }
}
