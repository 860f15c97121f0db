// The seed and the number of runs of every random test.
import { relative } from "node:path";
import { ROOT } from "../../scripts/build.ts";

function numberFrom(name, otherwise, isValid, expected) {
  const text = process.env[name];
  if (!text) return otherwise;
  if (!isValid(Number(text))) throw new Error(`${name} must be ${expected}, not "${text}"`);
  return Number(text);
}

export const SEED = numberFrom("DIRLOG_TEST_SEED", 20261218, Number.isSafeInteger, "a whole number");
export const RUNS = numberFrom("DIRLOG_TEST_RUNS", 1, (n) => n > 0 && n < Infinity, "a number above 0");

/** A timeout that grows with the number of runs. Bun takes no timeout above 2^31 milliseconds. */
export const scaled = (milliseconds) => Math.min(Math.ceil(milliseconds * Math.max(RUNS, 1)), 2 ** 31 - 1);

/** The command that runs the current test file again, on the same cases. */
export const replayCommand = () =>
  `DIRLOG_TEST_SEED=${SEED} DIRLOG_TEST_RUNS=${RUNS} scripts/test ${relative(ROOT, Bun.main)}`;
