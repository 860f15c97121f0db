// `bun run bench [TEXT]` runs the cases whose name holds TEXT, and prints a Markdown table.
// It exits 1 if an output is wrong or a target that must hold is missed. docs/performance.md has the method.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { cpus, homedir } from "node:os";
import { join } from "node:path";
import { BUN, compile } from "../build.ts";
import { CASES, type Case, type Peer } from "./cases.ts";
import { type FolderName, folderNamed } from "./folders.ts";
import { medianTimes, peakMemory, run } from "./measure.ts";

const HOME = process.env.DIRLOG_BENCH_DIR ?? join(homedir(), ".cache/dirlog-bench");
const BUILT: Record<string, string> = { dirlog: join(HOME, "dirlog"), empty: join(HOME, "empty") };

const programOf = (command: string) => command.split(" ")[0]!;
const isInstalled = ({ command }: Peer) => programOf(command) in BUILT || Bun.which(programOf(command));
const snapshotOf = (folder: FolderName) => join(HOME, `${folder}.snap`);
const whole = (value: number) => Math.round(value).toLocaleString("en");

function build(): void {
  mkdirSync(HOME, { recursive: true });
  compile(BUILT.dirlog!);
  const source = join(HOME, "empty.ts");
  writeFileSync(source, "");
  run([BUN.path, "build", "--compile", "--bytecode", source, `--outfile=${BUILT.empty}`]);
}

/** The words of a command, with all that it reads in place. */
function prepare(command: string, which: FolderName): string[] {
  const folder = folderNamed(HOME, which);
  if (command.includes("--since")) run([BUILT.dirlog!, "--save", snapshotOf(which), folder]);
  const paths: Record<string, string> = { ...BUILT, DIR: folder, SNAPSHOT: snapshotOf(which) };
  return command.split(" ").flatMap((word) => {
    if (word !== "DIR/*") return paths[word] ?? word;
    return readdirSync(folder).flatMap((name) => (name.startsWith(".") ? [] : join(folder, name)));
  });
}

function verdict(value: number, limit: number | undefined, mustHold: boolean, unit = "×"): string {
  if (limit === undefined) return "";
  if (value > limit && mustHold) process.exitCode = 1;
  return `${limit}${unit} ${value <= limit ? "met" : "**missed**"}`;
}

function measure({ name, folder, command, check, rounds, mostMegabytes, peers: wanted }: Case): void {
  const peers = wanted.filter(isInstalled);
  const commands = [prepare(command, folder), ...peers.map((p) => prepare(p.command, p.folder ?? folder))];
  check({ folder: folderNamed(HOME, folder), snapshot: snapshotOf(folder), ...run(commands[0]!) });
  Bun.gc(true);
  const times = medianTimes(commands, rounds, HOME);
  const megabytes = commands.map((words) => peakMemory(words, HOME));
  const row = (at: number, label: string, ...rest: string[]) =>
    console.log(`| ${[label, whole(times[at]!), whole(megabytes[at]!), ...rest].join(" | ")} |`);

  row(0, `**${name}**`, "", verdict(megabytes[0]!, mostMegabytes, true, " MB"), "");
  for (const [at, peer] of peers.entries()) {
    const ratio = times[0]! / times[at + 1]!;
    const label = `\`${peer.command.replace(/ (-p )?DIR\S*| SNAPSHOT/g, "")}\`${peer.folder ? ` on \`${peer.folder}\`` : ""}`;
    row(
      at + 1,
      label,
      `${ratio.toFixed(2)}×`,
      verdict(ratio, peer.must, true),
      verdict(ratio, peer.aim, false),
    );
  }
}

function versionOf(program: string): string {
  const { stdout } = Bun.spawnSync([program, program === "hashdeep" ? "-V" : "--version"]);
  return `${program} ${/\d+(\.\d+)+/.exec(stdout.toString())?.[0] ?? "(no version)"}`;
}

const cases = CASES.filter(({ name }) => name.includes(process.argv[2] ?? ""));
const lacking = ["hyperfine", "time"].filter((tool) => !Bun.which(tool));
if (lacking.length > 0 || cases.length === 0) {
  console.error(cases.length > 0 ? `the benchmark needs ${lacking.join(" and ")}` : "no case has that name");
  process.exit(2);
}

build();
console.log("| Work, and its peers | ms | MB | Our time ÷ theirs | Must | Aim |\n|---|--:|--:|--:|---|---|");
cases.forEach(measure);

const peers = new Set(cases.flatMap(({ peers }) => peers.map(({ command }) => programOf(command))));
const { present = [], absent = [] } = Object.groupBy(
  [...peers].filter((program) => !(program in BUILT)),
  (program) => (Bun.which(program) ? "present" : "absent"),
);
console.log(`\n${cpus().length} cores of ${cpus()[0]?.model.trim()}, Bun ${BUN.version}.`);
console.log(`${["hyperfine", ...present].map(versionOf).join(", ")}.`);
if (absent.length > 0) console.log(`Not installed: ${absent.join(", ")}.`);
