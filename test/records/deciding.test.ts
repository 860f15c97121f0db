// The pure functions that decide what a file is, and what the next snapshot holds for it.
import { describe, expect, test } from "bun:test";
import { classify } from "../../src/records/compare/classify.ts";
import { judge } from "../../src/records/compare/judge.ts";
import { NO_SKEW } from "../../src/records/compare/times.ts";
import { DAY_MS, newEntry } from "../../src/records/entry.ts";
import { timeOfRun, withRun } from "../../src/records/history.ts";
import { carryForward } from "../../src/records/save/carry-forward.ts";
import { hasExpired, versionsToKeep } from "../../src/records/save/past-versions.ts";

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

const evidence = (fields = {}) => ({
  skew: NO_SKEW,
  isRare: () => true,
  hasFollowedNeighbours: () => false,
  ...fields,
});

/** What a comparison makes of a file and its partner, as its state and the basis of that. */
function decide(was, now, reading = "done", skew = NO_SKEW) {
  const { isSame, basis } = classify({ was, now, reading }, RULES, skew);
  const isJudged = ["content", "trust", "unread"].includes(basis) && reading !== "busy";
  const verdict = isJudged ? judge(now, [now.good ? now : was], evidence({ skew })) : undefined;
  return `${verdict?.state === "damaged" ? "damaged" : isSame ? "same" : "changed"} ${basis}`;
}

describe("a file and its partner", () => {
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
    expect(decide(entry(was), entry(now))).toBe(expected);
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
    expect(decide(entry(was), entry(UNREAD), reading)).toBe(expected);
  });

  test.each([
    [{ nanoseconds: 0 }, NO_SKEW, "damaged"],
    [{ seconds: 101, nanoseconds: 0 }, NO_SKEW, "changed"],
    [{ seconds: 101, nanoseconds: 0 }, { isRounded: true, shifts: [] }, "damaged"],
    [{ seconds: 3700 }, NO_SKEW, "changed"],
    [{ seconds: 3700 }, { isRounded: false, shifts: [1] }, "damaged"],
    [LATER, { ...NO_SKEW, hasLostTimes: true }, "damaged"],
    [{ seconds: 7300 }, { isRounded: false, shifts: [1] }, "changed"],
  ])("other content at %j under the skew %j is %s", (time, skew, state) => {
    expect(decide(entry(), entry({ ...ROTTEN, ...time }), "done", skew)).toStartWith(state);
  });
});

describe("judge", () => {
  const at = (path, fields) => entry({ path, ...fields });
  const past = { since: 0, isReplaced: true };
  const EDITED = at("x/a", { sums: sums("new"), ...LATER });
  const COMMON = { isRare: () => false };
  const FOLLOWED = { ...COMMON, hasFollowedNeighbours: () => true };
  const EMPTY = { size: 0, sums: sums("none") };

  test.each([
    ["an earlier version", at("x/a"), [EDITED, at("x/a", { past })], {}, "sound 1"],
    [
      "an earlier version under a new time",
      at("x/a", { seconds: 900 }),
      [EDITED, at("x/a", { past })],
      {},
      "sound 1",
    ],
    ["a rotten earlier version", at("x/a", ROTTEN), [EDITED, at("x/a", { past })], COMMON, "damaged 1"],
    [
      "earlier content under the current time",
      at("x/a", LATER),
      [EDITED, at("x/a", { past })],
      {},
      "damaged 0",
    ],
    ["a moved file", at("y/b"), [at("x/a")], COMMON, "sound 0"],
    ["a moved and rotten file", at("y/a", ROTTEN), [at("x/a")], {}, "damaged 0"],
    ["the same, with a common time", at("y/a", ROTTEN), [at("x/a")], COMMON, "new -1"],
    ["the same, among moved neighbours", at("y/a", ROTTEN), [at("x/a")], FOLLOWED, "damaged 0"],
    ["a renamed and rotten file", at("x/b", ROTTEN), [at("x/a")], {}, "new -1"],
    ["a swapped file", at("x/a", ROTTEN), [at("x/a"), at("x/b", ROTTEN)], {}, "sound 1"],
    ["a copy of known damage", at("y/b", { ...ROTTEN, ...LATER }), [at("x/a", KNOWN)], {}, "damaged 0"],
    [
      "known damage that a twin took for good",
      at("z/a", ROTTEN),
      [at("y/a", ROTTEN), at("x/a", KNOWN)],
      {},
      "damaged 1",
    ],
    [
      "a moved file that another was overwritten with",
      at("z/b", ROTTEN),
      [at("x/a", KNOWN), at("y/b", ROTTEN)],
      {},
      "sound 1",
    ],
    [
      "a file with the same damage as another",
      at("y/b", ROTTEN),
      [at("x/a", KNOWN), at("y/b")],
      {},
      "damaged 1",
    ],
    [
      "a new empty file",
      at("y/b", { ...EMPTY, ...LATER }),
      [at("x/a", { ...EMPTY, good: GOOD })],
      {},
      "new -1",
    ],
    ["an emptied file beside an empty one", at("x/a", EMPTY), [at("x/a"), at("x/b", EMPTY)], {}, "damaged 0"],
  ])("%s", (_, file, candidates, known, expected) => {
    const { state, version } = judge(file, candidates, evidence(known));
    expect(`${state} ${candidates.indexOf(version)}`).toBe(expected);
  });
});

