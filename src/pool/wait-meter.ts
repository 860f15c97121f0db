import { backend } from "../fs/choose-backend.ts";
import { choose, isPast } from "../schedule/schedule.ts";

/** Time is judged in periods of this length. One period proves little, so the verdict turns after two. */
const PERIOD_MS = 5;
const PERIODS_TO_TURN = 2;
/** A thread also waits for the garbage collector, and for long on a busy machine, but only a few times in a row. */
const WAITS_TO_TURN = 5;
/** Work waits if it uses the processor for less than this share of its time. */
export const MOST_BUSY = {
  forThreads: 0.5,
  /** These take several times the processor time of blocking ones, so they pay only for work that is less busy. */
  forAsyncRequests: 0.3,
  /** Few requests carry many bytes, so their cost does not matter. */
  forLargeJobs: 0.5,
  /** Every job waits at least once, and a fast disk answers many requests at once as soon as it answers one. */
  withoutCache: 0.8,
};
/** A young verdict may come from a hiccup, so it is tried again sooner than an old one. */
const TRUSTED_MS = { least: 100, most: 500 };

/** Tells whether work on this thread mostly waits for storage, or mostly computes. */
export class WaitMeter {
  isWaiting = choose("wait", false);
  /** All the time measured so far. */
  milliseconds = 0;
  /** What the measured work has had the kernel read from disks, where that can be told. */
  diskBytes = 0;
  /** What the measurements say. Under a schedule, `isWaiting` does not follow it. */
  private verdict = false;
  private turnedAt = 0;
  private confirmedAt = 0;
  private period = { milliseconds: 0, cpuMilliseconds: 0, waits: 0 };
  /** What has spoken against the verdict since it was last confirmed. */
  private contrary = { periods: 0, waits: 0 };

  constructor(public mostBusy: number) {}

  /** Whether so long has passed since the last measurement that the work may have changed. */
  get isStale(): boolean {
    const trusted = Math.min(TRUSTED_MS.least + this.confirmedAt - this.turnedAt, TRUSTED_MS.most);
    return isPast("measureAgain", this.confirmedAt + trusted);
  }

  measure<Result>(work: () => Result): Result {
    const before = backend().usage();
    const start = performance.now();
    const result = work();
    const end = performance.now();
    const after = backend().usage();
    this.milliseconds += end - start;
    this.diskBytes += (after.diskBytes ?? 0) - (before.diskBytes ?? 0);
    this.period.milliseconds += end - start;
    this.period.cpuMilliseconds += after.cpuMilliseconds - before.cpuMilliseconds;
    this.period.waits += (after.waits ?? Infinity) - (before.waits ?? 0);
    if (this.period.milliseconds >= PERIOD_MS) this.judge(end);
    this.isWaiting = choose("wait", this.verdict);
    return result;
  }

  private judge(now: number): void {
    const { milliseconds, cpuMilliseconds, waits } = this.period;
    this.period = { milliseconds: 0, cpuMilliseconds: 0, waits: 0 };
    // On a busy machine a thread also gets little processor time, but it does not give the processor up.
    const hasWaited = cpuMilliseconds < milliseconds * this.mostBusy && waits > 0;
    if (hasWaited !== this.verdict) {
      const { contrary } = this;
      contrary.periods += hasWaited ? Math.floor(milliseconds / PERIOD_MS) : 1;
      contrary.waits += waits;
      if (contrary.periods < PERIODS_TO_TURN || (hasWaited && contrary.waits < WAITS_TO_TURN)) return;
      this.verdict = hasWaited;
      this.turnedAt = now;
    }
    this.contrary = { periods: 0, waits: 0 };
    this.confirmedAt = now;
  }
}
