// Files tend to lie on a disk in the order of their inode numbers, and not of their names. So the jobs of a stream are
// held back for a moment, and queued in that order: one sweep of the disk's head.

import type { Job, JobQueue } from "../pool/job-queue.ts";
import { isPast } from "../schedule/schedule.ts";

/** A sweep ends with so many files or bytes, which also bounds how long the first of them waits for its output. */
const MOST_FILES = 1024;
const MOST_BYTES = 256 * 1024 * 1024;
/** Reading begins after this time even if a slow walk has not filled the sweep. */
const LONGEST_HOLD_MS = 150;
/**
 * This close to its deadline, a file keeps the place that the caller gave it. Otherwise a short budget could be spent
 * on the same low inode numbers at every run.
 */
const NEAR_DEADLINE_MS = 5 * 60_000;

interface FilePlace {
  inode: number;
  version: { size: number };
  deadline?: number | undefined;
}

export class Sweep {
  /** How many sweeps have been released before this one. */
  number = 0;
  private held: { queue: JobQueue; job: Job; inode: number }[] = [];
  private bytes = 0;
  private heldSince = 0;

  add(queue: JobQueue, job: Job, { inode, version, deadline }: FilePlace): void {
    if (this.held.length === 0) this.heldSince = performance.now();
    const keepsPlace = deadline !== undefined && deadline - Date.now() < NEAR_DEADLINE_MS;
    this.held.push({ queue, job, inode: keepsPlace ? 0 : inode });
    this.bytes += version.size;
    if (this.bytes >= MOST_BYTES) this.release();
  }

  releaseIfDue(): void {
    const { length } = this.held;
    if (length >= MOST_FILES || (length > 0 && isPast("releaseSweep", this.heldSince + LONGEST_HOLD_MS)))
      this.release();
  }

  release(): void {
    for (const { queue, job } of this.held.sort((a, b) => a.inode - b.inode)) queue.add(job);
    this.held = [];
    this.bytes = 0;
    this.number++;
  }
}
