// The jobs of a walk, as any thread of the pool does them.

import type { Steps } from "../../fs/steps.ts";
import type { Task } from "../../pool/task.ts";
import { isPast } from "../../schedule/schedule.ts";
import type { Folder, Plan, Visit } from "../folder.ts";
import { Visitor } from "../visit/visitor.ts";
import { type Inspected, type InspectJob, runInspectJob } from "./inspect-many.ts";
import { type Packed, pack, unpack } from "./pack.ts";

/** Walks on from a stack of visits. It reads at least one folder, and stops once it has met `mostNames`. */
export interface WalkJob {
  visits: Visit[];
  mostNames: number;
}

/** The folders read, in walk order, and the stack of visits as it then stands. */
export interface Chunk {
  folders: Folder[];
  rest: Visit[];
  /** The memory and time that the folders take, counted in names. */
  names: number;
}

/** A folder itself costs about as much as this many names. */
const NAMES_PER_FOLDER = 10;
/** A job also stops after this long, so that what is left can be shared out if the storage has turned slow. */
const LONGEST_JOB_MS = 12;

function* walkChunk(visitor: Visitor, { visits, mostNames }: WalkJob): Steps<Chunk> {
  const end = performance.now() + LONGEST_JOB_MS;
  const folders: Folder[] = [];
  const rest = visits.slice();
  let names = 0;
  yield* visitor.visitAll(rest, (folder) => {
    folders.push(folder);
    names += folder.names.count + NAMES_PER_FOLDER;
    return names < mostNames && !isPast("endJob", end);
  });
  return { folders, rest, names };
}

type PackedChunk = Omit<Chunk, "folders"> & { packed: Packed };

export const walkTask: Task<Plan, WalkJob | InspectJob, Chunk | Inspected> = {
  name: "walk",
  prepare(plan, backend) {
    const visitor = new Visitor(plan, backend);
    return (job) => ("visits" in job ? walkChunk(visitor, job) : runInspectJob(backend, job));
  },
  pack(output, transfer): PackedChunk | Inspected {
    if (!("folders" in output)) return output;
    const packed = pack(output.folders);
    transfer.push(packed.memory);
    return { packed, rest: output.rest, names: output.names };
  },
  unpack(message) {
    const output = message as PackedChunk | Inspected;
    return "packed" in output
      ? { folders: unpack(output.packed), rest: output.rest, names: output.names }
      : output;
  },
};
