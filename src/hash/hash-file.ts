import { Kind } from "../fs/batch.ts";
import { backend as systemBackend } from "../fs/choose-backend.ts";
import { causeOf, codeOf } from "../fs/errors.ts";
import { closeFile, FileOpener, type FileToRead, type OpenFile } from "../fs/open-file.ts";
import type { Stat } from "../fs/stat.ts";
import type { Steps } from "../fs/steps.ts";
import type { Task } from "../pool/task.ts";
import { ALGORITHMS, type AnyAlgorithm, loadAlgorithms, type Sums } from "./algorithms.ts";
import { FileStream } from "./file-stream.ts";
import { ReadWindow } from "./read-window.ts";
import { type CompareJob, compareBytes, type TreeReader } from "./same-bytes.ts";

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
export type HashResult = Hashed | { code: string; cause: string };

/** The code for a job whose deadline had passed when its turn came. */
export const TOO_LATE = "ETOOLATE";

const CHANGED: HashResult = { code: "ECHANGED", cause: "it changed while it was being read" };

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

function* hashOnce(context: Context, job: HashJob, requests: number, direct: boolean): Steps<HashResult> {
  const { opener, window, bytesRead } = context;
  const isLate = () => job.deadline !== undefined && Date.now() > job.deadline;
  const ticket = window.nextTicket();
  let file: OpenFile | undefined;
  let stream: FileStream | undefined;
  /** What has been counted as read, and must be taken back unless it leads to sums. */
  let counted = 0;
  try {
    if (isLate()) return { code: TOO_LATE, cause: "" };
    file = yield* opener.open(job, direct);
    const before = yield* opener.examine(file, job);
    if (before.kind !== Kind.file) return CHANGED;
    const { size, seconds, nanoseconds, ctime } = before;
    stream = new FileStream(opener.backend, window, file, size, requests);
    yield* stream.begin(ticket);
    // Files are opened ahead of their turn, and count as begun only now.
    if (isLate()) return { code: TOO_LATE, cause: "" };

    const digests = job.algorithms.map((algorithm) => ALGORITHMS[algorithm].create());
    while (!stream.isAtEnd) {
      const bytes = yield* stream.next();
      for (const digest of digests) digest.update(bytes);
      Atomics.add(bytesRead, 0, BigInt(bytes.length));
      counted += bytes.length;
      // A growing file could be read for ever. One in /proc is longer than it says, but unchanged.
      if (!stream.isAtEnd && stream.position <= size) continue;
      // Another length than the stat gave suggests that the stat came from a cache.
      const fresh = stream.position === size ? undefined : systemBackend().statAfresh?.(file.descriptor);
      if (!isSameVersion(before, fresh ?? ((yield file.calls.statOpen(file.descriptor)) as Stat)))
        return CHANGED;
    }
    const hashed: Hashed = { sums: {}, size, seconds, nanoseconds, ctime };
    for (let at = 0; at < digests.length; at++) hashed.sums[job.algorithms[at]!] = digests[at]!.digest("hex");
    if (file.mayBeCached) hashed.mayBeCached = true;
    counted = 0;
    return hashed;
  } catch (error) {
    return { code: codeOf(error), cause: causeOf(error) };
  } finally {
    if (counted > 0) Atomics.sub(bytesRead, 0, BigInt(counted));
    if (file) yield stream ? stream.close() : closeFile(file);
  }
}

function* hashFile(context: Context, job: HashJob, requests: number): Steps<HashResult> {
  // Through the cache, the kernel would cut each of several reads into small requests, which then come out of order.
  let direct = job.fromStorage || requests > 1;
  let result = yield* hashOnce(context, job, requests, direct);
  if ("sums" in result) return result;
  const begun = { ...job, deadline: undefined };
  // A file system may accept O_DIRECT and refuse the reads, if it wants them aligned to more than a page.
  if (direct && result.code === "EINVAL") {
    direct = false;
    result = yield* hashOnce(context, begun, requests, direct);
  }
  // A new hard link changes the ctime, and a network mount may have answered the first stat from its cache.
  return result === CHANGED ? yield* hashOnce(context, begun, requests, direct) : result;
}

export interface HashSetup {
  /** All that any job will ask for. */
  algorithms: AnyAlgorithm[];
  /** All threads add what they read to its one cell. */
  bytesRead: BigInt64Array;
}

/** A job hashes one regular file, in constant memory, or compares two small ones. */
export const hashTask: Task<HashSetup, HashJob | CompareJob, HashResult | number> = {
  name: "hash",
  load: ({ algorithms }) => loadAlgorithms(algorithms),
  prepare({ bytesRead }, backend) {
    const context = { opener: new FileOpener(backend), window: new ReadWindow(), bytesRead };
    const twin = { opener: new FileOpener(backend), window: new ReadWindow() };
    return (job, requests) =>
      "twinPath" in job ? compareBytes([context, twin], job) : hashFile(context, job, requests);
  },
};
