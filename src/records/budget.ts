// Verifies the files that an update has trusted, as far as its budget goes. Those that were verified longest ago
// come first. This follows the walk, so that new and edited files never wait for it.

import type { Budget } from "../select/budget.ts";
import type { Comparison } from "./compare/comparison.ts";
import type { Outcome } from "./compare/outcome.ts";
import type { SourceEntry } from "./entry.ts";
import { EntryStore } from "./entry-store.ts";
import { inGroups } from "./groups.ts";
import type { Save } from "./save/save.ts";
import type { Placed } from "./save/writer.ts";

/** One pass over the draft serves the oldest cohort, and as many further ones as have this many files in all. */
const MOST_FILES_HELD = 50_000;

export class Turns {
  private readonly deadline: number | undefined;
  private readonly mostBytes: number;
  private files = 0;
  private bytes = 0;

  /** A time is counted from `started`, the start of the run. */
  constructor(
    budget: Budget,
    started: number,
    private readonly comparison: Comparison,
    private readonly save: Save,
  ) {
    const allBytes = [...save.writer.cohorts.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    this.deadline = budget.unit === "milliseconds" ? started + budget.amount : undefined;
    this.mostBytes = { milliseconds: Infinity, bytes: budget.amount, share: budget.amount * allBytes }[
      budget.unit
    ];
  }

  /** Whether the walk and the new and edited files have taken all the time. */
  get isOverdue(): boolean {
    return this.deadline !== undefined && Date.now() > this.deadline && this.waiting().length > 0;
  }

  *take(): Generator<never[]> {
    const { writer } = this.save;
    for (const times = this.waiting(); times.length > 0 && !this.isSpent; ) {
      const oldest = times.shift();
      const later = new Map<number | undefined, [position: number, address: number][]>();
      for (let files = 0; times.length > 0; later.set(times.shift(), [])) {
        files += writer.cohorts.get(times[0])!.files;
        if (files > MOST_FILES_HELD) break;
      }
      const store = new EntryStore();
      const ofOldest = function* (): Generator<Placed[]> {
        for (const group of writer.recorded([oldest, ...later.keys()])) {
          for (const [position, entry] of group)
            later.get(entry.verified)?.push([position, store.add(entry)]);
          yield group.filter(([, entry]) => entry.verified === oldest);
        }
      };
      yield* this.verify(ofOldest());
      for (const held of later.values()) {
        if (!this.isSpent)
          yield* this.verify(inGroups(held.map(([position, address]) => [position, store.get(address)])));
      }
    }
  }

  /** Each run verifies at least one file, so that even the smallest budget gets through them all. */
  private get isSpent(): boolean {
    return this.files > 0 && (this.bytes >= this.mostBytes || Date.now() > (this.deadline ?? Infinity));
  }

  /** The cohorts that this run has not verified, the oldest first. */
  private waiting(): (number | undefined)[] {
    const { cohorts, header } = this.save.writer;
    const times = [...cohorts].flatMap(([time, { files }]) =>
      files > 0 && time !== header.created ? [time] : [],
    );
    // `sort` puts undefined last whatever it is told, so the unknown time goes in front by hand.
    const known = times.filter((time) => time !== undefined).sort((a, b) => a - b);
    return times.includes(undefined) ? [undefined, ...known] : known;
  }

  /** Reads one cohort to its end before the next is begun, since files are not read in the order in which they come. */
  private *verify(groups: Iterable<Placed[]>): Generator<never[]> {
    for (const outcomes of this.comparison.verify(this.admit(groups))) {
      const isConfirmed = ({ was, now, finding }: Outcome) =>
        finding?.state === "same" && finding.basis === "content" && !was!.good && isUntouched(was!, now);
      for (const { position, was } of outcomes.filter(isConfirmed))
        this.save.writer.markVerified(position, was!);
      this.save.revise(
        outcomes.filter((outcome) => !isConfirmed(outcome)),
        this.comparison,
        true,
      );
      yield [];
    }
  }

  private *admit(groups: Iterable<Placed[]>): Parameters<Comparison["verify"]>[0] {
    for (const group of groups) {
      const pairs = [];
      for (const [position, was] of group) {
        if (this.isSpent) break;
        const now = { ...was, sums: undefined, good: undefined };
        pairs.push({ position, was, now, deadline: this.files++ > 0 ? this.deadline : undefined });
        this.bytes += was.size!;
      }
      yield pairs;
      if (this.isSpent) return;
    }
  }
}

const isUntouched = (was: SourceEntry, now: SourceEntry) =>
  was.seconds === now.seconds && was.nanoseconds === now.nanoseconds;
