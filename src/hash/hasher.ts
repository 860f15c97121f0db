// Hashes the files of a stream side by side, and hands the stream on in its own order.

import { joinPath } from "../fs/paths.ts";
import { failure, type Problem } from "../fs/problem.ts";
import type { Job, JobQueue } from "../pool/job-queue.ts";
import type { Pool } from "../pool/pool.ts";
import { isPast } from "../schedule/schedule.ts";
import type { AnyAlgorithm } from "./algorithms.ts";
import { LARGE_FILE_BYTES, requestsFor } from "./file-stream.ts";
import {
  type FileVersion,
  type Hashed,
  type HashJob,
  type HashResult,
  hashTask,
  TOO_LATE,
} from "./hash-file.ts";
import type { Journal } from "./journal.ts";
import { type CompareJob, LARGEST_COMPARED_BYTES, NOT_FOUND_EQUAL } from "./same-bytes.ts";
import { SAMPLE_BYTES, type SampleJob } from "./sample.ts";
import { Sweep } from "./sweep.ts";

/** How far a stream is read ahead of its oldest unfinished file. This bounds the memory. */
const MOST_ITEMS_AHEAD = 2048;
/** What a file costs to hash, roughly: this much to open it, and a millisecond for so many bytes. */
const OPENING_MS = 0.02;
const BYTES_PER_MS = 1e6;
/** How long one call for the total may spend on adding up. */
const ADDING_MS = 40;

/** How far the hashing of a run has come. */
export interface HashProgress {
  readonly bytesRead: number;
  /** All that there is to read, once that is known. A call may spend a few milliseconds on finding out. */
  total(): number | undefined;
}

export interface FileRequest {
  /** The folder that `path` is relative to, and who hears if the file cannot be read. */
  source: { root: string; observer: { report(problem: Problem): void } };
  path: string;
  isLink: boolean;
  /** As the walk saw it. */
  version: FileVersion;
  /** Its inode number, or 0 if that is not known. Files tend to lie on a disk in this order. */
  inode: number;
  algorithms: AnyAlgorithm[];
  /** Whether the bytes must come from the storage, and not from the kernel's cache. */
  fromStorage?: boolean | undefined;
  /** With this, only a sample of the file is read, and `use` gets the `crc32` of that sample. */
  isSample?: boolean | undefined;
  /** A time as `Date.now` gives it. A file that has not been begun by then is not read, and nothing is called. */
  deadline?: number | undefined;
  /** Called just before the item is handed on, if the file has been read. */
  use(hashed: Hashed): void;
  /** Called in place of `use` if it could not be read. By default, the source's observer gets the problem. */
  fail?: ((problem: Problem) => void) | undefined;
}

/** What a stream's items can ask for. */
export interface Reader {
  hash(request: FileRequest): void;
  /** For two files of one size. If they are found equal without their sums, `onSame` is called in place of `use`. */
  compare(first: FileRequest, second: FileRequest, onSame: () => void): void;
}

const SAME = "same";

type Queue = JobQueue<HashJob | CompareJob | SampleJob, HashResult | number>;

interface Pending {
  request: FileRequest;
  /** The position of its item in the group. */
  at: number;
  /** The sweep in which its file was asked for. */
  sweepNumber: number | undefined;
  result: HashResult | typeof SAME | undefined;
}

interface Group<Item> {
  items: Item[];
  pending: Pending[];
  /** How many of its items have been handed on. */
  done: number;
}

const fullPath = ({ source, path }: FileRequest) => joinPath(source.root, path);

/** Takes the items at the front of a group that wait for no file. */
function takeReady<Item>(group: Group<Item>): Item[] {
  const { items, pending, done } = group;
  const unfinished = pending.findIndex(({ result }) => !result);
  group.done = unfinished < 0 ? items.length : pending[unfinished]!.at;
  while (pending.length > 0 && pending[0]!.at < group.done) {
    const { request, result } = pending.shift()!;
    if (!result || result === SAME) continue;
    if ("sums" in result) request.use(result);
    else if (result.code !== TOO_LATE) {
      const fail = request.fail ?? request.source.observer.report;
      fail(failure("hash", request.path, result.code, result.cause));
    }
  }
  return items.slice(done, group.done);
}

