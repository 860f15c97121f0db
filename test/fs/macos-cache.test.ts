// Linux has the same calls, though its msync evicts nothing. The smoke test tries them on macOS.
import { expect, test } from "bun:test";
import { closeSync, existsSync, openSync } from "node:fs";
import { loadEvict } from "../../src/fs/macos-cache.ts";
import { shell } from "../support/run.ts";
import { tree } from "../support/tree.ts";

test.if(existsSync("/etc/ld.so.cache"))(
  "a file counts as evicted only if none of its pages is in the cache",
  () => {
    const cwd = tree();
    shell("truncate -s 200M cold warm; echo end >>warm", { cwd });
    const evict = loadEvict("libc.so.6");
    const [cold, warm] = [openSync(`${cwd}/cold`), openSync(`${cwd}/warm`)];
    expect([evict(cold), evict(warm), evict(warm, 0, 1e8), evict(-1, 0, 1)]).toEqual([
      true,
      false,
      true,
      false,
    ]);
    closeSync(cold);
    closeSync(warm);
  },
);

test("without the library, there is no way to evict", () => {
  expect(loadEvict("/absent.dylib")).toBeUndefined();
});
