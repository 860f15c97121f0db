import { expect, test } from "bun:test";
import { findDuplicates } from "../../../src/index.ts";
import { HAS_FUSE, onMount } from "../../support/fuse.ts";
import { damage, file } from "../../support/records.ts";
import { dirlog, have, shell } from "../../support/run.ts";
import { onTerminal } from "../../support/terminal.ts";
import { count, lines, read, tree } from "../../support/tree.ts";

const start = (more = {}) =>
  tree({
    "d/a/one": file("1"),
    "d/a/s/two": "22",
    "d/b/one": file("1"),
    "d/b/s/two": "22",
    "d/big": "large",
    "d/big 2": "large",
    ...more,
  });

/** Each group as its paths. */
function groups(script, cwd = start()) {
  const { lines, code, err } = shell(`${script} --duplicates --format jsonl`, { cwd });
  expect([code, err]).toEqual([0, err]);
  return lines.map((line) => JSON.parse(line).paths.join());
}
const [BIG, FOLDERS, INNER, ONES] = ["big,big 2", "a,b", "a/s,b/s", "a/one,b/one"];

test("text has the largest group first, and a total that --top does not cut", () => {
  expect(shell("$D d --duplicates --top 1", { cwd: start() }).out).toBe(
    "2 files of 5 B, 5 B beyond the first\n  big\n  big 2\n\n2 groups (1 shown), 8 B beyond the first copies\n",
  );
  expect(shell("$D d --duplicates --only folders", { cwd: start() }).lines.at(-1)).toBe(
    "1 group, 3 B beyond the first copies",
  );
  expect(shell("$D d/a --duplicates; $D d/a --duplicates --format json", { cwd: start() }).out).toBe(
    "No duplicates\n[]\n",
  );
});

test.each([
  ["equal folders are one group", "$D d", [BIG, FOLDERS]],
  ["a further copy is listed with the others", "cp d/a/one d/c; $D d", [BIG, FOLDERS, `c,${ONES}`]],
  ["a hidden file tells folders apart", "echo > d/a/.x; $D d", [BIG, INNER, ONES]],
  ["so does its content", "echo 1 > d/a/.x; echo 2 > d/b/.x; $D d", [BIG, INNER, ONES]],
  ["so does an empty folder", "mkdir d/a/x; $D d", [BIG, INNER, ONES]],
  ["so does a pipe", "mkfifo d/a/x; $D d", [BIG, INNER, ONES]],
  ["so does a link's target", "ln -s one d/a/x; ln -s s d/b/x; $D d", [BIG, INNER, ONES]],
  ["a log does not", "$D d/a >&2; $D d", [BIG, FOLDERS]],
  ["a pattern leaves folders partial", "touch d/{a,b}/x; $D d -I x", [BIG, INNER, ONES]],
  ["so does a depth", "$D d -L 2", [BIG, ONES]],
  ["so does a depth beside a pattern", "$D d -L 2 -g one", [ONES]],
  ["so does a size", "$D d --larger 1", [BIG, INNER]],
  ["--only files", "$D d --only files", [BIG, "a/s/two,b/s/two", ONES]],
  ["--only folders", "$D d --only folders", [FOLDERS]],
  ["hard links are one file", "rm -r d/b; cp -al d/a d/b; ln d/big d/z; $D d", [BIG]],
  [
    "a folder of hard links hides no group",
    "mkdir -p e/{a,b}; echo > e/a/f; echo > e/a/g; ln e/a/f e/b/f; ln e/a/f e/b/g; $D e",
    ["a/f,a/g"],
  ],
  ["followed links are no copies", "ln -s a d/l; ln -s big d/0; $D d --follow", [BIG, FOLDERS]],
  ["several folders", "$D d/a d/b", ["d/a,d/b"]],
  ["folders that overlap", "$D d/a d/a/s d/a", []],
  ["an archive", "tar cf t -C d .; $D --from t", [BIG, FOLDERS]],
  ["a snapshot", "$D d --update s >&2; rm -r d; $D --from s", [BIG, FOLDERS]],
  ["a snapshot in another order", "$D d -r -a --hash --save s >&2; $D --from s", ["big 2,big", "b,a"]],
  ["a selection from a snapshot", "$D d --update s >&2; $D --from s -I one", [BIG, INNER]],
  ["a snapshot of two levels", "$D d --update s -L 2 >&2; $D --from s", [BIG, ONES]],
  [
    "a snapshot without hidden files",
    "echo > d/a/.x; $D d --hash --save s >&2; $D --from s",
    [BIG, "a/s/two,b/s/two", ONES],
  ],
  [
    "a damaged file in a snapshot",
    `$D d --update s >&2; ${damage("d/a/one")}; $D d --update s >&2; $D --from s`,
    [BIG, INNER],
  ],
])("%s", (_, script, expected) => expect(groups(script)).toEqual(expected));

