import { expect, test } from "bun:test";
import { relative } from "node:path";
import fc from "fast-check";
import { SAVED_AS } from "../support/encodings.ts";
import { CAN_MOUNT, withMounts } from "../support/faults.ts";
import { seeded } from "../support/names.ts";
import { dirlog, run } from "../support/run.ts";
import { add, PIPE, tree } from "../support/tree.ts";

const split = ({ raw }) => raw.toString("latin1").split("\0").slice(0, -1).sort();
const ours = (cwd, env) =>
  split(dirlog(["-Ra0", "--gitignore", "--only", "files", "--no-log-file"], { cwd, env }));
const gits = (cwd, env) => split(run(["git", "ls-files", "-oz", "--exclude-standard"], { cwd, env }));

function repository(entries) {
  const root = tree();
  run(["git", "init", "-q", "--template="], { cwd: root });
  return add(root, entries);
}

const FOLDERS = ["a", "b", "ab", "[a]", "a b", "é"];
const FILES = ["x", "x.log", "y.log", "#x", "!x", "X", "é.log", "x "];
const PARTS = [
  ...FOLDERS,
  ...FILES,
  "*",
  "*",
  "**",
  "**",
  "*.log",
  "?",
  "??",
  "a*",
  "*b*",
  "[a-x]",
  "[!a]*",
  "\\[a]",
  "\\#x",
  "\\!x",
  "x\\ ",
  "a\\/x",
  "**\\/x",
  "[a/]b",
  "[!/]",
];

const folder = fc
  .array(fc.constantFrom(...FOLDERS), { maxLength: 3 })
  .map((parts) => parts.map((part) => `${part}/`).join(""));
const rule = fc
  .tuple(
    fc.constantFrom("", "", "!", "/", "!/"),
    fc.array(fc.constantFrom(...PARTS), { minLength: 1, maxLength: 3 }),
    fc.constantFrom("", "", "", "/", "  ", "\r"),
  )
  .map(([start, parts, end]) => start + parts.join("/") + end);
const rules = fc.array(rule, { maxLength: 8 }).map((lines) => `${lines.join("\n")}\n`);

test("on generated trees it agrees with git, from the top and from a subfolder", () => {
  const files = fc.array(fc.tuple(folder, fc.constantFrom(...FILES)), { minLength: 80, maxLength: 120 });
  const property = fc.property(
    files,
    fc.array(fc.tuple(folder, rules), { maxLength: 12 }),
    rules,
    rules,
    rules,
    (paths, nested, top, exclude, global) => {
      const root = repository({
        "a/x": "",
        ".gitignore": top,
        ".git/info/exclude": exclude,
        ...Object.fromEntries(paths.map((parts) => [parts.join(""), ""])),
        ...Object.fromEntries(nested.map(([path, text]) => [`${path}.gitignore`, text])),
      });
      const env = { XDG_CONFIG_HOME: tree({ "git/ignore": global }) };
      for (const cwd of [root, `${root}/a`]) expect(ours(cwd, env)).toEqual(gits(cwd, env));
    },
  );
  fc.assert(property, seeded(40));
});

test.each(Object.keys(SAVED_AS))("a file saved as %s means what it means to git", (form) => {
  const cwd = repository({
    ".gitignore": SAVED_AS[form]("a.log\nb*\n"),
    "a.log": "",
    a: "",
    "b.txt": "",
    c: "",
  });
  expect(ours(cwd)).toEqual(gits(cwd));
  expect(dirlog(["--gitignore"], { cwd }).err.includes("save it as UTF-8")).toBe(form.startsWith("UTF-16"));
});

test("it follows git on links, bytes, a CR in a name and the user's settings", () => {
  const home = tree({ ".gitconfig": "[core]\nexcludesFile = ~/mine\nignoreCase = true\n", mine: "*.BAK\n" });
  const cwd = repository({
    ".gitignore": Buffer.from("bad\xff\nIcon\r\r\n", "latin1"),
    "sub/.gitignore": { link: "../rules" },
    rules: "*\n",
    ...Object.fromEntries(
      ["bad\udcff", "bad\udcfe", "Icon\r", "Icon", "a.bak", "sub/x"].map((name) => [name, ""]),
    ),
  });
  expect(ours(cwd, { HOME: home })).toEqual(gits(cwd, { HOME: home }));
  expect(ours(cwd, { HOME: home })).toHaveLength(6);
});

