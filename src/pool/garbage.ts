// Where memory is plentiful, Bun lets a heap grow to several times what is in use before it collects all of it. A
// long run makes garbage steadily, so it asks for that collection sooner. This changes memory and nothing else.

import { attempt } from "../fs/errors.ts";
import { choose } from "../schedule/schedule.ts";
import { memoryAllowed } from "./machine.ts";

const LOOK_EVERY_MS = 20;
/** Below this size of the process, nothing is collected, unless that is much of the memory that it is allowed. */
const SMALL = { bytes: 160e6, shareOfAllowed: 0.6 };
/** Below this size, it does not even ask what it is allowed. */
const TINY_BYTES = 70e6;
/** A process that really needs its memory is collected only when it has grown by this factor. */
const GROWTH = 1.03;
/** After a collection, the next one waits this many times as long as it took. */
const REST = 2;

let nextLook = 0;
let limit = TINY_BYTES;
let smallBytes: number | undefined;

/** For a run that keeps little alive, and whose collections are therefore cheap: they begin at this size. */
export function collectGarbageFrom(bytes: number): void {
  smallBytes = Math.min(bytes, memoryAllowed() * SMALL.shareOfAllowed);
}

/** To be called often, by each thread for its own heap. */
export function collectGarbageIfDue(): void {
  const start = performance.now();
  if (start < nextLook) return;
  nextLook = start + LOOK_EVERY_MS;
  // Reading the size fails where /proc is not mounted.
  const size = () => attempt(() => process.memoryUsage.rss()) ?? 0;
  if (!process.versions.bun || !choose("collectGarbage", size() >= limit)) return;
  smallBytes ??= Math.min(SMALL.bytes, memoryAllowed() * SMALL.shareOfAllowed);
  if (choose("collectGarbage", size() >= smallBytes)) Bun.gc(true);
  limit = Math.max(smallBytes, size() * GROWTH);
  nextLook += (performance.now() - start) * REST;
}
