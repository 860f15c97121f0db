// A fast wrong answer is worth nothing. These work out what dirlog must print, and share no code with it.
import { strict as assert } from "node:assert";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

interface Run {
  folder: string;
  /** The path that dirlog was given, which on a mount is not the folder's own. */
  argument: string;
  snapshot: string;
  out: string;
  err: string;
}

/** Throws unless the output, or the snapshot, is right for the folder. */
export type Check = (run: Run) => void;

interface Entry {
  path: string;
  isFolder: boolean;
  /** The line for it in a tree. */
  branch: string;
}

function sortKey(name: string): Buffer {
  const bare = name.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  return Buffer.from(`${bare.toLowerCase().replaceAll("ß", "ss")}\0${name}`);
}

function* entriesOf(folder: string, prefix = "", indent = ""): Generator<Entry> {
  const visible = readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith("."))
    .map((entry) => ({ name: entry.name, isFolder: entry.isDirectory(), key: sortKey(entry.name) }))
    .sort((a, b) => Number(a.isFolder) - Number(b.isFolder) || Buffer.compare(a.key, b.key));
  for (const [at, { name, isFolder }] of visible.entries()) {
    const [branch, below] = at === visible.length - 1 ? ["└── ", "    "] : ["├── ", "│   "];
    yield { path: prefix + name, isFolder, branch: indent + branch + name };
    if (isFolder) yield* entriesOf(join(folder, name), `${prefix}${name}/`, indent + below);
  }
}

const linesOf = (text: string) => text.split("\n").slice(0, -1);

function assertSame(actual: string[], expected: string[]): void {
  for (let at = 0; at < Math.max(actual.length, expected.length); at++)
    if (actual[at] !== expected[at]) assert.fail(`line ${at + 1} is ${actual[at]}, not ${expected[at]}`);
}

function sections(folder: string, show = (path: string, _isFolder: boolean) => path): string[] {
  const entries = [...entriesOf(folder)];
  const section = (folders: boolean) =>
    entries.filter(({ isFolder }) => isFolder === folders).map(({ path }) => show(path, folders));
  return ["FILES:"].concat(section(false), "FOLDERS:", section(true));
}

function assertPaths(jsonLines: string[], folder: string): void {
  assertSame(
    jsonLines.map((line) => JSON.parse(line).path),
    pathsOf(folder),
  );
}

const pathsOf = (folder: string) => Array.from(entriesOf(folder), ({ path }) => path);
const entriesIn = (snapshot: string) => linesOf(readFileSync(snapshot, "utf8")).slice(1, -1);
const sha256 = (file: string) => createHash("sha256").update(readFileSync(file)).digest("hex");

function bytesIn(folder: string): number {
  const files = [...entriesOf(folder)].filter(({ isFolder }) => !isFolder);
  return files.reduce((sum, { path }) => sum + statSync(join(folder, path)).size, 0);
}

export const CHECKS = {
  sections: ({ folder, out }: Run) => assertSame(linesOf(out), sections(folder)),
  nullPaths: ({ folder, out }: Run) => assertSame(out.split("\0").slice(0, -1), pathsOf(folder)),
  pathsEndingIn:
    (ending: string): Check =>
    ({ folder, out }) =>
      assertSame(
        linesOf(out),
        pathsOf(folder).filter((path) => path.endsWith(ending)),
      ),
  /** `size` is that of every file, as it is shown. */
  long:
    (size: string): Check =>
    ({ folder, out }) => {
      const details = /^([-d])[-rwx]{9} {2}\S+ +\S+ +(\S+) {2}\d{4}-\d\d-\d\d \d\d:\d\d {2}/;
      assertSame(
        linesOf(out).map((line) =>
          line.replace(details, (_, type, shown) => (type === "d" ? "folder " : `${shown} `)),
        ),
        sections(folder, (path, isFolder) => `${isFolder ? "folder" : size} ${path}`),
      );
    },
  tree: ({ folder, argument, out }: Run) =>
    assertSame(linesOf(out), [argument].concat(Array.from(entriesOf(folder), ({ branch }) => branch))),
  /** For a folder that has only subfolders at its top. */
  totals({ folder, out }: Run) {
    const names = pathsOf(folder).filter((path) => !path.includes("/"));
    assertSame(
      linesOf(out).map((line) => line.trimStart()),
      ["FILES:", "FOLDERS:", ...names.map((name) => `${bytesIn(join(folder, name))}  ${name}`)],
    );
  },
  sums: ({ folder, out }: Run) =>
    assertSame(
      linesOf(out),
      sections(folder, (path) => `${sha256(join(folder, path))}  ${path}`),
    ),
  sumsLike:
    (program: string): Check =>
    ({ folder, out }) => {
      const theirs = execFileSync(program, pathsOf(folder), { cwd: folder, encoding: "utf8", stdio: "pipe" });
      assertSame(linesOf(out), linesOf(theirs));
    },
  jsonLines: ({ folder, out }: Run) => assertPaths(linesOf(out), folder),
  snapshot: ({ folder, snapshot }: Run) => assertPaths(entriesIn(snapshot), folder),
  snapshotWithSums({ folder, snapshot }: Run) {
    const lines = entriesIn(snapshot);
    assertPaths(lines, folder);
    for (const line of lines) {
      const { type, path } = JSON.parse(line);
      assert(
        type === "folder" || line.includes(`"${sha256(join(folder, path))}"`),
        `${path} has a wrong sum`,
      );
    }
  },
  /** For a folder whose one subfolder, `after`, was called `before`. */
  allMoved({ folder, out }: Run) {
    const reported = new Set(linesOf(out));
    for (const { path, isFolder } of entriesOf(join(folder, "after")))
      assert(isFolder || reported.has(`before/${path} -> after/${path}`), `${path} is not reported as moved`);
  },
  noDifference: ({ out }: Run) => assert.equal(out, ""),
  hiddenLogged: ({ err }: Run) =>
    assert.equal(new Set(err.match(/ \.\w+_\d+_\d+\.\w+(?=.* hidden)/g)).size, 100_000),
};
