import { describe, expect, test } from "bun:test";
import { existsSync, mkdirSync, rmdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { limitsFor } from "../../src/pool/limits.ts";
import { cgroupFolders, memoryAllowed } from "../../src/pool/machine.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { seeded } from "../support/names.ts";
import { BACKENDS, dirlog, IS_ROOT, shell } from "../support/run.ts";
import { count, tree } from "../support/tree.ts";

test("workers and lanes together never take more than there is", () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const resource = fc.record({
    free: fc.integer({ min: -20, max: 400 }),
    perWorker: upTo(20),
    perLane: upTo(3),
  });
  const machines = fc.array(resource, { minLength: 1, maxLength: 3 });
  const property = fc.property(
    upTo(300),
    fc.boolean(),
    upTo(64),
    machines,
    (jobs, hasThreadPool, cores, machine) => {
      const { computing, waiting, lanes } = limitsFor(jobs, hasThreadPool, cores, machine);
      expect([computing >= 1, computing <= waiting, waiting <= jobs, lanes < jobs]).toEqual([
        true,
        true,
        true,
        true,
      ]);
      const workers = waiting - 1 + Math.sign(lanes);
      for (const { free, perWorker, perLane } of machine)
        expect(workers * perWorker + lanes * perLane).toBeLessThanOrEqual(Math.max(0, free));
    },
  );
  fc.assert(property, seeded(500));
});

test.each([
  ["version 1", "5:pids:/x\n4:memory:/a/b", ["/c/memory/a/b", "/c/memory/a", "/c/memory"]],
  ["version 2 in a container", "0::/job/step", ["/c/unified/step", "/c/unified"]],
  ["no cgroup", "", []],
])("the cgroups that limit memory are found: %s", (_, cgroups, folders) => {
  const mounts = [
    { type: "cgroup", root: "/", point: "/c/pids" },
    { type: "cgroup", root: "/", point: "/c/memory" },
    { type: "cgroup2", root: "/job", point: "/c/unified" },
  ];
  expect(cgroupFolders("memory", cgroups, mounts)).toEqual(folders);
});

test.each([
  [{ "a/memory.max": "max\n", "memory.max": "500000000\n", "memory.high": "max\n" }, 5e8],
  [{ "a/memory.high": "300000000\n", "memory.max": "500000000\n" }, 3e8],
  [{ "a/memory.limit_in_bytes": "200000000\n", "a/memory.stat": "cache 900000000\ntotal_rss 0\n" }, 2e8],
  [{ "a/memory.max": "max\n" }, Infinity],
])("the tightest limit on memory counts (%#)", (files, bytes) => {
  const root = tree(files);
  expect(memoryAllowed([`${root}/a`, root])).toBe(bytes);
});

/** The cgroup below which a test can make one of its own, if there is such. */
const parentFor = (controller, file) =>
  IS_ROOT &&
  cgroupFolders(controller)
    .slice(0, 1)
    .find((parent) => {
      try {
        return inCgroup(parent, (folder) => existsSync(`${folder}/${file}`));
      } catch {
        return false;
      }
    });

function inCgroup(parent, use) {
  const folder = `${parent}/dirlog-test-${process.pid}`;
  mkdirSync(folder);
  try {
    return use(folder);
  } finally {
    rmdirSync(folder);
  }
}

describe.if(HAS_FUSE).each(BACKENDS)("on slow storage, with the %s back end", (backend) => {
  const folder = tree(Object.fromEntries(count(300, (i) => [`${i % 30}/f${i}`, `content ${i}`])));
  shell("truncate -s 20M large1 large2", { cwd: folder });
  const flags = ["-R", "--hash", "--no-log-file"];
  const expected = { code: 0, err: "", out: dirlog(flags, { cwd: folder }).out };
  const runAfter = (setUp, cwd) => shell(`${setUp}; exec $D ${flags.join(" ")}`, { cwd, backend });
  const quietly = (result) => ({ ...result, err: result.err.replace(/^.*--resume.*\n/m, "") });

  test("it runs under ulimit -v 1000000", () =>
    onMount(folder, { delayMs: 2 }, (mount) => {
      expect(quietly(runAfter("ulimit -v 1000000", mount))).toMatchObject(expected);
    }));

  // Root is above this limit, and the mount admits no other user. So the waiting is for a disk.
  test("it checks under ulimit -u 24", () => {
    const cwd = tree(Object.fromEntries(count(3000, (i) => [`d/${i % 30}/f${i}`, `content ${i}`])));
    const user = "setpriv --reuid=54321 --regid=54321 --clear-groups";
    const script = `$D d --hash --save s; chmod a+r s; ulimit -u 24; ${user} $D d --since s --no-log-file`;
    expect(shell(script, { cwd, backend }).code).toBe(0);
  });

  for (const [controller, file, limit] of [
    ["pids", "pids.max", 32],
    ["memory", "memory.limit_in_bytes", 100e6],
    ["memory", "memory.max", 100e6],
  ]) {
    const parent = parentFor(controller, file);
    test.if(Boolean(parent))(`it runs under ${file}=${limit}`, () =>
      onMount(folder, { delayMs: 2 }, (mount) =>
        inCgroup(parent, (cgroup) => {
          writeFileSync(`${cgroup}/${file}`, String(limit));
          expect(quietly(runAfter(`echo $$ >${cgroup}/cgroup.procs`, mount))).toMatchObject(expected);
        }),
      ),
    );
  }
});
