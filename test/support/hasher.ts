import { statSync } from "node:fs";
import { Hasher } from "../../src/hash/hasher.ts";
import { createPool } from "../../src/walk/create-pool.ts";

/** Gives `use` a function that passes groups of items through one hasher, and notes each file's sum in its item. */
export function withHasher(root, use, pool = createPool({})) {
  const hasher = new Hasher(pool, {});
  hasher.prepare(["sha256"], undefined);
  const report = (problem) => {
    throw new Error(problem.message);
  };
  const source = { root, observer: { report } };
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
