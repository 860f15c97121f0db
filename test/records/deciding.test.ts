// The two pure functions that decide what a pair is, and what the next snapshot holds for it.
import { describe, expect, test } from "bun:test";
import { classify } from "../../src/records/compare/classify.ts";
import { NO_SKEW } from "../../src/records/compare/times.ts";
import { newEntry } from "../../src/records/entry.ts";
import { carryForward, remember } from "../../src/records/save/carry-forward.ts";

const sums = (md5) => ({ md5 });
const entry = (fields = {}) =>
  Object.freeze({
    ...newEntry("file", "f"),
    size: 9000,
    seconds: 100,
    nanoseconds: 5,
    sums: sums("good"),
    ...fields,
  });
const GOOD = { size: 9000, sums: sums("good") };
const ROTTEN = { sums: sums("bad") };
const KNOWN = { ...ROTTEN, good: GOOD };
const LATER = { seconds: 500 };
const UNREAD = { sums: undefined };
const RULES = { algorithms: ["md5"], comparesLinks: true, seesTargets: true, follow: false };

describe("classify", () => {
  test.each([
    ["untouched", {}, {}, "same content"],
    ["touched", {}, LATER, "same content"],
    ["edited", {}, { ...ROTTEN, ...LATER }, "changed content"],
    ["rotten", {}, ROTTEN, "damaged content"],
    ["emptied", {}, { ...UNREAD, size: 0 }, "damaged content"],
    ["cut to a block", {}, { ...UNREAD, size: 8192 }, "damaged content"],
    ["cut to a block by an edit", {}, { ...UNREAD, size: 8192, ...LATER }, "changed content"],
    ["cut elsewhere", {}, { ...UNREAD, size: 8191 }, "changed content"],
    ["grown to a block", {}, { ...UNREAD, size: 12_288 }, "changed content"],
    ["still damaged", KNOWN, ROTTEN, "damaged content"],
    ["damaged and touched", KNOWN, { ...ROTTEN, ...LATER }, "damaged content"],
    ["damaged further", KNOWN, { sums: sums("worse") }, "damaged content"],
    ["damaged and edited", KNOWN, { sums: sums("new"), ...LATER }, "changed content"],
    ["restored", KNOWN, LATER, "same content"],
    ["restored after a cut", { ...KNOWN, size: 0 }, {}, "same content"],
    ["known as damaged by the later side", ROTTEN, KNOWN, "damaged content"],
    ["relinked", { link: "a" }, { link: "b", ...ROTTEN }, "changed link"],
    ["without its target", { link: "a" }, { link: "a", type: "other" }, "changed target"],
    [
      "without a target that had no sum",
      { link: "a", ...UNREAD },
      { link: "a", type: "other" },
      "same target",
    ],
    ["without sums, and untouched", UNREAD, UNREAD, "same sizeAndTime"],
    ["without sums, and touched", UNREAD, { ...UNREAD, ...LATER }, "changed sizeAndTime"],
    ["in a list of another algorithm", { seconds: undefined, sums: { sha1: "x" } }, {}, "same nothing"],
    [
      "wrong by one of two sums",
      { sums: { md5: "good", sha1: "x" } },
      { sums: { md5: "good", sha1: "y" }, ...LATER },
      "changed content",
    ],
  ])("a file that is %s", (_, was, now, expected) => {
    expect(Object.values(classify(entry(was), entry(now), "done", RULES, NO_SKEW)).join(" ")).toBe(expected);
  });

  test.each([
    ["trusted", {}, "same trust"],
    ["trusted", KNOWN, "damaged trust"],
    ["equal", UNREAD, "same content"],
    ["failed", {}, "same unread"],
    ["failed", KNOWN, "damaged unread"],
    ["failed", { size: 1 }, "changed content"],
    ["busy", {}, "changed unread"],
  ])("a file whose reading was %s, and that was %j", (reading, was, expected) => {
    expect(Object.values(classify(entry(was), entry(UNREAD), reading, RULES, NO_SKEW)).join(" ")).toBe(
      expected,
    );
  });

  test.each([
    [{ nanoseconds: 0 }, NO_SKEW, "damaged"],
    [{ seconds: 101, nanoseconds: 0 }, NO_SKEW, "changed"],
    [{ seconds: 101, nanoseconds: 0 }, { isRounded: true, shifts: [] }, "damaged"],
    [{ seconds: 3700 }, NO_SKEW, "changed"],
    [{ seconds: 3700 }, { isRounded: false, shifts: [1] }, "damaged"],
    [{ seconds: 7300 }, { isRounded: false, shifts: [1] }, "changed"],
  ])("other content at %j under the skew %j is %s", (time, skew, state) => {
    expect(classify(entry(), entry({ ...ROTTEN, ...time }), "done", RULES, skew).state).toBe(state);
  });
});

