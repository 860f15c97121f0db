// The asynchronous worker does many jobs at once. A job holds one lane for each request that it may have in flight.
import type { Steps } from "../fs/steps.ts";
import { FairQueue } from "./fair-queue.ts";
import { addOutput, end, lanes, reply, type ServedQueue, sendReply, status, step } from "./main-link.ts";
import { type Request, Status } from "./messages.ts";
import { type Start, Subjobs } from "./task.ts";

/** The worker is saturated if its jobs have computed for this share of such a period. */
const SATURATED = { share: 0.75, periodMs: 25 };

interface Claim {
  lanes: number;
  resume(): void;
}

const claims = new FairQueue<Claim>();
let freeLanes = lanes;
let period = { start: performance.now(), computingMs: 0 };

function grantLanes(): void {
  while (claims.length > 0 && claims.peek()!.lanes <= freeLanes) {
    const claim = claims.take()!;
    freeLanes -= claim.lanes;
    claim.resume();
  }
}

function timedStep(steps: Steps<unknown>, value: unknown): IteratorResult<unknown> {
  const start = performance.now();
  const result = step(steps, value);
  const now = performance.now();
  period.computingMs += now - start;
  if (now - period.start > SATURATED.periodMs) {
    Atomics.store(
      status,
      Status.isSaturated,
      Number(period.computingMs > (now - period.start) * SATURATED.share),
    );
    period = { start: now, computingMs: 0 };
  }
  return result;
}

/** Subjobs take one lane each, and take turns with other work as a group. */
function runInLanes(start: Start, inputs: unknown[], lanesOfJobs?: number[]): Promise<unknown>[] {
  const group: Claim[] = [];
  const outputs = inputs.map(async (input, at) => {
    const lanes = lanesOfJobs?.[at] ?? 1;
    await new Promise<void>((resume) => group.push({ lanes, resume }));
    return runAsync(start, input, lanes);
  });
  if (lanesOfJobs) for (const claim of group) claims.add(claim);
  else claims.addGroup(group);
  grantLanes();
  return outputs;
}

/** Called with its lanes, which it gives back at its end and while it waits for subjobs. */
async function runAsync(start: Start, input: unknown, lanes: number): Promise<unknown> {
  const steps = start(input, lanes);
  // Only a job of several requests computes for long enough to be worth timing.
  const takeStep = lanes > 1 ? timedStep : step;
  let last = takeStep(steps, undefined);
  while (!last.done) {
    const { value } = last;
    if (value instanceof Subjobs) {
      freeLanes += lanes;
      const outputs = await Promise.all(runInLanes(start, value.inputs));
      await new Promise<void>((resume) => {
        claims.addGroup([{ lanes, resume }]);
        grantLanes();
      });
      last = takeStep(steps, outputs);
    } else if (value instanceof Promise) {
      last = await value.then(
        (answer) => takeStep(steps, answer),
        (error) => steps.throw(error),
      );
    } else last = takeStep(steps, value);
  }
  freeLanes += lanes;
  grantLanes();
  return last.value;
}

export function serveAsync({ task, start }: ServedQueue, { firstId, inputs, lanes }: Request): void {
  for (const [at, output] of runInLanes(start, inputs, lanes).entries()) {
    output
      .then((value) => {
        // Jobs that finish in one turn of the event loop share a reply.
        if (reply.ids.length === 0) setImmediate(sendReply);
        addOutput(task, firstId + at, value);
      })
      .catch(end);
  }
}
