// The warnings of an update that `--allow` does not hide: many old files have changed at once, or a damaged file has
// been replaced by something other than its good content.
import { parentOf } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { countOf, formatCount } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";
import { OLD_AFTER_DAYS } from "./compare/census.ts";
import type { Difference } from "./compare/change.ts";
import type { Comparison } from "./compare/comparison.ts";
import { haveSameContent, KEPT_MS, type SourceEntry } from "./entry.ts";
import type { Alert } from "./history.ts";
import { KeyIndex } from "./key-index.ts";
import { notice } from "./sources/source.ts";

/** So many old files are a mass change in any folder, and so few are one if they are most of its old files. */
const MASS_CHANGE = { always: 500, atLeast: 20 };

/** Such as `2026-03-01`, in UTC. */
const dayOf = (time: number) => new Date(time).toISOString().slice(0, -14);

/** An alert in words. `began` is the time of its run. */
export function describeAlert({ kind, files, path }: Alert, began: number): string {
  const until = dayOf(began + KEPT_MS);
  if (kind === "massChange") {
    const where = path === "" ? "the top folder" : quoteName(path);
    const what = `${formatCount(files)} files that had not changed for over ${OLD_AFTER_DAYS} days have changed in one run`;
    return `${what}, most of them in ${where}; their good sums are kept until ${until}`;
  }
  const what = `${quoteName(path)} was damaged and has been replaced, but not restored: it does not hold its good content`;
  const others = files > 1 ? `, like ${countOf(files - 1, "other file")}` : "";
  return `${what}${others}; its good sum is kept until ${until}`;
}

/** Tells the versions of one path apart. */
const keyOf = ({ path, past }: SourceEntry) => `${past?.since}/${path}`;

export class AlertWatch {
  /** How many old files have changed below each folder. */
  private readonly changed = new Map<string, number>();
  private readonly unrestored: { path: string; was: SourceEntry }[] = [];
  /** The versions whose damaged files have been found at other paths. */
  private readonly movedDamage = new Set<string>();
  /** By path, the damaged files that have been removed, in this run or an earlier one. */
  private readonly removedDamage = new Map<string, SourceEntry>();
  /** The added files, by each start of their paths that ends before a dot of their names. */
  private readonly stems = new KeyIndex();

  constructor(
    private readonly comparison: Comparison,
    private readonly accepts: (entry: SourceEntry) => boolean,
  ) {
    for (const { was } of comparison.findings.departures("past", "unmatched"))
      if (was.good && !was.past?.isReplaced) this.removedDamage.set(was.path, was);
  }

  /** Takes the differences in their order, in which the added files come first. */
  readonly see = ({ kind, was, now, isDamage, hasMoved }: Difference): void => {
    if (isDamage && hasMoved) this.movedDamage.add(keyOf(was!));
    if (kind === "added") this.seeAdded(now!);
    if (isDamage || was?.type !== "file") return;
    if (kind === "changed") this.seeReplacement(was, now!);
    // Ransomware often adds an extension, so that `a.jpg` goes and `a.jpg.locked` comes.
    const isChanged = kind === "changed" || (kind === "removed" && this.stems.find(was.path) !== undefined);
    if (!isChanged || !was.sums || !this.comparison.census.isOld(was)) return;
    const folder = parentOf((now ?? was).path);
    this.changed.set(folder, (this.changed.get(folder) ?? 0) + 1);
  };

  /** Reports the warnings, and gives them as the history keeps them. */
  raise(began: number, report: (problem: Problem) => void): Alert[] {
    const alerts: Alert[] = [];
    const files = [...this.changed.values()].reduce((sum, count) => sum + count, 0);
    if (
      files >= MASS_CHANGE.always ||
      (files >= MASS_CHANGE.atLeast && files > this.comparison.census.oldFiles / 2)
    ) {
      const alert: Alert = { kind: "massChange", files, path: this.folderWithMost(files) };
      alerts.push(alert);
      report(notice("EMASSCHANGE", describeAlert(alert, began), alert.path));
    }
    const paths = this.unrestored.flatMap(({ path, was }) => (this.movedDamage.has(keyOf(was)) ? [] : path));
    for (const path of paths)
      report(notice("ENOTRESTORED", describeAlert({ kind: "notRestored", files: 1, path }, began), path));
    return paths.length > 0
      ? [...alerts, { kind: "notRestored", files: paths.length, path: paths[0]! }]
      : alerts;
  }

  private seeAdded(entry: SourceEntry): void {
    const { path } = entry;
    if (this.removedDamage.has(path)) this.seeReplacement(this.removedDamage.get(path)!, entry);
    if (entry.type !== "file") return;
    for (let dot = path.indexOf(".", path.lastIndexOf("/") + 2); dot > 0; dot = path.indexOf(".", dot + 1))
      this.stems.add(path.slice(0, dot), 0);
  }

  /** A damaged symbolic link had no content of its own to be restored. A file without a sum could not be read. */
  private seeReplacement(was: SourceEntry, now: SourceEntry): void {
    if (!was.good || was.link !== undefined || (now.type === "file" && !now.sums)) return;
    if (!haveSameContent(was.good, now) && !this.accepts(now)) this.unrestored.push({ path: now.path, was });
  }

  /** The deepest folder that holds over half of the changed files. */
  private folderWithMost(files: number): string {
    const below = new Map<string, number>();
    for (const [folder, count] of this.changed)
      for (let path = folder; path !== ""; path = parentOf(path))
        below.set(path, (below.get(path) ?? 0) + count);
    const holders = [...below].flatMap(([path, count]) => (count > files / 2 ? path : []));
    return holders.reduce((deepest, path) => (path.length > deepest.length ? path : deepest), "");
  }
}
