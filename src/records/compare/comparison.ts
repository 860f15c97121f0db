// One comparison of two sources. Entries with the same path are judged as the merge pairs them, and those that are
// left over on either side are settled at the end. So its memory follows the differences.

import type { Hasher } from "../../hash/hasher.ts";
import { describeLimits, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import type { Observer } from "../../walk/observer.ts";
import { type Narrowing, PairFilter } from "../sources/coverage.ts";
import type { Source } from "../sources/folder.ts";
import { inGroups, notice, problemWith, type SourceEntry } from "../sources/source.ts";
import type { Difference } from "./change.ts";
import { type Finding, Judge } from "./classify.ts";
import { mergeOf, type Pair } from "./pair.ts";
import type { Rules } from "./plan-reads.ts";
import { Leftovers } from "./unmatched.ts";

/** For each usual algorithm of a list, another whose sums have the same length. */
const LOOKALIKES: Record<string, string> = { md5: "XXH128", sha256: "BLAKE3", sha512: "BLAKE2b" };

export interface CompareSetup {
  before: Source;
  now: Source;
  rules: Rules;
  narrowing: Narrowing;
  /** Matches the paths of dirlog's own files, which a record may name. */
  isOwn: RegExp;
  hasher: Hasher;
  observer: Observer;
  /** Is given every current entry in order, with the sum that is to be saved. */
  save?: ((entry: SourceEntry) => void) | undefined;
}

export class Comparison {
  readonly judge: Judge;
  readonly filter: PairFilter;
  readonly leftovers: Leftovers;
  private readonly doubtful: Difference[] = [];
  /** Pairs that are not compared, and stay in the stream only because they are to be saved. */
  private readonly savedOnly = new Set<Pair>();
  /** The files that have matched, for a list that checks its totals. */
  private readonly intact: SourceEntry[] | undefined;

  constructor(private readonly setup: CompareSetup) {
    const { before, now, rules, observer } = setup;
    this.judge = new Judge(before, now, rules, observer);
    this.filter = new PairFilter(setup);
    this.leftovers = new Leftovers(setup, this.filter);
    if (before.kind === "list" && now.kind === "folder") now.hiddenPaths = new Set();
    if (before.kind === "list" && before.checkTotals) this.intact = [];
  }

  /** Yields changed entries as it finds them, and all other differences once both sources have ended. */
  *differences(): Generator<Difference[]> {
    const { judge, leftovers } = this;
    const { before, now, hasher, observer, save } = this.setup;
    if (before.kind === "list") before.problems.forEach(observer.report);
    const merge = mergeOf(before, now);
    let position = 0;
    for (const pairs of hasher.inOrder(this.selected(merge.pairs(now.entries())), judge.reads.request)) {
      const found: Difference[] = [];
      for (const pair of pairs) {
        const finding = pair.was && this.settle(pair, position, found);
        if (!pair.was && !this.savedOnly.delete(pair)) leftovers.added.set(pair.now, position);
        save?.(judge.entryToSave(pair, finding));
        position++;
      }
      yield found;
    }

    const late = yield* leftovers.findPairs(merge.unmatched, position);
    for (const pairs of hasher.inOrder(inGroups([...late.keys()]), judge.reads.requestLate)) {
      const found: Difference[] = [];
      for (const pair of pairs) this.settle(pair, late.get(pair)!, found);
      yield found;
    }
    if (!judge.reads.rounding.isShown) yield this.doubtful;
    yield* leftovers.differences(judge.algorithms);
    if (before.kind === "list")
      before.checkTotals?.(this.intact!, [...leftovers.added.keys()]).forEach(observer.report);
    this.warn();
  }

  private *selected(groups: Iterable<Pair[]>): Generator<Pair[]> {
    for (const pairs of groups) yield pairs.filter((pair) => this.stays(pair));
  }

  private stays(pair: Pair): boolean {
    if (pair.now.type === "folder") this.leftovers.noteFolder(pair.now, pair.was);
    if (this.filter.takes(pair)) return true;
    if (!this.setup.save) return false;
    pair.was = undefined;
    this.savedOnly.add(pair);
    return true;
  }

  private settle(pair: Pair, position: number, found: Difference[]): Finding {
    const finding = this.judge.judge(pair);
    if (finding)
      (finding === "doubtful" ? this.doubtful : found).push({
        kind: "changed",
        was: pair.was,
        now: pair.now,
        isDamage: finding === "damaged",
        position,
      });
    else if (this.intact && pair.now.sums) this.intact.push(pair.now);
    return finding;
  }

  private warn(): void {
    const { before, now, observer, rules } = this.setup;
    const { content, otherContent, notCompared, withoutTarget, sizeAndTime } = this.judge.checked;
    const both = `${quoteName(now.name)} and ${quoteName(before.name)}`;
    const warn = (text: string) => observer.report(notice("EUNCOVERED", text));
    const warnOfList = (text: string) =>
      before.kind === "list" && observer.report(problemWith(before.name, "warning", text));

    this.judge.warnOfShift();
    if (this.filter.unselected > 0)
      warnOfList(`the selection leaves ${this.filter.unselected} of its files unchecked`);
    const lookalike = LOOKALIKES[before.algorithms[0] ?? ""];
    if (content > 1 && otherContent === content && lookalike)
      warnOfList(
        `no sum matches; if the list is of another algorithm, such as ${lookalike}, name that with --algorithm`,
      );
    const { unentered } = this.leftovers;
    if (before.kind === "list" && before.checksItself && unentered > 0)
      warnOfList(
        `not searched for unlisted files: ${countOf(unentered, "linked folder")}; --follow enters links`,
      );
    if (this.leftovers.unseen > 0) {
      const entries = countOf(this.leftovers.unseen, "entry", "entries");
      warn(`${both} cover different selections; not compared: ${entries} that only one of them looked for`);
    }
    this.warnOfSelection(warn);
    if (notCompared > 0) {
      warn(
        `${both} have no kind of sum in common; not compared: the content of ${countOf(notCompared, "file")}`,
      );
    } else if (sizeAndTime > 0 && !rules.sizesOnly && before.algorithms.length + now.algorithms.length > 0) {
      warn(`${both} have no kind of sum in common, so sizes and times are compared`);
    }
    if (withoutTarget > 0) {
      warn(
        `not compared: the target of ${countOf(withoutTarget, "unchanged link")}, which is there on one side only`,
      );
    }
  }

  /** What a snapshot in the folder's place, or the walk of two folders, has never looked at. */
  private warnOfSelection(warn: (text: string) => void): void {
    const { before, now, narrowing } = this.setup;
    const [name, earlier] = [quoteName(now.name), quoteName(before.name)];
    const { special, hidden } = before.leftOut;
    if (now.kind === "folder" && before.kind === "folder" && special !== now.leftOut.special) {
      const counts = `${name} has ${now.leftOut.special}, and ${earlier} has ${special}`;
      warn(`pipes, sockets and devices are not compared; ${counts}`);
    }
    if (now.kind !== "snapshot") return;
    const { selection } = now;
    const limits = describeLimits(selection);
    if (before.kind === "folder" && limits)
      warn(`${name} covers only the selection ${limits}, so the rest of ${earlier} is not compared`);
    if (before.kind === "folder" && hidden > 0 && !narrowing.leavesOutHidden)
      warn(
        `${name} was saved without -a; not compared: ${countOf(hidden, "hidden entry", "hidden entries")}`,
      );
    if (this.leftovers.removed > 0 && (selectsBySize(selection) || selectsByTime(selection)))
      warn(`${name} selects by size or time, so a file that seems removed may only have left its selection`);
  }
}
