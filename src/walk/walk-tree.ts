// The one tree walk. It cuts the tree into jobs for the pool, and puts what they read back in walk order.
import type { AnyBackend } from "../fs/backend.ts";
import type { JobQueue } from "../pool/job-queue.ts";
import type { Pool } from "../pool/pool.ts";
import type { Folder, Plan, Visit } from "./folder.ts";
import { type Chunk, walkTask } from "./jobs/walk-task.ts";
import { readsStats, TOP } from "./visit/visitor.ts";

const NAMES_PER_JOB = 8000;
/** Names from a warm cache come so fast that a worker would only compete with the compiler for this long. */
const NAMES_ALONE_MS = 350;
/** How far the walk may read ahead of its consumer. This bounds its memory. */
const MOST_NAMES_AHEAD = 64_000;

/** Siblings tend to be alike, and may all be large. So only this many are read before the size of one is known. */
const FIRST_SIBLINGS = 4;

/** The jobs among the parts that were cut from one list of visits. */
interface Siblings {
  started: number;
  isSampled: boolean;
}

/** A piece of the tree: visits that are still to be made, or else what a job has made of them. */
interface Part {
  visits: Visit[];
  siblings: Siblings;
  isSubmitted: boolean;
  chunk: Chunk | undefined;
}

function partFor(visits: Visit[], siblings: Siblings = { started: 0, isSampled: false }): Part {
  return { visits, siblings, isSubmitted: false, chunk: undefined };
}

const mustWait = ({ isSampled, started }: Siblings) => !isSampled && started >= FIRST_SIBLINGS;

class Walk {
  /** A stack, with the part that comes next in walk order on top. */
  readonly parts = [partFor([TOP])];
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

  /** Submits the next part and, where jobs run side by side, as many behind it as there is room for. */
  submit(): void {
    const { parts } = this;
    const width = this.pool.width(this.queue);
    // The number of jobs grows step by step, since the sizes of the folders are not known at first.
    const most = Math.min(this.queue.meter.isWaiting ? 2 * width : 4 * width - 3, 8 + 4 * this.finished);
    const hasRoom = () =>
      this.running < most && this.namesAhead + this.running * this.namesPerJob < MOST_NAMES_AHEAD;
    for (let at = parts.length - 1; at >= 0 && (at === parts.length - 1 || (width > 1 && hasRoom())); ) {
      const part = parts[at]!;
      if (part.isSubmitted || mustWait(part.siblings)) at--;
      else {
        const count = this.visitsForOneJob(part.visits);
        if (count === part.visits.length) this.start(part);
        else {
          parts.splice(at + 1, 0, partFor(part.visits.splice(-count), part.siblings));
          this.start(parts[at + 1]!);
        }
      }
    }
  }

  /** The next chunk in walk order, if it has been read. */
  take(): Chunk | undefined {
    const { chunk } = this.parts.at(-1)!;
    if (!chunk) return undefined;
    this.parts.pop();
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

  private start(part: Part): void {
    part.isSubmitted = true;
    part.siblings.started++;
    this.running++;
    // The top folder is read alone, so that a caller who stops after it has paid for nothing more.
    const isAlone = this.queue.meter.isWaiting || part.visits[0] === TOP;
    this.queue.add({
      input: { visits: part.visits, mostNames: isAlone ? 0 : NAMES_PER_JOB },
      cost: 2,
      finish: (chunk) => this.finish(part, chunk as Chunk),
    });
  }

  private finish(part: Part, chunk: Chunk): void {
    part.chunk = chunk;
    part.siblings.isSampled = true;
    this.running--;
    this.finished++;
    this.namesAhead += chunk.names;
    this.namesPerJob = Math.max(chunk.names, this.namesPerJob * 0.95);
    const { depth } = part.visits[0]!;
    const made = part.visits.length - chunk.rest.filter((visit) => visit.depth === depth).length;
    this.visitsPerJob[depth] = Math.floor((made * NAMES_PER_JOB) / chunk.names);
    if (chunk.rest.length > 0) this.parts.splice(this.parts.lastIndexOf(part), 0, partFor(chunk.rest));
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
  while (walk.parts.length > 0) {
    walk.submit();
    if (walk.parts.at(-1)!.chunk) pool.poll();
    else pool.advance(queue);
    yield walk.take()?.folders ?? [];
  }
}
