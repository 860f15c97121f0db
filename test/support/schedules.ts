// Runs dirlog under schedules, which make the choices that the clock makes otherwise. See src/schedule/schedule.ts.
import fc from "fast-check";
import { seeded } from "./names.ts";
import { replayCommand } from "./seeds.ts";
import { tree } from "./tree.ts";

const SHARED = "never,useWorkers=always,cores=always,shareFolder=always,endJob=always,endTurn=always";

/** Each forces all work down one path. */
export const EXTREMES = {
  "the main thread alone": "never",
  "every choice taken": "always",
  "blocking workers": SHARED,
  "the asynchronous worker": `${SHARED},wait=always,giveUp=always,readsInFlight=always`,
};

/** So many seeds, times `DIRLOG_TEST_RUNS`. They follow from `DIRLOG_TEST_SEED`, and each `salt` gives others. */
export function seededSchedules(count, salt = "") {
  const { seed, numRuns } = seeded(count);
  const seeds = fc.sample(fc.noBias(fc.nat()), { seed: seed ^ Bun.hash.crc32(salt), numRuns });
  return seeds.map(String);
}

/** The variables for `run`. A schedule may keep sums for `--resume` at once, so any user gets a place for them. */
export const scheduled = (schedule) => ({ DIRLOG_SCHEDULE: schedule, XDG_STATE_HOME: tree() });

/**
 * Calls `check` with the variables of each schedule, which it passes to `run` or `dirlog` as `env`. A failure says how
 * to replay it. If the tests themselves run under `DIRLOG_SCHEDULE`, that is the only schedule.
 */
export function underSchedules(check, schedules = [...Object.values(EXTREMES), ...seededSchedules(4)]) {
  const { DIRLOG_SCHEDULE } = process.env;
  for (const schedule of DIRLOG_SCHEDULE ? [DIRLOG_SCHEDULE] : schedules) {
    try {
      check(scheduled(schedule));
    } catch (error) {
      const replay = `DIRLOG_SCHEDULE=${schedule} ${replayCommand()}`;
      throw new Error(`${error.message}\nTo replay: ${replay}`, { cause: error });
    }
  }
}