/** The hashing of one run. */
export class Hasher implements HashProgress {
  /** How many files were to come from the storage, but were read in a way that the cache may have answered. */
  mayBeCached = 0;
  private readonly counter = new BigInt64Array(new SharedArrayBuffer(8));
  /** Each folder has its own queue, since one may lie on slow storage and another not. */
  private readonly queues = new Map<string, Queue>();
  private algorithms: AnyAlgorithm[] = [];
  private journal: Journal | undefined;
  private bytesResumed = 0;
  private bytesCompared = 0;
  private bytesAsked = 0;
  /** How many streams have not come to the end of their input. Undefined before the first. */
  private streamsAsking: number | undefined;
  private estimate: { sizes: Iterator<number>; bytes: number; isWhole: boolean } | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly observer: { watchHashing?(progress: HashProgress): void },
  ) {}

  get bytesRead(): number {
    return Number(Atomics.load(this.counter, 0)) + this.bytesCompared;
  }

  /** Names all the algorithms that will be asked for, which the caller has loaded, and where to keep finished sums. */
  prepare(algorithms: AnyAlgorithm[], journal: Journal | undefined): void {
    this.algorithms = algorithms;
    this.journal = journal;
  }

  /** Says how much is to be read, as numbers of bytes that add up to it. They are drawn only if progress is shown. */
  expect(sizes: Iterator<number>): void {
    this.estimate = { sizes, bytes: 0, isWhole: false };
  }

  total(): number | undefined {
    const { estimate } = this;
    if (this.streamsAsking === 0) return this.bytesAsked;
    const end = performance.now() + ADDING_MS;
    while (estimate && !estimate.isWhole) {
      const next = estimate.sizes.next();
      if (next.done) estimate.isWhole = true;
      else estimate.bytes += next.value;
      if (isPast("yield", end)) break;
    }
    return estimate?.isWhole ? estimate.bytes - this.bytesResumed : undefined;
  }

  /** The same items in the same order. `ask` is shown each first, and has the files read that it needs. */
  *inOrder<Item>(groups: Iterable<Item[]>, ask: (item: Item, reader: Reader) => void): Generator<Item[]> {
    const window: Group<Item>[] = [];
    const sweep = new Sweep();
    let ahead = 0;
    const next = (): Item[] => {
      this.journal?.writeIfDue();
      const front = window[0];
      const ready = front ? takeReady(front) : [];
      if (front && front.done === front.items.length) window.shift();
      ahead -= ready.length;
      return ready;
    };
    const waitForNext = (): Item[] => {
      const ready = next();
      if (ready.length > 0) this.pool.poll();
      else {
        const { request, sweepNumber } = window[0]!.pending.find(({ result }) => !result)!;
        if (sweepNumber === sweep.number) sweep.release();
        this.pool.advance(this.queueFor(request) as JobQueue);
      }
      return ready;
    };

    this.streamsAsking = (this.streamsAsking ?? 0) + 1;
    try {
      for (const items of groups) {
        const pending: Pending[] = [];
        let at = 0;
        const waitFor = (request: FileRequest) =>
          pending[pending.push({ request, at, sweepNumber: undefined, result: undefined }) - 1]!;
        const reader: Reader = {
          hash: (request) =>
            request.isSample
              ? this.submitSample(waitFor(request), sweep)
              : this.submit(waitFor(request), sweep),
          compare: (first, second, onSame) => this.submitPair(waitFor(first), waitFor(second), onSame, sweep),
        };
        for (; at < items.length; at++) ask(items[at]!, reader);
        sweep.releaseIfDue();
        if (items.length > 0) window.push({ items, pending, done: 0 });
        ahead += items.length;
        // All that is ready is handed on at once, so that a stream which needs few files is never held up.
        for (let ready = next(); ready.length > 0; ready = next()) yield ready;
        yield [];
        while (ahead > MOST_ITEMS_AHEAD) yield waitForNext();
      }
    } finally {
      this.streamsAsking--;
    }
    sweep.release();
    while (window.length > 0) yield waitForNext();
  }

  private queueFor({ source: { root } }: FileRequest): Queue {
    if (this.queues.size === 0) this.observer.watchHashing?.(this);
    if (!this.queues.has(root))
      this.queues.set(
        root,
        this.pool.queue(hashTask, { algorithms: this.algorithms, bytesRead: this.counter }),
      );
    return this.queues.get(root)!;
  }

  /** Without a sweep, the job is queued at once. */
  private enqueue(
    waiting: Pending,
    job: Job<HashJob | CompareJob | SampleJob, never>,
    sweep: Sweep | undefined,
  ): void {
    const { request } = waiting;
    const queue = this.queueFor(request) as JobQueue;
    if (request.fromStorage) queue.expectWaiting();
    waiting.sweepNumber = sweep?.number;
    if (sweep) sweep.add(queue, job as Job, request);
    else queue.add(job as Job);
  }

  private submit(pending: Pending, sweep?: Sweep): void {
    const { request } = pending;
    const { isLink, version, algorithms, deadline, fromStorage = false } = request;
    const { journal } = this;
    const path = fullPath(request);
    pending.result = journal?.find(path, version, algorithms);
    if (pending.result) {
      this.bytesResumed += version.size;
      if ((pending.result as Hashed).mayBeCached) this.mayBeCached++;
      return;
    }
    this.bytesAsked += version.size;
    const input: HashJob = { path, isLink, fromStorage, algorithms, deadline };
    const job = {
      input,
      cost: OPENING_MS + version.size / BYTES_PER_MS,
      isLarge: version.size >= LARGE_FILE_BYTES,
      requests: requestsFor(version.size),
      // A file that was begun in time is finished, also by the thread that takes it over.
      restart: () => {
        input.deadline = undefined;
      },
      finish: (result: HashResult) => {
        pending.result = result;
        if (!("sums" in result)) return;
        if (result.mayBeCached) this.mayBeCached++;
        journal?.add(path, result);
      },
    };
    this.enqueue(pending, job, sweep);
  }

  private submitSample(pending: Pending, sweep: Sweep): void {
    const { isLink, version } = pending.request;
    this.bytesAsked += SAMPLE_BYTES;
    const input = { path: fullPath(pending.request), isLink, fromStorage: false, sampledSize: version.size };
    const finish = (result: HashResult | number) => {
      this.bytesCompared += SAMPLE_BYTES;
      pending.result =
        typeof result === "number" ? { ...version, sums: { crc32: result.toString(16) } } : result;
    };
    this.enqueue(pending, { input, cost: OPENING_MS, finish }, sweep);
  }

  private submitPair(first: Pending, second: Pending, onSame: () => void, sweep: Sweep): void {
    const [{ version, isLink, deadline, fromStorage = false }, twin] = [first.request, second.request];
    const { size } = version;
    const path = fullPath(first.request);
    const markSame = () => {
      first.result = second.result = SAME;
      onSame();
    };
    if (size > LARGEST_COMPARED_BYTES) for (const pending of [first, second]) this.submit(pending, sweep);
    else if (size === 0 || this.journal?.knowsSame(path, version, twin.version)) markSame();
    else {
      this.bytesAsked += 2 * size;
      const input: CompareJob = {
        path,
        isLink,
        fromStorage,
        twinPath: fullPath(twin),
        isTwinLink: twin.isLink,
        isTwinFromStorage: twin.fromStorage === true,
        size,
        deadline,
      };
      const finish = (mayBeCached: number) => {
        this.bytesCompared += 2 * size;
        if (mayBeCached === NOT_FOUND_EQUAL) for (const pending of [first, second]) this.submit(pending);
        else {
          this.mayBeCached += mayBeCached;
          this.journal?.add(path, version, twin.version);
          markSame();
        }
      };
      this.enqueue(first, { input, cost: OPENING_MS, finish }, sweep);
    }
  }
}
