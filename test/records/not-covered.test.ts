// A comparison says what it has not looked at.
import { expect, test } from "bun:test";
import { file } from "../support/records.ts";
import { shell } from "../support/run.ts";
import { messages, tree } from "../support/tree.ts";

function run(script) {
  const cwd = tree({ "a/x/f.csv": file("12345678"), "a/y/g": file("1"), "a/.hidden": file("2") });
  const { code, lines, err } = shell(`cp -a a b; { ${script.setup}; } >/dev/null 2>&1; ${script.command}`, {
    cwd,
  });
  return { code, lines, said: messages(err).join("\n") };
}

test.each([
  ["$D a -a -g '*.csv' --save s", "$D --from s --since b", "s covers only the selection"],
  ["$D a --no-all --save s", "$D --from s --since b -a", "not compared: 1 hidden entry"],
  ["mkfifo b/pipe", "$D b --since a", "pipes, sockets and devices are not compared; b has 1, and a has 0"],
  ["ln -s x a/l; ln -s x b/l", "$D b --since a --log info", "Not covered: 1 linked folder's contents"],
  [
    "mv b/y/g b",
    "$D b --since a --allow moved --log info",
    "Checked 3 files by content against a: 1 moved (allowed)",
  ],
  [":", "$D b --since a --growth --allow moved", "--allow moved has no effect"],
])("after %s, %s says so", (setup, command, text) => {
  expect(run({ setup, command })).toMatchObject({ code: 0, said: expect.stringContaining(text) });
});

test("a file that has left a later snapshot's selection by size may only seem removed", () => {
  const setup = "$D a --larger 5 --save s; echo > a/x/f.csv; $D a --larger 5 --save t";
  expect(run({ setup, command: "$D --from t --since s" }).said).toContain("may only have left its selection");
});

test("a broken link is selected by its time, in a snapshot as on disk", () => {
  const setup = "ln -s gone b/l; $D a -a --save s; $D b -a --save t";
  for (const sides of ["b --since a", "--from t --since s"])
    expect(run({ setup, command: `$D ${sides} --newer 2020-01-01` }).lines).toEqual(["ADDED:", "l"]);
});

test("another order invents no growth for a file with two names", () => {
  const { code } = run({ setup: "ln a/x/f.csv a/y; $D a --save s", command: "$D a --since s --growth -r" });
  expect(code).toBe(0);
});

test("--growth logs each difference", () => {
  expect(run({ setup: "rm b/y/g", command: "$D b --since a --growth --log info" }).said).toContain(
    "removed: y/g",
  );
});

test("a snapshot that comes from the folder through stdin is no difference", () => {
  expect(run({ setup: "$D a -a --save - > a/s", command: "$D a --since - < a/s" }).code).toBe(0);
});
