import { expect, test } from "bun:test";
import { standingAfter } from "../../scripts/bench/regression.ts";

/** Numbers between 0 and 1, the same for each seed. */
function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
}

const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** Each gives the factor by which one run is longer than it need be. */
const MACHINES = {
  quiet: (random) => Math.exp(0.02 * normal(random)),
  busy: (random) => Math.exp(0.2 * normal(random)),
  stalling: (random) => Math.exp(0.03 * normal(random)) * (random() < 0.1 ? 3 : 1),
};

const TRIALS = 1000;

/** Runs many comparisons to their end, and counts the outcomes. */
function simulate(machine, milliseconds, trueRatio) {
  const random = randomFrom(1);
  const timeOf = (ratio) => milliseconds * ratio * MACHINES[machine](random);
  const counts = { passes: 0, slower: 0, unclear: 0, rounds: 0 };
  for (let trial = 0; trial < TRIALS; trial++) {
    const rounds = [];
    while (standingAfter(rounds).outcome === "open")
      rounds.push({ ours: timeOf(trueRatio), release: timeOf(1) });
    counts[standingAfter(rounds).outcome]++;
    counts.rounds += rounds.length;
  }
  return counts;
}

for (const milliseconds of [10, 500, 10_000]) {
  test.each(Object.keys(MACHINES))(
    `with runs of ${milliseconds} ms, a binary never fails against itself on a %s machine`,
    (machine) => {
      expect(simulate(machine, milliseconds, 1).slower).toBe(0);
    },
  );

  test(`with runs of ${milliseconds} ms, a quiet machine passes a binary that is 5% slower, and fails one that is 30% slower`, () => {
    expect(simulate("quiet", milliseconds, 1.05).slower).toBe(0);
    expect(simulate("quiet", milliseconds, 1.3).slower).toBeGreaterThan(0.98 * TRIALS);
  });
}

test("with short runs, a quiet machine finds a loss of 15%, and a busy one a loss of half", () => {
  expect(simulate("quiet", 200, 1.15).slower).toBeGreaterThan(0.98 * TRIALS);
  expect(simulate("busy", 200, 1.5).slower).toBeGreaterThan(0.98 * TRIALS);
});

test("a clear result takes few rounds, and noise takes more", () => {
  expect(simulate("quiet", 10_000, 1).rounds).toBeLessThan(1.5 * TRIALS);
  expect(simulate("quiet", 200, 1).rounds).toBeLessThan(5.1 * TRIALS);
  expect(simulate("busy", 200, 1).rounds).toBeGreaterThan(15 * TRIALS);
});

const steady = (count, ours, release) => Array(count).fill({ ours, release });

test.each([
  ["no round decides nothing", [], "open"],
  ["one bad round is no failure", steady(1, 50_000, 10_000), "open"],
  ["one good round of a long case is a pass", steady(1, 10_000, 10_000), "passes"],
  ["four good rounds of a short case are too few", steady(4, 10, 10), "open"],
  ["twice the time fails in five rounds", steady(5, 20, 10), "slower"],
  ["a long case near the bound ends early", steady(2, 11_200, 10_000), "unclear"],
  ["a long case that looks slower goes on", steady(8, 11_800, 10_000), "open"],
  ["but not for ever", steady(9, 11_800, 10_000), "unclear"],
  ["a short case at the bound ends after a hundred", steady(100, 11, 10), "unclear"],
])("%s", (_, rounds, outcome) => {
  expect(standingAfter(rounds).outcome).toBe(outcome);
});

test("the ratio is the geometric mean of the rounds", () => {
  expect(standingAfter([...steady(1, 80, 10), ...steady(1, 10, 20)]).ratio).toBeCloseTo(2);
});
