import type { Steps } from "../fs/steps.ts";
import { choose } from "../schedule/schedule.ts";
import { MOST_BUSY, WaitMeter } from "./wait-meter.ts";

/** Past this much work on a job, beginning it again would cost more than it is likely to save. */
const MOST_WASTED_MS = 1000;
/**
 * The kernel reads ahead from a fast disk, so a job may hardly wait although its file is not in the cache. It then
 * pays for filling the cache instead. Less than this may be the loading of the program itself.
 */
const UNCACHED_BYTES = 6 * 1024 * 1024;

/** A blocking thread tries a large job to see if the cache has its file, or helps with storage that is known to be fast. */
export type Attempt = "fromCache" | "fromStorage";

/**
 * Watches the large jobs that one blocking thread does for one queue. A job that turns out to wait for storage is
 * given up, so that the asynchronous worker can do it with many requests in flight.
 */
export class LargeJobWatch {
  private meter = new WaitMeter(MOST_BUSY.forLargeJobs);

  /** The same steps. Their result is undefined if the job has been given up, and has then closed its file. */
  *watch(steps: Steps<unknown>, attempt: Attempt): Steps<unknown> {
    const { meter } = this;
    const until = meter.milliseconds + MOST_WASTED_MS;
    let step: IteratorResult<unknown> = { done: false, value: undefined };
    const next = () => steps.next(step.value);
    try {
      for (; ; yield) {
        step = meter.milliseconds < until ? meter.measure(next) : next();
        if (step.done) return step.value;
        const isUncached = attempt === "fromCache" && meter.diskBytes > UNCACHED_BYTES;
        if (choose("giveUp", meter.isWaiting || isUncached)) break;
      }
      this.meter = new WaitMeter(MOST_BUSY.forLargeJobs);
      return undefined;
    } finally {
      if (!step.done) abandon(steps);
    }
  }
}

/** Ends a job on a blocking back end between two of its steps, which closes its files. */
export function abandon(steps: Steps<unknown>): void {
  // After a `next`, a generator that had delegated to the one that ends would go on as if nothing had happened.
  while (!steps.return(undefined).done);
}
