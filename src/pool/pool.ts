// The one way to run work side by side. The pool decides only who does a job and when. Its callers put the outputs in
// order. Each queue is in one of these states, for its small jobs and for its large ones:
//
//              ┌─────────────────────────┐    lasts long enough    ┌─────────────────────────────┐
//     start ─▶ │ SHORT                   │ ──────────────────────▶ │ COMPUTING                   │
//              │ the main thread alone   │   to pay for a worker   │ one blocking thread a core  │
//              └─────────────────────────┘                         └─────────────────────────────┘
//                           │ is found to wait               is found to wait │   ▲ small jobs no longer wait when
//                           ▼                                                 ▼   │ the main thread tries one again
//              ┌─────────────────────────────────────────────────────────────────────────────────┐
//              │ WAITING                                                                         │
//              │ The asynchronous worker takes the jobs in their order, one lane for each        │
//              │ request. Where the runtime has too few threads for it, small jobs go to many    │
//              │ blocking threads. Blocking threads take large jobs only while that worker's     │
//              │ core is the bottleneck, and give them up if they wait.                          │
//              └─────────────────────────────────────────────────────────────────────────────────┘

import type { AnyBackend } from "../fs/backend.ts";
import { backend } from "../fs/choose-backend.ts";
import { IS_SCHEDULED } from "../schedule/schedule.ts";
import { Crew } from "./crew.ts";
import { collectGarbageIfDue } from "./garbage.ts";
import type { Attempt } from "./give-up.ts";
import { bySerial, type Job, JobQueue, type OwnJob } from "./job-queue.ts";
import { requestsAllowed } from "./limits.ts";
import { freeAddressSpace } from "./machine.ts";
import { MainThread } from "./main-thread.ts";
import { State } from "./messages.ts";
import type { Task } from "./task.ts";
import { MOST_BUSY, WaitMeter } from "./wait-meter.ts";
import type { WorkerHandle } from "./worker-handle.ts";

export interface PoolOptions {
  /** The most requests that may be in flight. */
  jobs?: number | undefined;
  /** Whether the process is ours, so that the runtime's thread pool may be resized, and its heap collected. */
  ownsProcess?: boolean;
  /**
   * After how many milliseconds without a step a worker counts as dead. A caller that never returns to the event
   * loop needs this, since it is not told when a worker ends.
   */
  patience?: number;
}

/** A message carries jobs of about this cost, and a blocking worker is sent more until it has a few such in hand. */
const COST_PER_MESSAGE = 3;
const COST_IN_HAND = 9;
/** Jobs that wait go to a blocking worker in small numbers, and only when it is at its last, so that all get some. */
const WAITING_JOBS = { perMessage: 8, inHand: 2 };
/** The asynchronous worker is refilled only between the main thread's other work, and must not run dry meanwhile. */
const JOBS_PER_LANE = 4;
/** It gets large jobs ahead up to this cost. So huge files go to it one by one, and other threads may have the next. */
const LARGE_COST_IN_HAND = 48;
/** How many blocking workers may start at once, beyond as many as there are. */
const EXTRA_STARTS = { computing: 1, waiting: 4 };
const LONGEST_SLEEP_MS = 10;

export class Pool {
  private readonly queues: JobQueue[] = [];
  private readonly main = new MainThread();
  private readonly crew: Crew;
  private readonly hasThreadPool: boolean;

  /** `script` is the workers' entry point, which calls `serve` with every task that this pool will be given. */
  constructor(
    script: URL,
    private readonly options: PoolOptions = {},
  ) {
    this.hasThreadPool = options.ownsProcess === true && backend().sizeThreadPool !== undefined;
    if (this.hasThreadPool) {
      backend().sizeThreadPool!(Math.max(requestsAllowed(options.jobs), requestsAllowed(undefined)));
      if (freeAddressSpace() < Infinity) backend().saveAddressSpace?.();
    }
    this.crew = new Crew(script, options.jobs, this.hasThreadPool);
  }

  /** Workers read the disk, so the jobs of a queue with another `source` need a pool of one job. */
  queue<Setup, Input, Output>(
    task: Task<Setup, Input, Output>,
    setup: Setup,
    source: AnyBackend = backend(),
  ): JobQueue<Input, Output> {
    const meter = new WaitMeter(this.hasThreadPool ? MOST_BUSY.forAsyncRequests : MOST_BUSY.forThreads);
    const queue = new JobQueue<Input, Output>(this.queues.length, task as Task, setup, source, meter);
    this.queues.push(queue);
    return queue;
  }

