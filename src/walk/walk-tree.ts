// The one tree walk. It cuts the tree into jobs for the pool, and puts what they read back in walk order.
import type { AnyBackend } from "../fs/backend.ts";
import type { JobQueue } from "../pool/job-queue.ts";
import type { Pool } from "../pool/pool.ts";
import type { Folder, Plan, Visit } from "./folder.ts";
import { type Chunk, walkTask } from "./jobs/walk-task.ts";
import { readsStats } from "./visit/inspector.ts";
import { TOP } from "./visit/visitor.ts";

const NAMES_PER_JOB = 8000;
/** Names from a warm cache come so fast that a worker would only compete with the compiler for this long. */
const NAMES_ALONE_MS = 350;
/** How far the walk may read ahead of its consumer. This bounds its memory. */
const MOST_NAMES_AHEAD = 64_000;

/** A worker is refilled only between the main thread's own jobs, so it needs a few in hand to stay busy. */
const JOBS_PER_WORKER = 4;
/** The main thread, which is one of `threads`, takes its jobs one at a time. */
const mostComputingJobs = (threads: number) => 1 + JOBS_PER_WORKER * (threads - 1);
/** Behind each request in flight, one more job stands ready. */
const mostWaitingJobs = (requests: number) => 2 * requests;
/** The number of jobs grows step by step, since the sizes of the folders are not known at first. */
const mostJobsAfter = (finished: number) => 8 + 4 * finished;

/** Siblings tend to be alike, and may all be large. So only this many are read before the size of one is known. */
const FIRST_SIBLINGS = 4;

/** The jobs among the segments that were cut from one list of visits. */
interface Siblings {
  started: number;
  isSampled: boolean;
}

/** A stretch of the walk: visits that are still to be made, or else what a job has made of them. */
interface Segment {
  visits: Visit[];
  siblings: Siblings;
  isSubmitted: boolean;
  chunk: Chunk | undefined;
}

function segmentFor(visits: Visit[], siblings: Siblings = { started: 0, isSampled: false }): Segment {
  return { visits, siblings, isSubmitted: false, chunk: undefined };
}

const mustWait = ({ isSampled, started }: Siblings) => !isSampled && started >= FIRST_SIBLINGS;

/**
 * What is left of the walk, as a stack of segments. Each passes through these states:
 *
 *     unsubmitted ──start──▶ submitted ──finish──▶ has a chunk ──take, once on top──▶ gone
 *          ▲                                │
 *          └── the visits that its job left ┘
 *
 * The visits that a job has left become a new segment just below its own, so the stack stays in walk order.
 */
class Walk {
  /** A stack, with the segment that comes next in walk order on top. */
  readonly segments = [segmentFor([TOP])];
  private running = 0;
  private finished = 0;
  private namesAhead = 0;
  /** What a job is expected to bring. It follows a large folder at once, and forgets it slowly. */
  private namesPerJob = 0;
  /** By depth, how many siblings with all below them make one job, going by the last job of that depth. */
  private readonly visitsPerJob: number[] = [];

  constructor(
    private readonly pool: Pool,
    private readonly queue: JobQueue,
  ) {}

  /** Submits the next segment and, where jobs run side by side, as many behind it as there is room for. */
  submit(): void {
    const { segments } = this;
    const width = this.pool.width(this.queue);
    const most = Math.min(
      this.queue.meter.isWaiting ? mostWaitingJobs(width) : mostComputingJobs(width),
      mostJobsAfter(this.finished),
    );
    const hasRoom = () =>
      this.running < most && this.namesAhead + this.running * this.namesPerJob < MOST_NAMES_AHEAD;
    for (
      let at = segments.length - 1;
      at >= 0 && (at === segments.length - 1 || (width > 1 && hasRoom()));
    ) {
      const segment = segments[at]!;
      if (segment.isSubmitted || mustWait(segment.siblings)) at--;
      else {
        const count = this.visitsForOneJob(segment.visits);
        if (count === segment.visits.length) this.start(segment);
        else {
          segments.splice(at + 1, 0, segmentFor(segment.visits.splice(-count), segment.siblings));
          this.start(segments[at + 1]!);
        }
      }
    }
  }

  /** The next chunk in walk order, if it has been read. */
  take(): Chunk | undefined {
    const { chunk } = this.segments.at(-1)!;
    if (!chunk) return undefined;
    this.segments.pop();
    this.namesAhead -= chunk.names;
    return chunk;
  }

  /** Takes only siblings, and no more than one job is likely to get through. The others can then run beside it. */
  private visitsForOneJob(visits: Visit[]): number {
    const { depth } = visits.at(-1)!;
    const most = this.queue.meter.isWaiting ? 1 : (this.visitsPerJob[depth] ?? 1);
    let count = 1;
    while (count < most && visits[visits.length - 1 - count]?.depth === depth) count++;
    return count;
  }

  private start(segment: Segment): void {
    segment.isSubmitted = true;
    segment.siblings.started++;
    this.running++;
    // The top folder is read alone, so that a caller who stops after it has paid for nothing more.
    const isAlone = this.queue.meter.isWaiting || segment.visits[0] === TOP;
    this.queue.add({
      input: { visits: segment.visits, mostNames: isAlone ? 0 : NAMES_PER_JOB },
      cost: 2,
      finish: (chunk) => this.finish(segment, chunk as Chunk),
    });
  }

  private finish(segment: Segment, chunk: Chunk): void {
    segment.chunk = chunk;
    segment.siblings.isSampled = true;
    this.running--;
    this.finished++;
    this.namesAhead += chunk.names;
    this.namesPerJob = Math.max(chunk.names, this.namesPerJob * 0.95);
    const { depth } = segment.visits[0]!;
    const made = segment.visits.length - chunk.rest.filter((visit) => visit.depth === depth).length;
    this.visitsPerJob[depth] = Math.floor((made * NAMES_PER_JOB) / chunk.names);
    if (chunk.rest.length > 0)
      this.segments.splice(this.segments.lastIndexOf(segment), 0, segmentFor(chunk.rest));
  }
}

/**
 * Yields the folders of a tree in groups, each folder before those inside it. While it waits, it yields an empty
 * group every few milliseconds, so that its consumer can see to signals and progress. Every later stage passes
 * those on. `source` takes the place of the disk.
 */
export function* walkTree(plan: Plan, pool: Pool, source?: AnyBackend): Generator<Folder[]> {
  const queue = pool.queue(walkTask, plan, source) as JobQueue;
  if (!readsStats(plan)) queue.workAlone = NAMES_ALONE_MS;
  const walk = new Walk(pool, queue);
  while (walk.segments.length > 0) {
    walk.submit();
    if (walk.segments.at(-1)!.chunk) pool.poll();
    else pool.advance(queue);
    yield walk.take()?.folders ?? [];
  }
}
