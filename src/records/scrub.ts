// Verifies files that a run has trusted. Under a budget, they take turns, and those that were verified longest ago
// come first. This follows the walk, so that new and edited files never wait for it.
import type { Budget } from "../select/budget.ts";
import type { Comparison } from "./compare/comparison.ts";
import type { DuePair, Outcome } from "./compare/outcome.ts";
import { haveSameContent, modifiedAt, nameKey, type SourceEntry } from "./entry.ts";
import { forEach, inGroups, type Work } from "./groups.ts";
import type { Draft } from "./save/draft.ts";
import type { Save } from "./save/save.ts";

/** The time of the cohort of files that have never been verified. */
const NEVER = -Infinity;

const stampOf = ({ size, seconds, nanoseconds }: SourceEntry) => `${size}/${seconds}.${nanoseconds}`;

export class ScrubSchedule {
  /** By the time of their last check, the positions of the trusted files, as pairs of a first and a last position. */
  private readonly cohorts = new Map<number, number[]>();
  /** What turns have found in files that do not hold their recorded content. */
  private surprises: SourceEntry[] = [];
  private readonly draft: Draft;
  private allBytes = 0;
  private hasTrustedLinks = false;

  constructor(
    private readonly comparison: Comparison,
    private readonly save: Save,
  ) {
    this.draft = save.draft!;
  }

  /** Takes the outcomes of the walk, and then those that replace some of them. */
  note(outcomes: Outcome[], isWalk: boolean): void {
    for (const { position, now, reading } of outcomes) {
      if (isWalk && now.type === "file" && now.sameAs === undefined) this.allBytes += now.size ?? 0;
      if (reading !== "trusted" || !this.isWaiting(now)) continue;
      this.hasTrustedLinks ||= now.linkGroup !== undefined;
      // A later hard link has no turn of its own.
      if (now.linkGroup !== undefined && now.sameAs !== undefined) continue;
      const time = now.verified ?? NEVER;
      const ranges = this.cohorts.get(time);
      if (!ranges) this.cohorts.set(time, [position, position]);
      else if (ranges.at(-1) === position - 1) ranges[ranges.length - 1] = position;
      else ranges.push(position, position);
    }
  }

  /** Whether the walk and the new and edited files have taken all the time. `started` is the start of the run. */
  isOverdue({ unit, amount }: Budget, started: number): boolean {
    return unit === "milliseconds" && Date.now() > started + amount && this.cohorts.size > 0;
  }

  /** Each run verifies at least one file, so that even the smallest budget gets through them all. */
  *takeTurns({ unit, amount }: Budget, started: number): Work {
    const deadline = unit === "milliseconds" ? started + amount : undefined;
    const mostBytes = { milliseconds: Infinity, bytes: amount, share: amount * this.allBytes }[unit];
    const taken = { files: 0, bytes: 0 };
    const isSpent = () =>
      taken.files > 0 && (taken.bytes >= mostBytes || Date.now() > (deadline ?? Infinity));
    const { draft } = this;
    function* due(ranges: number[]): Generator<DuePair> {
      for (let at = 0; at < ranges.length; at += 2) {
        for (let position = ranges[at]!; position <= ranges[at + 1]!; position++) {
          if (isSpent()) return;
          const was = draft.at(position);
          if (!was) continue;
          taken.bytes += was.size!;
          yield pairFor(position, was, taken.files++ > 0 ? deadline : undefined);
        }
      }
    }
    // One cohort is read to its end before the next is begun, since files are not read in the order of asking.
    for (const time of [...this.cohorts.keys()].sort((a, b) => a - b))
      if (!isSpent()) yield* this.verify(inGroups(due(this.cohorts.get(time)!)));
  }

  /**
   * Verifies the trusted files that what has been read casts doubt on. These are the other hard links of a file that has
   * been read, a file whose recorded content has turned up in its twin of the same size and time, as after a swap, and
   * the original of a new copy that differs from it. Without this, one of each pair would be judged wrongly.
   */
  *verifyTwins(): Work {
    const { links } = this.comparison.reader;
    const copies = yield* this.findCopies();
    const hasDoubts = copies.size > 0 || (this.hasTrustedLinks && !links.isEmpty);
    for (let isFirst = true; (isFirst && hasDoubts) || this.surprises.length > 0; isFirst = false) {
      const found = new Set(this.surprises.map((file) => this.contentKey(file)));
      const seconds = new Set([...copies.values(), ...this.surprises].map((file) => file.seconds));
      const isInDoubt = (file: SourceEntry) => {
        if (links.hasRead(file.linkGroup)) return true;
        if (!seconds.has(file.seconds)) return false;
        const copy = copies.get(`${stampOf(file)}/${nameKey(file)}`);
        return found.has(this.contentKey(file)) || (copy !== undefined && !haveSameContent(copy, file));
      };
      this.surprises = [];
      yield* this.verify(this.search(isInDoubt));
    }
  }

  /** The files that have been read and have a time that few recorded files have, by their size, time and name. */
  private *findCopies(): Work<Map<string, SourceEntry>> {
    const { census, rules } = this.comparison;
    const isOld = (file: SourceEntry) => file.sums !== undefined && modifiedAt(file) < rules.trustedBefore;
    const [times, copies] = [new Set<number>(), new Map<string, SourceEntry>()];
    if (this.cohorts.size === 0) return copies;
    yield* forEach(this.comparison.filesRead(), (file) => isOld(file) && times.add(modifiedAt(file)));
    census.count(times);
    yield* forEach(times.size > 0 ? this.comparison.filesRead() : [], (file) => {
      if (isOld(file) && census.sharing(file) > 0 && census.isRare(file))
        copies.set(`${stampOf(file)}/${nameKey(file)}`, file);
    });
    return copies;
  }

  private *search(isInDoubt: (file: SourceEntry) => boolean): Generator<DuePair[]> {
    const { draft } = this;
    for (const positions of inGroups(draft.positions())) {
      yield positions.flatMap((position) => {
        const was = draft.at(position);
        return was && this.isWaiting(was) && isInDoubt(was) ? pairFor(position, was) : [];
      });
    }
  }

  private *verify(pairs: Iterable<DuePair[]>): Work {
    for (const outcomes of this.comparison.verify(pairs)) {
      for (const { position, now, reading } of outcomes)
        if (reading === "done" && !haveSameContent(this.draft.at(position)!, now)) this.surprises.push(now);
      this.save.revise(outcomes, this.comparison);
      yield [];
    }
  }

  private isWaiting({ sums, verified, unreadable }: SourceEntry): boolean {
    return sums !== undefined && !unreadable && verified !== this.comparison.rules.began;
  }

  private contentKey(file: SourceEntry): string {
    return `${stampOf(file)}/${file.sums![this.comparison.rules.saved!]}`;
  }
}

function pairFor(position: number, was: SourceEntry, deadline?: number): DuePair {
  return {
    position,
    was,
    now: { ...was, sums: undefined, firstModified: undefined, heldSince: undefined },
    deadline,
  };
}
