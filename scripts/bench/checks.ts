// A fast wrong answer is worth nothing. These work out what dirlog must print, and share no code with it.
import { strict as assert } from "node:assert";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";

interface Run {
  folder: string;
  /** The path that dirlog was given, which on a mount is not the folder's own. */
  argument: string;
  snapshot: string;
  /** What the "watched" storage has seen: a line for each read, with the path and the offset. */
  readLog: string;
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
/** In every format, the lines with a path are those of the entries that exist. */
const entriesIn = (snapshot: string) =>
  linesOf(readFileSync(snapshot, "utf8")).filter(
    (line) => line.includes('"path":') && "path" in JSON.parse(line),
  );
const filesOf = (folder: string) =>
  [...entriesOf(folder)].flatMap(({ path, isFolder }) => (isFolder ? [] : path));
const sha256 = (file: string) => createHash("sha256").update(readFileSync(file)).digest("hex");

const sizesOf = (folder: string, paths: string[]) => paths.map((path) => statSync(join(folder, path)).size);
const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);
const bytesIn = (folder: string) => total(sizesOf(folder, filesOf(folder)));

/** The rows of `--duplicates`, which must come with the group that takes the most space first. */
function groupsIn(out: string): { size: number; paths: string[] }[] {
  const groups = linesOf(out).map((line) => JSON.parse(line));
  let most = Number.POSITIVE_INFINITY;
  for (const { type, size, paths } of groups) {
    assert.equal(type, "file");
    assert(size * (paths.length - 1) <= most, `the group of ${paths[0]} comes too late`);
    most = size * (paths.length - 1);
  }
  return groups;
}

/** The bytes that an update's verdict says it has verified, and how far rounding may have moved that figure. */
function verifiedBytes(err: string): { bytes: number; rounding: number } {
  const [, number, unit] =
    /verified [\d,]+ files? \(([\d.]+) (\w+)\)/i.exec(err) ?? assert.fail("no verdict");
  const scale = 1024 ** ["B", "KiB", "MiB", "GiB"].indexOf(unit!);
  return { bytes: Number(number) * scale, rounding: (number!.includes(".") ? 0.05 : 0.5) * scale };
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
  sumLines: ({ folder, out }: Run) =>
    assertSame(
      linesOf(out),
      filesOf(folder).map((path) => `${sha256(join(folder, path))}  ${path}`),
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
  /** For an update that finds every file rewritten. */
  allChanged({ folder, out }: Run) {
    assertSame(linesOf(out), ["CHANGED:"].concat(filesOf(folder)));
  },
  /** For `--budget 10%` on the "watched" storage, after `before` was renamed. A file that is begun is finished. */
  tenthVerified({ folder, readLog, out, err }: Run) {
    const sizes = sizesOf(folder, filesOf(folder));
    assertSame(linesOf(out), ["MOVED:", `before/ -> after/ (${sizes.length.toLocaleString("en")} files)`]);
    const reads = linesOf(readFileSync(readLog, "utf8"));
    const read = total(sizesOf(folder, [...new Set(reads.map((line) => line.replace(/ \d+$/, "")))]));
    const budget = total(sizes) / 10;
    assert(Math.abs(read - budget) <= Math.max(...sizes), `it read ${read} bytes on a budget of ${budget}`);
    const { bytes, rounding } = verifiedBytes(err);
    assert(Math.abs(bytes - read) <= rounding, `it read ${read} bytes, and claims to have verified ${bytes}`);
  },
  /** For `--duplicates` as jsonl, where no two folders are equal. */
  duplicates({ folder, argument, out }: Run) {
    const describe = (size: number, paths: string[]) => `${size} ${paths.toSorted().join(" ")}`;
    const equals = Map.groupBy(filesOf(folder), (path) => sha256(join(folder, path))).values();
    const expected = [...equals].filter((paths) => paths.length > 1);
    const relative = (path: string) => path.replace(`${argument}/`, "");
    assertSame(
      groupsIn(out)
        .map(({ size, paths }) => describe(size, paths.map(relative)))
        .sort(),
      expected.map((paths) => describe(sizesOf(folder, paths)[0]!, paths)).sort(),
    );
  },
  /** The same for a folder that is too large to read whole, and was made with so many pairs of equal files. */
  pairs:
    (count: number): Check =>
    ({ folder, out }) => {
      const groups = groupsIn(out);
      assert.equal(groups.length, count);
      assert.equal(new Set(groups.flatMap(({ paths }) => paths)).size, 2 * count);
      for (const { size, paths } of groups) {
        const [first, second] = paths.map((path) => readFileSync(join(folder, path)));
        assert(first!.length === size && first!.equals(second!), `${paths.join(" and ")} are no pair`);
      }
    },
  /** For `--not-in` as paths, on the folder `card`. */
  lostFromCard: ({ out }: Run) =>
    assertSame(
      linesOf(out).map((path) => basename(path)),
      Array.from({ length: 100 }, (_, at) => `lost_${at}`).sort(),
    ),
  /** For `--status` as json, on a snapshot that has had its first run only. */
  allWell:
    (files: number, bytes: number): Check =>
    ({ out }) => {
      const status = JSON.parse(out);
      assert.deepEqual(
        [status.files, status.bytes, status.damaged, status.unreadable, status.alerts],
        [files, bytes, [], [], []],
      );
    },
  noDifference: ({ out }: Run) => assert.equal(out, ""),
  hiddenLogged: ({ err }: Run) =>
    assert.equal(new Set(err.match(/ \.\w+_\d+_\d+\.\w+(?=.* hidden)/g)).size, 100_000),
};
