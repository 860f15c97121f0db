// What a snapshot says of the folder that it guards. It is read once, as a stream, and nothing else is touched.
import { openInput } from "../../fs/text-file.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import { describeAlert } from "../alerts.ts";
import { bytesOf, DAY_MS, KEPT_MS, lastGoodOf, type SourceEntry } from "../entry.ts";
import { forEachIn, type Work } from "../groups.ts";
import { lastRunOf, type Run } from "../history.ts";
import { openSnapshot, type Snapshot } from "../sources/snapshot/reader.ts";
import { dateOf, type Versions } from "./versions.ts";

/** A date is null where the snapshot does not have it. */
export interface SnapshotStatus {
  /** What needs attention, in words. It is empty if all is well. */
  attention: string[];
  lastRun: Date | null;
  /** The algorithm of the snapshot's sums, or null if it has none. */
  hash: string | null;
  files: number;
  /** The hard links to a file count once. */
  bytes: number;
  /** When the file was verified that has waited longest since, and the one in the middle of that order. */
  oldestCheck: Date | null;
  medianCheck: Date | null;
  damaged: { path: string; lastGood: Date | null; found: Date | null }[];
  /** The files and folders that the last run could not read. */
  unreadable: { path: string; type: "file" | "folder"; lastGood: Date | null }[];
  /** The warnings of the last 90 days that `allow` does not hide, the latest first. */
  alerts: { began: Date; kind: "massChange" | "notRestored"; files: number; path: string; message: string }[];
  /** The latest runs, and the latest that found something. The latest comes first. */
  runs: {
    began: Date;
    added: number;
    removed: number;
    changed: number;
    moved: number;
    damaged: number;
    verifiedBytes: number;
    errors: number;
  }[];
}

/** The files that one run has verified last. The time is undefined for those whose check is not known. */
export interface Cohort {
  time: number | undefined;
  files: number;
  bytes: number;
}

export interface StatusRequest {
  now: number;
  maxAge: number;
  /** Is shown every entry and every past version. */
  versions?: Versions | undefined;
}

const UNITS = [
  [DAY_MS, "day"],
  [3_600_000, "hour"],
  [60_000, "minute"],
  [1000, "second"],
] as const;

/** Such as `3 days ago`. */
export function describeAge(age: number): string {
  const [unit, name] = UNITS.find(([unit]) => Math.abs(age) >= 2 * unit) ?? UNITS.at(-1)!;
  const span = countOf(Math.floor(Math.abs(age) / unit), name);
  return age >= 0 ? `${span} ago` : `${span} in the future`;
}

function open(file: string): Snapshot {
  const input = openInput(file);
  const snapshot = openSnapshot(input);
  if (snapshot) return snapshot;
  input.close();
  throw new Error(`${quoteName(file)} is not a snapshot`);
}

function medianOf(cohorts: Cohort[], files: number): number | undefined {
  let passed = 0;
  for (const cohort of cohorts) {
    passed += cohort.files;
    if (passed >= files / 2) return cohort.time;
  }
  return undefined;
}

function reasonsOf(
  status: SnapshotStatus,
  lastRun: Run | undefined,
  { now, maxAge }: StatusRequest,
): string[] {
  const { damaged, unreadable, alerts } = status;
  const age = now - (status.lastRun?.getTime() ?? Number.NaN);
  const recent = alerts.filter(({ began }) => now - began.getTime() <= maxAge);
  const counts = (kind: string) => recent.map((alert) => (alert.kind === kind ? alert.files : 0));
  const changed = Math.max(0, ...counts("massChange"));
  const unrestored = counts("notRestored").reduce((sum, files) => sum + files, 0);
  return [
    damaged.length > 0 && countOf(damaged.length, "file is damaged", "files are damaged"),
    unreadable.length > 0 && countOf(unreadable.length, "path is unreadable", "paths are unreadable"),
    (lastRun?.errors ?? 0) > unreadable.length && `the last run had ${countOf(lastRun!.errors, "error")}`,
    Number.isNaN(age) && "the time of the last run is unknown",
    age > maxAge && `the last run was ${describeAge(age)}, which is longer than the maximum age`,
    // A date in the future would otherwise hide that the runs have stopped.
    age < -maxAge && `the last run is dated ${describeAge(age)}`,
    changed > 0 && `${countOf(changed, "old file")} changed at once`,
    unrestored > 0 &&
      `${countOf(unrestored, "damaged file was", "damaged files were")} replaced, but not restored`,
  ].filter((reason) => reason !== false);
}

/** Gives the status, and the cohorts with the oldest first. It throws if the snapshot cannot be read to its end. */
export function* readStatus(file: string, request: StatusRequest): Work<[SnapshotStatus, Cohort[]]> {
  const { now, versions } = request;
  const snapshot = open(file);
  const { created, algorithm, selection, runs } = snapshot.header;
  const byTime = new Map<number | undefined, Cohort>();
  const [damaged, unreadable]: [SnapshotStatus["damaged"], SnapshotStatus["unreadable"]] = [[], []];
  const see = (entry: SourceEntry) => {
    const { type, path, good, verified: time } = entry;
    versions?.add(entry);
    if (good) damaged.push({ path, lastGood: dateOf(good.lastGood), found: dateOf(good.found) });
    // A file that was only being written needs no attention.
    if (entry.unreadable === "failed")
      unreadable.push({ path, type: type === "folder" ? type : "file", lastGood: dateOf(lastGoodOf(entry)) });
    if (type !== "file") return;
    const cohort = byTime.get(time) ?? byTime.set(time, { time, files: 0, bytes: 0 }).get(time)!;
    cohort.files++;
    cohort.bytes += bytesOf(entry, selection);
  };
  try {
    yield* forEachIn(
      snapshot.entries((version) => versions?.add(version)),
      see,
    );
  } finally {
    snapshot.close();
  }

  const cohorts = [...byTime.values()].sort((a, b) => (a.time ?? -Infinity) - (b.time ?? -Infinity));
  const total = (key: "files" | "bytes") => cohorts.reduce((sum, cohort) => sum + cohort[key], 0);
  const latestFirst = runs.toReversed();
  const status: SnapshotStatus = {
    attention: [],
    lastRun: dateOf(lastRunOf(created, runs)),
    hash: algorithm ?? null,
    files: total("files"),
    bytes: total("bytes"),
    oldestCheck: dateOf(cohorts[0]?.time),
    medianCheck: dateOf(medianOf(cohorts, total("files"))),
    damaged,
    unreadable,
    alerts: latestFirst.flatMap(({ began, alerts }) =>
      now - began > Math.max(KEPT_MS, request.maxAge)
        ? []
        : alerts.map((alert) => ({ began: new Date(began), ...alert, message: describeAlert(alert, began) })),
    ),
    runs: latestFirst.map(({ began, added, removed, changed, moved, damage, verifiedBytes, errors }) => ({
      began: new Date(began),
      ...{ added, removed, changed, moved, damaged: damage, verifiedBytes, errors },
    })),
  };
  status.attention = reasonsOf(status, latestFirst[0], request);
  return [status, cohorts];
}
