// Many nights of a busy folder, against a model that knows which files have rotted. DIRLOG_NIGHTS_RUNS tries more.
import { expect, test } from "bun:test";
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  renameSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname } from "node:path";
import fc from "fast-check";
import { withFault } from "../support/faults.ts";
import { seeded } from "../support/names.ts";
import { BINARY, dirlog, have, run } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const NAMES = ["a", "b", "c", "d", "é"];
const FOLDERS = ["w", "x", "y", "z", "x/in", "y/in"];
const isInside = (path, folder) => path.startsWith(`${folder}/`);

/** A real folder, and the truth about its files. All have one size and few names, so that they are easy to confuse. */
class World {
  home = tree({ "d/": "", "away/": "" });
  files = [];
  away = [];
  locked = [];
  versions = 0;

  constructor() {
    for (let at = 0; at < 14; at++) this.add(at, 3 * at + (at >> 1));
  }

  real = (path) => `${this.home}/d/${path}`;
  pick = (at) => this.files[at % this.files.length];
  pathFor = (folder, name) => `${FOLDERS[folder % FOLDERS.length]}/${NAMES[name % NAMES.length]}`;

  write(file, text) {
    mkdirSync(dirname(this.real(file.path)), { recursive: true });
    if (text === "") truncateSync(this.real(file.path));
    else writeFileSync(this.real(file.path), text);
    utimesSync(this.real(file.path), file.time, file.time);
  }

  /** `names` are those under which a save has read this version while it was sound. */
  renew(file) {
    const version = ++this.versions;
    const good = String(version).padStart(8, "0");
    Object.assign(file, {
      good,
      time: new Date(1.7e12 + version * 10_250 + 7),
      names: new Set(),
      state: "sound",
    });
    this.write(file, good);
  }

  add(folder, name) {
    const path = this.pathFor(folder, name);
    if (!existsSync(this.real(path))) this.renew(this.files[this.files.push({ path }) - 1]);
  }

  edit = (at) => this.renew(this.pick(at));

  remove(at) {
    if (this.files.length > 3) rmSync(this.real(this.files.splice(at % this.files.length, 1)[0].path));
  }

  rot(at, how) {
    const file = this.pick(at);
    if (file.state !== "sound" || file.names.size === 0) return;
    file.state = "rotten";
    this.write(file, how % 4 === 0 ? "" : `X${file.good.slice(1)}`);
  }

  restore(at) {
    const file = this.pick(at);
    if (file.state === "undecidable") return;
    file.state = "sound";
    this.write(file, file.good);
  }

  moveTo(file, path) {
    if (existsSync(this.real(path))) return;
    mkdirSync(dirname(this.real(path)), { recursive: true });
    renameSync(this.real(file.path), this.real(path));
    file.path = path;
  }

  rename = (at, to) => this.moveTo(this.pick(at), this.pathFor(to, to >> 3));
  move = (at, to) =>
    this.moveTo(this.pick(at), `${FOLDERS[to % FOLDERS.length]}/${basename(this.pick(at).path)}`);

  renameFolder(from, to) {
    const [old, next] = [from, to].map((at) => (typeof at === "string" ? at : FOLDERS[at % 4]));
    if (!existsSync(this.real(old)) || existsSync(this.real(next))) return false;
    renameSync(this.real(old), this.real(next));
    for (const file of this.files)
      if (isInside(file.path, old)) file.path = next + file.path.slice(old.length);
    return true;
  }

  /** As `mv current old; mv new current` does. */
  rotate(from, to) {
    const old = `old${this.versions++}`;
    if (this.renameFolder(from, old)) this.renameFolder(to, from);
  }

  vanish(at) {
    const folder = FOLDERS[at % 4];
    const inside = this.files.filter(({ path }) => isInside(path, folder));
    if (inside.length === 0 || inside.length === this.files.length) return;
    const place = `${this.home}/away/${this.versions++}`;
    renameSync(this.real(folder), place);
    this.files = this.files.filter((file) => !inside.includes(file));
    this.away.push({ folder, place, inside });
  }

  /** A folder whose place has been taken comes back under another name. */
  return() {
    const { folder, place, inside } = this.away.shift() ?? {};
    if (!folder) return;
    const name = existsSync(this.real(folder)) ? `back${this.versions++}` : folder;
    renameSync(place, this.real(name));
    for (const file of inside)
      this.files.push(Object.assign(file, { path: name + file.path.slice(folder.length) }));
  }

  /** Makes a file or its folder unreadable for the coming run. */
  lock(at, what) {
    const { path } = this.pick(at);
    this.locked.push(what % 3 === 0 ? dirname(path) : path);
  }

  isReadable = ({ path }) => !this.locked.some((locked) => path === locked || isInside(path, locked));

