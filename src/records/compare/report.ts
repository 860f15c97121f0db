// What of a comparison's differences is reported, and in what order.
import { forEach, inGroups, type Work } from "../groups.ts";
import { CHANGE_KINDS, type ChangeKind, type Difference } from "./change.ts";
import type { Findings } from "./findings.ts";
import { MovedFolders } from "./moved-folders.ts";

export interface ReportOptions {
  /** Kinds of change to leave out. Damage is never left out. */
  allow?: ChangeKind[] | undefined;
  /** Whether a folder that has moved is one line, in place of a line for each entry in it. */
  foldsFolders?: boolean | undefined;
  /** Whether `allow` takes the entries of a moved folder for what they are inside it, also where it is not folded. */
  allowsByFolder?: boolean | undefined;
}

export type ChangeCounts = Record<ChangeKind, number>;

const noChanges = (): ChangeCounts => ({ added: 0, removed: 0, changed: 0, moved: 0 });

export class Report {
  /** What the report shows, and how many of its changed files are damaged. This is complete once it has been drawn. */
  counts = { ...noChanges(), damaged: 0 };
  /** These two take the entries of a moved folder for what they are inside it. They are complete after `count`. */
  readonly found = { ...noChanges(), damaged: 0 };
  readonly allowed = noChanges();
  private readonly folders: MovedFolders;

  constructor(
    private readonly findings: Findings,
    private readonly options: ReportOptions,
  ) {
    this.folders = new MovedFolders((kind) => findings.differences(kind));
  }

  get hasDifferences(): boolean {
    return CHANGE_KINDS.some((kind) => this.counts[kind] > 0);
  }

  /** To be run once the comparison has finished. */
  *prepare(): Work {
    if (this.options.foldsFolders || this.options.allowsByFolder) yield* this.folders.find();
  }

  /** Counts all differences. This must follow `prepare` if any are allowed. `see` is shown each, allowed or not. */
  *count(see?: (difference: Difference) => void): Work {
    for (const kind of CHANGE_KINDS) {
      yield* forEach(this.folders.folded(kind), (difference) => {
        const { isDamage, files = 1 } = difference;
        this.found[kind] += files;
        if (isDamage) this.found.damaged++;
        else if (this.options.allow?.includes(kind)) this.allowed[kind] += files;
        see?.(difference);
      });
    }
  }

  /** Added, removed, changed, then moved. They can be drawn more than once. */
  *differences(): Generator<Difference[]> {
    const counts = { ...noChanges(), damaged: 0 };
    for (const kind of CHANGE_KINDS) {
      if (this.options.allow?.includes(kind) && (kind !== "changed" || this.found.damaged === 0)) continue;
      const all = this.options.foldsFolders ? this.folders.folded(kind) : this.findings.differences(kind);
      for (const group of inGroups(all)) {
        const reported = group.filter((difference) => !this.allows(difference));
        for (const { isDamage, files = 1 } of reported) {
          counts[kind] += files;
          if (isDamage) counts.damaged++;
        }
        yield reported;
      }
    }
    this.counts = counts;
  }

  private allows(difference: Difference): boolean {
    const { allow = [] } = this.options;
    if (allow.length === 0 || difference.isDamage) return false;
    return allow.includes(difference.kind) || allow.includes(this.folders.kindOf(difference));
  }
}
