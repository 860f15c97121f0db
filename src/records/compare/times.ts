// When two modification times are the same, although a copy may keep fewer digits than its original.
import type { SourceEntry } from "../sources/source.ts";

type Time = Pick<SourceEntry, "seconds" | "nanoseconds">;

const SECOND = 1e9;

/**
 * The steps, in nanoseconds, to which file systems and archives round a time, up or down: NTFS, several protocols,
 * exFAT, tar and scp, and FAT and zip. The second number is the precision of a time that was probably set by hand,
 * or by a coarse clock, and so is no original that was rounded to this step.
 */
const STEPS: [step: number, deliberate?: number][] = [
  [100],
  [1e3],
  [1e6],
  [1e7, 1e6],
  [SECOND],
  [2 * SECOND, SECOND],
];

const isMultipleOf = (step: number, { seconds, nanoseconds }: Time) =>
  (Math.abs(seconds! % 2) * SECOND + nanoseconds) % step === 0;

/**
 * Times that differ by a step of under a second are the `same`. A longer step gives `rounded`, because an edit can
 * look like that too, and `doubtful` if both are whole seconds. `shift` is a number of seconds by which `now` is taken
 * to be ahead.
 */
export function compareTimes(was: Time, now: Time, shift = 0): "same" | "rounded" | "doubtful" | "other" {
  if (was.seconds === undefined || now.seconds === undefined) return "other";
  const distance = Math.abs((now.seconds - shift - was.seconds) * SECOND + now.nanoseconds - was.nanoseconds);
  if (distance === 0) return "same";
  if (distance >= 2 * SECOND) return "other";
  const found = STEPS.find(
    ([step, deliberate]) =>
      distance < step &&
      (isMultipleOf(step, now) ||
        (isMultipleOf(step, was) && !(deliberate && isMultipleOf(deliberate, now)))),
  );
  if (!found) return "other";
  if (found[0] < SECOND) return "same";
  return was.nanoseconds === 0 && now.nanoseconds === 0 ? "doubtful" : "rounded";
}

/** A medium rounds the times of all its files. Edits do not make this many look rounded. */
const FILES_THAT_SHOW_ROUNDING = 8;

/** Finds out whether one side of a comparison rounds its times to whole seconds. */
export class Rounding {
  private files = 0;

  get isShown(): boolean {
    return this.files >= FILES_THAT_SHOW_ROUNDING;
  }

  note(was: SourceEntry, now: SourceEntry): void {
    if (this.isShown || was.size !== now.size) return;
    const times = compareTimes(was, now);
    if (times === "rounded" || times === "doubtful") this.files++;
  }

  /** Whether size and time are so surely unchanged that the file may be trusted, or other content called damage. */
  isUntouched(was: SourceEntry, now: SourceEntry): boolean {
    if (was.size !== now.size) return false;
    const times = compareTimes(was, now);
    return times === "same" || (times !== "other" && this.isShown);
  }
}

/** Time zones lie a multiple of a quarter of an hour apart, and at most 26 hours. */
const QUARTER_HOUR = 900;
const FURTHEST_ZONES = 26 * 3600;

/** The hours by which `now` is ahead of `was`, if the two could be one time that was read in two zones. */
export function zoneShift(was: Time, now: Time): number | undefined {
  const shift = Math.round((now.seconds! - was.seconds!) / QUARTER_HOUR) * QUARTER_HOUR;
  return shift !== 0 && Math.abs(shift) <= FURTHEST_ZONES && compareTimes(was, now, shift) !== "other"
    ? shift / 3600
    : undefined;
}
