import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { HOME } from "./folders.ts";

/** No config file, colour setting or locale of the user's takes part. */
const ENV = { PATH: process.env.PATH, LC_ALL: "C" };

/** Gives the output of a command that must end with this exit code. */
export function run([program, ...args]: string[], exitCode = 0): { out: string; err: string } {
  const { status, error, stdout, stderr } = spawnSync(program!, args, {
    env: ENV,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (status !== exitCode)
    throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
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

/** Adds the peak resident memory. That takes GNU time, whose own start would show in the time of a short run. */
export function timeAndMemoryOf(words: string[], exitCode = 0): { milliseconds: number; megabytes: number } {
  const report = join(HOME, "time.txt");
  const milliseconds = timeOf(["time", "--quiet", "--format=%M", `--output=${report}`, ...words], exitCode);
  return { milliseconds, megabytes: (Number(readFileSync(report, "utf8")) * 1024) / 1e6 };
}
