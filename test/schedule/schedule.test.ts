// The property test proves something only if a schedule really decides which way the compiled binary takes.
import { describe, expect, test } from "bun:test";
import { CHOICES, COUNTS, readSchedule } from "../../src/schedule/choices.ts";
import { binary } from "../support/binary.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { dirlog, have, PROJECT, run, shell } from "../support/run.ts";
import { EXTREMES, scheduled, underSchedules } from "../support/schedules.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const answers = (setting, name) => {
  const draw = readSchedule(setting);
  return count(50, () => draw(name));
};

test("a seed repeats its answers, and forcing one choice leaves the others as they were", () => {
  expect(answers("7,endTurn=always", "wait")).toEqual(answers("7", "wait"));
  expect(answers("8", "wait")).not.toEqual(answers("7", "wait"));
  expect(new Set(answers("7,endTurn=always", "endTurn"))).toEqual(new Set([1]));
  expect(new Set(answers("never,endTurn=always", "wait"))).toEqual(new Set([0]));
});

test("some seeds always take a choice, some never, and some now and then", () => {
  for (const name of CHOICES) {
    const kindOf = (seed) =>
      [...new Set(answers(`${seed}`, name).map((answer) => answer >= 0.5))].sort().join();
    expect(new Set(count(60, kindOf))).toEqual(new Set(["true", "false", "false,true"]));
  }
});

test("every choice is made somewhere", () => {
  const source = [...new Bun.Glob("**/*.ts").scanSync(`${PROJECT}/src`)].map((file) =>
    read(`${PROJECT}/src/${file}`),
  );
  const made = [...source.join("").matchAll(/\b(?:choose|chooseCount|isPast)\(\s*"(\w+)"/g)];
  expect(new Set(made.map(([, name]) => name))).toEqual(new Set([...CHOICES, ...COUNTS]));
});

test.each(["sometimes", "1,wiat=always", "1,wait"])(
  "the schedule %s is an error, and not a normal run",
  (setting) => {
    const { code, out, err } = dirlog(["-R"], { cwd: tree(["a"]), env: scheduled(setting) });
    expect([code, out, lines(err)]).toEqual([1, "", [expect.stringContaining("DIRLOG_SCHEDULE")]]);
  },
);

test("a failure says how to replay it", () => {
  expect(() => underSchedules(() => expect(1).toBe(2), ["123"])).toThrow(
    /DIRLOG_SCHEDULE=\S+ DIRLOG_TEST_SEED=/,
  );
});

describe.if(process.platform === "linux" && have("strace"))("in the compiled binary", () => {
  const small = count(150, (at) => [`d${at % 3}/file${at}`, `${at}`]);
  const folder = tree({ ...Object.fromEntries(small), "file-large": "x".repeat(3e6) });
  const sums = shell("find . -type f -printf '%P\\0' | xargs -0 sha256sum", { cwd: folder }).lines.sort();

  /** Each time that a file is opened for its sum: which one, whether by the main thread, and whether directly. */
  function opens(schedule, place = folder) {
    const log = `${tree()}/log`;
    const strace = ["strace", "-f", "--seccomp-bpf", "-o", log, "-e", "trace=openat,execve"];
    const command = [...strace, binary(), place, "-R", "--format=sums", "--no-log-file"];
    const result = run(command, { env: scheduled(schedule) });
    expect([result.code, result.lines.sort()]).toEqual([0, sums]);
    const calls = lines(read(log));
    return calls.flatMap((call) => {
      const name = /\/(file[-\w]+)"/.exec(call)?.[1];
      const isMain = parseInt(call, 10) === parseInt(calls[0], 10);
      return name ? { name, isMain, isDirect: /O_DIRECT\b/.test(call) } : [];
    });
  }
  const ofMain = (all) => all.filter(({ isMain }) => isMain).map(({ name }) => name);
  const direct = (all) => all.filter(({ isDirect }) => isDirect).map(({ name }) => name);

  test("the extremes give the files to the main thread, to blocking workers and to the asynchronous one", () => {
    expect(ofMain(opens(EXTREMES["the main thread alone"])).length).toBe(151);
    const blocking = opens(EXTREMES["blocking workers"]);
    expect([ofMain(blocking).length < 20, direct(blocking)]).toEqual([true, []]);
    const asynchronous = opens(EXTREMES["the asynchronous worker"]);
    expect([ofMain(asynchronous).length < 20, direct(asynchronous)]).toEqual([true, ["file-large"]]);
  });

  test("a seed replays how files are shared with blocking workers", () => {
    const schedule = (seed) =>
      `${seed},wait=never,giveUp=never,useWorkers=always,cores=always,endTurn=always`;
    const [first, again, other] = [1, 1, 2].map((seed) => ofMain(opens(schedule(seed))));
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  // Through the cache, the kernel would ask FUSE for single pages once a dozen reads are in flight.
  test.if(HAS_FUSE)(
    "small files on FUSE are read directly once they wait, unless that is refused",
    async () => {
      const directOn = (settings) =>
        onMount(
          folder,
          settings,
          (place) => direct(opens(EXTREMES["the asynchronous worker"], place)).length,
        );
      expect(await directOn({})).toBeGreaterThan(50);
      await directOn({ quirk: "no direct open" });
    },
  );
});
