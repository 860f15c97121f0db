// How wide a pool may go. Computing wants one thread a core, and slow storage dozens of requests in flight.
import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../fs/errors.ts";
import lazy from "../lazy.cjs";

export const DEFAULT_JOBS = 64;
/** More requests than this gain nothing, and each takes a thread and a buffer. */
export const MOST_JOBS = 256;
/** A worker takes about 5 MB and 15 ms to start. Past this many, they cost more than they save in waiting. */
const MOST_WAITING_THREADS = 16;
const DESCRIPTORS_PER_WORKER = 5;
/** For the log, records and the main thread's own jobs. */
const SPARE_DESCRIPTORS = 16;

/** Where lanes take only large files, they are enough for one file's reads. */
const MOST_LANES_FOR_LARGE_JOBS = 16;

/** Counts of threads include the main one. */
export interface Limits {
  /** The most requests in flight, those of all threads and lanes together. */
  requests: number;
  /** Blocking threads for work that computes. */
  computing: number;
  /** Blocking threads for work that waits. */
  waiting: number;
  /** How many requests the asynchronous worker has in flight. With 0 there is no such worker. */
  lanes: number;
  /** Whether that worker takes all jobs that wait, and not only the large ones. */
  lanesTakeSmallJobs: boolean;
}

export const threadPoolSize = (jobs: number | undefined) =>
  Math.min(Math.max(jobs ?? 0, DEFAULT_JOBS), MOST_JOBS);

/** Only Linux tells. Elsewhere the runtime raises the limit far above what a pool uses. */
function freeDescriptors(): number {
  const limits = attempt(() => readFileSync("/proc/self/limits", "latin1")) ?? "";
  const limit = Number(/^Max open files +(\d+)/m.exec(limits)?.[1] ?? Infinity);
  return limit - (attempt(() => readdirSync("/proc/self/fd").length) ?? 0) - SPARE_DESCRIPTORS;
}

export function limitsFor(jobs: number | undefined, hasThreadPool: boolean): Limits {
  const requests = Math.min(jobs ?? DEFAULT_JOBS, MOST_JOBS);
  const cores = lazy.os().availableParallelism();
  const descriptors = Math.max(0, freeDescriptors());
  const share = hasThreadPool && requests > MOST_WAITING_THREADS ? 0.5 : 1;
  const threads = Math.floor(Math.min(requests * share, 1 + (descriptors * share) / DESCRIPTORS_PER_WORKER));
  const computing = Math.min(cores, threads);
  const room = descriptors - computing * DESCRIPTORS_PER_WORKER;
  if (share < 1 && room > 1)
    return {
      requests,
      computing,
      waiting: computing,
      lanes: Math.min(requests - computing, room),
      lanesTakeSmallJobs: true,
    };
  const waiting = Math.max(computing, Math.min(MOST_WAITING_THREADS, threads));
  const lanes = Math.min(MOST_LANES_FOR_LARGE_JOBS, Math.ceil(requests / 2));
  return {
    requests,
    computing,
    waiting,
    lanes: lanes > 1 && threads > 1 ? lanes : 0,
    lanesTakeSmallJobs: false,
  };
}
