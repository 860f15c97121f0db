// Thousands of histories against the oracle, without a disk. The nth history has the seed DIRLOG_TEST_SEED + n.
import { expect, test } from "bun:test";
import { RUNS, SEED, scaled } from "../../support/seeds.ts";
import { liveThrough } from "./history.ts";
import { InMemory } from "./in-memory.ts";

const HISTORIES = Math.ceil(2000 * RUNS);

test.each([402643, 406175, 504600, 623990, 624740, 3564797])(
  "the history of seed %d, which once found a fault, holds",
  async (seed) => {
    expect(await liveThrough(seed, new InMemory())).toHaveProperty("known");
  },
);

test(
  `in ${HISTORIES} histories, every rotten file is found, no sound one is accused, and no good sum is lost`,
  async () => {
    const tested = {};
    for (let count = 0; count < HISTORIES; count++) {
      for (const [promise, times] of Object.entries(await liveThrough(SEED + count, new InMemory())))
        tested[promise] = (tested[promise] ?? 0) + times;
    }
    // An oracle that promised nothing would pass too.
    const neglected = Object.keys(tested).filter((promise) => tested[promise] < Math.floor(HISTORIES / 20));
    expect(neglected).toEqual([]);
  },
  scaled(600_000),
);
