// Lives through one random history of a world, with a driver that runs the product each night.
import { relative } from "node:path";
import { ROOT } from "../../../scripts/build.ts";
import { Oracle } from "./oracle.ts";
import { DAY, EVENTS, randomFrom, World } from "./world.ts";

const NIGHTS = { least: 3, most: 10 };
const CLOCKS = { ahead: (now) => now + 3650 * DAY, behind: () => Date.UTC(2000, 0, 1) };

const sums = new Map();
export const md5 = (content) =>
  sums.get(content) ?? sums.set(content, Bun.MD5.hash(content, "hex")).get(content);

/**
 * `driver.night(world, kind, clock)` gives the report's `rows`, the `warnings` and the new `snapshot` as text, or
 * nothing for a run that has not saved. `driver.kinds` are the kinds of run, and `driver.isUpdate` says whether it is
 * an update. This gives how often each promise has been tested.
 */
export async function liveThrough(seed, driver) {
  const random = randomFrom(seed);
  const world = new World(random);
  const [oracle, story] = [new Oracle(world), []];
  const events = driver.isUpdate ? [...EVENTS, "lock", "lock"] : EVENTS;
  let [lastRun, lastJump] = [world.now, "none"];
  // A clock that is ahead twice in a row is believed. In a quarter of the histories, one that was ahead falls behind.
  const nextJump = () => {
    if (lastJump) return lastJump === "ahead" && seed % 4 === 1 ? "behind" : undefined;
    return random(8) ? undefined : world.oneOf(Object.keys(CLOCKS));
  };
  const night = async (kind, jump) => {
    story.push(`${kind} run${jump ? `, with the clock ${jump}` : ""}`);
    world.locked = world.locked.filter((path) => world.files.has(path) || world.inside(path).length > 0);
    const result = await driver.night(world, kind, jump ? CLOCKS[jump](world.now) : world.now);
    if (result) {
      story.push(...result.rows.map((row) => `      ${Object.values(row).join(" ")}`));
      // A run whose clock is behind is dated just after the run before it.
      if (jump !== "behind") lastRun = world.now;
      const kept = new Set(result.snapshot.match(/(?<="md5":")\w+/g));
      const holds = (content) => kept.has(md5(content));
      oracle.check({ kind, time: lastRun }, { ...result, holds, isUpdate: driver.isUpdate });
      lastJump = jump;
    }
    world.locked = [];
    world.now += random(12) ? DAY : 40 * DAY;
    return result?.rows;
  };

  try {
    await night("full");
    world.backUp();
    for (let nights = NIGHTS.least + random(NIGHTS.most - NIGHTS.least + 1); nights > 0; nights--) {
      for (let left = 1 + random(5); left > 0; left--) {
        const event = world.oneOf(events);
        story.push(`  ${event} ${JSON.stringify(world[event]()) ?? ""}`);
      }
      await night(world.oneOf(driver.kinds), nextJump());
    }
    while (world.away.length > 0) story.push(`  return ${JSON.stringify(world.return())}`);
    await night("full");
    if ((await night("quick")).some((row) => !row.damaged))
      throw new Error("a quiet night reports more than damage");
  } catch (error) {
    const replay = `DIRLOG_TEST_SEED=${seed} DIRLOG_TEST_RUNS=0.0001 scripts/test ${relative(ROOT, Bun.main)}`;
    throw new Error(`${story.join("\n")}\n${error.message}\nTo replay this: ${replay}`, { cause: error });
  }
  return oracle.tested;
}
