import { describe, expect, test } from "bun:test";
import {
  chmodSync,
  chownSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { start } from "../support/faults.ts";
import { dirlog, IS_ROOT, sections, shell } from "../support/run.ts";
import { add, count, lines, messages, PIPE, read, tree } from "../support/tree.ts";

test("the log holds what the console showed, from the first message on, and grows with each run", () => {
  const root = tree([".dot\n\x1b", "x"]);
  const shown = dirlog([root, "--log", "nonsense"]).err + dirlog([root, "--log", "debug"]).err;
  expect(read(`${root}/.basic.log`)).toBe(shown);
  expect(messages(shown).filter((m) => m.includes(".dot"))).toEqual([
    "left out $'.dot\\n\\x1b': it is hidden",
  ]);
});

test("the log is created at any level", () => {
  const root = tree(["x"]);
  dirlog([root, "--log", "error"]);
  expect(read(`${root}/.basic.log`)).toBe("");
});

test("--log-file and --no-log-file leave the folder untouched, and the last one wins", () => {
  const [root, cwd] = [tree(), tree()];
  const before = statSync(root).mtimeMs;
  dirlog([root, "--log-file", "unused", "--no-log-file"], { cwd });
  const { err } = dirlog([root, "--no-log-file", "--log-file", "mine"], { cwd });
  expect([readdirSync(root), statSync(root).mtimeMs, readdirSync(cwd)]).toEqual([[], before, ["mine"]]);
  expect(read(`${cwd}/mine`)).toBe(err);
});

test.each([
  ["it is a symbolic link", (log, victim) => symlinkSync(victim, log)],
  ["it is a symbolic link", (log, victim) => symlinkSync(`${victim}.new`, log)],
  ["it is a hard link", (log, victim) => linkSync(victim, log)],
  ["it is a named pipe", (log) => add("", { [log]: PIPE })],
  ["it is a folder", (log) => mkdirSync(log)],
  ["permission denied", (log) => chmodSync(log.replace("/.basic.log", ""), 0o555)],
])("a log that cannot be used is one warning: %s", (cause, plant) => {
  const root = tree(["x"]);
  const victim = `${tree({ victim: "precious" })}/victim`;
  chmodSync(victim, 0o666);
  plant(`${root}/.basic.log`, victim);
  const result = dirlog([root, "--log", "info"], { unprivileged: true });
  expect([result.code, result.lines]).toEqual([0, sections(["x"])]);
  expect(lines(result.err).filter((line) => line.includes("WARN"))).toEqual([
    expect.stringContaining(`${cause} (--no-log-file`),
  ]);
  expect([read(victim), existsSync(`${victim}.new`)]).toEqual(["precious", false]);
});

test("it rotates at 10 MiB and keeps five older files", () => {
  const older = Object.fromEntries(count(5, (i) => [`.basic.log.${i + 1}`, `old ${i + 1}`]));
  const root = tree({ x: "", ".basic.log": `${"x".repeat(10 * 1024 * 1024 - 80)}\n`, ...older });
  const { err } = dirlog([root, "--log", "info"]);
  const [first, ...rest] = lines(err);
  expect(read(`${root}/.basic.log.1`).endsWith(`x\n${first}\n`)).toBe(true);
  expect(lines(read(`${root}/.basic.log`))).toEqual(rest);
  expect(count(4, (i) => read(`${root}/.basic.log.${i + 2}`))).toEqual(["old 1", "old 2", "old 3", "old 4"]);
  expect(readdirSync(root)).toHaveLength(7);
});

describe("a log that cp -al has hard-linked", () => {
  const backUp = (root) => {
    const backup = `${tree()}/backup`;
    shell(`cp -al ${root} ${backup}`);
    return backup;
  };

  test("goes on with all its lines, night after night, and no backup changes", () => {
    const root = tree(["x"]);
    dirlog([root]);
    let log = "";
    const nights = count(8, () => {
      const night = { backup: backUp(root), log };
      const { err } = dirlog([root, "--log", "info"]);
      expect(err).not.toContain("WARN");
      log += err;
      return night;
    });
    expect([read(`${root}/.basic.log`), readdirSync(root).sort()]).toEqual([log, [".basic.log", "x"]]);
    expect(nights.map(({ backup }) => read(`${backup}/.basic.log`))).toEqual(nights.map(({ log }) => log));
  });

  test("is left alone by a run that has nothing to log", () => {
    const root = tree(["x"]);
    dirlog([root, "--log", "info"]);
    backUp(root);
    expect([dirlog([root]).err, statSync(`${root}/.basic.log`).nlink]).toEqual(["", 2]);
  });

  test("loses no line of processes that find it so at once", async () => {
    const root = tree(["x"]);
    const before = dirlog([root, "--log", "info"]).err;
    const backup = backUp(root);
    const runs = await Promise.all(count(12, () => start([root, "--log", "info"]).finish()));
    const shown = lines(before + runs.map(({ err }) => err).join(""));
    expect(lines(read(`${root}/.basic.log`)).sort()).toEqual(shown.sort());
    expect(read(`${backup}/.basic.log`)).toBe(before);
  });

  test("is not copied through a link that has the copy's name", () => {
    const victim = `${tree({ victim: "precious" })}/victim`;
    const root = tree({ x: "", ".basic.log": "", ".basic.log.0": { link: victim } });
    backUp(root);
    const { err } = dirlog([root, "--log", "info"]);
    expect([read(`${root}/.basic.log`), read(victim)]).toEqual([err, "precious"]);
  });

  test.if(IS_ROOT)("keeps its owner and mode, and is not taken over by someone who may not write it", () => {
    const root = tree({ x: "", ".basic.log": "" });
    chownSync(`${root}/.basic.log`, 1234, 5678);
    chmodSync(`${root}/.basic.log`, 0o604);
    backUp(root);
    expect(dirlog([root, "--log", "info"], { unprivileged: true }).err).toContain("permission denied");
    dirlog([root, "--log", "info"]);
    expect(statSync(`${root}/.basic.log`)).toMatchObject({ nlink: 1, uid: 1234, gid: 5678, mode: 0o100604 });
  });
});
