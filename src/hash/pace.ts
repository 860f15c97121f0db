// Nearly all storage is faster with many reads in flight. A disk that serves them in whatever order they reach it is
// faster with one at a time, and no flag tells the two apart. So both ways are measured, and the faster one is kept.
//
//     start ─▶ sampling ───▶ at once ◀──────────────────────▶ one at a time
//                 ▲             │      whichever was faster,
//                 └─────────────┘      and at once now and then
//                  now and then

/** A sample is so many reads, one at a time. The fastest of them counts, since the others may have had to seek. */
const SAMPLE_READS = 3;
/** Any other measure covers at least so many reads, and so much time with a read in flight. */
const PERIOD = { reads: 8, milliseconds: 100 };
/** The slower way is tried again after this time, which doubles each time. */
const RETRY_MS = { first: 200, most: 10_000 };
/** Between two samples lies at least this many times as long as one takes. */
const REST_AFTER_SAMPLE = 10;
/** No more are taken while many reads at once are so many times as fast. Other threads may have disturbed the first. */
const CLEAR_LEAD = { factor: 4, samples: 2 };

type Way = "sampling" | "atOnce" | "oneAtATime";

export class Pace {
  private way: Way = "sampling";
  /** In bytes a millisecond, as last measured. */
  private readonly rates = { oneAtATime: 0, atOnce: 0 };
  private period = { reads: 0, bytes: 0, milliseconds: 0, bestRate: 0 };
  private samples = 0;
  private retryAt = 0;
  private retryAfterMs = RETRY_MS.first;

  /** How many reads may be in flight. It grows by one with each that ends, since a burst would arrive in any order. */
  mostReads = 1;

  /** Notes a read that has ended. `milliseconds` is the time with a read in flight since the one before it ended. */
  note(bytes: number, milliseconds: number, wasAlone: boolean): void {
    // Such a read was begun before the last change.
    if (this.way === "atOnce") this.mostReads++;
    else if (!wasAlone) return;
    const { period } = this;
    period.reads++;
    period.bytes += bytes;
    period.milliseconds += milliseconds;
    period.bestRate = Math.max(period.bestRate, bytes / milliseconds);
    if (this.way === "sampling") {
      if (period.reads < SAMPLE_READS) return;
      this.samples++;
      this.rates.oneAtATime = period.bestRate;
      this.postponeRetry(REST_AFTER_SAMPLE * period.milliseconds);
      this.way = "atOnce";
    } else {
      if (period.reads < PERIOD.reads || period.milliseconds < PERIOD.milliseconds) return;
      this.rates[this.way] = period.bytes / period.milliseconds;
      this.way = this.nextWay();
    }
    this.period = { reads: 0, bytes: 0, milliseconds: 0, bestRate: 0 };
    this.mostReads = this.way === "atOnce" ? Math.max(this.mostReads, 2) : 1;
  }

  private nextWay(): Way {
    const isFasterAlone = this.rates.oneAtATime > this.rates.atOnce;
    const isRetryDue = performance.now() > this.retryAt;
    if (this.way === "oneAtATime") {
      return isFasterAlone && !isRetryDue ? "oneAtATime" : "atOnce";
    }
    const isClear =
      this.samples >= CLEAR_LEAD.samples && this.rates.atOnce > CLEAR_LEAD.factor * this.rates.oneAtATime;
    if (!isFasterAlone) return isRetryDue && !isClear ? "sampling" : "atOnce";
    this.postponeRetry(0);
    return "oneAtATime";
  }

  private postponeRetry(leastMs: number): void {
    this.retryAt = performance.now() + Math.max(this.retryAfterMs, leastMs);
    this.retryAfterMs = Math.min(2 * this.retryAfterMs, RETRY_MS.most);
  }
}
