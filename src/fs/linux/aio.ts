// Linux's own asynchronous reads, for small files that are read directly from a local disk. One call submits many,
// and no thread waits for each, so they take a fraction of the processor time of the runtime's.

import type { Backend } from "../backend.ts";
import { systemError } from "../errors.ts";
import { AIO_EVENT, AIO_REQUEST } from "./abi.ts";
import { errorCode, type Syscalls } from "./syscalls.ts";

/** No pool has more requests in flight. */
const SLOTS = 256;
/** The thread waits this long for a read before it sees to its other requests again. */
const LONGEST_WAIT_NS = 1_000_000n;

interface Read {
  /** It must stay alive until the kernel has filled it. */
  buffer: Uint8Array;
  resolve(bytes: number): void;
  reject(error: Error): void;
}

/** Undefined where the kernel or a sandbox refuses. Reads must name their position. */
export function createQueuedRead(system: Syscalls): Backend<true>["read"] | undefined {
  const words = (length: number) => new BigInt64Array(new ArrayBuffer(8 * length));
  const [requests, events] = [words(SLOTS * AIO_REQUEST.words), words(SLOTS * AIO_EVENT.words)];
  const [batch, scratch] = [words(SLOTS), words(2)];
  const addressOf = (array: BigInt64Array) => system.addressOf(array.buffer as ArrayBuffer);
  if (system.call(system.calls.ioSetup, SLOTS, addressOf(scratch)) < 0) return undefined;
  const [context, call] = [Number(scratch[0]), system.loadCallWithAddress()];
  scratch.set([0n, LONGEST_WAIT_NS]);

  const reads = new Map<number, Read>();
  const free = Array.from({ length: SLOTS }, (_, slot) => slot);
  const unsent: number[] = [];
  let isScheduled = false;

  function finish(slot: number, result: number): void {
    const { resolve, reject } = reads.get(slot)!;
    reads.delete(slot);
    free.push(slot);
    if (result < 0) reject(systemError(errorCode(result)));
    else resolve(result);
  }

  function turn(): void {
    while (unsent.length > 0) {
      for (const [at, slot] of unsent.entries())
        batch[at] = BigInt(addressOf(requests) + 8 * AIO_REQUEST.words * slot);
      // An error is that of the first request. Otherwise it tells how many it has taken.
      const taken = call(system.calls.ioSubmit, context, unsent.length, addressOf(batch));
      if (taken < 0) finish(unsent.shift()!, taken);
      else unsent.splice(0, taken);
    }
    const ended =
      reads.size > 0
        ? call(system.calls.ioGetevents, context, 1, SLOTS, addressOf(events), addressOf(scratch))
        : 0;
    for (let at = 0; at < ended * AIO_EVENT.words; at += AIO_EVENT.words)
      finish(Number(events[at + AIO_EVENT.slot]), Number(events[at + AIO_EVENT.result]));
    isScheduled = reads.size > 0;
    if (isScheduled) setImmediate(turn);
  }

  return (descriptor, buffer, position, length = buffer.length) =>
    new Promise((resolve, reject) => {
      const slot = free.pop()!;
      const at = slot * AIO_REQUEST.words;
      requests[at + AIO_REQUEST.slot] = BigInt(slot);
      // The lower half of this word holds the command, and that for a read is 0.
      requests[at + AIO_REQUEST.descriptor] = BigInt(descriptor) << 32n;
      requests[at + AIO_REQUEST.buffer] = BigInt(
        system.addressOf(buffer.buffer as ArrayBuffer) + buffer.byteOffset,
      );
      requests[at + AIO_REQUEST.length] = BigInt(length);
      requests[at + AIO_REQUEST.position] = BigInt(position!);
      reads.set(slot, { buffer, resolve, reject });
      unsent.push(slot);
      if (!isScheduled) setImmediate(turn);
      isScheduled = true;
    });
}
