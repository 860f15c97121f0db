import { Kind } from "../fs/batch.ts";
import { backend as systemBackend } from "../fs/choose-backend.ts";
import { causeOf, codeOf } from "../fs/errors.ts";
import { openDespiteLease } from "../fs/lease.ts";
import { closeFile, FileOpener, type FileToRead, type OpenFile } from "../fs/open-file.ts";
import type { Stat } from "../fs/stat.ts";
import type { Steps } from "../fs/steps.ts";
import type { Task } from "../pool/task.ts";
import { ALGORITHMS, type AnyAlgorithm, loadAlgorithms, type Sums } from "./algorithms.ts";
import { FileStream } from "./file-stream.ts";
import { ReadWindow } from "./read-window.ts";
import { type CompareJob, compareBytes, type TreeReader } from "./same-bytes.ts";

import { readSample, type SampleJob } from "./sample.ts";

export interface HashJob extends FileToRead {
  /** The file is read once for all of them. */
  algorithms: AnyAlgorithm[];
  deadline: number | undefined;
}

/** What tells one state of a file from another without reading it. */
export type FileVersion = Pick<Stat, "size" | "seconds" | "nanoseconds" | "ctime">;

/** Sums come with the size and times of exactly the content that they are for. */
export type Hashed = FileVersion & {
  sums: Sums;
  /** Set if the bytes were to come from the storage, and the cache may have answered. */
  mayBeCached?: true;
};
type Failure = { code: string; cause: string };
export type HashResult = Hashed | Failure;

/** The code for a job whose deadline had passed when its turn came. */
export const TOO_LATE = "ETOOLATE";

const LATE: Failure = { code: TOO_LATE, cause: "" };
const CHANGED: Failure = { code: "ECHANGED", cause: "it changed while it was being read" };

/** The ctime also tells of a writer that has put the modification time back. */
export function isSameVersion(a: FileVersion, b: FileVersion): boolean {
  return (
    a.size === b.size && a.seconds === b.seconds && a.nanoseconds === b.nanoseconds && a.ctime === b.ctime
  );
}

/** What the jobs of one queue share on one thread. */
interface Context extends TreeReader {
  bytesRead: BigInt64Array;
}

/** How a file is read this time. */
interface Attempt {
  direct: boolean;
  /** Whether an earlier attempt has found it changed. */
  hasChanged: boolean;
}

const isLate = ({ deadline }: HashJob) => deadline !== undefined && Date.now() > deadline;

function nextAttempt({ direct, hasChanged }: Attempt, code: string): Attempt | undefined {
  // A file system may refuse O_DIRECT, or the reads, if it wants them aligned to more than a page.
  if (direct && code === "EINVAL") return { direct: false, hasChanged };
  // A new hard link changes the ctime, and a network mount may have answered the first stat from its cache.
  return code === CHANGED.code && !hasChanged ? { direct, hasChanged: true } : undefined;
}

function* hashFile(context: Context, job: HashJob, requests: number, attempt: Attempt): Steps<HashResult> {
  if (isLate(job)) return LATE;
  const { opener, window, bytesRead } = context;
  const ticket = window.nextTicket();
  let file: OpenFile | undefined;
  let stream: FileStream | undefined;
  let failure: Failure;
  /** What has been counted as read, and must be taken back unless it leads to sums. */
  let counted = 0;
  try {
    const descriptor = yield* openDespiteLease(() => opener.open(job, attempt.direct), opener.backend);
    file = opener.fileOf(descriptor, attempt.direct);
    const before = (yield file.calls.statOpen(file.descriptor)) as Stat;
    if (before.kind !== Kind.file) return CHANGED;
    opener.examine(file, before, job);
    const { size, seconds, nanoseconds, ctime } = before;
    stream = new FileStream(opener.readerOf(file, size), window, file, size, requests);
    const turn = stream.takeTurn(ticket);
    if (turn) yield turn;

    const digests = job.algorithms.map((algorithm) => ALGORITHMS[algorithm].create());
    while (!stream.isAtEnd) {
      while (stream.mustWait) yield window.room();
      // Files are opened ahead of their turn, and count as begun only now.
      if (counted === 0 && isLate(job)) return LATE;
      const bytes = stream.take((yield stream.nextRead()) as number);
      for (const digest of digests) digest.update(bytes);
      Atomics.add(bytesRead, 0, BigInt(bytes.length));
      counted += bytes.length;
      // A growing file could be read for ever. One in /proc is longer than it says, but unchanged.
      if (!stream.isAtEnd && stream.position <= size) continue;
      // Another length than the stat gave suggests that the stat came from a cache.
      const fresh = stream.position === size ? undefined : systemBackend().statAfresh?.(file.descriptor);
      if (!isSameVersion(before, fresh ?? ((yield file.calls.statOpen(file.descriptor)) as Stat)))
        throw CHANGED;
    }
    const hashed: Hashed = { sums: {}, size, seconds, nanoseconds, ctime };
    for (let at = 0; at < digests.length; at++) hashed.sums[job.algorithms[at]!] = digests[at]!.digest("hex");
    if (file.mayBeCached) hashed.mayBeCached = true;
    counted = 0;
    return hashed;
  } catch (error) {
    failure = error === CHANGED ? CHANGED : { code: codeOf(error), cause: causeOf(error) };
  } finally {
    if (counted > 0) Atomics.sub(bytesRead, 0, BigInt(counted));
    if (file) yield stream ? stream.close() : closeFile(file);
  }
  if (attempt.direct && failure.code === "EINVAL") opener.noteRefusal();
  const next = nextAttempt(attempt, failure.code);
  if (!next) return failure;
  return yield* hashFile(context, next.hasChanged ? { ...job, deadline: undefined } : job, requests, next);
}

export interface HashSetup {
  /** All that any job will ask for. */
  algorithms: AnyAlgorithm[];
  /** All threads add what they read to its one cell. */
  bytesRead: BigInt64Array;
}

/** A job hashes one regular file, in constant memory, compares two small ones, or samples a large one. */
export const hashTask: Task<HashSetup, HashJob | CompareJob | SampleJob, HashResult | number> = {
  name: "hash",
  load: ({ algorithms }) => loadAlgorithms(algorithms),
  prepare({ bytesRead }, backend) {
    const context = { opener: new FileOpener(backend), window: new ReadWindow(), bytesRead };
    const twin = { opener: new FileOpener(backend), window: new ReadWindow() };
    return (job, requests) => {
      if ("sampledSize" in job) return readSample(context.opener, job);
      if ("twinPath" in job) return compareBytes([context, twin], job);
      // Through the cache, the kernel would cut each of several reads into small requests, which come out of order.
      const direct = job.fromStorage || requests > 1 || context.opener.prefersDirect;
      return hashFile(context, job, requests, { direct, hasChanged: false });
    };
  },
};
