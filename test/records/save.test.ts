import { describe, expect, test } from "bun:test";
import { chmodSync, lstatSync, readdirSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { compareSnapshot, saveSnapshot } from "../../src/index.ts";
import { BACKENDS, dirlog } from "../support/run.ts";
import { add, lines, messages, PIPE, read, tree } from "../support/tree.ts";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("a snapshot has a header, the whole tree and a closing line", () => {
    const cwd = tree({ "d/a": { text: "abc", time: 1500 }, "d/sub/l": { link: "../a" }, "d/x.tmp": "" });
    const { code, out } = dirlog(["d", "--save", "s", "-I", "*.tmp"], { cwd, backend });
    expect([code, out]).toEqual([0, "Saved s: 2 files, 1 folder, 3 bytes, selected by --exclude '*.tmp'\n"]);
    const file = { type: "file", size: 3, modified: "1970-01-01T00:00:01.500000000Z" };
    expect(lines(read(`${cwd}/s`)).map((line) => JSON.parse(line))).toEqual([
      {
        format: "dirlog-snapshot",
        version: 4,
        created: expect.any(String),
        hash: null,
        selection: { exclude: ["*.tmp"] },
      },
      { path: "a", ...file },
      { path: "sub", type: "folder", modified: expect.stringMatching(/^20.*Z$/) },
      { path: "sub/l", ...file, link: "../a" },
      { end: true, entries: 3, overLimit: 0, checksum: expect.stringMatching(/^[0-9a-f]{8}$/) },
    ]);
  });

  test.each([
    ["a folder", "d/sub", []],
    ["a file", "d/sub/f", ["--hash"]],
  ])("if %s cannot be read, nothing is replaced", (_, locked, args) => {
    const cwd = tree(["d/sub/f"]);
    const save = () =>
      dirlog(["d", "--save", "s", "--no-log-file", ...args], { cwd, backend, unprivileged: true });
    save();
    const before = read(`${cwd}/s`);
    chmodSync(`${cwd}/${locked}`, 0);
    const { code, out, err } = save();
    expect([code, out, read(`${cwd}/s`), readdirSync(cwd).sort()]).toEqual([1, "", before, ["d", "s"]]);
    expect(messages(err)).toEqual([
      expect.stringContaining("permission denied"),
      expect.stringContaining("s was not saved"),
    ]);
  });
});

test.each(["data", "empty", "json", "sums", "folder", "pipe", "link", "dangling"])(
  "it does not overwrite %s",
  (name) => {
    const cwd = tree({
      data: "a,b\n",
      empty: "",
      json: '{"format":"other"}\n',
      sums: `${"0".repeat(64)}  data\n`,
      "folder/": "",
      pipe: PIPE,
      link: { link: "data" },
      dangling: { link: "new" },
    });
    const state = () => dirlog(["-a", "--hash", "--format", "json", "--no-log-file"], { cwd }).out;
    const before = state();
    expect(dirlog(["--save", name, "--no-log-file"], { cwd })).toMatchObject({
      code: 1,
      err: expect.stringContaining("is not a snapshot"),
    });
    expect(state()).toBe(before);
  },
);

test("a place that does not exist is an error with its cause", () => {
  expect(messages(dirlog(["--save", "no/s"], { cwd: tree() }).err)).toEqual([
    "cannot save no/s: no such file or directory",
  ]);
});

test("saving again keeps the snapshot's permissions, and a link to it", () => {
  const cwd = tree({ "d/a": "", latest: { link: "s" } });
  dirlog(["d", "--save", "s"], { cwd });
  chmodSync(`${cwd}/s`, 0o600);
  add(cwd, { "d/b": "" });
  dirlog(["d", "--save", "latest"], { cwd });
  expect([
    lines(read(`${cwd}/s`)).length,
    statSync(`${cwd}/s`).mode & 0o777,
    lstatSync(`${cwd}/latest`).isSymbolicLink(),
  ]).toEqual([4, 0o600, true]);
});

test("a limit is recorded, with how much it cut off", () => {
  const cwd = tree(["d/a", "d/b", "d/c"]);
  dirlog(["d", "--save", "s", "--limit", "1"], { cwd });
  expect(lines(read(`${cwd}/s`)).at(-1)).toStartWith('{"end":true,"entries":1,"overLimit":2,');
  expect(dirlog(["d", "--since", "s"], { cwd })).toMatchObject({
    code: 0,
    out: "",
    err: expect.stringContaining("covers only 1"),
  });
});

test("the library saves and compares", async () => {
  const root = tree({ a: "1", b: "22" });
  const file = pathToFileURL(`${root}/s`);
  expect(await saveSnapshot(root, file, { hash: true })).toEqual({
    files: 2,
    folders: 0,
    bytes: 3,
    problems: [],
  });
  add(root, { a: "3" });
  expect(await compareSnapshot(root, file)).toEqual({
    changes: [{ change: "changed", path: "a", type: "file" }],
    problems: [],
  });
  await expect(saveSnapshot(`${root}/a`, file)).rejects.toThrow("not a directory");
  await expect(compareSnapshot(root, `${root}/b`)).rejects.toThrow("line 1");

  const stop = new AbortController();
  const saving = saveSnapshot(root, `${root}/other`, { signal: stop.signal });
  stop.abort(new Error("called off"));
  await expect(saving).rejects.toThrow("called off");
  expect(readdirSync(root).sort()).toEqual(["a", "b", "s"]);
});

test("in a format for scripts, --save writes no prose to stdout", () => {
  const saved = dirlog([tree(["f"]), "--save", `${tree()}/s`, "--format", "json"]);
  expect(saved).toMatchObject({ code: 0, out: "", err: expect.stringMatching(/^Saved /) });
});
