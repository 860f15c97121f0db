// The choices that a clock makes in a normal run, and how a schedule makes them in a test.

/** Each is answered with yes or no. */
export const CHOICES = [
  /** The work has lasted long enough to pay for a worker. */
  "useWorkers",
  /** Small jobs wait for storage, and so go to the asynchronous worker or to many blocking ones. */
  "wait",
  /** The main thread tries a small job again, to see whether they still wait. */
  "measureAgain",
  /** A blocking thread leaves a large file to the asynchronous worker. */
  "giveUp",
  /** Blocking threads try large files again after one has been given up. */
  "tryAgain",
  /** The asynchronous worker computes too much to keep up, so that blocking threads help it. */
  "saturated",
  /** A worker has taken too long to start. */
  "overdue",
  /** A silent worker counts as dead. Only a caller that never returns to the event loop asks this. */
  "dismiss",
  /** The entries of one folder are shared out in chunks. */
  "shareFolder",
  /** A blocking worker leaves such a folder to the main thread. */
  "decline",
  /** A blocking worker returns the jobs that it has not begun. */
  "returnJobs",
  /** A job of the walk stops after this folder. */
  "endJob",
  /** The main thread interrupts its job to see to the workers. */
  "endTurn",
  /** The event loop gets a turn. */
  "yield",
  /** Files that were held back to be sorted by inode are queued. */
  "releaseSweep",
  /** Output that was held back is passed on. */
  "flush",
  /** Finished sums are written for `--resume`. */
  "keepSums",
  "showProgress",
  "collectGarbage",
] as const;

/** Each is answered with a number. "never" forces the least, and "always" the most. */
export const COUNTS = [
  /** How many threads compute at once. A schedule chooses this too, so that a seed means the same on any machine. */
  "cores",
  /** How many blocking threads take jobs that wait. A few show what many would, and start much sooner. */
  "waitingThreads",
  /** How many entries of a shared folder make one job. */
  "chunkSize",
  /** How many milliseconds such a job is expected to take. */
  "chunkCost",
  "readsInFlight",
  /** How often the main thread looks for a worker's answers until it finds them. */
  "looksPerAnswer",
] as const;

export type Choice = (typeof CHOICES)[number];
export type Count = (typeof COUNTS)[number];

/** Gives the next answer for a choice, from 0 for never or the least to 1 for always or the most. */
export type Draw = (name: Choice | Count) => number;

/**
 * A seed first gives each choice one of these chances of a yes, which holds for the whole run. With even odds
 * everywhere, no run would ever make the same choice many times in a row.
 */
const CHANCES = [0, 0.1, 0.5, 0.5, 0.9, 1];
const EXTREMES = new Map([
  ["never", 0],
  ["always", 1],
]);

/** Numbers from 0 to below 1 that depend on the text alone. */
function randomNumbers(text: string): () => number {
  let state = 0;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  for (let at = 0; at < text.length; at++) state = (next() * 2 ** 32) ^ text.charCodeAt(at);
  return next;
}

/** Each choice has its own numbers, so that forcing one choice leaves the others as they were. */
function answersFor(name: string, rule: string): () => number {
  const forced = EXTREMES.get(rule);
  if (forced !== undefined) return () => forced;
  const random = randomNumbers(`${rule} ${name}`);
  const chance = CHANCES[Math.floor(random() * CHANCES.length)]!;
  return () => (Number(random() < chance) + random()) / 2;
}

/** Reads a value of `DIRLOG_SCHEDULE`: a rule for all choices, and then any number of `,choice=rule`. */
export function readSchedule(setting: string): Draw {
  const names: string[] = [...CHOICES, ...COUNTS];
  const [general, ...exceptions] = setting.split(",") as [string, ...string[]];
  const rules = new Map(names.map((name) => [name, general]));
  for (const exception of exceptions) {
    const [name, rule = ""] = exception.split("=") as [string, string?];
    if (!rules.has(name)) throw new Error(`DIRLOG_SCHEDULE names the unknown choice "${name}"`);
    rules.set(name, rule);
  }
  for (const rule of rules.values()) {
    if (!EXTREMES.has(rule) && !/^-?\d+$/.test(rule))
      throw new Error(`DIRLOG_SCHEDULE takes a whole number, always or never, and not "${rule}"`);
  }
  const answers = new Map(names.map((name) => [name, answersFor(name, rules.get(name)!)]));
  return (name) => answers.get(name)!();
}
