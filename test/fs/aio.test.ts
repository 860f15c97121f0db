import { expect, test } from "bun:test";
import { closeSync, openSync } from "node:fs";
import { backend } from "../../src/fs/choose-backend.ts";
import { codeOf } from "../../src/fs/errors.ts";
import { tree } from "../support/tree.ts";

const read = backend().createQueuedRead?.();

test.if(read !== undefined)(
  "each queued read gets its own bytes, and a failed one spoils no other",
  async () => {
    const descriptor = openSync(`${tree({ digits: "0123456789" })}/digits`, "r");
    const textAt = async (from, position) => {
      const buffer = Buffer.from(new ArrayBuffer(8)).subarray(5);
      return buffer.toString("latin1", 0, await read(from, buffer, position));
    };
    // More reads than there are slots show that a slot is used again.
    for (let round = 0; round < 100; round++) {
      const reads = [
        textAt(descriptor, 2),
        textAt(99_999, 0).catch(codeOf),
        textAt(descriptor, 8),
        textAt(descriptor, 10),
      ];
      expect(await Promise.all(reads)).toEqual(["234", "EBADF", "89", ""]);
    }
    closeSync(descriptor);
  },
);
