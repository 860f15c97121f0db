// Mutated input gives a result or a clear error. A TypeError, a RangeError or the like would be a crash.
import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { UsageError } from "../../src/cli/exit.ts";
import { readConfig } from "../../src/cli/options/config.ts";
import { openRecord } from "../../src/records/sources/formats.ts";
import { parseGlob } from "../../src/select/glob.ts";
import { readSize } from "../../src/select/size.ts";
import { readTime } from "../../src/select/time.ts";
import { seeded } from "../support/names.ts";
import { PROJECT } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const root = tree();
const file = `${root}/input`;
const fixture = (name) => readFileSync(`${PROJECT}/test/fixtures/${name}`, "latin1");
const PIECES = [
  "",
  "",
  ...'\0\n\r"\\{}[](),.:=-+ 09ae/*!\xff\xfe',
  "null",
  "true",
  "..",
  "1e999",
  "__proto__",
  "\\ud800",
  "9".repeat(30),
];
const SOUNDS_LIKE_A_CRASH =
  /is not an object|not a function|Cannot (read|convert)|not iterable|Invalid (Date|time|regular)|call stack/;

function mutations(sample) {
  const edit = fc.tuple(
    fc.noBias(fc.nat(sample.length)),
    fc.constantFrom(0, 1, 1, 4, 30, 9999),
    fc.constantFrom(...PIECES),
  );
  const apply = (text, [at, length, piece]) => text.slice(0, at) + piece + text.slice(at + length);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(apply, sample));
}

/** Both outcomes must occur, or the mutations would be testing nothing. */
async function survives(sample, read, checkError) {
  const outcomes = new Set();
  const property = fc.asyncProperty(mutations(sample), async (text) => {
    try {
      await read(text);
      outcomes.add("result");
    } catch (error) {
      outcomes.add("error");
      expect(error.message).not.toMatch(SOUNDS_LIKE_A_CRASH);
      checkError(error);
    }
  });
  await fc.assert(property, seeded(1200));
  expect(outcomes.size).toBe(2);
}

const fromFile = (read) => (text) => {
  writeFileSync(file, text, "latin1");
  return read();
};

test.each([
  ["snapshot", fixture("snapshot-v1.jsonl")],
  ["snapshot with sums", fixture("snapshot-v1-sums.jsonl")],
  ["snapshot of version 2", fixture("snapshot-v2.jsonl")],
  [
    "checksum list",
    `# sums\n${"a".repeat(32)}  ./a\\b\n\\${"b".repeat(64)} *c\\nd\nSHA1 (e) = ${"C".repeat(40)}\r\n`,
  ],
])("a mutated %s", (_, sample) => {
  return survives(
    sample,
    fromFile(async () => [...(await openRecord(file, { folder: root })).entries()]),
    (error) => expect(error.message).toMatch(/\/input, line \d+: \S/),
  );
});

test("a mutated config", () => {
  return survives(
    fixture("config-v1.toml"),
    fromFile(() => readConfig(file, root)),
    (error) => {
      expect([error instanceof UsageError, error.message.includes(file)]).toEqual([true, true]);
    },
  );
});

test.each([
  ["1.5GiB", readSize],
  ["2026-03-01T12:30:15+01:00", (text) => readTime(text).getTime()],
  ["12.5days", (text) => readTime(text).getTime()],
  ["a/**/[!b-d[:digit:]]*.{c,t}sv", (text) => parseGlob(text).length],
])("a mutated %s", (sample, read) => {
  return survives(
    sample,
    (text) => expect(Number.isFinite(read(text))).toBe(true),
    (error) => {
      expect([error.constructor, error.matcherResult]).toEqual([Error, undefined]);
      expect(error.message).not.toContain("expect(");
    },
  );
});