test("a weak algorithm decides nothing on disk, and a snapshot's is named", () => {
  const cwd = start();
  const { err } = shell("$D d --duplicates --algorithm md5 --log info", { cwd });
  expect(err).toMatch(
    /--algorithm md5 has no effect.*Compared 6 files by size and (BLAKE3|SHA-256): 2 groups/s,
  );
  expect(
    shell("$D d --update s --algorithm xxh128; $D --from s --duplicates --log info", { cwd }).err,
  ).toContain("by the XXH128 sums in s");
});

test("names that are not UTF-8 keep their bytes", () => {
  const { out } = dirlog([tree({ a: "1", "b\udcff": "1" }), "--duplicates", "--format", "json"]);
  expect(JSON.parse(out)).toEqual([
    { type: "file", size: 1, paths: ["a", "b\ufffd"], pathsBase64: [null, "Yv8="] },
  ]);
});

test.each([
  ["$D d nowhere --duplicates", 1, "nowhere is not a directory"],
  ["$D d --save s; $D --from s --duplicates", 1, "has no sums"],
  ["$D d --duplicates --format sums", 2, "cannot write its groups"],
  ["$D d --duplicates --not-in d", 2, "cannot go with --not-in"],
])("%s", (script, code, message) => {
  expect(shell(script, { cwd: start() })).toMatchObject({ code, err: expect.stringContaining(message) });
});

test("a terminal gets bars", async () => {
  const { out } = await onTerminal(["d", "--duplicates", "--no-color"], { cwd: start() });
  expect(out).toMatch(/^2 files of 5 B, 5 B beyond the first +63% {2}█+.?·+$/m);
});

test.if(HAS_FUSE)("a sample rules files out, and never makes them equal", async () => {
  const half = "x".repeat(1_500_000);
  const folder = tree({
    a: `${half}a${half}`,
    b: `${half}b${half}`,
    end: `${half}${half}.`,
    alone: half,
    ".hidden": half,
  });
  const readLog = `${tree()}/reads`;
  await onMount(folder, { readLog, quirk: "short reads" }, (place) => {
    expect(dirlog([place, "--duplicates", "-1", "--no-log-file"])).toMatchObject({ code: 0, out: "" });
  });
  const reads = lines(read(readLog)).map((line) => line.split(" "));
  const namesOf = (some) => [...new Set(some.map(([path]) => path))].sort();
  expect(namesOf(reads)).toEqual(["a", "b", "end"]);
  expect(namesOf(reads.filter(([, offset]) => offset > 1e6 && offset < 2.5e6))).toEqual(["a", "b"]);
});

test.if(have("jdupes"))("the groups of files are those of jdupes", () => {
  const cwd = tree(Object.fromEntries(count(200, (at) => [`${at % 7}/${at}`, `${(at * at) % 151}`])));
  const theirs = shell("jdupes -rq .", { cwd }).out.trim().split("\n\n");
  const sorted = (all, separator) =>
    all.map((group) => group.replaceAll("./", "").split(separator).sort().join()).sort();
  expect(sorted(groups("$D --only files --no-log-file", cwd), ",")).toEqual(sorted(theirs, "\n"));
});

test("findDuplicates gives the same groups", async () => {
  const cwd = start();
  expect(await findDuplicates(`${cwd}/d`, { only: "folders" })).toEqual({
    groups: [{ type: "folder", size: 3, paths: ["a", "b"] }],
    problems: [],
  });
  await expect(findDuplicates(`${cwd}/nowhere`)).rejects.toThrow("does not exist");
});
