// What Linux can tell and do about a file's pages in its cache. None of it needs root or write access.

import { fdatasyncSync } from "node:fs";
import type { SystemBackend } from "../backend.ts";
import { BLOCK_BYTES } from "../buffers.ts";
import { attempt } from "../errors.ts";
import { ADVICE, AT, STATX, STATX_MASK } from "./abi.ts";
import type { Syscalls } from "./syscalls.ts";

type CacheCalls = Pick<
  SystemBackend,
  "readsDirectly" | "isCached" | "evict" | "dropPages" | "syncFileSystem"
>;

export function cacheCalls(system: Syscalls): CacheCalls {
  const answer = new Uint32Array(new ArrayBuffer(256));
  /** These read as an empty path, and as the range of a whole file. */
  const zeros = new ArrayBuffer(16);
  const dropPages = (descriptor: number) =>
    system.call(system.calls.fadvise, descriptor, 0, 0, ADVICE.dontNeed) === 0;

  /** Linux tells from version 6.5 on, and later versions only tell those who may write the file. */
  function cachedPages(descriptor: number): number | undefined {
    const result = system.call(
      system.calls.cachestat,
      descriptor,
      system.addressOf(zeros),
      system.addressOf(answer.buffer),
    );
    return result < 0 ? undefined : answer[0]! + answer[1]! * 2 ** 32;
  }

  return {
    readsDirectly(descriptor) {
      const [path, out] = [system.addressOf(zeros), system.addressOf(answer.buffer)];
      const result = system.call(
        system.calls.statx,
        descriptor,
        path,
        AT.emptyPath,
        STATX_MASK.directAlignment,
        out,
      );
      if (result < 0 || (answer[STATX.mask]! & STATX_MASK.directAlignment) === 0) return undefined;
      return answer[STATX.directOffsetAlignment] !== 0;
    },
    isCached: (descriptor, size) => (cachedPages(descriptor) ?? 0) * BLOCK_BYTES >= size,
    evict(descriptor) {
      if (dropPages(descriptor) && cachedPages(descriptor) === 0) return true;
      // Dirty pages stay until they have been written. A read-only file system has none, and may refuse the call.
      attempt(() => fdatasyncSync(descriptor));
      return dropPages(descriptor) && !cachedPages(descriptor);
    },
    dropPages,
    syncFileSystem: (descriptor) => system.call(system.calls.syncfs, descriptor) === 0,
  };
}
