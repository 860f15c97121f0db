// How wide a pool may go. Computing wants one thread a core, and slow storage dozens of requests in flight. Both are
// fitted into `--jobs`, and into what the machine allows.

import lazy from "../lazy.cjs";
import { chooseCount } from "../schedule/schedule.ts";
import { freeAddressSpace, freeDescriptors, freeThreads, memoryAllowed } from "./machine.ts";

const DEFAULT_JOBS = 64;
/** More requests than this gain nothing, and each takes a thread and a buffer. */
const MOST_JOBS = 256;
/** A worker takes about 5 MB and 15 ms to start. Past this many, they cost more than they save in waiting. */
const MOST_WAITING_THREADS = 16;
/** Where lanes take only large files, they are enough for one file's reads. */
const MOST_LANES_FOR_LARGE_JOBS = 16;
/** With fewer, the asynchronous worker is no better than a blocking one. */
const FEWEST_LANES = 2;
const MB = 1e6;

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

/** Something of which the machine has only so much: what is left for the pool, and what a worker and a lane take. */
export interface Resource {
  free: number;
  perWorker: number;
  perLane: number;
}

export const requestsAllowed = (jobs: number | undefined) => Math.min(jobs ?? DEFAULT_JOBS, MOST_JOBS);

/** `hasThreadPool` also says that glibc has been kept from reserving a heap for each thread. */
function resources(cores: number, hasThreadPool: boolean): Resource[] {
  // The log, records and the main thread's own jobs need descriptors too.
  const spareDescriptors = 16;
  // The runtime starts these for its compiler and its garbage collector, whenever it likes.
  const runtimeThreads = 4 + 2 * Math.min(cores, 8);
  // A thread's stack, and the arena that glibc reserves for it. Few of the runtime's own threads ever need an arena.
  const [stack, arena] = [5 * MB, hasThreadPool ? 0 : 68 * MB];
  const heaps = { main: 180 * MB, worker: process.versions.bun ? 32 * MB : 600 * MB };
  return [
    { free: freeDescriptors() - spareDescriptors, perWorker: 5, perLane: hasThreadPool ? 1 : 0.5 },
    // Other processes share this limit, and must not find it used up.
    { free: 0.75 * (freeThreads() - runtimeThreads), perWorker: 1.5, perLane: 1 },
    {
      free: freeAddressSpace() - heaps.main - runtimeThreads * stack - arena,
      perWorker: heaps.worker + stack + arena,
      perLane: stack + arena + MB,
    },
    { free: memoryAllowed() - 90 * MB, perWorker: 20 * MB, perLane: MB },
  ];
}

export function limitsFor(
  jobs: number | undefined,
  hasThreadPool: boolean,
  cores = chooseCount("cores", lazy.os().availableParallelism(), 4),
  machine = resources(cores, hasThreadPool),
): Limits {
  const requests = requestsAllowed(jobs);
  const least = (count: (resource: Resource) => number) =>
    Math.max(0, Math.floor(Math.min(...machine.map(count))));
  const threadsIn = (share: number) =>
    Math.min(Math.floor(requests * share), 1 + least(({ free, perWorker }) => (free * share) / perWorker));
  /** The asynchronous worker is one more worker, and so takes the place of the main thread in the count. */
  const lanesBeside = (threads: number) =>
    least(({ free, perWorker, perLane }) => (free - threads * perWorker) / perLane);

  if (hasThreadPool && requests > MOST_WAITING_THREADS) {
    const computing = Math.min(cores, threadsIn(1 / 2));
    const lanes = Math.min(requests - computing, lanesBeside(computing));
    if (lanes >= FEWEST_LANES)
      return { requests, computing, waiting: computing, lanes, lanesTakeSmallJobs: true };
  }
  // The asynchronous worker is of use for large files only, and gets at most half of what there is.
  const wanted = Math.min(MOST_LANES_FOR_LARGE_JOBS, Math.ceil(requests / 2), Math.floor(lanesBeside(1) / 2));
  const lanes = wanted >= FEWEST_LANES ? wanted : 0;
  const workers = least(({ free, perWorker, perLane }) =>
    lanes ? (free - lanes * perLane) / perWorker - 1 : free / perWorker,
  );
  const threads = Math.min(requests, 1 + workers);
  const computing = Math.min(cores, threads);
  const mostWaiting = chooseCount("waitingThreads", MOST_WAITING_THREADS, 5);
  const waiting = Math.max(computing, Math.min(mostWaiting, threads));
  return { requests, computing, waiting, lanes, lanesTakeSmallJobs: false };
}
