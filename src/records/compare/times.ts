// When two modification times are the same, although a copy may keep fewer digits than its original.
import type { SourceEntry } from "../entry.ts";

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

/** How the times of one side of a comparison have been found to stray from those of the other. */
export interface Skew {
  /** Whether one side rounds its times to whole seconds. */
  isRounded: boolean;
  /** Hours by which the times of unchanged files are ahead, as on a drive that keeps local time. */
  shifts: number[];
  /** Whether most files have their old content under new times, as after `cp -r`. */
  hasLostTimes: boolean;
}

export const NO_SKEW: Skew = { isRounded: false, shifts: [], hasLostTimes: false };

/** Whether the time is so surely unchanged that the file may be trusted, or other content called damage. */
export function hasSameTime(
  was: Time,
  now: Time,
  { isRounded, shifts }: Omit<Skew, "hasLostTimes">,
): boolean {
  const times = compareTimes(was, now);
  if (times !== "other") return times === "same" || isRounded;
  return shifts.length > 0 && shifts.includes(zoneShift(was, now)!);
}

/**
 * Whether a file has a time that this version has had: its present one, or the one from before it was touched. No edit
 * lands within a second of a time that is over, so there a rounding, as by tar or zip, needs no further evidence.
 */
export function hasTimeOf(version: SourceEntry, file: SourceEntry, skew: Skew): boolean {
  const { past, firstModified } = version;
  if (hasSameTime(version, file, past ? { ...skew, isRounded: true } : skew)) return true;
  if (firstModified === undefined) return false;
  const first = {
    seconds: Math.floor(firstModified / 1000),
    nanoseconds: (((firstModified % 1000) + 1000) % 1000) * 1e6,
  };
  const toMilliseconds = { seconds: file.seconds, nanoseconds: file.nanoseconds - (file.nanoseconds % 1e6) };
  return hasSameTime(first, toMilliseconds, { ...skew, isRounded: true });
}

/** Whether some skew would make the two times the same. */
export const mayBeSameTime = (was: Time, now: Time) =>
  compareTimes(was, now) !== "other" || zoneShift(was, now) !== undefined;

/** Times that are the same but for rounding lie in one of these spans of two seconds, or in neighbouring ones. */
export const spanOf = ({ seconds }: Time) => Math.floor(seconds! / 2);

/** The spans in which the same time may lie on the later side (1), or on the earlier side (-1). */
export function spansNear(time: Time, { shifts }: Skew, side: 1 | -1): number[] {
  const span = spanOf(time);
  const near = [span, span - 1, span + 1];
  return shifts.length === 0
    ? near
    : [0, ...shifts].flatMap((hours) => near.map((at) => at + side * hours * 1800));
}

/** A medium skews the times of all its files. Edits do not make this many look skewed in one way. */
const FILES_THAT_SHOW_SKEW = 8;
/** No zone is further from UTC. A whole day is more likely to have been set by hand. */
const MOST_SKEWED_HOURS = 14;

/** Gathers the evidence for a skew. What has been shown once stays so. */
export class SkewMeter {
  skew = NO_SKEW;
  private rounded = 0;
  private retimed = 0;
  private readonly shifted = new Map<number, number>();

  /** To be called for each pair of files, before they are read. */
  notePair(was: SourceEntry, now: SourceEntry): void {
    if (this.skew.isRounded || was.size !== now.size) return;
    const times = compareTimes(was, now);
    if ((times === "rounded" || times === "doubtful") && ++this.rounded === FILES_THAT_SHOW_SKEW)
      this.skew = { ...this.skew, isRounded: true };
  }

  /** To be called for each pair that has been found to have the same content. */
  noteIntact(was: Time, now: Time): void {
    if (!mayBeSameTime(was, now)) this.retimed++;
    const hours = zoneShift(was, now);
    if (hours === undefined || Math.abs(hours) > MOST_SKEWED_HOURS) return;
    this.shifted.set(hours, (this.shifted.get(hours) ?? 0) + 1);
    if (this.shifted.get(hours) === FILES_THAT_SHOW_SKEW)
      this.skew = { ...this.skew, shifts: [...this.skew.shifts, hours] };
  }

  /** To be called once all files have been noted, with the number of files that the record has. */
  noteRecorded(files: number): void {
    if (this.retimed >= FILES_THAT_SHOW_SKEW && this.retimed > files / 2)
      this.skew = { ...this.skew, hasLostTimes: true };
  }
}