  /** A file that has gone seems edited if one with unknown content has its path when a run first misses it. */
  forgetOverwritten() {
    const isUnknown = ({ names, state, path }) =>
      state === "sound" ? names.size === 0 : !names.has(basename(path));
    for (const file of this.away.flatMap(({ inside }) => inside)) {
      if (this.files.some((other) => other.path === file.recordedPath && isUnknown(other))) {
        file.names = new Set();
        if (file.state !== "sound") file.state = "undecidable";
      }
      if (this.locked.length === 0) file.recordedPath = undefined;
    }
  }

  /** Checks a run's report, and notes what its save has learnt. */
  judge(rows, isFull) {
    const damaged = rows.filter((row) => row.damaged).map((row) => row.path);
    this.forgetOverwritten();
    for (const file of this.files) {
      const isReported = damaged.includes(file.path);
      const verdict = { path: file.path, isReported };
      // A file that has both rotted and got a new name since it was last read is like a new one.
      if (file.state === "rotten" && !file.names.has(basename(file.path))) file.state = "undecidable";
      if (file.state === "sound" && this.isReadable(file))
        expect(verdict).toEqual({ ...verdict, isReported: false });
      if (!this.isReadable(file)) continue;
      file.recordedPath = file.path;
      if (file.state === "known" || (file.state === "rotten" && isFull))
        expect(verdict).toEqual({ ...verdict, isReported: true });
      if (file.state === "rotten" && isReported) file.state = "known";
      if (file.state === "sound") file.names = new Set([basename(file.path)]);
    }
    expect(damaged.filter((path) => !this.files.some((file) => file.path === path))).toEqual([]);
  }
}

const EVENTS =
  "add edit remove rot rot rot restore rename move renameFolder rotate vanish return return".split(" ");
const nights = (events, runs) =>
  fc.array(
    fc.tuple(
      fc.array(fc.tuple(fc.constantFrom(...events), fc.nat(99), fc.nat(99)), { minLength: 1, maxLength: 7 }),
      fc.constantFrom(...runs),
    ),
    { minLength: 10, maxLength: 14 },
  );

const FLAGS = { full: [], killed: [], quick: ["--quick"], budget: ["--budget", "30%"], busy: ["--quick"] };

/** Runs the command while another process keeps writing to a file of the folder. */
async function whileBusy(world, ask) {
  const path = world.real("busy");
  writeFileSync(path, Buffer.alloc(4e6));
  const writer = spawn("sh", ["-c", 'echo; while :; do echo >> "$0"; done', path]);
  await once(writer.stdout, "data");
  const result = ask();
  writer.kill();
  await once(writer, "close");
  return result;
}

async function live(command, plan) {
  const world = new World();
  const options = { cwd: world.home, unprivileged: true };
  const night = async (kind) => {
    const args = ["d", ...command, ...FLAGS[kind], "--format", "jsonl", "--no-log-file"];
    if (kind === "killed") {
      // It dies at its last step, with the whole new snapshot written.
      expect(withFault("/^rename:signal=KILL", undefined, args, options).code).not.toBe(0);
      return [];
    }
    const locked = world.locked.filter((path) => existsSync(world.real(path)));
    world.locked = locked;
    for (const path of locked.toSorted().reverse()) chmodSync(world.real(path), 0);
    const ask = () => dirlog(args, options);
    const { code, lines, err } = kind === "busy" ? await whileBusy(world, ask) : ask();
    for (const path of locked.toSorted()) chmodSync(world.real(path), 0o755);
    const rows = lines.map((line) => JSON.parse(line));
    expect(err.split("\n").filter((line) => /ERROR/.test(line) && !/permission denied/.test(line))).toEqual(
      [],
    );
    expect(code).toBe(/ERROR/.test(err) ? 1 : rows.length > 0 ? 3 : 0);
    world.judge(rows, kind === "full");
    world.locked = [];
    return rows;
  };

  expect(run([BINARY, "d", "-a", "--hash", "--save", "s", "--no-log-file"], options).code).toBe(0);
  world.judge([], true);
  for (const [events, kind] of plan) {
    for (const [event, ...numbers] of events) world[event](...numbers);
    await night(kind);
  }
  while (world.away.length > 0) world.return();
  world.locked = [];
  await night("full");
  // Once all has been seen, only the damage is left to report.
  expect((await night("quick")).filter((row) => !row.damaged)).toEqual([]);
  return world.files.filter(({ state }) => state === "known").length;
}

test.if(have("strace")).each([
  ["--since s --save s", EVENTS, ["full", "quick", "quick", "quick", "killed"]],
  [
    "--update s",
    [...EVENTS, "lock", "lock"],
    ["full", "quick", "budget", "budget", "budget", "busy", "killed"],
  ],
])(
  "with %s, every rotten file is found, and no sound one is accused",
  async (command, events, runs) => {
    let found = 0;
    const property = fc.asyncProperty(nights(events, runs), async (plan) => {
      found += await live(command.split(" "), plan);
    });
    await fc.assert(property, seeded(Number(process.env.DIRLOG_NIGHTS_RUNS ?? 8)));
    expect(found).toBeGreaterThan(8);
  },
  1_200_000,
);
