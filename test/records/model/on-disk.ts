// Runs the compiled binary on a real folder that follows a world.
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  linkSync,
  mkdirSync,
  readdirSync,
  rmdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { binary } from "../../support/binary.ts";
import { clockAt } from "../../support/clock.ts";
import { run } from "../../support/run.ts";
import { read, tree } from "../../support/tree.ts";

const FLAGS = { full: [], killed: [], quick: ["--quick"], budget: ["--budget", "30%"], busy: ["--quick"] };
/** The run dies at its last step, with the whole new snapshot written. */
const KILLER = ["strace", "-f", "-o", "/dev/null", "-e", "inject=/^rename:signal=KILL"];

/** Runs the command while another process keeps writing to a file of the folder. */
async function whileBusy(path, ask) {
  writeFileSync(path, Buffer.alloc(4e6));
  const writer = spawn("sh", ["-c", 'echo; while :; do echo >> "$0"; done', path]);
  await once(writer.stdout, "data");
  const result = ask();
  writer.kill();
  await once(writer, "close");
  return result;
}

export class OnDisk {
  home = tree({ "d/": "" });
  /** By path, the file that has been written there, and how it was then. */
  written = new Map();
  hasSnapshot = false;

  constructor(isUpdate) {
    this.isUpdate = isUpdate;
    this.kinds = [
      "full",
      "quick",
      "quick",
      "killed",
      ...(isUpdate ? ["budget", "budget", "budget", "busy"] : []),
    ];
  }

  real = (path) => `${this.home}/d/${path}`;

  /** It touches only what has changed, so that the other files keep their ctimes. */
  follow(world) {
    const stateOf = ({ content, time, ctime }) => `${content}/${time}/${ctime}`;
    for (const [path, { file, state }] of this.written) {
      if (world.files.get(path) === file && stateOf(file) === state) continue;
      this.written.delete(path);
      rmSync(this.real(path));
      for (
        let folder = dirname(path);
        folder !== "." && readdirSync(this.real(folder)).length === 0;
        folder = dirname(folder)
      )
        rmdirSync(this.real(folder));
    }
    for (const [path, file] of world.files) {
      if (this.written.has(path)) continue;
      const [link] = [...this.written].find(([, other]) => other.file === file) ?? [];
      mkdirSync(dirname(this.real(path)), { recursive: true });
      if (link) linkSync(this.real(link), this.real(path));
      else {
        writeFileSync(this.real(path), file.content);
        utimesSync(this.real(path), new Date(file.time), new Date(file.time));
      }
      this.written.set(path, { file, state: stateOf(file) });
    }
  }

  async night(world, kind, clock) {
    this.follow(world);
    const compare = this.hasSnapshot ? ["--since", "s"] : ["-a"];
    const command = this.isUpdate ? ["--update", "s"] : [...compare, "--save", "s"];
    const args = [
      binary(),
      "d",
      ...command,
      ...FLAGS[kind],
      "--algorithm=md5",
      "--format=jsonl",
      "--no-log-file",
    ];
    const options = { cwd: this.home, unprivileged: true };
    if (kind === "killed") {
      if (run([...KILLER, ...args], options).code === 0) throw new Error("the run was not killed");
      return undefined;
    }
    const locked = world.locked.toSorted();
    for (const path of locked.toReversed()) chmodSync(this.real(path), 0);
    const variables = Object.entries(clockAt(clock)).map((pair) => pair.join("="));
    const ask = () => run(["env", ...variables, ...args], options);
    const { code, lines, err } = kind === "busy" ? await whileBusy(this.real("busy"), ask) : ask();
    for (const path of locked) chmodSync(this.real(path), 0o755);
    const rows = lines.map((line) => JSON.parse(line));
    const errors = err.split("\n").filter((line) => / ERROR /.test(line));
    if (errors.some((line) => !/permission denied/.test(line))) throw new Error(`the run has failed: ${err}`);
    if (code !== (errors.length > 0 ? 1 : rows.length > 0 ? 3 : 0))
      throw new Error(`the exit code is ${code}: ${err}`);
    this.hasSnapshot = true;
    return { rows, warnings: err.split("\n"), snapshot: read(`${this.home}/s`) };
  }
}
