import { isPast } from "../schedule/schedule.ts";
import { abandon } from "./give-up.ts";
import type { JobQueue, OwnJob } from "./job-queue.ts";
import { Subjobs, type Task } from "./task.ts";

/** The main thread works for this long before it sees to the workers, the output and signals again. */
const TURN_MS = 2;

/** The main thread's own share of the jobs, which it does a few steps at a time. */
export class MainThread {
  /** One job a task, so that one file is read at a time, and a large one does not hold up the walk. */
  private readonly running = new Map<Task, { queue: JobQueue; own: OwnJob }>();

  get readsLargeFile(): boolean {
    return [...this.running.values()].some(({ own }) => own.job.isLarge);
  }

  /** Whether a job has been left between two steps, and so may have a file open. */
  get isBusy(): boolean {
    return this.running.size > 0;
  }

  /** Takes a turn at the job that this queue's task has running, or else at those that `take` gives. */
  work(asked: JobQueue, take: () => OwnJob | undefined): boolean {
    const { task } = asked;
    const begun = this.running.get(task);
    const queue = begun?.queue ?? asked;
    const next = (): OwnJob | undefined => {
      if (queue !== asked) return undefined;
      if (queue.own.length > 0) return queue.own.shift();
      return take();
    };
    let own = begun?.own ?? next();
    if (!own) return false;

    queue.meter.measure(() => {
      const end = performance.now() + TURN_MS;
      this.running.delete(task);
      while (own && advance(own, queue, end)) own = isPast("endTurn", end) ? undefined : next();
      if (own) this.running.set(task, { queue, own });
    });
    return true;
  }

  /** Ends the running jobs, which closes their files. */
  close(): void {
    for (const { own } of this.running.values()) abandon(own.steps);
    this.running.clear();
  }
}

/** Takes steps until the job has finished or waits for subjobs. Returns false if the time is up first. */
function advance(own: OwnJob, queue: JobQueue, end: number): boolean {
  for (;;) {
    const { done, value } = own.steps.next(own.resumeWith);
    if (done && value === undefined) queue.giveUp(own.job);
    else if (done) own.job.finish(value);
    else if (value instanceof Subjobs) addSubjobs(own, value, queue);
    else {
      own.resumeWith = value;
      if (!isPast("endTurn", end)) continue;
      return false;
    }
    return true;
  }
}

function addSubjobs(parent: OwnJob, { inputs, milliseconds }: Subjobs, queue: JobQueue): void {
  const outputs: unknown[] = [];
  let left = inputs.length;
  parent.resumeWith = outputs;
  queue.cost += milliseconds * left;
  queue.small.addGroup(
    inputs.map((input, at) => ({
      input,
      cost: milliseconds,
      finish(output) {
        outputs[at] = output;
        if (--left === 0) queue.own.push(parent);
      },
    })),
  );
}
