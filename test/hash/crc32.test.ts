import { expect, test } from "bun:test";
import { crc32, crc32ByTable } from "../../src/hash/crc32.ts";

test.each([crc32, crc32ByTable])("CRC-32 gives the standard check value, also in pieces", (crc) => {
  expect(crc("123456789")).toBe(0xcbf43926);
  expect(crc(Buffer.from("6789"), crc("12345"))).toBe(0xcbf43926);
});
