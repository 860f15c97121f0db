import { expect, test } from "bun:test";
import { LONGEST_LINE_BYTES, splitLines } from "../../src/text/lines.ts";

const textsOf = (chunks) => [...splitLines("f", chunks)].map(([text, number]) => `${number}:${text}`);

test("the lines are the same wherever the chunks end", () => {
  const bytes = Buffer.from("a\n\nété\r\n予定\n\n\nlast");
  for (let first = 2; first < bytes.length; first++) {
    for (let second = first; second < bytes.length; second++) {
      const chunks = [bytes.subarray(0, first), bytes.subarray(first, second), bytes.subarray(second)];
      expect(textsOf(chunks)).toEqual(["1:a", "2:", "3:été", "4:予定", "5:", "6:", "7:last"]);
    }
  }
});

test("the limit holds for a line that spans chunks", () => {
  const half = Buffer.alloc(LONGEST_LINE_BYTES / 2, "x");
  const endingIn = (end) => textsOf([Buffer.from("a\n"), half, half, Buffer.from(end)]);
  expect(endingIn("\n")).toHaveLength(2);
  expect(() => endingIn("x\n")).toThrow("f, line 2: the line is longer than the limit");
});
