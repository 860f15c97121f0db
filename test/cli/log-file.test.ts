import { expect, test } from "bun:test";
import { chmodSync, existsSync, linkSync, mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { dirlog, sections } from "../support/run.ts";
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
