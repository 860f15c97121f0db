// The first few entries of a whole walk in one order, in memory that follows their number.
import { type Ordering, rankingKeys, sortableOf } from "../../order/orders.ts";
import type { Plan } from "../folder.ts";
import { sizeToSortBy } from "../visit/filter.ts";
import { ByteCount } from "../visit/sizes.ts";
import { addRows, namesOf, type Row, type Rows } from "./rows.ts";
import type { Slice } from "./slices.ts";

/** The entries are sorted, and cut back to their number, once they are this many more than twice that. */
const SLACK = 256;

export class Ranking {
  /** The size of all the files that have been seen, and not just of those that are kept. */
  readonly size: ByteCount;
  private readonly keys: ReturnType<typeof rankingKeys>;
  /** A link that is not followed adds to no total, so it has no place in a ranking by size. */
  private readonly skipsLinks: boolean;
  private kept: { key: never; row: Row }[] = [];
  /** The key that an entry must beat, once there are enough. Of equal ones, those that come first in the walk stay. */
  private last: { key: never } | undefined;

  constructor(
    private readonly count: number,
    ordering: Ordering,
    private readonly plan: Plan,
  ) {
    this.keys = rankingKeys(ordering);
    this.skipsLinks = ordering.sort === "size" && !plan.follow;
    this.size = new ByteCount(plan);
  }

  add(slice: Slice): void {
    const { folder, type, list, from, to } = slice;
    if (from === to) return;
    if (type === "file" && folder.stats) this.size.add(folder, list, from, to);
    let names: ReturnType<typeof namesOf> | undefined;
    const name = (index: number) => {
      names ??= namesOf(slice);
      return names(index);
    };
    const entries = sortableOf(name, folder.stats, sizeToSortBy(folder, type, this.plan));
    for (let at = from; at < to; at++) {
      if (folder.branches?.has(list[at]!) || (this.skipsLinks && folder.links?.has(list[at]!))) continue;
      const key = this.keys.key(entries, list[at]!);
      if (this.last && this.keys.compare(key, this.last.key) >= 0) continue;
      const rows: Rows = [];
      addRows(rows, { ...slice, from: at, to: at + 1, unread: undefined, more: undefined }, name);
      const row = rows[0] as Row;
      // A view of the folder's stat table would keep the whole table alive.
      row.stat = row.stat?.copy();
      if (this.kept.push({ key, row }) >= 2 * this.count + SLACK) this.cutBack();
    }
  }

  rows(): Row[] {
    this.cutBack();
    return this.kept.map(({ row }) => row);
  }

  private cutBack(): void {
    this.kept = this.kept.sort((a, b) => this.keys.compare(a.key, b.key)).slice(0, this.count);
    this.last = this.kept[this.count - 1];
  }
}
