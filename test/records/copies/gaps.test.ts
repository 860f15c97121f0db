// Under `--from`, an answer is complete only if the snapshot knows every file that the question covers.
import { describe, expect, test } from "bun:test";
import { IS_ROOT, shell } from "../../support/run.ts";
import { tree } from "../../support/tree.ts";

/** Only `x/b.jpg` has no copy. */
const start = (more = {}) => tree({ "card/a.jpg": "one", "card/x/b.jpg": "two", "bk/1": "one", ...more });
const ask = (cwd, flags) => shell(`$D --from s --not-in bk -1 --no-log-file ${flags}`, { cwd });

describe.if(IS_ROOT)("what the snapshot could not read", () => {
  const update = (cwd, flags = "") =>
    shell(`$D card --update s --no-log-file ${flags}`, { cwd, unprivileged: true });

  test.each([
    ["", "", 1],
    ["", "-g '*.jpg'", 1],
    ["", "-g '/x/*'", 1],
    ["", "--larger 1", 1],
    ["", "--newer 2d", 1],
    ["", "-I x", 0],
    ["", "-L 1", 0],
    ["", "-g '/*.jpg'", 0],
    ["-g '*.jpg'", "-g '*.jpg'", 1],
    ["--only files", "", 1],
    ["--larger 1", "--larger 1", 1],
  ])("a folder, saved with %j and asked with %j, exits %d", (saved, asked, code) => {
    const cwd = start();
    shell("chmod 0 card/x", { cwd });
    update(cwd, saved);
    const result = ask(cwd, asked);
    expect([result.code, result.err]).toEqual([code, code ? expect.stringContaining("read") : ""]);
  });

  test.each([
    ["", "--from s --not-in later -1", 1, ["x/b.jpg"]],
    ["--only files", "--from s --duplicates -1", 1, []],
    ["--only files", "later --not-in s -1", 1, []],
    ["", "later --not-in s -1", 3, ["x/b.jpg"]],
  ])("the former files of a folder, saved with %j, under %s", (saved, question, code, lines) => {
    const cwd = start();
    update(cwd, saved);
    shell("cp -r card later; chmod 0 card/x", { cwd });
    update(cwd);
    expect(shell(`$D ${question}`, { cwd })).toMatchObject({ code, lines });
  });

  test.each(["", "--larger 5", "-g /a.jpg"])("a file is listed despite its former sum, with %j", (flags) => {
    const cwd = start({ "bk/2": "two" });
    update(cwd);
    shell("echo rewritten > card/a.jpg; chmod 0 card/a.jpg", { cwd });
    update(cwd);
    expect(ask(cwd, flags)).toMatchObject({ code: 1, lines: ["a.jpg"] });
    expect(shell(`$D --from s --duplicates ${flags}`, { cwd }).code).toBe(1);
  });
});

test.each([
  ["", "", 1],
  ["", "-g '*.jpg'", 1],
  ["", "--no-all", 0],
  ["", "-g /a.jpg", 0],
  ["", "-g /a.jpg -g /.h.jpg", 1],
  ["-a", "", 3],
])("with a hidden file, a snapshot saved with %j and asked with %j exits %d", (saved, asked, code) => {
  const cwd = start({ "card/.h.jpg": "three", "bk/2": "two" });
  shell(`$D card --hash --save s ${saved}`, { cwd });
  const result = ask(cwd, asked);
  expect([result.code, result.err]).toEqual([code, code === 1 ? expect.stringContaining("--no-all") : ""]);
});

test.each([
  ["", "", 3],
  ["-L 1", "", 1],
  ["-L 1", "-g '*.jpg'", 1],
  ["-L 1", "-L 1", 0],
  ["-L 1", "-I x", 0],
  ["-L 2", "", 3],
  ["-L 1 --only files", "", 1],
  ["--only files", "", 3],
  ["--only folders", "", 1],
  ["--limit 1", "", 1],
  ["--limit 9", "", 3],
  ["-I x", "", 1],
  ["-I x", "-I x -I y", 0],
  ["-g 'a*'", "", 1],
  ["-g 'a*'", "-g 'a*' -g 'b*'", 1],
  ["-g 'a*' -g 'c*'", "-g 'a*'", 0],
  ["--larger 1", "", 1],
  ["--larger 1", "--larger 2", 3],
  ["--smaller 9", "--smaller 10", 1],
  ["--newer 2d", "--newer 3d", 1],
  ["--newer 2d", "--newer 1d", 3],
  ["--one-file-system", "", 1],
  ["--one-file-system", "--one-file-system", 3],
  ["--gitignore", "", 1],
  ["--gitignore", "--gitignore", 3],
])("a snapshot saved with %j and asked with %j exits %d", (saved, asked, code) => {
  const cwd = start();
  shell(`$D card --hash --save s ${saved}`, { cwd });
  const result = ask(cwd, asked);
  expect([result.code, result.err]).toEqual([code, code === 1 ? expect.stringContaining("cannot look") : ""]);
});
