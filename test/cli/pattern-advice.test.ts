import { expect, test } from "bun:test";
import { dirlog } from "../support/run.ts";
import { messages, tree } from "../support/tree.ts";

const cwd = tree({
  "d/a": "",
  "d/b": "",
  "d/sub/c": "",
  "twice/twice/a": "",
  "twice/b": "",
  "[x]/a": "",
  alias: { link: "d" },
});
const list = (args, options) =>
  dirlog(["-R", "--format", "paths", ...args], { cwd, env: { HOME: cwd }, ...options });

test.each([
  ["d", "d/a", "/a"],
  ["d/", "./d/a", "/a"],
  ["d", `${cwd}/d/a`, "/a"],
  ["d", `${cwd}/alias/sub/`, "/sub/"],
  ["alias", "alias/sub/*", "/sub/*"],
  [`${cwd}/d`, "d/{a,b}", "/{a,b}"],
  ["d", "{d/a,x}", "/a"],
  ["d", "~/d/a", "/a"],
  ["d", "../d/a", "/a"],
  ["d", "d//a", "/a"],
  ["d", "sub//c", "/sub/c"],
  ["d", "sub/./c", "/sub/c"],
  ["d", "sub/../a", "/a"],
  [".", `${cwd}/d/a`, "/d/a"],
  [".", ".//d/a", "/d/a"],
  ["[x]", "[x]/a", "/a"],
  ["twice", "twice/b", "/b"],
])("in %s, the pattern %s gets the advice %s, which works", (folder, pattern, advice) => {
  for (const flag of ["--exclude", "--glob"]) {
    const { code, err } = list([folder, flag, pattern]);
    expect([code, messages(err)[0]]).toEqual([0, expect.stringContaining(`; write ${flag} '${advice}'`)]);
  }
  expect(list([folder, "-g", advice])).toMatchObject({ err: "", out: expect.stringMatching(/./) });
});

test.each([
  ["../twice/b", "leads outside"],
  ["~/twice", "leads outside"],
  [`${cwd}/twice/b`, "leads outside"],
  [`${cwd}/d`, "names that folder itself"],
])("%s has no right form", (pattern, reason) => {
  expect(messages(list(["d", "-I", pattern]).err)).toEqual([expect.stringContaining(reason)]);
});

test("a pattern that is right gets no warning", () => {
  const right = [
    "a",
    "d",
    "d/",
    "/a",
    "./a",
    "sub/c",
    "*/c",
    "**/c",
    "/tmp",
    "/gone/x",
    "gone/x",
    "sub/gone",
    "sub/",
  ];
  expect(list(["d", ...right.flatMap((pattern) => ["-I", pattern])]).err).toBe("");
  expect(list(["twice", "-I", "twice/a", "-I", "twice/*.log"])).toMatchObject({
    err: "",
    lines: ["b", "twice"],
  });
  expect(list(["-I", "d/a", "-I", "alias/a", "-I", "./d/gone"]).err).toBe("");
});

test("a config's pattern is warned of only where it names something in this folder", () => {
  const env = {
    HOME: cwd,
    XDG_CONFIG_HOME: tree({ "dirlog/config.toml": 'exclude = ["d/gone", "~/twice", "~/d/a"]' }),
  };
  expect(messages(list(["d"], { env }).err)).toEqual([expect.stringContaining("write --exclude '/a'")]);
});

test.each([
  ["a|b", ["a", "b"], ["a", "b"]],
  ["a|sub/c|", ["a", "sub/c"], ["a", "sub/c"]],
  ["sub/(c|x)", ["sub/{c,x}"], ["sub/c"]],
  ["@(a|b)", ["{a,b}"], ["a", "b"]],
  ["{a|b}", ["{a,b}"], ["a", "b"]],
])("the choice %s gets the advice %p, which works", (pattern, advice, matches) => {
  const snapshot = `${tree()}/s`;
  dirlog(["d", "--save", snapshot], { cwd });
  for (const source of [["d"], ["--from", snapshot]]) {
    for (const flag of ["--exclude", "--glob"]) {
      const { code, err } = list([...source, flag, pattern]);
      const form = advice.map((choice) => `${flag} '${choice}'`).join(" ");
      expect([code, messages(err)[0].split("; for a choice, write ")[1]]).toEqual([0, form]);
    }
    const advised = list([...source, ...advice.flatMap((choice) => ["-g", choice])]);
    expect(advised).toMatchObject({ err: "", lines: matches });
  }
});

test("a | still matches itself, and gets no warning in a set or behind a backslash", () => {
  const root = tree(["a", "a|b"]);
  expect(list([root, "-g", "a|b"])).toMatchObject({
    lines: ["a|b"],
    err: expect.stringContaining("'a[|]b'"),
  });
  for (const pattern of ["a[|]b", "a\\|b"])
    expect(list([root, "-g", pattern])).toMatchObject({ lines: ["a|b"], err: "" });
});
