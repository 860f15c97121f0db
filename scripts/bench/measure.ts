import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** No config file, colour setting or locale of the user's takes part. */
const ENV = { PATH: process.env.PATH, LC_ALL: "C" };

/** Gives the output of a command that must succeed. */
export function run([program, ...args]: string[]): { out: string; err: string } {
  const { status, error, stdout, stderr } = spawnSync(program!, args, {
    env: ENV,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  return { out: stdout, err: stderr };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/**
 * The median wall time of each command, in milliseconds. hyperfine would make all runs of one command in a
 * row, so it is called once a round: a machine that changes pace then slows every command alike.
 */
export function medianTimes(commands: string[][], rounds: number, scratch: string): number[] {
  const report = join(scratch, "hyperfine.json");
  const lines = commands.map((words) => words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" "));
  const round = (): number[] => {
    run(["hyperfine", "--shell=none", "--output=pipe", "--runs=1", `--export-json=${report}`, ...lines]);
    return JSON.parse(readFileSync(report, "utf8")).results.map(({ mean }: { mean: number }) => mean * 1000);
  };
  // This one warms the cache.
  round();
  const times = Array.from({ length: rounds }, round);
  return commands.map((_, at) => median(times.map((time) => time[at]!)));
}

/** Peak resident memory in MB. A child of this large process would inherit its peak, so GNU time starts it. */
export function peakMemory(command: string[], scratch: string): number {
  const report = join(scratch, "time.txt");
  run(["time", "--format=%M", `--output=${report}`, ...command]);
  return (Number(readFileSync(report, "utf8")) * 1024) / 1e6;
}
