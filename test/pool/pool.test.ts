import { expect, test } from "bun:test";
import { Pool } from "../../src/pool/pool.ts";
import { count } from "../support/tree.ts";
import { doubling } from "./troubled-worker.ts";

const WORKER = new URL("./troubled-worker.ts", import.meta.url);

/** Runs jobs, without ever returning to the event loop, until workers of one kind have had `wanted` of them. */
function double(script, options, trouble, wanted, kind = "blocking") {
  const pool = new Pool(script, { patience: 300, ...options });
  const jobsInWorkers = new Int32Array(new SharedArrayBuffer(4));
  const queue = pool.queue(doubling, { trouble, kind, jobsInWorkers });
  const inputs = count(100, (i) => (i % 10 === 0 ? [i, 0, 0] : i));
  try {
    for (let round = 0; round === 0 || (jobsInWorkers[0] < wanted && round < 300); round++) {
      const outputs = [];
      for (const [at, input] of inputs.entries())
        queue.add({ input, cost: 1, finish: (output) => outputs.push([at, output]) });
      while (outputs.length < inputs.length) pool.advance(queue);
      expect(outputs.sort((a, b) => a[0] - b[0])).toEqual(count(100, (i) => [i, i * 2]));
    }
  } finally {
    pool.close();
  }
  return jobsInWorkers[0];
}

for (const [kind, options] of Object.entries({
  blocking: { jobs: 4 },
  asynchronous: { ownsProcess: true },
})) {
  test.each(["none", "exit", "error", "silence"])(
    `each job is done once by ${kind} workers, under %s`,
    (trouble) => {
      expect(double(WORKER, options, trouble, 6, kind)).toBeGreaterThanOrEqual(6);
    },
  );
}

test("where no worker starts, the main thread does every job", () => {
  expect(double(new URL("./missing.ts", import.meta.url), {}, "none", 0)).toBe(0);
});

test("one job at a time starts no worker", () => {
  expect(double(WORKER, { jobs: 1 }, "none", 0)).toBe(0);
});
