import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { Hasher } from "../../src/hash/hasher.ts";
import { Pace } from "../../src/hash/pace.ts";
import { Pool } from "../../src/pool/pool.ts";
import { createPool } from "../../src/walk/create-pool.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { shell } from "../support/run.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const sha256 = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

/** Gives `use` a function that passes groups of items through one hasher, and notes each file's sum in its item. */
function withHasher(root, use, pool = createPool({})) {
  const hasher = new Hasher(pool, {});
  hasher.prepare(["sha256"], undefined);
  const source = { root, observer: { report: (problem) => expect.unreachable(problem.message) } };
  const hashed = (groups, field, more = {}) =>
    hasher.inOrder(groups, (item, { hash }) => {
      const { size, ino } = statSync(`${root}/${item.path}`);
      const use = ({ sums }) => Object.assign(item, { [field]: sums.sha256 });
      hash({
        source,
        path: item.path,
        isLink: false,
        version: { size },
        inode: -ino,
        algorithms: ["sha256"],
        use,
        ...more,
      });
    });
  try {
    return use(hashed, hasher);
  } finally {
    pool.close();
  }
}

const groupsOf = (paths, size) =>
  count(Math.ceil(paths.length / size), (i) =>
    paths.slice(i * size, (i + 1) * size).map((path) => ({ path })),
  );

test("one stream may feed another, and both keep their order", () => {
  const root = tree(Object.fromEntries(count(50, (i) => [`f${i}`, `content ${i}`])));
  shell("head -c 33M /dev/urandom >large", { cwd: root });
  const paths = count(5000, (i) => (i % 2000 === 7 ? "large" : `f${i % 50}`));
  const sums = new Map([...new Set(paths)].map((path) => [path, sha256(`${root}/${path}`)]));
  withHasher(root, (hashed, hasher) => {
    const items = [...hashed(hashed(groupsOf(paths, 300), "first"), "second", { fromStorage: true })].flat();
    expect(items).toEqual(paths.map((path) => ({ path, first: sums.get(path), second: sums.get(path) })));
    expect(hasher.bytesRead).toBe(hasher.total());
  });
});

test("where no worker starts, the main thread reads a large file from the storage", () => {
  const root = tree();
  shell("truncate -s 40M f", { cwd: root });
  const pool = new Pool(new URL("./missing.ts", import.meta.url));
  const items = withHasher(
    root,
    (hashed) => [...hashed([[{ path: "f" }]], "sum", { fromStorage: true })].flat(),
    pool,
  );
  expect(items).toEqual([{ path: "f", sum: sha256(`${root}/f`) }]);
});

test.if(HAS_FUSE)("after a deadline, a begun file is finished and no other is read", () => {
  const [folder, readLog] = [tree(), `${tree({ log: "" })}/log`];
  shell("truncate -s 100M f{0..5}", { cwd: folder });
  // One file takes at least 2.4 seconds: 100 requests of 400 ms, at most 16 at a time.
  return onMount(folder, { delayMs: 400, slowBelow: "/f", readLog }, (mount) => {
    const groups = groupsOf(
      count(6, (i) => `f${i}`),
      6,
    );
    for (const { path } of groups[0]) statSync(`${mount}/${path}`);
    const more = { fromStorage: true, deadline: Date.now() + 2400 };
    const done = withHasher(mount, (hashed) => [...hashed(groups, "sum", more)].flat()).filter(
      ({ sum }) => sum,
    );
    // On a very busy machine, the first may not be begun in time, or the next may be begun beside it.
    const begun = [...new Set(lines(read(readLog)).map((line) => line.split(" ")[0]))].sort();
    expect(done).toEqual(begun.map((path) => ({ path, sum: sha256(`${folder}/${path}`) })));
    expect(begun).toEqual(["f0", "f1", "f2", "f3"].slice(0, begun.length));
  });
});

test.each([
  ["a network, where reads overlap", (inFlight) => 2 / inFlight, false],
  ["a disk, where reads that overlap seek", (inFlight) => (inFlight > 1 ? 3 : 0.5), true],
])("the pace suits %s", (_, millisecondsOf, isAlone) => {
  const pace = new Pace();
  let alone = 0;
  for (let read = 0; read < 1000; read++) {
    const inFlight = Math.min(pace.mostReads, 60);
    if (inFlight === 1) alone++;
    pace.note(65_536, millisecondsOf(inFlight), inFlight === 1);
  }
  expect(alone > 500).toBe(isAlone);
});
