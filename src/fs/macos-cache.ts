// macOS has no O_DIRECT, and F_NOCACHE still uses the pages that are in the cache already. But `msync` with
// MS_INVALIDATE takes a mapped file's pages out of it, and `mincore` shows whether that has worked.
import type * as Ffi from "bun:ffi";
import { fstatSync } from "node:fs";
import { attempt } from "./errors.ts";

const [PROT_READ, MAP_SHARED, MS_INVALIDATE, MINCORE_INCORE] = [1, 1, 2, 1];
const MAP_FAILED = -1n;
/** A file is mapped in parts of this size, each of which starts on a page. */
const PART_BYTES = 64 * 1024 * 1024;
const SMALLEST_PAGE_BYTES = 4096;

const SYMBOLS = {
  mmap: { args: ["i64", "i64", "i32", "i32", "i32", "i64"], returns: "i64" },
  msync: { args: ["i64", "i64", "i32"], returns: "i32" },
  mincore: { args: ["i64", "i64", "ptr"], returns: "i32" },
  munmap: { args: ["i64", "i64"], returns: "i32" },
} as const;

/** Evicts the parts of a file between two positions, and returns whether none of their pages is left. It never fails. */
export type Evict = (descriptor: number, start?: number, end?: number) => boolean;

/** Undefined where the library does not load, as on Node. */
export function loadEvict(library = "/usr/lib/libSystem.B.dylib"): Evict | undefined {
  const calls = attempt(
    () => (process.getBuiltinModule("bun:ffi") as typeof Ffi).dlopen(library, SYMBOLS).symbols,
  );
  if (!calls) return undefined;
  const pages = new Uint8Array(PART_BYTES / SMALLEST_PAGE_BYTES);

  const evictPart = (descriptor: number, start: number, length: number): boolean => {
    const address = calls.mmap(0, length, PROT_READ, MAP_SHARED, descriptor, start);
    if (address === MAP_FAILED) return false;
    const states = pages.subarray(0, Math.ceil(length / SMALLEST_PAGE_BYTES)).fill(0);
    const hasAnswered =
      calls.msync(address, length, MS_INVALIDATE) === 0 && calls.mincore(address, length, states) === 0;
    calls.munmap(address, length);
    return hasAnswered && !states.some((state) => state & MINCORE_INCORE);
  };

  return (descriptor, start = 0, end = attempt(() => fstatSync(descriptor).size)) => {
    if (end === undefined) return false;
    let isGone = true;
    for (let at = start - (start % PART_BYTES); at < end; at += PART_BYTES)
      isGone = evictPart(descriptor, at, Math.min(PART_BYTES, end - at)) && isGone;
    return isGone;
  };
}