describe("carryForward", () => {
  const carry = (was, now, reading, rules = {}) => {
    const pair = { was: was && entry(was), now: entry(now), reading };
    const finding = pair.was && classify(pair, RULES, NO_SKEW);
    const verdict = pair.was && judge(pair.now, [pair.was], evidence());
    return carryForward({ ...pair, finding }, verdict, {
      algorithm: "md5",
      accepts: () => false,
      began: 600_000,
      ...rules,
    });
  };
  const STAT_FAILED = { ...UNREAD, size: undefined, seconds: undefined };

  test.each([
    ["new", undefined, {}, "done", {}],
    ["edited", {}, { ...ROTTEN, ...LATER }, "done", { ...ROTTEN, ...LATER }],
    [
      "rotten",
      { verified: 7 },
      ROTTEN,
      "done",
      { ...ROTTEN, good: { ...GOOD, lastGood: 7, found: 600_000 } },
    ],
    [
      "emptied",
      {},
      { ...ROTTEN, size: 0 },
      "done",
      { ...ROTTEN, size: 0, good: { ...GOOD, found: 600_000 } },
    ],
    ["touched", {}, { seconds: 90_000 }, "done", { seconds: 90_000, firstModified: 100_000 }],
    ["damaged further", KNOWN, { sums: sums("worse") }, "done", { sums: sums("worse"), good: GOOD }],
    ["damaged and trusted", KNOWN, ROTTEN, "trusted", KNOWN],
    ["restored", KNOWN, {}, "done", {}],
    ["unreadable", { verified: 7 }, { ...UNREAD, ...LATER }, "failed", { verified: 7, unreadable: "failed" }],
    ["unreadable and damaged", KNOWN, STAT_FAILED, "failed", { ...KNOWN, unreadable: "failed" }],
    ["unreadable and new", undefined, UNREAD, "failed", { ...UNREAD, unreadable: "failed" }],
    ["being written", {}, { ...UNREAD, size: 1 }, "busy", { unreadable: "busy" }],
    ["readable again", { unreadable: "failed" }, {}, "done", {}],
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
});

describe("past versions", () => {
  /** A version of `f` that stood from one day to another. */
  const stood = (from, to, isReplaced = true) =>
    entry({
      sums: { crc32: `${from}`.padStart(8, "0") },
      seconds: from * 86_400,
      nanoseconds: 0,
      past: { since: to * DAY_MS, isReplaced },
    });
  const days = (versions) => [...versions].map(({ seconds }) => seconds / 86_400).sort((a, b) => a - b);

  test.each([
    [90 * DAY_MS, false],
    [90 * DAY_MS + 1, true],
  ])("after %d ms one has expired: %p", (time, expected) => {
    expect(hasExpired(stood(0, 0), time)).toBe(expected);
  });

  test.each([
    [
      [stood(0, 50), stood(50, 51)],
      [0, 51],
    ],
    [
      [stood(0, 1), stood(1, 51)],
      [1, 51],
    ],
    [
      [stood(0, 1, false), stood(1, 2, false), stood(2, 51)],
      [0, 1, 2, 51],
    ],
  ])("a path keeps the latest and the one that stood longest, and all removed ones (%#)", (older, kept) => {
    expect(days(versionsToKeep([stood(51, 52)], older, [{ began: 52 * DAY_MS, alerts: [] }]))).toEqual(kept);
  });
});

describe("the history", () => {
  const run = (day, fields = {}) => ({
    ...{
      began: day * DAY_MS,
      previous: (day - 1) * DAY_MS,
      added: 0,
      removed: 0,
      changed: 0,
      moved: 0,
      errors: 0,
    },
    ...{ alerts: [], ...fields },
  });
  const AHEAD = run(4000, { previous: 100 * DAY_MS });

  test.each([
    ["goes on", 101, [run(100)], 101 * DAY_MS],
    ["is behind", 5, [run(100)], 100 * DAY_MS + 1],
    ["is back from a leap", 102, [run(100), AHEAD], 102 * DAY_MS],
    ["is back from a leap of several runs", 103, [run(100), AHEAD, run(4001)], 103 * DAY_MS],
    ["has been behind for seven runs", 5, Array(7).fill(run(100, { clock: 0 })), 5 * DAY_MS],
  ])("a clock that %s", (_, day, runs, expected) => {
    expect(timeOfRun(day * DAY_MS, runs.at(-1).began, runs)).toBe(expected);
  });

  test("it stays small through years of runs, and keeps an alert for 90 days", () => {
    const alerts = [{ kind: "massChange", files: 500, path: "x".repeat(5000) }];
    const after = (days, fieldsOf) =>
      [...Array(days).keys()].reduce((runs, day) => withRun(runs, run(day, fieldsOf(day))), []);
    expect(JSON.stringify(after(1000, () => ({ changed: 500, alerts }))).length).toBeLessThan(50_000);
    const hasAlert = (days) =>
      after(days, (day) => (day ? { added: 1 } : { alerts })).some((each) => each.alerts.length > 0);
    expect([hasAlert(91), hasAlert(93)]).toEqual([true, false]);
  });
});
