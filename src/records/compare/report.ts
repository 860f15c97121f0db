// What of a comparison's differences is reported, and in what order. The counts are those of this very report.
import { inGroups, type Work } from "../groups.ts";
import { CHANGE_KINDS, type ChangeKind, type Difference } from "./change.ts";
import type { Comparison } from "./comparison.ts";
import { MovedFolders } from "./moved-folders.ts";

export interface ReportOptions {
  /** Kinds of change to leave out. Damage is never left out. */
  allow?: ChangeKind[] | undefined;
  /** Whether a folder that has moved is one line, in place of a line for each entry in it. */
  foldsFolders?: boolean | undefined;
  /** Whether `allow` takes the entries of a moved folder for what they are inside it, also where it is not folded. */
  allowsByFolder?: boolean | undefined;
}

export class Report {
  /** These are complete once the differences have been drawn. */
  counts = { added: 0, removed: 0, changed: 0, moved: 0, damaged: 0, allowed: 0 };
  private readonly folders: MovedFolders;

  constructor(
    private readonly comparison: Comparison,
    private readonly options: ReportOptions,
  ) {
    this.folders = new MovedFolders((kind) => comparison.differences(kind));
  }

  get hasDifferences(): boolean {
    return CHANGE_KINDS.some((kind) => this.counts[kind] > 0);
  }

  /** To be run once the comparison has finished. */
  *prepare(): Work {
    const { foldsFolders, allowsByFolder, allow } = this.options;
    if (foldsFolders || (allowsByFolder && allow?.length)) yield* this.folders.find();
  }

  allows(difference: Difference): boolean {
    const { allow = [] } = this.options;
    if (allow.length === 0 || difference.isDamage) return false;
    return allow.includes(difference.kind) || allow.includes(this.folders.kindOf(difference));
  }

  /** Added, removed, changed, then moved. They can be drawn more than once. */
  *differences(): Generator<Difference[]> {
    const counts = { added: 0, removed: 0, changed: 0, moved: 0, damaged: 0, allowed: 0 };
    for (const kind of CHANGE_KINDS) {
      const all = this.options.foldsFolders ? this.folders.folded(kind) : this.comparison.differences(kind);
      for (const group of inGroups(all)) {
        const reported = group.filter((difference) => !this.allows(difference));
        counts.allowed += group.length - reported.length;
        for (const { isDamage, files = 1 } of reported) {
          counts[kind] += files;
          if (isDamage) counts.damaged++;
        }
        yield reported;
      }
    }
    this.counts = counts;
  }
}
