import { expect, test } from "bun:test";
import { gzipSync } from "node:zlib";
import { decompress, gunzip } from "../../src/fs/gzip.ts";
import { count } from "../support/tree.ts";

const [one, two] = [gzipSync("one ".repeat(50)), gzipSync("two")];
const inChunks = (bytes, size) =>
  count(Math.ceil(bytes.length / size), (at) => bytes.subarray(at * size, (at + 1) * size));
const unpack = (bytes, size) => Buffer.concat([...decompress(inChunks(bytes, size))]).toString();

test("streams in a row and zeros behind them are read, wherever the chunks end", () => {
  const bytes = Buffer.concat([one, two, Buffer.alloc(5), two, Buffer.alloc(3)]);
  for (let size = 1; size <= bytes.length; size++)
    expect(unpack(bytes, size)).toBe(`${"one ".repeat(50)}twotwo`);
});

test("a stream that is cut anywhere, or followed by other data, is an error", () => {
  for (let length = 1; length < two.length; length++)
    expect(() => unpack(Buffer.concat([one, two.subarray(0, length)]), 7)).toThrow("unexpected end of file");
  for (const rest of ["junk", "\0\0junk"])
    expect(() => unpack(Buffer.concat([one, Buffer.from(rest)]), 100)).toThrow("incorrect header check");
});

test("a piece stays small, however well the data was packed", () => {
  const sizes = Array.from(gunzip([gzipSync(Buffer.alloc(2 ** 24))]), (piece) => piece.length);
  expect(sizes).toEqual(count(64, () => 2 ** 18));
});
