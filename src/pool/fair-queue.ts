/**
 * A queue of groups that take turns. Some file systems look up one name at a time in each folder, so the jobs of
 * one large folder must not fill every place while other folders wait.
 */
export class FairQueue<Item> {
  private readonly ungrouped: Item[] = [];
  private readonly groups: Item[][] = [];
  length = 0;

  /** Items that are added one by one form a single group. */
  add(item: Item): void {
    if (this.ungrouped.push(item) === 1) this.groups.push(this.ungrouped);
    this.length++;
  }

  /** Adds items that get the next turn. The queue takes the array over. */
  addGroup(items: Item[]): void {
    if (items.length > 0) this.groups.unshift(items);
    this.length += items.length;
  }

  /** Returns items that were added one by one to their group, which `order` then sorts. */
  putBack(items: Item[], order: (a: Item, b: Item) => number): void {
    for (const item of items) this.add(item);
    if (items.length > 0) this.ungrouped.sort(order);
  }

  peek(): Item | undefined {
    return this.groups[0]?.[0];
  }

  take(): Item | undefined {
    const group = this.groups.shift();
    if (!group) return undefined;
    if (group.length > 1) this.groups.push(group);
    this.length--;
    return group.shift();
  }
}
