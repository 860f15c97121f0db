import { writeSync } from "node:fs";
import { codeOf } from "./errors.ts";

const LONGEST_PAUSE_MS = 20;

/** Writes every byte or throws. It waits out a full non-blocking pipe, and goes on after a short write. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  let pause = 0.1;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done);
      pause = 0.1;
    } catch (error) {
      if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
    }
  }
}
