import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import manifest from "../../package.json";
import { FLAG_LIST } from "../../src/cli/options/flags.ts";
import { dirlog, sections } from "../support/run.ts";
import { messages, tree } from "../support/tree.ts";

const cwd = tree(["data/x"]);

test.each([
  "data",
  "-i data",
  "-idata",
  "--input-folder data",
  "--input-folder=data",
  "--input_folder data",
  "-input_folder data",
  "-input_folder=data",
])("%s names the folder", (line) => {
  expect(dirlog(line.split(" "), { cwd }).lines).toEqual(sections(["x"]));
});

test("the default is the current directory", () => {
  expect(dirlog([], { cwd }).lines).toEqual(sections([], ["data"]));
});

test.each([
  ["-log INFO", ["INFO"]],
  ["--log=Debug", ["INFO", "DEBUG"]],
  ["--log warning", []],
  ["--log info --log error", []],
])("%s sets the level", (line, levels) => {
  const { err } = dirlog(line.split(" "), { cwd });
  expect([...new Set(err.match(/(?<=Z )[A-Z]+/g))]).toEqual(levels);
});

test("an unknown level is a warning, and the run goes on", () => {
  const { code, lines, err } = dirlog(["data", "--log", "loud"], { cwd });
  expect([code, lines]).toEqual([0, sections(["x"])]);
  expect(messages(err)).toEqual([expect.stringMatching(/unknown log level loud .* default, warn$/)]);
});

test.each([
  ["--input-foldr x", "unknown flag --input-foldr; did you mean --input-folder?"],
  ["-input-folder x", "unknown flag -input-folder; did you mean --input-folder?"],
  ["--lgo", "unknown flag --lgo; did you mean --log?"],
  ["--no-logfile", "unknown flag --no-logfile; did you mean --no-log-file?"],
  ["--constructor", "unknown flag --constructor; see --help"],
  ["-Z", "unknown flag -Z; see --help"],
  ["--\x1b[2J\n\n\n", "unknown flag $'--\\x1b[2J\\n\\n\\n'; see --help"],
  ["-i", "-i needs a value: DIR"],
  ["-i --log info", "-i needs a value: DIR"],
  ["--log=", "--log needs a value: LEVEL"],
  ["a b --save s", "--save and --since take one folder at a time: got a and b"],
  ["-i a -i b --since s", "--save and --since take one folder at a time: got a and b"],
  ["--help=yes", "--help takes no value; --no-help turns it off"],
  ["--no-log-file=x", "--no-log-file takes no value"],
])("%p is wrong usage", (line, message) => {
  expect(dirlog(line.split(" "), { cwd })).toMatchObject({ code: 2, out: "", err: `dirlog: ${message}\n` });
});

test("help has the purpose, every flag and examples, fits the width and has no colour", () => {
  const { code, out, lines } = dirlog(["--help"]);
  expect(code).toBe(0);
  expect(out).toContain("files in a directory in alphabetical order");
  for (const [name] of FLAG_LIST) expect(out).toContain(`--${name}`);
  expect(out.replace(/\s+/g, " ")).toContain("debug, info, warn or error (default: warn");
  expect(out).toContain("Examples:");
  expect(out).not.toContain("\x1b");
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
});

test("the version is the package's", () => {
  expect(dirlog(["--version"]).out).toBe(`dirlog ${manifest.version}\n`);
});

test.each([
  ["-T --grid", "grid"],
  ["--format paths --hash", "hash"],
  ["--format json --icons", "icons"],
  ["--format sha256sum -l", "long"],
])("%s warns of the flag that has no effect", (line, flag) => {
  const { code, err } = dirlog(["data", ...line.split(" ")], { cwd });
  expect([code, messages(err)]).toEqual([0, [`--${flag} has no effect on this output`]]);
});

const unused = (flag, path, last) =>
  `${flag} ${path} is not used: only the last ${flag} counts, and that is ${last}`;

test.each(["--since", "--from"])(
  "of two inputs for %s the last is read, and a warning names the other",
  (flag) => {
    const cwd = tree(["d/x"]);
    dirlog(["d", "--save", "b"], { cwd });
    const options = { cwd: `${cwd}/d` };
    const { code, out, err } = dirlog([flag, "../absent", `${flag}=../b`], options);
    expect([code, out]).toEqual([0, dirlog([flag, "../b"], options).out]);
    expect(messages(err)).toContain(unused(flag, "../absent", "../b"));
  },
);

test.each(["--save", "--update", "--log-file"])(
  "of several outputs for %s the last is written, and a warning names each other",
  (flag) => {
    const cwd = tree(["d/x"]);
    const { code, err } = dirlog(["d", ...["a", "c", "b", "a", "c"].flatMap((path) => [flag, path])], {
      cwd,
    });
    expect([code, readdirSync(cwd).sort()]).toEqual([0, ["c", "d"]]);
    expect(messages(err)).toEqual([unused(flag, "a", "c"), unused(flag, "b", "c")]);
  },
);

test.each([
  "--log-file a --log-file a",
  "--log-file a --no-log-file",
  "--log-file a --no-log-file --log-file b",
  "--sort size --sort name",
  "-I a -I b",
])("%s loses no path, and is no warning", (line) => {
  expect(dirlog(line.split(" "), { cwd: tree(["x"]) })).toMatchObject({ code: 0, err: "" });
});
