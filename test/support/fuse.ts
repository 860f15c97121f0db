import { expect } from "bun:test";
import { copyFileSync, symlinkSync } from "node:fs";
import { buildSlowMount, canMountFuse, mountSlowly } from "../../scripts/bench/slow-mount.ts";
import { cachedProgram } from "./cache.ts";
import { IS_ROOT } from "./run.ts";
import { read, tree } from "./tree.ts";

export const HAS_FUSE = IS_ROOT && canMountFuse();
if (!HAS_FUSE && IS_ROOT && process.env.DIRLOG_TEST_ALL)
  throw new Error("the tests need FUSE 3 and a C compiler");

const slowMount = () =>
  cachedProgram("slow-mount", ["scripts/bench/slow-mount.*"], (path) =>
    copyFileSync(buildSlowMount(tree()), path),
  );

/** FUSE takes the name of the program as the mount's source. */
function programNamed(name) {
  const link = `${tree()}/${name}`;
  symlinkSync(slowMount(), link);
  return link;
}

/** Calls `use` with a fresh mirror of `folder`, and with a function that gives the mount's peaks so far. */
export async function onMount(folder, settings, use) {
  const [place, report] = [settings.place ?? tree(), `${tree()}/report`];
  const program = settings.name ? programNamed(settings.name) : slowMount();
  const unmount = mountSlowly(program, folder, place, { ...settings, report });
  try {
    return await use(place, () => JSON.parse(read(report)));
  } finally {
    unmount();
  }
}

const MOST_TRIES = 4;

/**
 * Expects `measure` to return a peak of at least `wanted` from a fresh mount. A run whose workers are held up as they
 * start rightly does all the work alone, so a narrow run is made again. What `measure` asserts must hold each time.
 */
export async function expectPeak(wanted, folder, settings, measure) {
  let peak = 0;
  for (let tries = 0; tries < MOST_TRIES && peak < wanted; tries++)
    peak = await onMount(folder, settings, measure);
  expect(peak).toBeGreaterThanOrEqual(wanted);
}
