import { expect, test } from "bun:test";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { walk } from "../../src/index.ts";
import { createPool } from "../../src/walk/create-pool.ts";
import { rowsOf } from "../../src/walk/stages/rows.ts";
import { slicesOf } from "../../src/walk/stages/slices.ts";
import { walkTree } from "../../src/walk/walk-tree.ts";
import { add, count, tree } from "../support/tree.ts";

test("it yields entries in walk order, with details on request", () => {
  const root = tree({ z: { text: "abc", time: 1000 }, "a/l": { link: "../z" } });
  expect([...walk(root)]).toEqual([
    { type: "file", path: "z", name: "z", depth: 1 },
    { type: "folder", path: "a", name: "a", depth: 1 },
    { type: "file", path: "a/l", name: "l", depth: 2, link: "../z" },
  ]);
  expect([...walk(root, { details: true, depth: 1, only: "files" })]).toMatchObject([
    { size: 3, modified: new Date(1000) },
  ]);
  expect(readdirSync(root)).toHaveLength(2);
});

test("it is lazy, and yields problems in place of throwing", () => {
  const root = tree(["first", "gone/x", "later/"]);
  const entries = walk(root);
  expect(entries.next().value.path).toBe("first");
  rmSync(`${root}/gone`, { recursive: true });
  add(root, { "later/new": "" });
  expect([...entries].map(({ type, path }) => `${type} ${path}`)).toEqual([
    "folder gone",
    "problem gone",
    "folder later",
    "file later/new",
  ]);
  expect([...walk("/no/such")]).toMatchObject([
    { type: "problem", severity: "error", path: "", code: "ENOENT" },
  ]);
});

test.if(existsSync("/proc/self/fd"))("it holds no descriptor after a break", () => {
  const root = tree(["a/b/c/x", "a/y"]);
  const before = readdirSync("/proc/self/fd").length;
  for (let i = 0; i < 100; i++) for (const entry of walk(root)) if (entry.name === "x") break;
  expect(readdirSync("/proc/self/fd").length).toBeLessThanOrEqual(before);
});

test.each([
  { depth: 0 },
  { sort: "colour" },
  { glob: "*.csv" },
  { newer: "2d" },
  { recursve: true },
  { glob: ["[z-a]"] },
  { jobs: 0 },
])("%j throws at once", (options) => {
  expect(() => walk(".", options)).toThrow();
});

test("folders from workers are the same as those from the main thread, in the same order", () => {
  const root = tree({
    ".gitignore": "f1",
    ...Object.fromEntries(count(3000, (i) => [`${i % 7}/é${i % 30}/f${i}\udcff`, ""])),
    "3/up": { link: ".." },
  });
  const plan = { root, stats: "needed", gitignore: true, follow: true, limit: 25, exclude: ["f2*"] };
  const describe = (groups) =>
    [...rowsOf(slicesOf(groups))].flat().map((row) => JSON.stringify({ ...row, stat: row.stat?.identity }));
  const alone = describe(walkTree(plan, createPool({ jobs: 1 })));

  const pool = createPool({});
  // Workers join only a walk that has lasted for a while, and take work only once they have started.
  const queueFor = pool.queue.bind(pool);
  pool.queue = (...args) => {
    const queue = queueFor(...args);
    queue.meter.milliseconds = 1000;
    return queue;
  };
  let byWorkers = 0;
  try {
    for (let round = 0; availableParallelism() > 1 && byWorkers === 0 && round < 2000; round++) {
      const shared = [...walkTree(plan, pool)];
      byWorkers = shared.flat().filter((folder) => folder.names.count > folder.names.kinds.length).length;
      if (byWorkers > 0) expect(describe(shared)).toEqual(alone);
    }
    expect(byWorkers > 0).toBe(availableParallelism() > 1);
  } finally {
    pool.close();
  }
});

test("a looping link under follow is a warning, and a missing folder is named as it was given", () => {
  const root = tree({ a: { link: "a" } });
  expect([...walk(root, { follow: true })]).toMatchObject([
    { severity: "warning", path: "a", code: "ELOOP" },
  ]);
  expect([...walk(`${root}/b`)]).toMatchObject([
    { message: `${root}/b is not a directory: it does not exist` },
  ]);
  for (const options of [{ glob: ["[z-a]"] }, { details: "no" }])
    expect(() => walk(root, options)).toThrow(TypeError);
});
