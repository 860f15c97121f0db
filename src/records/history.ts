// The short history of runs that a snapshot with sums carries, and the time that a new run goes by.
import { DAY_MS, KEPT_MS } from "./entry.ts";

/** A warning that `--allow` does not hide. */
export interface Alert {
  /** Many old files have changed at once, or damaged files have been replaced by other than their good content. */
  kind: "massChange" | "notRestored";
  files: number;
  /** The folder that holds most of the changed files, or the first of the replaced files. */
  path: string;
}

/** One run that saved the snapshot. Times are in milliseconds since 1970. */
export interface Run {
  began: number;
  /** When the run before it began, if there was one. */
  previous?: number | undefined;
  /** What the clock said, if that was before the previous run, and so was not believed. */
  clock?: number | undefined;
  /** When the interrupted run began that this one has resumed. */
  resumed?: number | undefined;
  added: number;
  removed: number;
  changed: number;
  moved: number;
  /** How many of the changed files were damaged. */
  damage: number;
  verifiedBytes: number;
  errors: number;
  alerts: Alert[];
}

/** How many runs of each sort the history holds at most. */
const MOST = { latest: 10, withFindings: 30, withAlerts: 60 };
/** Only this much of an alert's path is kept, so that the history stays small. */
const LONGEST_PATH = 300;

const hasFindings = (run: Run) => run.added + run.removed + run.changed + run.moved + run.errors > 0;

/**
 * The latest time that two runs in a row have reached, so that one wrong clock ages nothing. A run whose clock was
 * behind has only borrowed its date, and confirms none.
 */
export function agreedTime(history: readonly Run[]): number {
  const { began = -Infinity, previous = began } = history.findLast((run) => run.clock === undefined) ?? {};
  return Math.min(began, previous);
}

/** The date of an earlier run, or one just before `now` if it lies later. The runs keep their order and stay apart. */
export const setBack = (date: number, now: number, history: readonly Run[]) =>
  date < now ? date : now - history.filter(({ began }) => began >= date).length;

/** When the last run of a snapshot began. That is later than `created` if the run resumed another. */
export function lastRunOf(created: number, history: readonly Run[]): number {
  const last = history.at(-1);
  return last?.resumed === undefined ? created : last.began;
}

/** The history with one more run. A run that a clock has dated after this one is set back. */
export function withRun(history: readonly Run[], run: Run): Run[] {
  const alerts = run.alerts.map((alert) => ({ ...alert, path: alert.path.slice(0, LONGEST_PATH) }));
  const runs = [
    ...history.map((earlier) => ({ ...earlier, began: setBack(earlier.began, run.began, history) })),
    { ...run, alerts },
  ];
  const now = agreedTime(runs);
  const kept = new Set([
    ...runs.slice(-MOST.latest),
    ...runs.filter(hasFindings).slice(-MOST.withFindings),
    ...runs
      .filter(({ alerts, began }) => alerts.length > 0 && now - began <= KEPT_MS)
      .slice(-MOST.withAlerts),
  ]);
  return runs.filter((each) => kept.has(each));
}

/** A clock that has been behind the record for this many runs in a row is believed after all. */
const RUNS_TO_INSIST = 7;
const LONG_PAUSE_MS = 30 * DAY_MS;

/** Whether the clock falls into the leap by which earlier runs have got ahead of it. Their clock was wrong then. */
export function isBackFromLeap(clock: number, history: readonly Run[]): boolean {
  return history.some(
    ({ previous = Number.NaN, began }, at) =>
      previous < clock && clock < began && (at === history.length - 1 || began - previous > LONG_PAUSE_MS),
  );
}

/**
 * The time of a run, given what the clock says and when the last run began. A clock that is behind the last run is
 * wrong now, or was wrong then. If it is wrong now, the run is dated just after the last one, so that nothing ages
 * early and the files keep their turns.
 */
export function timeOfRun(clock: number, last: number, history: readonly Run[]): number {
  if (!(clock <= last)) return clock;
  const doubted = history.slice(-RUNS_TO_INSIST).filter((run) => run.clock !== undefined);
  return isBackFromLeap(clock, history) || doubted.length === RUNS_TO_INSIST ? clock : last + 1;
}
