// What passes between the main thread and a worker.
import type { MessagePort } from "node:worker_threads";
import type { Attempt } from "./give-up.ts";

/** The cells of a worker's `status`. */
export const Status = {
  state: 0,
  /** Counts its steps, and so shows that it lives. */
  steps: 1,
  /** 1 while the asynchronous worker spends most of its time computing, and so cannot keep up with the storage. */
  isSaturated: 2,
} as const;
export const State = { starting: 0, ready: 1, ended: 2 } as const;

/** The main thread may be asleep or never return to its event loop, so what it must see lies in shared memory. */
export interface WorkerData {
  port: MessagePort;
  status: Int32Array;
  /** Counts the news from all workers, so that the main thread can sleep until the next. */
  news: Int32Array;
  /** How many requests to keep in flight on the asynchronous back end. With 0, the worker blocks on one at a time. */
  lanes: number;
}

export interface Request {
  queue: number;
  /** Only in a queue's first request to this worker. */
  task?: { name: string; setup: unknown };
  /** The jobs are numbered on from here. */
  firstId: number;
  inputs: unknown[];
  /** For the asynchronous worker: how many lanes each job takes. */
  lanes?: number[];
  /** For a blocking worker: each job that has one is to be given up if it waits. */
  attempts?: (Attempt | undefined)[];
}

export interface Reply {
  ids: number[];
  outputs: unknown[];
  /** Jobs that the worker has not begun, because those before them were slow. */
  returned: number[];
  /** Jobs that turned out to have many subjobs, which only the main thread can share out. */
  declined: number[];
  /** Large jobs that turned out to wait. */
  givenUp: number[];
}

export const emptyReply = (): Reply => ({ ids: [], outputs: [], returned: [], declined: [], givenUp: [] });
