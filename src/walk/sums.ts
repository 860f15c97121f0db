// Joins a walk to the hashing of its files.
import { Stat } from "../fs/stat.ts";
import type { Algorithm } from "../hash/algorithms.ts";
import type { Hashed } from "../hash/hash-file.ts";
import type { FileRequest, Hasher } from "../hash/hasher.ts";
import type { Pool } from "../pool/pool.ts";
import type { Plan } from "./folder.ts";
import type { Rows } from "./stages/rows.ts";
import { walkTree } from "./walk-tree.ts";

/** Numbers that add up to the bytes of a plan's files, if each is read `times` times. This takes a walk of its own. */
export function* sizesOf(plan: Plan, pool: Pool, times = 1): Generator<number> {
  for (const folders of walkTree(plan, pool)) {
    let bytes = 0;
    for (const { files, stats } of folders) for (const index of files) bytes += new Stat(stats, index).size;
    yield bytes * times;
  }
}

/** The rows of a walk, each file with its `sum`, or else with a problem reported. */
export function withSums(
  groups: Iterable<Rows>,
  hasher: Hasher,
  source: FileRequest["source"],
  algorithm: Algorithm,
): Generator<Rows> {
  const algorithms = [algorithm];
  return hasher.inOrder(groups, (row, { hash }) => {
    // A file without a stat has been reported already.
    if (row.type !== "file" || !row.stat) return;
    const { path, link, stat } = row;
    const use = ({ sums, size, seconds, nanoseconds }: Hashed) => {
      row.sum = sums[algorithm];
      stat.update(size, seconds, nanoseconds);
    };
    hash({ source, path, isLink: link !== undefined, version: stat, inode: stat.inode, algorithms, use });
  });
}
