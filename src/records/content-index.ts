// Finds files by their content: first by its size, which says whether a file is worth reading, and then by its sum.
import { withRoom } from "../fs/batch.ts";
import type { AnyAlgorithm } from "../hash/algorithms.ts";
import { type Content, goodContentOf, haveSameContent, type SourceEntry } from "./entry.ts";
import { KeyIndex } from "./key-index.ts";

export interface ContentIndexOptions {
  /** The file that an item stands for. A damaged one is indexed by its good content. */
  entryOf(item: number): SourceEntry;
  /** What two files must have in common besides their content, such as their name. */
  likeness?: ((entry: SourceEntry) => string) | undefined;
  /** An item that is no longer open is not found, and must never become open again. */
  isOpen?: ((item: number) => boolean) | undefined;
}

export interface Match {
  item: number;
  entry: SourceEntry;
}

export class ContentIndex {
  private readonly bySum: KeyIndex;
  /** The items of one size are a chain, from the last one that was added back to the first. */
  private readonly lastOfSize = new Map<number, number>();
  private previousOfSize = new Uint32Array(0);

  constructor(private readonly options: ContentIndexOptions) {
    this.bySum = new KeyIndex(options.isOpen);
  }

  get isEmpty(): boolean {
    return this.bySum.isEmpty;
  }

  /** Makes a file known before it has a sum. Items must come in ascending order. */
  addBySize(item: number, size: number): void {
    this.previousOfSize = withRoom(this.previousOfSize, item + 1);
    this.previousOfSize[item] = this.lastOfSize.get(size) ?? item;
    this.lastOfSize.set(size, item);
  }

  /** The open items that have been added under this size, in ascending order. */
  withSize(size: number): number[] {
    const items: number[] = [];
    for (let item = this.lastOfSize.get(size); item !== undefined; ) {
      if (this.options.isOpen?.(item) ?? true) items.push(item);
      const previous = this.previousOfSize[item];
      item = previous === item ? undefined : previous;
    }
    return items.reverse();
  }

  hasSize(size: number): boolean {
    return this.lastOfSize.has(size);
  }

  sizes(): Iterable<number> {
    return this.lastOfSize.keys();
  }

  add(item: number, entry: SourceEntry): void {
    const { sums } = goodContentOf(entry);
    const likeness = this.likenessOf(entry);
    for (const name in sums) this.bySum.add(sums[name as AnyAlgorithm] + likeness, item);
  }

  /** The first file with the content of this one that passes the test. `inTurn` is as in {@link KeyIndex.find}. */
  find(file: SourceEntry, passes?: (match: Match) => boolean, inTurn = false): Match | undefined {
    if (this.isEmpty) return undefined;
    const content: Content = goodContentOf(file);
    const likeness = this.likenessOf(file);
    let match: Match | undefined;
    const isMatch = (item: number) => {
      const entry = this.options.entryOf(item);
      match = { item, entry };
      const isAlike = haveSameContent(goodContentOf(entry), content) && this.likenessOf(entry) === likeness;
      return isAlike === true && (passes?.(match) ?? true);
    };
    for (const name in content.sums) {
      const key = content.sums[name as AnyAlgorithm] + likeness;
      if (this.bySum.find(key, isMatch, inTurn) !== undefined) return match;
    }
    return undefined;
  }

  private likenessOf(entry: SourceEntry): string {
    return this.options.likeness?.(entry) ?? "";
  }
}
