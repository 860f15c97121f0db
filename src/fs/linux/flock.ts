// The kernel drops a flock when its holder ends, however it ends and in whichever container it ran.
import { LOCK } from "./abi.ts";
import { reachableSyscalls } from "./reachable.ts";
import { errorCode } from "./syscalls.ts";

/**
 * Locks an open file until it is closed, and never waits. False if another descriptor holds a lock in the way, and
 * undefined where there is no flock. NFS grants an exclusive lock only on a file that is open for writing.
 */
export function tryFlock(descriptor: number, kind: "shared" | "exclusive"): boolean | undefined {
  const system = reachableSyscalls();
  const result = system?.call(system.calls.flock, descriptor, LOCK[kind] | LOCK.nonBlocking);
  if (result === 0) return true;
  return result !== undefined && /^(EAGAIN|EWOULDBLOCK)$/.test(errorCode(result)) ? false : undefined;
}