describe("carryForward", () => {
  const carry = (was, now, reading, rules = {}) => {
    const pair = { was: was && entry(was), now: entry(now), reading };
    const finding = pair.was && classify(pair.was, pair.now, reading, RULES, NO_SKEW);
    return carryForward({ ...pair, finding }, { algorithm: "md5", accepts: () => false, ...rules });
  };
  const STAT_FAILED = { ...UNREAD, size: undefined, seconds: undefined };

  test.each([
    ["new", undefined, {}, "done", {}],
    ["edited", {}, { ...ROTTEN, ...LATER }, "done", { ...ROTTEN, ...LATER }],
    ["rotten", {}, ROTTEN, "done", KNOWN],
    ["emptied", {}, { ...ROTTEN, size: 0 }, "done", { ...KNOWN, size: 0 }],
    ["damaged further", KNOWN, { sums: sums("worse") }, "done", { sums: sums("worse"), good: GOOD }],
    ["damaged and trusted", KNOWN, ROTTEN, "trusted", KNOWN],
    ["restored", KNOWN, {}, "done", {}],
    ["unreadable", { verified: 7 }, { ...UNREAD, ...LATER }, "failed", { verified: 7, unreadable: true }],
    ["unreadable and damaged", KNOWN, STAT_FAILED, "failed", { ...KNOWN, unreadable: true }],
    ["unreadable and new", undefined, UNREAD, "failed", { ...UNREAD, unreadable: true }],
    ["being written", {}, { ...UNREAD, size: 1 }, "busy", { unreadable: true }],
    ["readable again", { unreadable: true }, {}, "done", {}],
    ["new, and without a stat", undefined, STAT_FAILED, "failed", undefined],
    ["gone meanwhile", {}, UNREAD, "vanished", undefined],
  ])("a file that is %s", (_, was, now, reading, expected) => {
    expect(carry(was, now, reading)).toEqual(expected && entry(expected));
  });

  test("accepted damage is the new good content", () => {
    expect(carry(KNOWN, ROTTEN, "done", { accepts: () => true })).toEqual(entry(ROTTEN));
  });

  test("a save without sums hands on those of unchanged files, and refuses to lose that of a damaged one", () => {
    const rules = { algorithm: undefined };
    expect(carry({ verified: 7 }, UNREAD, "done", rules)).toEqual(entry({ verified: 7 }));
    expect(carry({}, { ...UNREAD, ...LATER }, "done", rules)).toEqual(entry({ ...UNREAD, ...LATER }));
    expect(() => carry(KNOWN, UNREAD, "done", rules)).toThrow("--algorithm md5");
    expect(() => carry({}, ROTTEN, "done", { algorithm: "sha1" })).toThrow("--algorithm md5");
  });

  test.each([
    [{}, 5e9, 5e9],
    [{ goneSince: 0 }, 90 * 86_400_000, 0],
    [{ goneSince: 0 }, 90 * 86_400_000 + 1, undefined],
    [UNREAD, 5e9, undefined],
  ])("a file that has gone as %j is remembered at %d as gone since %p", (was, time, since) => {
    expect(remember(entry(was), time)?.goneSince).toBe(since);
  });
});
