// Passes the current entries through the comparisons and into the new snapshot. The differences and the snapshot
// come from one walk, so no change slips between them.
import type { AnyAlgorithm } from "../hash/algorithms.ts";
import type { Hasher } from "../hash/hasher.ts";
import type { Observer } from "../walk/observer.ts";
import { ownFilePattern } from "../walk/own-files.ts";
import { Turns } from "./budget.ts";
import type { Difference } from "./compare/change.ts";
import { Comparison } from "./compare/comparison.ts";
import type { Outcome } from "./compare/outcome.ts";
import { PairReader } from "./compare/read.ts";
import { Report } from "./compare/report.ts";
import { type Choices, rulesFor } from "./compare/rules.ts";
import { damageWarning, warningsOf } from "./compare/warnings.ts";
import type { SourceEntry } from "./entry.ts";
import { forEach, mapGroups, type Work } from "./groups.ts";
import type { RecordRequest } from "./request.ts";
import { Save } from "./save/save.ts";
import type { Destination } from "./save/writer.ts";
import { selectionTest } from "./sources/coverage.ts";
import type { Sources } from "./sources/open.ts";
import { VERSION } from "./sources/snapshot/format.ts";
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
  /** When this very run started, in milliseconds since 1970. */
  started: number;
}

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

  constructor(private readonly setup: PipelineSetup) {}

  /** Yields the changes that are certain before its end. If it `readsAll` files, it checks the records first. */
  *run(algorithms: AnyAlgorithm[], readsAll: boolean): Generator<Difference[]> {
    const { request, observer, started } = this.setup;
    const now = yield* this.prepare(algorithms, readsAll);
    const { save, comparison, comparisons } = this;

    const last = comparisons.at(-1);
    for (const outcomes of this.outcomes(now)) {
      save?.add(outcomes, last);
      const changed = last && !save ? outcomes.filter((outcome) => last.isFinalChange(outcome)) : [];
      yield changed.map(({ was, now }) => ({ kind: "changed", was, now }));
    }
    if (request.budget && comparison) {
      const turns = new Turns(request.budget, started, comparison, save!);
      if (turns.isOverdue) observer.report(notice("EBUDGET", OVERDUE));
      yield* turns.take();
    }
    for (const each of comparisons) {
      yield* this.revise(each.pairLate(), each, false);
      yield* this.revise(each.finish(), each, true);
    }
    yield* this.warn();
    if (!comparison) return;
    const { allow, foldsFolders, isUpdate } = request;
    this.report = new Report(comparison, { allow, foldsFolders, allowsByFolder: isUpdate });
    yield* this.report.prepare();
  }

  /** Writes the rest of the new snapshot. This follows the report, which a full disk must not cost. */
  *endSnapshot(): Work {
    if (this.save?.isPossible) yield* this.save.end();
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
      source?.problems?.forEach(observer.report);
    }
    if (before) [before, now, this.entered] = yield* startInside(before, now);

    const shared = { now, ownFiles: ownFilePattern(sources.own), hasher };
    this.comparison = before && new Comparison({ ...shared, before, choices, narrowing: sources.narrowing });
    if (this.comparison) this.comparisons.push(this.comparison);
    if (replaced) {
      // A save that makes no sums reads no file.
      const own = {
        choices: { ...choices, readsNothing: !choices.saved },
        narrowing: {},
        isUnreported: true,
      };
      this.comparisons.push(new Comparison({ ...shared, ...own, before: replaced }));
    }
    this.save = destination && this.createSave(destination, now);
    return now;
  }

  private createSave(destination: Destination, source: Source): Save {
    const { began, saved, isUpdate = false } = this.setup.choices;
    const ledgers = this.comparisons.filter(({ before }) => before.ledger || isUpdate);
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
    };
    return new Save({ destination, header, source, ledgers, accepts: this.accepts, goesOn: isUpdate });
  }

  /** Each current entry passes through the comparisons in turn, and takes the sums that it has got along. */
  private outcomes(now: Source): Iterable<Outcome[]> {
    const { choices, hasher } = this.setup;
    const [first, second] = this.comparisons;
    if (first && second) return second.pair(mapGroups(first.pair(now.entries()), (outcome) => outcome.now));
    if (first) return first.pair(now.entries());
    let position = 0;
    const pairs = mapGroups(now.entries(), (entry) => ({ position: position++, was: undefined, now: entry }));
    return new PairReader(undefined, now, rulesFor(undefined, now, choices), hasher).read(pairs);
  }

  private *revise(groups: Iterable<Outcome[]>, from: Comparison, certain: boolean): Work {
    for (const outcomes of groups) {
      this.save?.revise(outcomes, from, certain);
      yield [];
    }
  }

  /** Selection flags say which damage is accepted. A pattern that the snapshot has anyway yields to any other. */
  private readonly accepts = (entry: SourceEntry): boolean => {
    const { acceptDamage, given } = this.setup.request;
    if (!acceptDamage) return false;
    const glob = given.glob?.filter(
      (pattern) => !this.setup.sources.before?.selection.glob?.includes(pattern),
    );
    return selectionTest(glob?.length ? { ...given, glob } : given)(entry);
  };

  private *warn(): Work {
    const { comparison, comparisons, save } = this;
    const { report } = this.setup.observer;
    const warned = new Set<string>();
    for (const each of comparisons.toReversed()) {
      yield* forEach(each.differences("changed"), (difference) => {
        const { isDamage, now } = difference;
        if (!isDamage || warned.has(now!.path)) return;
        warned.add(now!.path);
        const sequel = this.accepts(now!)
          ? "its new sum is accepted"
          : "its good sum is kept until --accept-damage is given";
        report(damageWarning(difference, save?.isPossible && each.before.ledger ? sequel : undefined));
      });
    }
    for (const problem of comparison ? warningsOf(comparison) : []) report(problem);
  }
}
