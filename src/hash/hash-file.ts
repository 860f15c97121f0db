import type { AnyBackend } from "../fs/backend.ts";
import { Kind } from "../fs/batch.ts";
import { causeOf, codeOf } from "../fs/errors.ts";
import { openDespiteLease } from "../fs/lease.ts";
import type { Stat } from "../fs/stat.ts";
import type { Steps } from "../fs/steps.ts";
import type { Task } from "../pool/task.ts";
import { ALGORITHMS, type AnyAlgorithm, loadAlgorithms, type Sums } from "./algorithms.ts";
import { type CompareJob, type FileToRead, haveSameBytes } from "./same-bytes.ts";

export interface HashJob extends FileToRead {
  /** The file is read once for all of them. */
  algorithms: AnyAlgorithm[];
  deadline: number | undefined;
}

/** What tells one state of a file from another without reading it. */
export type FileVersion = Pick<Stat, "size" | "seconds" | "nanoseconds" | "ctime">;

/** Sums come with the size and times of exactly the content that they are for. */
export type Hashed = FileVersion & { sums: Sums };
export type HashResult = Hashed | { code: string; cause: string };

/** The code for a job whose deadline had passed when its turn came. */
export const TOO_LATE = "ETOOLATE";

const CHANGED: HashResult = { code: "ECHANGED", cause: "it changed while it was being read" };

/** Small enough to stay in the processor's cache between the read and the hashing. */
const CHUNK_BYTES = 256 * 1024;
const freeChunks: Buffer[] = [];

/** The ctime also tells of a writer that has put the modification time back. */
export function isSameVersion(a: FileVersion, b: FileVersion): boolean {
  return (
    a.size === b.size && a.seconds === b.seconds && a.nanoseconds === b.nanoseconds && a.ctime === b.ctime
  );
}

function* hashFile(backend: AnyBackend, job: HashJob, bytesRead: BigInt64Array): Steps<HashResult> {
  if (job.deadline !== undefined && Date.now() > job.deadline) return { code: TOO_LATE, cause: "" };
  const chunk = freeChunks.pop() ?? Buffer.allocUnsafe(CHUNK_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = yield* openDespiteLease(() => backend.openFile(job.path, job.isLink), backend);
    const before = (yield backend.statOpen(descriptor)) as Stat;
    if (before.kind !== Kind.file) return CHANGED;
    const { size, seconds, nanoseconds, ctime } = before;
    const digests = job.algorithms.map((algorithm) => ALGORITHMS[algorithm].create());
    for (let total = 0; ; ) {
      const length = (yield backend.read(descriptor, chunk)) as number;
      const bytes = length === CHUNK_BYTES ? chunk : chunk.subarray(0, length);
      for (const digest of digests) digest.update(bytes);
      Atomics.add(bytesRead, 0, BigInt(length));
      total += length;
      // A short read that ends exactly at the file's size saves the request that would only find the end.
      const isAtEnd = length === 0 || (total === size && length < CHUNK_BYTES);
      // A growing file could be read for ever. One in /proc is longer than it says, but unchanged.
      if (!isAtEnd && total <= size) continue;
      if (!isSameVersion(before, (yield backend.statOpen(descriptor)) as Stat)) return CHANGED;
      if (isAtEnd) break;
    }
    const sums: Sums = {};
    for (let at = 0; at < digests.length; at++) sums[job.algorithms[at]!] = digests[at]!.digest("hex");
    return { sums, size, seconds, nanoseconds, ctime };
  } catch (error) {
    return { code: codeOf(error), cause: causeOf(error) };
  } finally {
    freeChunks.push(chunk);
    if (descriptor !== undefined) yield backend.close(descriptor);
  }
}

export interface HashSetup {
  /** All that any job will ask for. */
  algorithms: AnyAlgorithm[];
  /** All threads add what they read to its one cell. */
  bytesRead: BigInt64Array;
}

/** A job hashes one regular file, in constant memory, or compares two small ones. */
export const hashTask: Task<HashSetup, HashJob | CompareJob, HashResult | boolean> = {
  name: "hash",
  load: ({ algorithms }) => loadAlgorithms(algorithms),
  prepare:
    ({ bytesRead }, backend) =>
    (job) =>
      "twinPath" in job ? haveSameBytes(backend, job) : hashFile(backend, job, bytesRead),
};
