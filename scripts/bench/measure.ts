import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { HOME } from "./folders.ts";

/** No config file, colour setting or locale of the user's takes part. */
const ENV = { PATH: process.env.PATH, LC_ALL: "C" };

export interface Output {
  out: Buffer;
  err: Buffer;
}

/** Gives the output of a command that must end with this exit code. */
export function run([program, ...args]: string[], exitCode = 0): Output {
  const { status, error, stdout, stderr } = spawnSync(program!, args, { env: ENV, maxBuffer: 2 ** 30 });
  if (status !== exitCode) {
    const cause = error?.message ?? `exit code ${status}. ${stderr.subarray(0, 1000)}`;
    throw new Error(`${program} ${args.join(" ")} failed: ${cause}`.trim());
  }
  return { out: stdout, err: stderr };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The wall time of one run, in milliseconds. */
export function timeOf(words: string[], exitCode = 0): number {
  const report = join(HOME, "hyperfine.json");
  const line = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
  run([
    "hyperfine",
    "--shell=none",
    "--output=pipe",
    "--runs=1",
    "--ignore-failure",
    `--export-json=${report}`,
    line,
  ]);
  const { mean, exit_codes } = JSON.parse(readFileSync(report, "utf8")).results[0];
  if (exit_codes[0] !== exitCode) throw new Error(`${words.join(" ")} ended with ${exit_codes[0]}`);
  return mean * 1000;
}

/** Adds the output and the peak resident memory. That takes GNU time, whose start shows in the time of a short run. */
export function observe(words: string[], exitCode = 0): Output & { milliseconds: number; megabytes: number } {
  const report = join(HOME, "time.txt");
  const start = performance.now();
  const output = run(["time", "--quiet", "--format=%M", `--output=${report}`, ...words], exitCode);
  const milliseconds = performance.now() - start;
  return { ...output, milliseconds, megabytes: (Number(readFileSync(report, "utf8")) * 1024) / 1e6 };
}
