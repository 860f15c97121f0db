// The status of a guarded folder, and the versions of its files, as text.
import { CHANGE_KINDS } from "../records/compare/change.ts";
import { DAY_MS } from "../records/entry.ts";
import { type Cohort, describeAge, type SnapshotStatus } from "../records/status/status.ts";
import type { KnownVersion } from "../records/status/versions.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { localZone } from "../time/local-zone.ts";
import { barWidth, drawBar, percentage, shareOf } from "./bar.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import { Color, type Style } from "./style.ts";
import { clockTime, spelledSize } from "./units.ts";

/** How many lines each list gets, so that all fit on one screen. */
const MOST_LINES = { damaged: 5, unreadable: 3, runs: 4, alerts: 2 };
const LABEL_WIDTH = 10;
const AGES: [label: string, days: number][] = [
  ["under a week", 7],
  ["under a month", 30],
  ["under 3 months", 90],
  ["older", Infinity],
];

export interface StatusLook {
  now: number;
  style: Style;
  /** The command that shows all of a list that has been cut. */
  fullCommand: string;
  /** The terminal's width, if bars are to be drawn. */
  width: number | undefined;
}

function localTime(date: Date | null | undefined): string {
  const seconds = date ? Math.floor(date.getTime() / 1000) : undefined;
  return (seconds !== undefined && clockTime(seconds + localZone()(seconds))) || "unknown";
}

const row = (label: string, text: string) => label.padEnd(LABEL_WIDTH) + text;

/** The bytes by the age of their last check. */
function chart(cohorts: Cohort[], whole: number, { now, style, width }: StatusLook): string[] {
  const bytes = new Map(AGES.map(([label]) => [label, 0]));
  for (const { time, bytes: more } of cohorts) {
    const label = time === undefined ? "unknown" : AGES.find(([, days]) => now - time < days * DAY_MS)![0];
    bytes.set(label, (bytes.get(label) ?? 0) + more);
  }
  return [...bytes].map(([label, part]) => {
    const share = shareOf(part, whole);
    const start = row(
      "",
      `${label.padEnd(14)} ${spelledSize(part).padStart(8)} ${percentage(share).padStart(4)}`,
    );
    const cells = barWidth(width! - start.length - 2);
    return cells > 0 ? `${start}  ${drawBar(share, cells, style)}` : start;
  });
}

function describeChecks({ hash, files, oldestCheck, medianCheck }: SnapshotStatus, now: number): string {
  if (!hash) return "never, since the snapshot has no sums";
  const age = (date: Date | null) => (date ? describeAge(now - date.getTime()) : "unknown");
  return files === 0 ? "nothing" : `oldest ${age(oldestCheck)}, median ${age(medianCheck)}`;
}

function findingsOf(run: SnapshotStatus["runs"][number]): string {
  const damaged = run.damaged > 0 ? ` (${formatCount(run.damaged)} damaged)` : "";
  const kinds = CHANGE_KINDS.filter((kind) => run[kind] > 0);
  const parts = kinds.map((kind) => `${formatCount(run[kind])} ${kind}${kind === "changed" ? damaged : ""}`);
  return [...parts, ...(run.errors > 0 ? [countOf(run.errors, "error")] : [])].join(", ");
}

export function headline({ attention }: SnapshotStatus): string {
  return attention.length > 0 ? `Needs attention: ${attention.join("; ")}` : "All is well";
}

export function statusText(status: SnapshotStatus, cohorts: Cohort[], look: StatusLook): string {
  const { lastRun, files, bytes, hash, damaged, unreadable, runs, alerts, attention } = status;
  const { now, style, fullCommand, width } = look;
  function section<Item>(
    title: string,
    items: Item[],
    most: number,
    lineOf: (item: Item) => string,
  ): string[] {
    const shown = items.length > most + 1 ? items.slice(0, most) : items;
    const more = items.length - shown.length;
    const lines = [
      ...shown.map(lineOf),
      ...(more > 0 ? [`… ${formatCount(more)} more; ${fullCommand} shows all`] : []),
    ];
    return lines.length > 0 ? [style.paint(Color.bold, title), ...lines.map((line) => `  ${line}`)] : [];
  }
  const lines = [
    style.paint(attention.length > 0 ? Color.red : Color.green, headline(status)),
    row("Last run", lastRun ? `${localTime(lastRun)}, ${describeAge(now - lastRun.getTime())}` : "unknown"),
    row("Holds", `${countOf(files, "file")}, ${spelledSize(bytes)}`),
    row("Verified", describeChecks(status, now)),
    ...(width !== undefined && hash && bytes > 0 ? chart(cohorts, bytes, look) : []),
    ...section("Damaged:", damaged, MOST_LINES.damaged, ({ path, lastGood, found }) => {
      return `${quoteName(path)}: last good ${localTime(lastGood)}, damage found ${localTime(found)}`;
    }),
    ...section("Unreadable:", unreadable, MOST_LINES.unreadable, ({ path, type, lastGood }) =>
      type === "folder" ? quoteName(`${path}/`) : `${quoteName(path)}: last good ${localTime(lastGood)}`,
    ),
    ...section("Runs that found something:", runs.filter(findingsOf), MOST_LINES.runs, (run) => {
      return `${localTime(run.began)}  ${findingsOf(run)}`;
    }),
    ...section(
      "Alerts:",
      alerts,
      MOST_LINES.alerts,
      ({ began, message }) => `${localTime(began)}  ${message}`,
    ),
  ];
  return `${lines.join("\n")}\n`;
}

/** Each path, and below it two lines for each of its versions. */
export function versionsText(style: Style): Encoder<KnownVersion> {
  let lastPath: string | undefined;
  return eachOnItsOwn((version) => {
    const {
      path,
      state,
      since,
      movedTo,
      damaged,
      found,
      unreadable,
      size,
      modified,
      lastGood,
      algorithm,
      sum,
    } = version;
    const title = path === lastPath ? "" : `${style.paint(Color.bold, quoteName(path))}\n`;
    lastPath = path;
    const facts = [
      movedTo === undefined ? state : `moved to ${quoteName(movedTo)}`,
      since && ` ${localTime(since)}`,
      damaged && `, ${style.paint(Color.red, "damage")} found ${localTime(found)}`,
      unreadable && ", unreadable",
      `: ${countOf(size, "byte")}, modified ${localTime(modified)}, last verified ${localTime(lastGood)}`,
    ];
    return `${title}  ${facts.filter(Boolean).join("")}\n${sum ? `    ${algorithm} ${sum}${damaged ? " (the good sum)" : ""}\n` : ""}`;
  });
}
