// Decides whether a build is slower than the latest release, from rounds in which both have run.

/** The wall times of one round, in milliseconds. */
export interface Round {
  ours: number;
  release: number;
}

export interface Standing {
  /** Our time divided by the release's, as the geometric mean of the rounds. */
  ratio: number;
  rounds: number;
  /** "open" asks for another round. "unclear" means that no more rounds are allowed, and is no failure. */
  outcome: "passes" | "slower" | "unclear" | "open";
}

export const SLOWEST_RATIO = 1.1;

/** A few rounds can agree by chance, so their ratios are taken to scatter by at least this share. */
const LEAST_SCATTER = 0.04;
/** A pass needs this many rounds, unless fewer have taken this long. Short runs scatter the most. */
const ENOUGH = { rounds: 5, milliseconds: 4000 };
/** An open case ends at either of these. */
const MOST = { rounds: 100, milliseconds: 30_000 };
/** A case that looks slower, by more than one standard error, gets this long to show it. */
const MILLISECONDS_WHEN_SUSPECT = 180_000;

/**
 * The 99.99% quantiles of Student's t, each with the number of rounds from which it holds. Fewer than five rounds
 * prove nothing, since the machine may have stalled in each of them.
 */
const QUANTILES = [
  { from: 5, t: 13.03 },
  { from: 6, t: 9.68 },
  { from: 7, t: 8.02 },
  { from: 8, t: 7.06 },
  { from: 9, t: 6.44 },
  { from: 11, t: 5.69 },
  { from: 16, t: 4.88 },
  { from: 21, t: 4.54 },
  { from: 31, t: 4.23 },
];

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/**
 * A build is slower only if the lower 99.99% confidence bound of the ratio is above {@link SLOWEST_RATIO}. It passes
 * once the ratio lies two standard errors below that. Noise therefore costs rounds, and does not cause failures.
 */
export function standingAfter(rounds: Round[]): Standing {
  const count = rounds.length;
  if (count === 0) return { ratio: Number.NaN, rounds: 0, outcome: "open" };

  const logs = rounds.map(({ ours, release }) => Math.log(ours / release));
  const mean = sum(logs) / count;
  const scatter = Math.sqrt(sum(logs.map((log) => (log - mean) ** 2)) / Math.max(1, count - 1));
  const standardError = Math.max(scatter, LEAST_SCATTER) / Math.sqrt(count);
  const quantile = QUANTILES.findLast(({ from }) => from <= count)?.t ?? Number.POSITIVE_INFINITY;
  const excess = mean - Math.log(SLOWEST_RATIO);

  const spent = sum(rounds.map(({ ours, release }) => ours + release));
  const mayPass = count >= ENOUGH.rounds || spent >= ENOUGH.milliseconds;
  const allowed = excess > standardError ? MILLISECONDS_WHEN_SUSPECT : MOST.milliseconds;
  const mustEnd = count >= MOST.rounds || spent >= allowed;

  const standing = { ratio: Math.exp(mean), rounds: count };
  if (excess > quantile * standardError) return { ...standing, outcome: "slower" };
  if (mayPass && excess < -2 * standardError) return { ...standing, outcome: "passes" };
  return { ...standing, outcome: mustEnd ? "unclear" : "open" };
}
