// A fast wrong answer is worth nothing. These work out what dirlog must print, and share no code with it.
import { strict as assert } from "node:assert";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Throws unless the output, or the snapshot, is right for the folder. */
export type Check = (run: { folder: string; snapshot: string; out: string; err: string }) => void;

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

function sections(folder: string, show = (path: string) => path): string[] {
  const entries = [...entriesOf(folder)];
  const section = (folders: boolean) =>
    entries.filter(({ isFolder }) => isFolder === folders).map(({ path }) => show(path));
  return ["FILES:"].concat(section(false), "FOLDERS:", section(true));
}

function assertPaths(jsonLines: string[], folder: string): void {
  assertSame(
    jsonLines.map((line) => JSON.parse(line).path),
    Array.from(entriesOf(folder), ({ path }) => path),
  );
}

export const CHECKS = {
  sections: ({ folder, out }) => assertSame(linesOf(out), sections(folder)),
  long({ folder, out }) {
    const details = /^-[-rwx]{9} {2}\S+ +\S+ +0 {2}\d{4}-\d\d-\d\d \d\d:\d\d {2}/;
    assertSame(
      linesOf(out).map((line) => line.replace(details, "details ")),
      sections(folder, (path) => `details ${path}`),
    );
  },
  tree: ({ folder, out }) =>
    assertSame(linesOf(out), [folder].concat(Array.from(entriesOf(folder), ({ branch }) => branch))),
  sums({ folder, out }) {
    const sum = (path: string) =>
      createHash("sha256")
        .update(readFileSync(join(folder, path)))
        .digest("hex");
    assertSame(
      linesOf(out),
      sections(folder, (path) => `${sum(path)}  ${path}`),
    );
  },
  jsonLines: ({ folder, out }) => assertPaths(linesOf(out), folder),
  snapshot: ({ folder, snapshot }) =>
    assertPaths(linesOf(readFileSync(snapshot, "utf8")).slice(1, -1), folder),
  noDifference: ({ out }) => assert.equal(out, ""),
  hiddenLogged: ({ err }) =>
    assert.equal(new Set(err.match(/ \.\w+_\d+_\d+\.\w+(?=.* hidden)/g)).size, 100_000),
} satisfies Record<string, Check>;
