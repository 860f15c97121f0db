// Inspects many entries of one folder. Where that proves to take long, chunks of them become jobs of their own.

import type { AnyBackend, FolderHandle } from "../../fs/backend.ts";
import { type Batch, subBatch } from "../../fs/batch.ts";
import { type Inspection, inspect, type Probe } from "../../fs/inspect.ts";
import { STAT_WIDTH } from "../../fs/stat.ts";
import type { Steps } from "../../fs/steps.ts";
import { Subjobs } from "../../pool/task.ts";
import { choose, chooseCount } from "../../schedule/schedule.ts";
import { asBuffer } from "../../text/names.ts";

/** Where a folder is, as a back end takes it. */
export interface FolderLocation {
  path: string;
  follow: boolean;
}

/** A chunk of a folder's entries, in a batch of their own. */
export interface InspectJob extends FolderLocation {
  names: Batch;
  purpose: Inspection["purpose"];
  keepsStats: boolean;
}

export type Inspected = Pick<Inspection, "table" | "probes">;

/** This many entries are not worth timing, or sharing out. */
export const FEW_ENTRIES = 24;
const SAMPLE_MS = 3;
const WORTH_SHARING_MS = 30;
const SMALLEST_CHUNK = 8;
/** The pace is measured again after this many chunks. That also bounds their memory. */
const MOST_CHUNKS = 512;

export function* runInspectJob(backend: AnyBackend, job: InspectJob): Steps<Inspected> {
  const { purpose } = job;
  // A Buffer arrives from another thread as a plain Uint8Array.
  const names = { ...job.names, bytes: asBuffer(job.names.bytes) };
  const table = job.keepsStats ? new Float64Array(names.count * STAT_WIDTH) : undefined;
  const probes = new Map<number, Probe>();
  const folder = backend.folder(job.path, job.follow);
  try {
    yield* inspect(folder, { names, table, purpose, probes }, Array.from(names.kinds.keys()));
    return { table, probes };
  } finally {
    folder.close();
  }
}

function* shareOut(
  location: FolderLocation,
  inspection: Inspection,
  chunks: Uint32Array[],
  msEach: number,
): Steps<void> {
  const { names, table, purpose, probes } = inspection;
  const jobs = chunks.map(
    (chunk): InspectJob => ({ ...location, names: subBatch(names, chunk), purpose, keepsStats: !!table }),
  );
  const outputs = (yield new Subjobs(jobs, msEach)) as Inspected[];
  for (const [at, chunk] of chunks.entries()) {
    const output = outputs[at]!;
    for (const [row, probe] of output.probes) probes.set(chunk[row]!, probe);
    if (table) copyRows(output.table!, table, chunk);
  }
}

function copyRows(from: Float64Array, to: Float64Array, rows: Uint32Array): void {
  for (let row = 0; row < rows.length; row++) {
    for (let column = 0; column < STAT_WIDTH; column++) {
      to[rows[row]! * STAT_WIDTH + column] = from[row * STAT_WIDTH + column]!;
    }
  }
}

/** Does what {@link inspect} does, for any number of entries. */
export function* inspectMany(
  folder: FolderHandle<boolean>,
  location: FolderLocation,
  inspection: Inspection,
  indexes: Uint32Array,
): Steps<void> {
  let sample = { entries: 0, milliseconds: 0 };
  for (let from = 0; from < indexes.length; ) {
    const left = indexes.length - from;
    const msPerEntry = sample.milliseconds / sample.entries;
    const isSlow = sample.milliseconds > SAMPLE_MS && left * msPerEntry > WORTH_SHARING_MS;
    if (left > FEW_ENTRIES && choose("shareFolder", isSlow)) {
      const size = chooseCount(
        "chunkSize",
        Math.max(SMALLEST_CHUNK, Math.round(SAMPLE_MS / msPerEntry)),
        left - 1,
      );
      const chunks: Uint32Array[] = [];
      for (; from < indexes.length && chunks.length < MOST_CHUNKS; from += size) {
        chunks.push(indexes.subarray(from, from + size));
      }
      // Many folders may wait for their chunks at once, so none holds a descriptor meanwhile.
      folder.close();
      yield* shareOut(
        location,
        inspection,
        chunks,
        chooseCount("chunkCost", size * msPerEntry, WORTH_SHARING_MS),
      );
      sample = { entries: 0, milliseconds: 0 };
      continue;
    }
    const count = Math.min(left, Math.max(4, Math.min(sample.entries * 2, 128)));
    const start = performance.now();
    yield* inspect(folder, inspection, indexes, from, from + count);
    sample.milliseconds += performance.now() - start;
    sample.entries += count;
    from += count;
    yield;
  }
}
