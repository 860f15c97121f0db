// Makes the groups that `--duplicates` lists, out of equal files and equal folders.
import { nameOf } from "../../fs/paths.ts";
import { forEach, type Work } from "../groups.ts";
import type { EqualFiles } from "./equal-files.ts";
import { type EqualFolders, matters } from "./equal-folders.ts";
import type { Inventory, KnownFolder } from "./inventory.ts";

/** Its members are in walk order. Those of a group of files are a range of {@link Grouping.members}. */
export type Group = { size: number; extra: number } & (
  | { type: "file"; from: number; to: number }
  | { type: "folder"; members: KnownFolder[] }
);

/** One path to a member of a group. */
interface Position {
  member: unknown;
  parent: KnownFolder | undefined;
  name(): string;
}

export class Grouping {
  readonly groups: Group[] = [];
  /** The items of all groups of files. An array for each group would take several times the memory. */
  members = new Uint32Array(0);
  /** The bytes in all copies beyond the first of each content. No file counts twice, though it may be in two groups. */
  extra = 0;
  /** For each folder that is a member of a group, all members. A larger group may stand for that group in the list. */
  private readonly folderGroups = new Map<KnownFolder, KnownFolder[]>();

  constructor(
    private readonly inventory: Inventory,
    private readonly files: EqualFiles,
    private readonly folders: EqualFolders,
  ) {}

  *addFolders(): Work {
    const classes = this.inventory.folders.filter((folder) => this.folders.get(folder)?.[0] === folder);
    const found: KnownFolder[][] = [];
    yield* forEach(classes, (first) => {
      const shown = this.folders.get(first)!.filter((folder) => this.inventory.isFolderShown(folder));
      if (shown.length < 2) return;
      // A folder that has no file of its own, as after `cp -al`, is no further copy.
      const counted = new Set<number>();
      const members = shown.filter((folder) => this.newFilesIn(folder, counted).length > 0);
      if (members.length < 2) return;
      found.push(members);
      for (const member of members) this.folderGroups.set(member, members);
    });
    const positionOf = (member: KnownFolder) => ({
      member,
      parent: member.parent,
      name: () => nameOf(member.path),
    });
    yield* forEach(found, (members) => {
      if (this.isImplied(members.map(positionOf), members.length)) return;
      const counted = new Set<number>();
      const sizes = members.map((folder) =>
        this.newFilesIn(folder, counted).reduce((sum, item) => sum + this.inventory.at(item).size!, 0),
      );
      const extra = sizes.slice(1).reduce((sum, size) => sum + size);
      this.groups.push({ type: "folder", members, size: sizes[0]!, extra });
    });
  }

  /** Makes the total where no files are listed. Each folder adds only the files that lie directly in it. */
  *addUpFolders(): Work {
    const { inventory, files, folders } = this;
    yield* forEach(new Set(folders.values()), (equal) => {
      const counted = new Set<number>();
      for (const folder of equal) {
        for (const item of inventory.itemsIn(folder)) {
          if (!inventory.hasContent(item) || !matters(item, inventory, folders)) continue;
          if (folder !== equal[0] && !counted.has(files.fileOf(item))) this.extra += inventory.at(item).size!;
          counted.add(files.fileOf(item));
        }
      }
    });
  }

  *addFiles(): Work {
    const { inventory, files } = this;
    const items = Uint32Array.from(this.sharedItems()).sort(
      (a, b) => files.contentOf(a)! - files.contentOf(b)! || a - b,
    );
    this.members = new Uint32Array(items.length);
    let [start, from] = [0, 0];
    yield* forEach(items.keys(), (at) => {
      if (at + 1 < items.length && files.contentOf(items[at + 1]!) === files.contentOf(items[at]!)) return;
      const equal = [...items.subarray(start, at + 1)];
      start = at + 1;
      const size = inventory.at(equal[0]!).size!;
      this.extra += size * (this.distinct(equal).length - 1);
      const shown = equal.filter((item) => inventory.isShown(item));
      const members = this.distinct(shown);
      const positionOf = (item: number) => ({
        member: files.fileOf(item),
        parent: inventory.folderOf(item),
        name: () => nameOf(inventory.at(item).path),
      });
      if (members.length < 2 || this.isImplied(shown.map(positionOf), members.length)) return;
      this.members.set(members, from);
      this.groups.push({
        type: "file",
        from,
        to: from + members.length,
        size,
        extra: size * (members.length - 1),
      });
      from += members.length;
    });
  }

  private *sharedItems(): Generator<number> {
    const { inventory, files, folders } = this;
    for (let item = 0; item < inventory.count; item++)
      if (files.contentOf(item) !== undefined && matters(item, inventory, folders)) yield item;
  }

  /** The first path to each file. */
  private distinct(items: number[]): number[] {
    const seen = new Set<number>();
    return items.filter((item) => seen.size < seen.add(this.files.fileOf(item)).size);
  }

  /** Whether a group of equal folders says all that this one would: each member has the same name in one of them. */
  private isImplied(positions: Position[], members: number): boolean {
    const covered = new Map<KnownFolder[], Map<string, Set<unknown>>>();
    for (const { member, parent, name } of positions) {
      const parents = parent && this.folderGroups.get(parent);
      if (!parents) continue;
      const byName = covered.get(parents) ?? new Map<string, Set<unknown>>();
      const key = name();
      const alike = (byName.get(key) ?? new Set()).add(member);
      if (alike.size === members) return true;
      covered.set(parents, byName.set(key, alike));
    }
    return false;
  }

  /** The files below a folder that are not among the `counted` ones, to which it adds them. */
  private newFilesIn(top: KnownFolder, counted: Set<number>): number[] {
    const { inventory, files } = this;
    const items: number[] = [];
    const folders = [top];
    for (const folder of folders) {
      for (const inner of folder.subfolders) if (!inner.isLink) folders.push(inner);
      for (const item of inventory.itemsIn(folder)) {
        if (!inventory.hasContent(item) || counted.has(files.fileOf(item))) continue;
        counted.add(files.fileOf(item));
        items.push(item);
      }
    }
    return items;
  }
}
