// The benchmark's checks must refuse a wrong answer.
import { expect, test } from "bun:test";
import { CHECKS } from "../../scripts/bench/checks.ts";
import { tree } from "../support/tree.ts";

const jsonl = (...groups) =>
  groups.map(([size, ...paths]) => `${JSON.stringify({ type: "file", size, paths })}\n`).join("");

test.each([
  ["by reading all files", CHECKS.duplicates],
  ["by reading the pairs", CHECKS.pairs(2)],
])("groups of duplicates are checked %s", (_, check) => {
  const folder = tree({ a: "xx", b: "xx", c: "y", d: "y", e: "z" });
  const checking = (out) => () => check({ folder, argument: folder, out });
  expect(checking(jsonl([2, "a", "b"], [1, "d", "c"]))).not.toThrow();
  expect(checking(jsonl([2, "a", "b"]))).toThrow();
  expect(checking(jsonl([2, "a", "b"], [1, "c", "e"]))).toThrow();
  expect(checking(jsonl([3, "a", "b"], [1, "c", "d"]))).toThrow();
  expect(checking(jsonl([1, "c", "d"], [2, "a", "b"]))).toThrow("comes too late");
});

test("a budget is checked by the bytes that were read, and by those that the verdict claims", () => {
  const paths = Array.from({ length: 40 }, (_, at) => `after/${at}`);
  const folder = tree(Object.fromEntries(paths.map((path) => [path, "x".repeat(1024)])));
  const checking = (filesRead, claim) => () => {
    const log = paths.slice(0, filesRead).map((path) => `${path} 0\n`);
    CHECKS.tenthVerified({
      folder,
      readLog: `${tree({ log: log.join("") })}/log`,
      out: "MOVED:\nbefore/ -> after/ (40 files)\n",
      err: `Verified 4 files (${claim}); every file has been verified within 1 day`,
    });
  };
  expect(checking(4, "4.0 KiB")).not.toThrow();
  expect(checking(40, "4.0 KiB")).toThrow("on a budget of 4096");
  expect(checking(0, "0 B")).toThrow("on a budget of 4096");
  expect(checking(4, "40 KiB")).toThrow("claims to have verified 40960");
});
