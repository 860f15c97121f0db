import { expect, test } from "bun:test";
import { EXAMPLES, FIRST_EXAMPLES } from "../../src/cli/about/describe.ts";
import { dirlog, shell } from "../support/run.ts";
import { tree } from "../support/tree.ts";

test("-h is one screen, with the purpose, the core flags, four uses and the way to the rest", () => {
  const { code, out, lines } = dirlog(["-h"]);
  expect(code).toBe(0);
  expect(lines.length).toBeLessThanOrEqual(40);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
  for (const part of [
    "files in a directory in alphabetical order",
    "-i, --input-folder DIR",
    "debug, info, warn or error (default: warn",
    "--no-log-file",
    "See where the space goes",
    "Check a copy",
    "--update data.snap --budget 2h",
    "dirlog --help",
  ])
    expect(out.replace(/\s+/g, " ")).toContain(part);
});

test("the last of -h and --help wins, and after -- they are names", () => {
  const [short, long] = [dirlog(["-h"]).out, dirlog(["--help"]).out];
  expect(long.length).toBeGreaterThan(2 * short.length);
  expect(dirlog(["--help", "-h"]).out).toBe(short);
  expect(dirlog(["-h", "--help"]).out).toBe(long);
  expect(dirlog(["--help", "--", "-h"]).out).toBe(long);
});

test.each([
  ["-h", FIRST_EXAMPLES],
  ["--help", EXAMPLES],
])("the examples of %s run, one after another", (_, examples) => {
  const cwd = tree({ "data/a.csv": "1", "copy/a.csv": "1" });
  for (const [command] of examples) {
    const { code, err } = shell(command.replace("dirlog", "$D"), { cwd });
    expect({ command, code, err }).toEqual({ command, code: 0, err });
  }
});
