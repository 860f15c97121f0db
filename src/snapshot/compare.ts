import { FileError } from "../fs/lines.ts";
import { parentOf } from "../fs/paths.ts";
import { quoteName } from "../fs/quote.ts";
import type { Algorithm } from "../listing/hash/hash-file.ts";
import { withSums } from "../listing/hash/sums.ts";
import { paced } from "../listing/observer.ts";
import type { Row, Rows } from "../listing/rows.ts";
import { selectsBySize, selectsByTime } from "../listing/selection.ts";
import { type Change, findMoves, hasChanged, type Pair } from "./changes.ts";
import { doubtsAbout } from "./checksum-list.ts";
import { leadsOutside, lookUp, pathSelector } from "./look-up.ts";
import type { FolderRecord, Recorded } from "./record.ts";
import type { Scope } from "./scope.ts";
import { hasOtherSpellings, pairSpellings } from "./spellings.ts";

/** One comparison of a folder with a record, which it uses up. */
export class Comparer {
  /** What the record has and the folder, so far, has not. */
  private readonly unmatched: Map<string, Recorded>;
  /** The entries that are new or may have changed, in walk order. */
  private pairs: Pair[] = [];
  private readonly isList: boolean;
  /** Sums made so far, so that no file is read twice for one algorithm. */
  private readonly sums = new Map<Algorithm, Map<Row, string | undefined>>();

  constructor(
    private readonly record: FolderRecord,
    private readonly scope: Scope,
  ) {
    this.unmatched = record.entries;
    this.isList = record.selection === undefined;
  }

  /** The differences: added, removed, changed, then moved. `groups` are the scope's rows. */
  async compare(groups: Iterable<Rows>): Promise<Change[]> {
    this.dropUnselected();
    await this.match(groups);
    this.lookUpUnmatched();
    if (this.isList) doubtsAbout(this.record.file, this.unmatched).forEach(this.scope.observer.report);
    if (this.record.hasSums) await this.hashMatched();

    const added = this.pairs.filter(({ was }) => !was).map(({ row }) => row);
    const changed = this.pairs.filter(({ row, was }) => was && hasChanged(row, was, !this.isList));
    const moves = await this.findMoves(added);
    const as = (change: Change["change"], { path, type }: Pick<Row, "path" | "type">): Change => ({
      change,
      path,
      type,
    });
    return [
      ...added.filter((row) => !moves.has(row)).map((row) => as("added", row)),
      ...Array.from(this.unmatched, ([path, { type }]) => as("removed", { path, type })),
      ...changed.map(({ row }) => as("changed", row)),
      ...added.filter((row) => moves.has(row)).map((row) => ({ ...as("moved", row), from: moves.get(row)! })),
    ];
  }

  /** Sets the `sum` of each file among `rows`, reading only those that have none of this algorithm yet. */
  async hash(rows: Row[], algorithm: Algorithm): Promise<void> {
    const known = this.sums.get(algorithm) ?? new Map<Row, string | undefined>();
    this.sums.set(algorithm, known);
    for (const row of rows) row.sum = known.get(row);
    const due = rows.filter((row) => row.type === "file" && !known.has(row));
    if (due.length === 0) return;
    const sizes = [due.reduce((sum, row) => sum + (row.stat?.size ?? 0), 0)].values();
    for await (const done of withSums(
      [due],
      { root: this.scope.plan.root, algorithm, sizes },
      this.scope.observer,
    )) {
      for (const row of done as Row[]) known.set(row, row.sum);
    }
  }

  private dropUnselected(): void {
    const { plan } = this.scope;
    const isSelected = this.isList ? pathSelector(plan) : () => true;
    for (const [path, { type }] of this.unmatched) {
      if ((type === "file" && plan.omit!.test(path)) || !isSelected(path)) this.unmatched.delete(path);
    }
  }

  private async match(groups: Iterable<Rows>): Promise<void> {
    const exact = new Set<string>();
    for await (const rows of paced(groups, this.scope.observer)) {
      for (const row of rows) {
        if (row.type === "more" || (this.isList && row.type === "folder")) continue;
        const found = this.unmatched.get(row.path);
        const was = found?.type === row.type ? found : undefined;
        if (was) this.unmatched.delete(row.path);
        if (was && hasOtherSpellings(row.path)) exact.add(row.path);
        if (!was || was.sum !== undefined || hasChanged(row, was, true)) this.pairs.push({ row, was });
      }
    }
    pairSpellings(this.pairs, this.unmatched, exact);
    this.pairs = this.pairs.filter(
      ({ row, was }) => !was || row.link === undefined || !this.refuses(row.path, was),
    );
  }

  /**
   * Nothing counts as removed that lies where we could not read, or that is merely out of the walk's sight: a
   * hidden file in a checksum list, or a file that has outgrown the selection.
   */
  private lookUpUnmatched(): void {
    const { plan, unreadable } = this.scope;
    const mayBeUnseen =
      this.isList || selectsBySize(plan) || selectsByTime(plan) || plan.limit || plan.gitignore;
    const isUnreadable = (path: string): boolean =>
      unreadable.has(path) || (path !== "" && isUnreadable(parentOf(path)));
    for (const [path, was] of this.unmatched) {
      if (mayBeUnseen && !isUnreadable(path) && !this.refuses(path, was)) {
        const row =
          plan.follow || !leadsOutside(plan.root, parentOf(path)) ? lookUp(this.scope, path) : undefined;
        if (row?.type === was.type) {
          this.pairs.push({ row, was });
          this.unmatched.delete(path);
        }
      }
      if (unreadable.size > 0 && isUnreadable(path)) this.unmatched.delete(path);
    }
  }

  /** Reports an error if a checksum list names a path that links take outside the folder. */
  private refuses(path: string, { line }: Recorded): boolean {
    const { plan, observer } = this.scope;
    if (!this.isList || plan.follow || !leadsOutside(plan.root, path)) return false;
    const cause = `the path ${quoteName(path)} is refused: a link takes it outside the folder (--follow allows that)`;
    observer.report({
      type: "problem",
      severity: "error",
      path,
      code: "EXDEV",
      message: new FileError(this.record.file, line, cause).message,
    });
    return true;
  }

  private async hashMatched(): Promise<void> {
    for (const algorithm of algorithmsOf(this.pairs.map(({ was }) => was))) {
      await this.hash(
        this.pairs.filter(({ was }) => was?.algorithm === algorithm).map(({ row }) => row),
        algorithm,
      );
    }
  }

  /** New files are read only if some recorded content has vanished. */
  private async findMoves(added: Row[]): Promise<Map<Row, string>> {
    const algorithms = algorithmsOf([...this.unmatched.values()]);
    if (algorithms.length === 0) return new Map();
    for (const algorithm of algorithms) await this.hash(added, algorithm);
    const sumsOf = (row: Row) => algorithms.flatMap((algorithm) => this.sums.get(algorithm)!.get(row) ?? []);
    return findMoves(added, sumsOf, this.unmatched);
  }
}

function algorithmsOf(entries: (Recorded | undefined)[]): Algorithm[] {
  return [...new Set(entries.flatMap((entry) => (entry?.sum === undefined ? [] : entry.algorithm!)))];
}
