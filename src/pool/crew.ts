import { backend } from "../fs/choose-backend.ts";
import { attempt } from "../fs/errors.ts";
import { choose } from "../schedule/schedule.ts";
import { type Limits, limitsFor } from "./limits.ts";
import { State } from "./messages.ts";
import { WorkerHandle } from "./worker-handle.ts";

/** After this many deaths no worker is started again, and the main thread does all that is left. */
const MOST_DEATHS = 3;

/** A pool's workers: it starts them, notices their death, and keeps their requests within the limit. */
export class Crew {
  blocking: WorkerHandle[] = [];
  asyncWorker: WorkerHandle | undefined;
  /** Counts the replies from all workers, so that the main thread can sleep until the next. */
  readonly news = new Int32Array(new SharedArrayBuffer(4));
  private knownLimits: Limits | undefined;
  private deaths = 0;

  constructor(
    private readonly script: URL,
    private readonly jobs: number | undefined,
    private readonly hasThreadPool: boolean,
  ) {}

  /** They are worked out on first use, which a short run never comes to. */
  get limits(): Limits {
    this.knownLimits ??= limitsFor(this.jobs, this.hasThreadPool);
    return this.knownLimits;
  }

  /** Whether there is an asynchronous worker, or one could be started. */
  get canGoAsync(): boolean {
    if (this.asyncWorker) return !this.asyncWorker.isOverdue;
    return this.limits.lanes > 0 && this.deaths < MOST_DEATHS;
  }

  private get all(): WorkerHandle[] {
    return this.asyncWorker ? [...this.blocking, this.asyncWorker] : this.blocking;
  }

  /** Whether a worker is ready, and the requests that it would make fit beside those of the busy threads. */
  mayTakeJobs(worker: WorkerHandle): boolean {
    if (worker.state !== State.ready) return false;
    if (worker.jobs.size > 0 || !this.asyncWorker) return true;
    const busy = this.all.filter((other) => other === worker || other.jobs.size > 0);
    const mainThread = 1;
    return busy.reduce((sum, { lanes }) => sum + Math.max(lanes, 1), mainThread) <= this.limits.requests;
  }

  startAsync(): void {
    if (this.hasThreadPool) backend().sizeThreadPool!(this.limits.lanes);
    this.asyncWorker = this.start(this.limits.lanes);
  }

  startBlocking(count: number): void {
    for (let started = 0; started < count; started++) {
      const worker = this.start(0);
      if (worker) this.blocking.push(worker);
    }
  }

  /** Takes in the replies, and returns whether there were any. A worker that is silent for too long counts as dead. */
  receive(patience: number): boolean {
    let hasNews = false;
    for (const worker of this.all) {
      const isSilent = patience < Infinity && choose("dismiss", worker.silence() > patience);
      const isDead = worker.state === State.ended || isSilent;
      if (worker.receive()) hasNews = true;
      if (!isDead) continue;
      this.dismiss(worker);
      this.deaths++;
    }
    return hasNews;
  }

  close(): void {
    for (const worker of this.all) this.dismiss(worker);
  }

  private dismiss(worker: WorkerHandle): void {
    worker.close();
    if (worker === this.asyncWorker) this.asyncWorker = undefined;
    else this.blocking = this.blocking.filter((other) => other !== worker);
  }

  private start(lanes: number): WorkerHandle | undefined {
    if (this.deaths >= MOST_DEATHS) return undefined;
    const worker = attempt(() => new WorkerHandle(this.script, this.news, lanes));
    if (!worker) this.deaths++;
    return worker;
  }
}
