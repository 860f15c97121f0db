// A blocking worker does one job at a time.

import { runBlocking, type Steps } from "../fs/steps.ts";
import { choose, isPast } from "../schedule/schedule.ts";
import { addOutput, reply, type ServedQueue, sendReply, step } from "./main-link.ts";
import type { Request } from "./messages.ts";
import { type Start, Subjobs } from "./task.ts";

/** A worker that has spent this long on one request returns the jobs that it has not begun. */
const LONGEST_REQUEST_MS = 50;
/** It declines a job whose subjobs would take it longer than this. */
const LONGEST_SUBJOBS_MS = 500;
const DECLINED = Symbol("declined");

function runJob(start: Start, steps: Steps<unknown>): unknown {
  for (let last = step(steps, undefined); ; ) {
    const { done, value } = last;
    if (done) return value;
    if (!(value instanceof Subjobs)) last = step(steps, value);
    else if (choose("decline", value.inputs.length * value.milliseconds > LONGEST_SUBJOBS_MS))
      return DECLINED;
    else
      last = step(
        steps,
        value.inputs.map((subjob) => runBlocking(start(subjob, 1))),
      );
  }
}

export function serveBlocking(
  { task, start, watch }: ServedQueue,
  { firstId, inputs, attempts }: Request,
): void {
  const deadline = performance.now() + LONGEST_REQUEST_MS;
  for (const [at, input] of inputs.entries()) {
    const id = firstId + at;
    if ((at > 0 && isPast("returnJobs", deadline)) || reply.givenUp.length > 0) {
      reply.returned.push(id);
      continue;
    }
    const steps = start(input, 1);
    const attempt = attempts?.[at];
    const output = runJob(start, attempt ? watch.watch(steps, attempt) : steps);
    if (output === DECLINED) reply.declined.push(id);
    else if (output === undefined) reply.givenUp.push(id);
    else addOutput(task, id, output);
  }
  sendReply();
}
