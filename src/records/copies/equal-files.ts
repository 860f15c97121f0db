// Sorts the files of an inventory by their content: by size, then by a sample, and then by a sum of all their bytes.
import { withRoom } from "../../fs/batch.ts";
import { joinPath } from "../../fs/paths.ts";
import { ContentIndex } from "../content-index.ts";
import type { SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEach, type Work } from "../groups.ts";
import type { DiskFile } from "./disk-file.ts";
import { findEqualFolders, matters } from "./equal-folders.ts";
import type { Inventory } from "./inventory.ts";
import { Mounts } from "./mounts.ts";
import { type FileReader, isWorthSampling, type Read } from "./reader.ts";
import { SameFiles } from "./same-file.ts";

export class EqualFiles {
  /** By item, the first item with the same content plus one. It is 0 for a file that equals no other. */
  private contents = new Uint32Array(0);
  /** For a file that is another one seen again, as through a bind mount, the item of that other one. */
  private readonly repeats = new Map<number, number>();
  /** The first files of those contents that have been searched for repeats. */
  private readonly compared = new Set<number>();
  private readonly unreadable = new Set<number>();
  /** The files that have been read, and where each item's entry is among them. */
  private readonly hashed = new EntryList();
  private hashedAt = new Uint32Array(0);
  private index: ContentIndex;

  constructor(private readonly inventory: Inventory) {
    this.index = this.emptyIndex();
  }

  /** Takes a file of the inventory. One from a record has its sum already. */
  readonly add = (item: number, entry: SourceEntry): void => {
    if (entry.sums) this.addBySum(item, { ...entry, good: undefined });
    else this.index.addBySize(item, entry.size!);
  };

  /** One number for all items with this content. Undefined if no other item has it. */
  readonly contentOf = (item: number): number | undefined => this.contents[item] || undefined;

  /** One number for all paths to one file. */
  fileOf(item: number): number {
    const first = this.inventory.firstLinks.get(item) ?? item;
    return this.repeats.get(first) ?? first;
  }

  /** Reads the files on disk that may equal another. */
  *read(reader: FileReader): Work {
    const needed = yield* this.neededTest();
    const sizes = new Map<number, number>();
    yield* forEach(this.index.sizes(), (size) => {
      const items = this.index.withSize(size).filter(needed);
      if (items.length > 1) for (const item of items) sizes.set(item, size);
    });
    const large = Uint32Array.from(sizes.keys()).filter((item) => isWorthSampling(sizes.get(item)!));
    for (const item of yield* this.ruleOut(large.sort(), reader)) sizes.delete(item);
    let bytes = 0;
    for (const size of sizes.values()) bytes += size;
    const sameFiles = new SameFiles(new Mounts(), this.diskFileOf);
    const use = (item: number, entry: SourceEntry) => {
      this.hashedAt = withRoom(this.hashedAt, item + 1);
      this.hashedAt[item] = this.hashed.add(entry);
      this.addBySum(item, entry);
      if (this.contentOf(item) !== undefined) this.noteRepeat(item, entry, sameFiles);
    };
    yield* reader.hash(this.readsOf(Uint32Array.from(sizes.keys()).sort(), use), bytes);
  }

  /** To be called last. A hard link has the content of the first link to its file. */
  end(): void {
    // The index is the largest thing in memory, and the groups that come next need the room.
    this.index = this.emptyIndex();
    this.contents = withRoom(this.contents, this.inventory.count);
    for (const [item, first] of this.inventory.firstLinks) {
      if (this.unreadable.has(first)) continue;
      this.contents[first] ||= first + 1;
      this.contents[item] = this.contents[first]!;
    }
  }

  private emptyIndex(): ContentIndex {
    const entryOf = (item: number) =>
      this.hashed.length > 0 ? this.hashed.at(this.hashedAt[item]!) : this.inventory.at(item);
    return new ContentIndex({ entryOf });
  }

  private addBySum(item: number, entry: SourceEntry): void {
    const first = this.index.find(entry)?.item;
    if (first === undefined) this.index.add(item, entry);
    else {
      this.contents = withRoom(this.contents, item + 1);
      this.contents[item] = this.contents[first] = first + 1;
    }
  }

  /** For a file that has just been found equal to an earlier one. */
  private noteRepeat(item: number, entry: SourceEntry, sameFiles: SameFiles): void {
    const content = this.contents[item]!;
    const first = content - 1;
    if (!this.compared.has(first)) sameFiles.add(first, this.diskFileOf(first));
    this.compared.add(first);
    const file = this.diskFileOf(item, entry);
    const same = sameFiles.find(file, (other) => this.contents[other] === content);
    if (same === undefined) sameFiles.add(item, file);
    else this.repeats.set(item, same);
  }

  /** A hidden file that is not to be listed is read only if its folder has the names and sizes of another. */
  private *neededTest(): Work<(item: number) => boolean> {
    const { inventory } = this;
    if (!inventory.hasHidden) return () => true;
    const alike = yield* findEqualFolders(inventory, (item) => inventory.at(item).size);
    const linked = new Set<number>();
    for (const [item, first] of inventory.firstLinks) if (matters(item, inventory, alike)) linked.add(first);
    return (item) => linked.has(item) || matters(item, inventory, alike);
  }

  /** Gives those of the items whose sample no other file of their size has. */
  private *ruleOut(items: Uint32Array, reader: FileReader): Work<Set<number>> {
    const unique = new Set(items);
    const firsts = new Map<string, number>();
    const use = (item: number, sample: string) => {
      const key = `${this.inventory.at(item).size} ${sample}`;
      const first = firsts.get(key);
      if (first === undefined) firsts.set(key, item);
      else for (const equal of [first, item]) unique.delete(equal);
    };
    yield* reader.sample(this.readsOf(items, use), items.length);
    return unique;
  }

  private *readsOf<Result>(
    items: Uint32Array,
    use: (item: number, result: Result) => void,
  ): Generator<Read<Result>> {
    for (const item of items) {
      this.unreadable.add(item);
      yield {
        disk: this.inventory.folderOf(item).source.disk!,
        entry: this.inventory.at(item),
        use: (result) => {
          this.unreadable.delete(item);
          use(item, result);
        },
      };
    }
  }

  /** For a file that has been read. */
  private readonly diskFileOf = (item: number, entry = this.hashed.at(this.hashedAt[item]!)): DiskFile => ({
    entry,
    path: joinPath(this.inventory.folderOf(item).source.disk!.root, entry.path),
  });
}
