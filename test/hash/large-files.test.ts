// Large files on slow storage. The mount counts and lists the requests, so nothing here is timed.
import { describe, expect, test } from "bun:test";
import { statSync } from "node:fs";
import { expectPeak, HAS_FUSE, onMount } from "../support/fuse.ts";
import { BACKENDS, dirlog, shell } from "../support/run.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const MIB = 1024 * 1024;

/** A folder of random files with these sizes, and what sha256sum says of it. */
function filesOf(sizes) {
  const folder = tree();
  const make = Object.entries(sizes).map(([name, size]) => `head -c ${size} /dev/urandom >${name}`);
  return { folder, sums: shell(`${make.join(";")}; LC_ALL=C; sha256sum *`, { cwd: folder }).out };
}

const numbered = (sizes) => Object.fromEntries(sizes.map((size, at) => [`f${100 + at}`, size]));
const sumsOf = (cwd, backend, ...flags) =>
  dirlog(["--no-log-file", "--format=sums", ...flags], { cwd, backend });
const around = (size) => [size - 1, size, size + 1];
const edges = filesOf(numbered([0, 1, ...[4096, MIB / 4, 2 * MIB, 4 * MIB, 16 * MIB].flatMap(around)]));
const one = filesOf({ f: 96 * MIB });

describe.if(HAS_FUSE).each(BACKENDS)("on slow storage, with the %s back end", (backend) => {
  test.each(["none", "no direct open", "no direct reads", "short reads"])(
    "files of every size get the right sums, in walk order (quirk: %s)",
    (quirk) =>
      onMount(edges.folder, { delayMs: 2, quirk }, (mount) => {
        expect(sumsOf(mount, backend)).toMatchObject({ code: 0, out: edges.sums, err: "" });
      }),
  );

  test("one file has many reads in flight", () =>
    expectPeak(5, one.folder, { delayMs: 20 }, (mount, peaks) => {
      expect(sumsOf(mount, backend).out).toBe(one.sums);
      return peaks().requests;
    }));

  // Through the cache, the kernel's own read-ahead would add a request.
  test.each([1, 3, 8, 20])("-j %d bounds the reads in flight of a check", (jobs) =>
    onMount(edges.folder, { delayMs: 4 }, (mount, peaks) => {
      const list = `${tree({ sums: edges.sums })}/sums`;
      expect(dirlog([mount, "--no-log-file", "--since", list, `-j${jobs}`], { backend }).code).toBe(0);
      expect(peaks().requests).toBeLessThanOrEqual(jobs);
    }),
  );

  test("large files need no more than 64 descriptors", () => {
    const { folder, sums } = filesOf(numbered(count(60, (i) => (i % 2 ? 2 * MIB : 100))));
    return onMount(folder, { delayMs: 2 }, (cwd) => {
      const script = "ulimit -n 64; $D --no-log-file --format=sums";
      expect(shell(script, { cwd, backend })).toMatchObject({ code: 0, out: sums, err: "" });
    });
  });

  test("a bad block is an error for its own file only", () => {
    const { folder, sums } = filesOf({ a: 9 * MIB, bad: 40 * MIB, c: 9 * MIB });
    return onMount(folder, { delayMs: 2, quirk: "bad block" }, (mount) => {
      const { code, lines: printed, err } = sumsOf(mount, backend);
      expect([code, printed]).toEqual([1, lines(sums).filter((line) => !line.endsWith("bad"))]);
      expect(lines(err)[0]).toEndWith("cannot hash bad: input/output error");
    });
  });

  test("files are read in the order of their inode numbers, and printed in that of their names", () => {
    const { folder, sums } = filesOf(
      Object.fromEntries(count(40, (i) => [`f${100 + ((i * 17) % 40)}`, 100])),
    );
    const readLog = `${tree()}/log`;
    return onMount(folder, { readLog }, (mount) => {
      expect(sumsOf(mount, backend, "-j1").out).toBe(sums);
      const inodes = lines(read(readLog)).map((line) => statSync(`${folder}/${line.split(" ")[0]}`).ino);
      expect(new Set(inodes).size).toBe(40);
      expect(inodes).toEqual(inodes.toSorted((a, b) => a - b));
    });
  });

  test("a disk is not made to go back and forth between two files", () => {
    const { folder, sums } = filesOf({ a: 64 * MIB, b: 64 * MIB });
    const readLog = `${tree()}/log`;
    return onMount(folder, { seekMs: 8, delayMs: 5, readLog }, (mount) => {
      expect(sumsOf(mount, backend).out).toBe(sums);
      // At their starts and ends, the reads of two files may overlap by one window.
      const middles = lines(read(readLog))
        .map((line) => line.split(" "))
        .filter(([, offset]) => offset >= 16 * MIB && offset < 48 * MIB);
      expect(middles.map(([name]) => name).join("")).toMatch(/^(a+b+|b+a+)$/);
    });
  });
});
