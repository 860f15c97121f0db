import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { Pace } from "../../src/hash/pace.ts";
import { Pool } from "../../src/pool/pool.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { withHasher } from "../support/hasher.ts";
import { PROJECT, run, shell } from "../support/run.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const sha256 = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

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

/** Hashes f0 to f5 in another process, since a schedule holds for a whole one. `setUp` is code that defines `request`. */
function hashUnderSchedule(schedule, root, setUp) {
  const source = `
    import { withHasher } from "${PROJECT}/test/support/hasher.ts";
    const groups = [${JSON.stringify(count(6, (i) => ({ path: `f${i}` })))}];
    ${setUp}
    const items = withHasher("${root}", (hashed) => [...hashed(groups, "sum", request)].flat());
    console.log(JSON.stringify(items.filter(({ sum }) => sum)));`;
  const { out, err } = run([process.execPath, "-e", source], { env: { DIRLOG_SCHEDULE: schedule } });
  expect(err).toBe("");
  return JSON.parse(out);
}

test.if(HAS_FUSE)("after a deadline, a begun file is finished and no other is read", () => {
  const [folder, readLog] = [tree(), `${tree({ log: "" })}/log`];
  shell("truncate -s 100M f{0..5}", { cwd: folder });
  // One file takes at least 2.4 seconds: 100 requests of 400 ms, at most 16 at a time.
  return onMount(folder, { delayMs: 400, slowBelow: "/f", readLog }, (mount) => {
    // Under this schedule, no other thread begins a file beside the asynchronous worker.
    const done = hashUnderSchedule(
      "never,useWorkers=always,readsInFlight=always",
      mount,
      `for (const { path } of groups[0]) require("node:fs").statSync("${mount}/" + path);
       const request = { fromStorage: true, deadline: Date.now() + 2400 };`,
    );
    // On a very busy machine, even the first may not be begun in time.
    const begun = read(readLog) ? ["f0"] : [];
    expect(done).toEqual(begun.map((path) => ({ path, sum: sha256(`${folder}/${path}`) })));
    expect(new Set(lines(read(readLog)).map((line) => line.split(" ")[0]))).toEqual(new Set(begun));
  });
});

test("a file that one thread begins in time and gives up is finished by another after the deadline", () => {
  const root = tree();
  shell("truncate -s 4M f{0..5}", { cwd: root });
  // The main thread's clock stands before the deadline, and the worker's is long past it.
  const setUp = "Date.now = () => 0; const request = { deadline: 1 };";
  expect(hashUnderSchedule("never,giveUp=always", root, setUp)).toEqual([
    { path: "f0", sum: sha256(`${root}/f0`) },
  ]);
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
