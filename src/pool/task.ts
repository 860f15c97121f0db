import type { AnyBackend } from "../fs/backend.ts";
import type { Steps } from "../fs/steps.ts";

/** Begins a job, which may have so many requests in flight at once. On a blocking back end, that is 1. */
export type Start<Input = unknown, Output = unknown> = (input: Input, requests: number) => Steps<Output>;

/**
 * A kind of work, such as hashing. A job is one input for it. Setups, inputs and outputs are plain data, and a job
 * changes nothing on disk, so any thread may do it, and another may do it again. No output is undefined.
 */
export interface Task<Setup = unknown, Input = unknown, Output = unknown> {
  /** Workers find the task by this. */
  name: string;
  /** Loads what the task needs and cannot load synchronously. On the main thread, the caller has done that. */
  load?(setup: Setup): Promise<void>;
  /** Called once in each thread. It gives the function that does a job. */
  prepare(setup: Setup, backend: AnyBackend): Start<Input, Output>;
  /** Puts an output in a form that is cheap to send. It adds the memory that may be handed over to `transfer`. */
  pack?(output: Output, transfer: ArrayBuffer[]): unknown;
  unpack?(packed: unknown): Output;
}

/** A job yields this to have more jobs of its task done side by side. It gets their outputs back, in order. */
export class Subjobs {
  constructor(
    readonly inputs: unknown[],
    /** How long one of them is expected to take, in milliseconds. */
    readonly milliseconds: number,
  ) {}
}
