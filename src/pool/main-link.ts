// A worker's link to the main thread: its settings, its signs of life and its replies.
import { workerData } from "node:worker_threads";
import type { Steps } from "../fs/steps.ts";
import { collectGarbageIfDue } from "./garbage.ts";
import type { LargeJobWatch } from "./give-up.ts";
import { emptyReply, State, Status, type WorkerData } from "./messages.ts";
import type { Start, Task } from "./task.ts";

/** What a worker keeps for each queue that it has had jobs from. */
export interface ServedQueue {
  task: Task;
  start: Start;
  watch: LargeJobWatch;
}

export const { port, status, news, lanes } = workerData as WorkerData;
/** What `sendReply` will send. */
export let reply = emptyReply();
let transfer: ArrayBuffer[] = [];

function tellMainThread(): void {
  Atomics.add(news, 0, 1);
  Atomics.notify(news, 0);
}

export function announceReady(): void {
  Atomics.compareExchange(status, Status.state, State.starting, State.ready);
  tellMainThread();
}

export function addOutput(task: Task, id: number, output: unknown): void {
  reply.ids.push(id);
  reply.outputs.push(task.pack ? task.pack(output, transfer) : output);
}

export function sendReply(): void {
  port.postMessage(reply, transfer);
  reply = emptyReply();
  transfer = [];
  tellMainThread();
  collectGarbageIfDue();
}

/** After any unexpected error the worker ends. The main thread then gives its jobs to others. */
export function end(): void {
  Atomics.store(status, Status.state, State.ended);
  port.close();
  tellMainThread();
}

/** Takes one step. Once the pool has closed, the job is given an error, so that it closes its files and ends. */
export function step(steps: Steps<unknown>, value: unknown): IteratorResult<unknown> {
  Atomics.add(status, Status.steps, 1);
  if (Atomics.load(status, Status.state) !== State.ended) return steps.next(value);
  return steps.throw(new Error("the pool has closed"));
}
