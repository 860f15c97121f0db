// Timing chooses the way, never the answer. Every choice that a clock makes passes through this file, so that a test
// can make it instead, and take the paths that a quiet machine never takes. `DIRLOG_SCHEDULE` says how:
//
//     DIRLOG_SCHEDULE=42                    a seed makes every choice
//     DIRLOG_SCHEDULE=never,wait=always     one choice is forced to an extreme, and all others to the opposite one
//     DIRLOG_SCHEDULE=42,shareFolder=never  one choice is forced, and a seed makes the others
//
// Worker threads inherit the variable. Without it, each function here returns what the clock has said.
import { type Choice, type Count, type Draw, readSchedule } from "./choices.ts";

const SETTING = process.env.DIRLOG_SCHEDULE;

/** Whether a test makes the choices in place of the clock. */
export const IS_SCHEDULED = Boolean(SETTING);

let schedule: Draw | undefined;

/** The setting is read at the first choice, so that a mistake in it is reported like any other error. */
function draw(name: Choice | Count): number {
  schedule ??= readSchedule(SETTING!);
  return schedule(name);
}

export function choose(choice: Choice, byClock: boolean): boolean {
  return IS_SCHEDULED ? draw(choice) >= 0.5 : byClock;
}

/** The choice that is made once a time has come. `time` is as `performance.now` gives it. */
export function isPast(choice: Choice, time: number): boolean {
  return choose(choice, performance.now() > time);
}

/** Under a schedule, this is a whole number from 1 to `most`, and more often a small one. */
export function chooseCount(count: Count, byClock: number, most: number): number {
  return IS_SCHEDULED ? Math.round(most ** draw(count)) : byClock;
}