  /** How many small jobs of this queue could be under way at once. */
  width(queue: JobQueue): number {
    if (!queue.meter.isWaiting) return queue.isWorthAWorker ? this.crew.limits.computing : 1;
    const { waiting, lanes, lanesTakeSmallJobs } = this.crew.limits;
    return lanesTakeSmallJobs ? waiting + lanes : waiting;
  }

  /** Ends the jobs that the main thread has between two steps, so that it holds no descriptor. */
  finishOwnJobs(): void {
    while (this.main.isBusy) for (const queue of this.queues) this.main.work(queue, () => undefined);
  }

  /** Takes in what workers have finished and gives them more, without waiting. Returns whether any job came back. */
  poll(): boolean {
    if (this.options.ownsProcess) collectGarbageIfDue();
    const hasNews = this.crew.receive(this.options.patience ?? Infinity);
    for (const queue of this.queues) if (queue.length > 0) this.shareOut(queue);
    return hasNews;
  }

  /** Brings the jobs on, those of `wanted` first, and returns within milliseconds unless a request blocks. */
  advance(wanted: JobQueue): void {
    const { news } = this.crew;
    const seen = Atomics.load(news, 0);
    if (this.poll()) return;
    for (const queue of [wanted, ...this.queues]) {
      if (this.main.work(queue, () => this.takeForMain(queue))) return;
    }
    // Under a schedule, workers are heard after a number of looks, and `poll` does the waiting.
    if (!IS_SCHEDULED) Atomics.wait(news, 0, seen, LONGEST_SLEEP_MS);
  }

  /** Jobs that have not finished never will. */
  close(): void {
    this.main.close();
    this.crew.close();
    this.queues.length = 0;
  }

  private largeJobsGoAsync(queue: JobQueue): boolean {
    return queue.largeJobsWait && this.crew.canGoAsync;
  }

  private smallJobsGoAsync(queue: JobQueue): boolean {
    return queue.meter.isWaiting && this.crew.canGoAsync && this.crew.limits.lanesTakeSmallJobs;
  }

  /** Whether blocking threads are of use for this queue's large jobs. */
  private wantsReaders(queue: JobQueue): boolean {
    if (!this.largeJobsGoAsync(queue)) return true;
    return this.crew.asyncWorker?.isSaturated === true && !queue.hasJustGivenUp;
  }

  /** Undefined where a blocking thread must finish a large job, since nobody else could take it. */
  private attemptAt(queue: JobQueue): Attempt | undefined {
    if (!this.crew.canGoAsync) return undefined;
    return queue.largeJobsWait ? "fromStorage" : "fromCache";
  }

  /** Whether one more blocking thread may begin a large job. */
  private mayReadLargeFile(queue: JobQueue): boolean {
    if (!this.wantsReaders(queue)) return false;
    const readers = this.crew.blocking.filter((worker) => worker.largeJobs > 0).length;
    // Without the asynchronous worker, the files of storage that waits are read one at a time, for a disk's sake.
    const most = queue.meter.isWaiting && !this.crew.canGoAsync ? 1 : this.crew.limits.computing;
    return readers + Number(this.main.readsLargeFile) < most;
  }

  private take(queue: JobQueue, takesSmall: boolean, takesLarge: () => boolean): Job | undefined {
    if (queue.large.length > 0 && takesLarge()) return queue.large.shift();
    return takesSmall ? queue.small.take() : undefined;
  }

  /** The main thread leaves small jobs to the asynchronous worker, until it is time to see if they still wait. */
  private takeForMain(queue: JobQueue): OwnJob | undefined {
    const isServed = this.smallJobsGoAsync(queue) && this.crew.asyncWorker?.state === State.ready;
    const job = this.take(queue, !isServed || queue.meter.isStale, () => this.mayReadLargeFile(queue));
    if (!job) return undefined;
    const steps = queue.start(job.input, 1);
    const attempt = job.isLarge && this.attemptAt(queue);
    return { job, steps: attempt ? queue.watch.watch(steps, attempt) : steps, resumeWith: undefined };
  }

