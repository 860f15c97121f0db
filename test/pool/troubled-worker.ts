// A task, and the entry point of its workers, whose jobs can make a worker die in several ways.
import { isMainThread } from "node:worker_threads";
import { Subjobs } from "../../src/pool/task.ts";

const TROUBLE = {
  none() {},
  exit: () => process.exit(1),
  error() {
    throw new Error("a fault in the worker");
  },
  silence: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000),
};

export const doubling = {
  name: "doubling",
  prepare: ({ trouble, kind, jobsInWorkers }, backend) =>
    function* (input) {
      if (Array.isArray(input)) return (yield new Subjobs(input, 1)).reduce((sum, value) => sum + value);
      const pause = backend.sleep(1);
      const isCounted = !isMainThread && kind === (pause instanceof Promise ? "asynchronous" : "blocking");
      if (isCounted && Atomics.add(jobsInWorkers, 0, 1) % 20 === 5) TROUBLE[trouble]();
      yield pause;
      return input * 2;
    },
};

if (!isMainThread) (await import("../../src/pool/serve.ts")).serve([doubling]);
