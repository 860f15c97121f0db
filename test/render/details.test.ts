import { describe, expect, test } from "bun:test";
import { chownSync, linkSync } from "node:fs";
import { shortSize } from "../../src/render/units.ts";
import { BACKENDS, dirlog, IS_ROOT, run, sections } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const OWNERS = ["-un", "-gn"].map((flag) => run(["id", flag]).out.trim()).join("  ");
const time = "2026-03-01T14:05:59Z";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  const cwd = tree({
    big: { text: "x".repeat(1536), time },
    link: { link: "big" },
    "sub/s": { text: "x", time },
    "sub/": { time },
  });
  run(["sh", "-c", "chmod 4751 big; chmod 1776 sub; chmod 600 sub/s"], { cwd });

  test("-l aligns permissions, owner, group, size, local time and link target", () => {
    expect(dirlog(["-l"], { cwd, backend, env: { TZ: "Asia/Kolkata" } }).lines).toEqual(
      sections(
        [
          `-rwsr-x--x  ${OWNERS}  1.5K  2026-03-01 19:35  big`,
          `lrwsr-x--x  ${OWNERS}  1.5K  2026-03-01 19:35  link -> big`,
        ],
        [`drwxrwxrwT  ${OWNERS}     -  2026-03-01 19:35  sub`],
      ),
    );
  });

  test("-l stands beside a tree, and --bytes is exact", () => {
    expect(dirlog(["-lT", "--bytes", "-I", "link"], { cwd, backend }).lines.slice(1)).toEqual([
      `-rwsr-x--x  ${OWNERS}  1536  2026-03-01 14:05  ├── big`,
      `drwxrwxrwT  ${OWNERS}     -  2026-03-01 14:05  └── sub`,
      `-rw-------  ${OWNERS}     1  2026-03-01 14:05      └── s`,
    ]);
  });

  test("totals count hard links once in each folder, and all that depth or limit hides", () => {
    const root = tree({
      "a/deep/er/f": "x".repeat(100),
      "a/.hidden": "x".repeat(20),
      "a/soft": { link: "deep/er/f" },
      "b/g": "123",
    });
    linkSync(`${root}/a/deep/er/f`, `${root}/a/again`);
    linkSync(`${root}/a/again`, `${root}/b/again`);
    const totals = (...args) =>
      dirlog(["--total-size", "--bytes", "-T", "-L1", "--log", "info", ...args], { cwd: root, backend })
        .lines;
    expect(totals()).toEqual(["123  .", "120  ├── a", "103  └── b"]);
    expect(totals("--limit", "1", "-rs", "size")).toEqual(["123  .", "103  ├── b", "     └── … 1 more"]);
  });
});

test.if(IS_ROOT)("an owner without a name is a number, and widens its column", () => {
  const cwd = tree({ a: { time }, b: { time } });
  chownSync(`${cwd}/b`, 1234567, 0);
  expect(
    dirlog(["-l"], { cwd })
      .lines.slice(1, 3)
      .map((line) => line.slice(12, 25)),
  ).toEqual(["root     root", "1234567  root"]);
});

test("--summary closes with the counts, and keeps out of a data format", () => {
  const cwd = tree({
    a: "x".repeat(2048),
    ".dot": "",
    "b.tmp": "",
    "sub/c": "x",
    broken: { link: "nowhere" },
  });
  const args = ["-R", "--summary", "-I", "*.tmp", "--no-log-file"];
  const summary = "2 files, 1 folder, 2,049 bytes (2.0 KiB), 3 left out";
  expect(dirlog(args, { cwd }).lines.at(-1)).toBe(summary);
  const { out, err } = dirlog([...args, "--format", "json"], { cwd });
  expect([JSON.parse(out).length, err]).toEqual([3, `${summary}\n`]);
});

test.each([
  [1023, "1023"],
  [1024, "1.0K"],
  [10_188, "9.9K"],
  [10_189, "10K"],
  [1024 ** 2 - 1, "1.0M"],
  [5 * 1024 ** 4, "5.0T"],
])("%d bytes read as %s", (bytes, text) => {
  expect(shortSize(bytes)).toBe(text);
});
