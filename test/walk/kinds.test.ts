import { expect, test } from "bun:test";
import { BACKENDS, dirlog } from "../support/run.ts";
import { count, tree } from "../support/tree.ts";

// Long names spread a folder over many reads, so that its first subfolder mostly comes after reads of files alone.
const files = [300, 700, 4000, 3].flatMap((size, at) => count(size, (i) => `${at}/${"n".repeat(200)}${i}`));
const folders = count(3, (at) => `${at}/sub/`);
const root = tree([...files, ...folders]);

test.each(BACKENDS)("one subfolder among many files changes the kind of no other entry (%s)", (backend) => {
  const only = (kind) => dirlog([root, "-R", "--format", "paths", "--only", kind], { backend }).lines;
  expect(only("folders")).toEqual(["0", "0/sub", "1", "1/sub", "2", "2/sub", "3"]);
  expect(only("files").sort()).toEqual(files.toSorted());
});
