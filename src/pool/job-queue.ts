import type { AnyBackend } from "../fs/backend.ts";
import type { Steps } from "../fs/steps.ts";
import { choose, isPast } from "../schedule/schedule.ts";
import { FairQueue } from "./fair-queue.ts";
import { LargeJobWatch } from "./give-up.ts";
import type { Start, Task } from "./task.ts";
import { MOST_BUSY, type WaitMeter } from "./wait-meter.ts";

/** After a thread has given up a large job, no thread tries another for this long. */
const PAUSE_AFTER_GIVING_UP_MS = 2000;

export interface Job<Input = unknown, Output = unknown> {
  input: Input;
  /** About how many milliseconds it takes where nothing waits. Small jobs go to a worker together. */
  cost: number;
  /** It reads a large file. More of those at once than it takes to keep the storage busy only make a disk seek. */
  isLarge?: boolean;
  /** How many requests it can have in flight at once. Default: 1. */
  requests?: number;
  /** Its place among the jobs of its queue, which sets it. */
  serial?: number;
  /** Called when a thread has begun the job and given it up. It may change `input` for the next thread. */
  restart?(): void;
  /** Called on the main thread, once, from within a call of the pool. */
  finish(output: Output): void;
}

/** Subjobs have no serial number, and come first. */
export const bySerial = (a: Job, b: Job) => (a.serial ?? 0) - (b.serial ?? 0);

/** A job that the main thread has begun, or must do because a worker has declined it. */
export interface OwnJob {
  job: Job;
  steps: Steps<unknown>;
  /** The result to pass to the generator when it is resumed. */
  resumeWith: unknown;
}

/** The jobs of one task with one setup, such as the hashing of one folder's files, and how they have fared. */
export class JobQueue<Input = unknown, Output = unknown> {
  readonly small = new FairQueue<Job>();
  readonly large: Job[] = [];
  readonly own: OwnJob[] = [];
  readonly start: Start;
  /** For the large jobs of the main thread. */
  readonly watch = new LargeJobWatch();
  /** The cost of all jobs that have ever been added. */
  cost = 0;
  /** How much work the main thread does alone, in milliseconds. It is done with less before a worker is of use. */
  workAlone = 15;
  private added = 0;
  private bypassesCache = false;
  private gaveUpAt: number | undefined;

  constructor(
    readonly id: number,
    readonly task: Task,
    readonly setup: unknown,
    backend: AnyBackend,
    readonly meter: WaitMeter,
  ) {
    this.start = task.prepare(setup, backend);
  }

  get length(): number {
    return this.small.length + this.large.length;
  }

  get isWorthAWorker(): boolean {
    return choose("useWorkers", Math.max(this.meter.milliseconds, this.cost / 2) >= this.workAlone);
  }

  /** Whether its large jobs wait for storage. Once they have been found to, that holds for the rest of the run. */
  get largeJobsWait(): boolean {
    return this.gaveUpAt !== undefined || (this.bypassesCache && this.isWorthAWorker);
  }

  get hasJustGivenUp(): boolean {
    return this.gaveUpAt !== undefined && !isPast("tryAgain", this.gaveUpAt + PAUSE_AFTER_GIVING_UP_MS);
  }

  /** Says that jobs will wait for the storage, however fast it is, because they pass the cache by. */
  expectWaiting(): void {
    this.bypassesCache = true;
    this.meter.mostBusy = MOST_BUSY.withoutCache;
  }

  add(job: Job<Input, Output>): void {
    this.cost += job.cost;
    job.serial = ++this.added;
    if (job.isLarge) this.large.push(job);
    else this.small.add(job);
  }

  /** Returns jobs that have not been done to their places. */
  putBack(jobs: Job[]): void {
    const large = jobs.filter((job) => job.isLarge);
    if (large.length > 0) {
      this.large.push(...large);
      this.large.sort(bySerial);
    }
    this.small.putBack(
      jobs.filter((job) => !job.isLarge),
      bySerial,
    );
  }

  /** Takes back a large job that a blocking thread has found to wait. */
  giveUp(job: Job): void {
    this.gaveUpAt = performance.now();
    job.restart?.();
    this.putBack([job]);
  }
}
