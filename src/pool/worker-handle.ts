import type { MessagePort } from "node:worker_threads";
import lazy from "../lazy.cjs";
import { choose, chooseCount, IS_SCHEDULED, isPast } from "../schedule/schedule.ts";
import type { Attempt } from "./give-up.ts";
import type { Job, JobQueue } from "./job-queue.ts";
import { type Reply, type Request, State, Status, type WorkerData } from "./messages.ts";

const LONGEST_START_MS = 2000;
/** Under a schedule, the main thread waits this long for a worker. Past that, only the replay of a seed suffers. */
const LONGEST_SCHEDULED_WAIT_MS = 30_000;
const MOST_LOOKS_PER_ANSWER = 30;

/** The main thread's side of one worker. */
export class WorkerHandle {
  /** The jobs that it has been sent and has not answered, by id. */
  readonly jobs = new Map<number, { job: Job; queue: JobQueue }>();
  cost = 0;
  largeJobs = 0;
  private readonly port: MessagePort;
  private readonly status = new Int32Array(new SharedArrayBuffer(4 * Object.keys(Status).length));
  private readonly knownQueues = new Set<JobQueue>();
  private readonly startedAt = performance.now();
  private nextId = 0;
  private lastSign = { steps: 0, at: 0 };
  /** Under a schedule, a worker counts as starting until it has been heard for the first time. */
  private hasBeenHeard = !IS_SCHEDULED;
  private looksLeft = 0;

  /** Throws if no thread can be started. */
  constructor(
    script: URL,
    private readonly news: Int32Array,
    readonly lanes: number,
  ) {
    const { Worker, MessageChannel } = lazy.threads();
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerData = { port: port2, status: this.status, news, lanes };
    this.port = port1;
    // Descriptors come from the back end, not from `node:fs`, so the runtime must not track them.
    const worker = new Worker(script, { workerData, transferList: [port2], trackUnmanagedFds: false });
    const noteEnd = () => Atomics.store(this.status, Status.state, State.ended);
    worker.on("error", noteEnd).on("exit", noteEnd).unref();
  }

  get state(): number {
    return this.hasBeenHeard ? Atomics.load(this.status, Status.state) : State.starting;
  }

  /** A worker whose script does not load never gets ready, and only the event loop would tell of that. */
  get isOverdue(): boolean {
    return this.state === State.starting && isPast("overdue", this.startedAt + LONGEST_START_MS);
  }

  get isSaturated(): boolean {
    return this.jobs.size > 0 && choose("saturated", Atomics.load(this.status, Status.isSaturated) === 1);
  }

  /** The cost of the large jobs that it has in hand from one queue. */
  largeCostFrom(wanted: JobQueue): number {
    let cost = 0;
    for (const { job, queue } of this.jobs.values()) if (job.isLarge && queue === wanted) cost += job.cost;
    return cost;
  }

  /** For how many milliseconds it has had jobs and taken no step. */
  silence(): number {
    const steps = Atomics.load(this.status, Status.steps);
    if (steps !== this.lastSign.steps || this.jobs.size === 0)
      this.lastSign = { steps, at: performance.now() };
    return performance.now() - this.lastSign.at;
  }

  /** With `attempt`, it returns a large job that turns out to wait. */
  send(queue: JobQueue, jobs: Job[], attempt?: Attempt): void {
    const request: Request = { queue: queue.id, firstId: this.nextId, inputs: jobs.map((job) => job.input) };
    if (this.lanes > 0) request.lanes = jobs.map((job) => Math.min(job.requests ?? 1, this.lanes));
    else if (attempt && jobs.some((job) => job.isLarge))
      request.attempts = jobs.map((job) => (job.isLarge ? attempt : undefined));
    if (!this.knownQueues.has(queue)) request.task = { name: queue.task.name, setup: queue.setup };
    this.knownQueues.add(queue);
    if (this.jobs.size === 0) this.lastSign.at = performance.now();
    for (const job of jobs) {
      this.jobs.set(this.nextId++, { job, queue });
      this.cost += job.cost;
      if (job.isLarge) this.largeJobs++;
    }
    this.port.postMessage(request);
  }

  /** Takes in its replies. Returns whether there were any. */
  receive(): boolean {
    return IS_SCHEDULED ? this.receiveOnSchedule() : this.receiveReplies();
  }

  /**
   * How fast a worker is would decide what the main thread does next. So a schedule chooses the look at which the
   * worker is heard, and the main thread then waits until it has started and has answered all its jobs.
   */
  private receiveOnSchedule(): boolean {
    this.looksLeft ||= chooseCount("looksPerAnswer", 1, MOST_LOOKS_PER_ANSWER);
    if (--this.looksLeft > 0) return false;
    this.hasBeenHeard = true;
    const hadJobs = this.jobs.size > 0;
    for (const end = performance.now() + LONGEST_SCHEDULED_WAIT_MS; performance.now() < end; ) {
      const seen = Atomics.load(this.news, 0);
      this.receiveReplies();
      if (this.state === State.ended || (this.state === State.ready && this.jobs.size === 0)) break;
      Atomics.wait(this.news, 0, seen, end - performance.now());
    }
    return hadJobs;
  }

  private receiveReplies(): boolean {
    const { receiveMessageOnPort } = lazy.threads();
    let received = receiveMessageOnPort(this.port);
    if (!received) return false;
    for (; received; received = receiveMessageOnPort(this.port)) {
      const { ids, outputs, returned, declined, givenUp } = received.message as Reply;
      for (let at = 0; at < ids.length; at++) {
        const { job, queue } = this.release(ids[at]!);
        job.finish(queue.task.unpack ? queue.task.unpack(outputs[at]) : outputs[at]);
      }
      this.putBack(returned);
      for (const { job, queue } of givenUp.map((id) => this.release(id))) queue.giveUp(job);
      for (const { job, queue } of declined.map((id) => this.release(id))) {
        queue.own.push({ job, steps: queue.start(job.input, 1), resumeWith: undefined });
      }
    }
    return true;
  }

  /** Tells the worker to close its files and end, and returns its unanswered jobs to their queues. */
  close(): void {
    Atomics.store(this.status, Status.state, State.ended);
    this.port.postMessage(null);
    this.port.close();
    this.putBack([...this.jobs.keys()]);
  }

  private putBack(ids: number[]): void {
    if (ids.length === 0) return;
    const released = ids.map((id) => this.release(id));
    for (const queue of this.knownQueues) {
      queue.putBack(released.filter((item) => item.queue === queue).map(({ job }) => job));
    }
  }

  private release(id: number): { job: Job; queue: JobQueue } {
    const item = this.jobs.get(id)!;
    this.jobs.delete(id);
    this.cost -= item.job.cost;
    if (item.job.isLarge) this.largeJobs--;
    return item;
  }
}