test("a nested repository has its own rules, and no repository is needed", () => {
  const cwd = tree({
    ".gitignore": "*.log\n.gitignore",
    "a.log": "",
    "inner/b.log": "",
    "inner/c": "",
    "piped/.gitignore": PIPE,
  });
  run(["git", "init", "-q", "inner"], { cwd });
  add(cwd, { "inner/.git/info/exclude": "c" });
  expect(ours(cwd)).toEqual(["inner/b.log"]);
});

test.each([
  "d\\/a",
  "[a/]b",
  "[!/]b",
  "[+-/]b",
  "d[/]a",
  "\\/ab",
  "d\\/",
  "**\\/a",
  "d/**\\/a",
  "d\\/**",
  "[d/a",
  "d\\\\/a",
])("the rule %s means what it means to git", (text) => {
  const names = ["a", "ab", "-b", "d/a", "d/ab", "d/e/a", "[d/a", "d\\/a"];
  const cwd = repository({ ".gitignore": text, ...Object.fromEntries(names.map((name) => [name, ""])) });
  expect(ours(cwd)).toEqual(gits(cwd));
});

test("ignoring case is for ASCII letters only", () => {
  // The first bytes of these two names are Ã and ã in Latin-1.
  const cwd = repository({ ".gitignore": Buffer.from("\xc3*\nUP\n", "latin1"), é: "", あ: "", up: "" });
  run(["git", "config", "core.ignoreCase", "true"], { cwd });
  expect([ours(cwd), ours(cwd).length]).toEqual([gits(cwd), 2]);
});

test("under core.precomposeUnicode, a composed rule matches a decomposed name", () => {
  const cwd = repository({
    ".gitignore": ".*\n\u00e9\n\u00fc/x\n",
    "e\u0301": "",
    "u\u0308/x": "",
    kept: "",
  });
  expect(ours(cwd)).toEqual(gits(cwd));
  run(["git", "config", "core.precomposeUnicode", "true"], { cwd });
  expect(ours(cwd)).toEqual(["kept"]);
});

test("each repository has its own core.excludesFile, which may start with ~user", () => {
  const rules = tree({ "git/ignore": "a", outer: "b", inner: "c" });
  const names = ["", "own/", "plain/"].flatMap((folder) =>
    ["a", "b", "c"].map((name) => [folder + name, ""]),
  );
  const cwd = repository(Object.fromEntries(names));
  for (const name of ["own", "plain"]) run(["git", "init", "-q", name], { cwd });
  const user = run(["id", "-un"]).lines[0];
  const home = run(["bash", "-c", `echo ~${user}`]).lines[0];
  run(["git", "-C", "own", "config", "core.excludesFile", `~${user}/${relative(home, rules)}/inner`], {
    cwd,
  });
  const env = { XDG_CONFIG_HOME: rules };
  expect(gits(`${cwd}/own`, env)).toEqual(["a", "b"]);
  expect(ours(cwd, env).join(" ")).toBe("b c own/a own/b plain/b plain/c");
  run(["git", "config", "core.excludesFile", `${rules}/outer`], { cwd });
  expect(ours(cwd, env).join(" ")).toBe("a c own/a own/b plain/b plain/c");
  run(["git", "config", "core.excludesFile", "~no-such-user/x"], { cwd });
  expect(dirlog(["--gitignore"], { cwd }).err).toContain("git cannot expand it");
});

test.if(CAN_MOUNT)("the search for a repository stops where git's does", () => {
  const cwd = repository({ ".gitignore": "a", "mount/": "", "sub/a": "" });
  const list = "$D mount --gitignore --format paths";
  const script = `mount -t tmpfs none mount && touch mount/{a,b} && ${list} && GIT_DISCOVERY_ACROSS_FILESYSTEM=1 ${list}`;
  expect(withMounts(script, { cwd }).lines).toEqual(["a", "b", "b"]);
  expect(ours(`${cwd}/sub`, { GIT_CEILING_DIRECTORIES: cwd })).toEqual(["a"]);
});