  private shareOut(queue: JobQueue): void {
    if (!queue.meter.isWaiting && !queue.isWorthAWorker && !queue.largeJobsWait) return;
    const { crew } = this;
    const goesAsync = { small: this.smallJobsGoAsync(queue), large: this.largeJobsGoAsync(queue) };
    if (crew.asyncWorker) this.fillLanes(crew.asyncWorker, queue, goesAsync);
    else if ((goesAsync.small && queue.small.length > 1) || (goesAsync.large && queue.large.length > 0))
      crew.startAsync();
    for (const worker of crew.blocking) this.fill(worker, queue, !goesAsync.small);

    const left =
      (goesAsync.small ? 0 : queue.small.length) + (this.wantsReaders(queue) ? queue.large.length : 0);
    if (left > (this.main.isBusy ? 0 : 1)) this.startBlocking(queue, left, !goesAsync.small);
  }

  /** Sends small and large jobs in the one order in which they were added, which is that of their files on a disk. */
  private fillLanes(worker: WorkerHandle, queue: JobQueue, takes: { small: boolean; large: boolean }): void {
    if (!this.crew.mayTakeJobs(worker)) return;
    const jobs: Job[] = [];
    const keptForMain = queue.meter.isStale ? 1 : 0;
    let largeCost = takes.large && queue.large.length > 0 ? worker.largeCostFrom(queue) : 0;
    while (worker.jobs.size + jobs.length < JOBS_PER_LANE * worker.lanes) {
      const small = takes.small && queue.small.length > keptForMain ? queue.small.peek() : undefined;
      const large = takes.large ? queue.large[0] : undefined;
      if (small && (!large || bySerial(small, large) < 0)) jobs.push(queue.small.take()!);
      else if (large && largeCost < LARGE_COST_IN_HAND) {
        jobs.push(queue.large.shift()!);
        largeCost += large.cost;
      } else break;
    }
    if (jobs.length > 0) worker.send(queue, jobs);
  }

  /** Nothing queues up behind a long job. */
  private fill(worker: WorkerHandle, queue: JobQueue, takesSmall: boolean): void {
    const { crew } = this;
    if (!crew.mayTakeJobs(worker)) return;
    const { isWaiting } = queue.meter;
    const workers = crew.blocking.length;
    // Only the main thread's jobs show whether work waits, so an idle main thread is left one.
    const keptForMain = this.main.isBusy ? 0 : 1;
    const takesLarge = () => (worker.largeJobs > 0 ? this.wantsReaders(queue) : this.mayReadLargeFile(queue));
    // Where waiting has brought in many workers, the first must not take a whole queue that may prove to wait too.
    const share = workers > crew.limits.computing ? queue.length / workers : Infinity;
    const hasRoom = () =>
      isWaiting
        ? worker.jobs.size < WAITING_JOBS.inHand && worker.largeJobs === 0
        : worker.cost < COST_IN_HAND && worker.jobs.size < share;
    while (hasRoom()) {
      // Half of a thread's fair share, so that the threads end together.
      const halfShare = Math.ceil((queue.length - keptForMain) / (2 * (workers + 1)));
      const most = isWaiting ? Math.min(halfShare, WAITING_JOBS.perMessage) : halfShare;
      const jobs: Job[] = [];
      for (let cost = 0; jobs.length < most && cost < COST_PER_MESSAGE; ) {
        const job = this.take(queue, takesSmall, takesLarge);
        if (!job) break;
        jobs.push(job);
        cost += job.cost;
      }
      if (jobs.length === 0) return;
      worker.send(queue, jobs, this.attemptAt(queue));
    }
  }

  /** Called when `left` jobs are left over for blocking threads. Their number about doubles at a time. */
  private startBlocking(queue: JobQueue, left: number, takesSmall: boolean): void {
    const { blocking, limits } = this.crew;
    if (blocking.some(({ state }) => state === State.starting)) return;
    const state = queue.meter.isWaiting && takesSmall && queue.small.length > 0 ? "waiting" : "computing";
    const lacking = limits[state] - 1 - blocking.length;
    this.crew.startBlocking(Math.min(lacking, left, blocking.length + EXTRA_STARTS[state]));
  }
}
