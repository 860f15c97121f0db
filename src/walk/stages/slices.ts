import type { Problem } from "../../fs/problem.ts";
import type { EntryType, Folder } from "../folder.ts";

/** Entries of one folder that follow each other in walk order: those of `list` from `from` up to `to`. */
export interface Slice {
  folder: Folder;
  type: EntryType;
  /** The folder's files, others or folders. Among folders, there may be branches, which are no entries. */
  list: Uint32Array;
  from: number;
  to: number;
  /** Whether nothing follows its last entry in the folder. */
  isLast: boolean;
  /** Why the contents of its last entry, a folder, do not follow. */
  unread: Problem | undefined;
  /** Set on a folder's final slice, for the entries that the limit has cut off. */
  more: Folder["more"];
}

/** Later stages make objects for each entry of a group. With no more than this many, they need little memory. */
const ENTRIES_PER_GROUP = 1024;

class Slicer {
  /** The folders that we are inside, and how far we have come among the subfolders of each. */
  private readonly above: { folder: Folder; position: number }[] = [];
  groups: Slice[][] = [[]];
  private entries = 0;

  constructor(private readonly groupSize: number) {}

  enter(folder: Folder): void {
    this.leaveTo(folder.depth);
    const parent = this.above[this.above.length - 1];
    if (parent) {
      const { folders } = parent.folder;
      let to = parent.position;
      while (folders[to++] !== folder.index);
      this.add(parent.folder, "folder", folders, parent.position, to, true).unread = folder.unread;
      parent.position = to;
    }
    const { files, others, folders } = folder;
    let last = this.add(folder, "file", files, 0, files.length, others.length + folders.length === 0);
    if (others.length > 0) last = this.add(folder, "other", others, 0, others.length, folders.length === 0);
    if (folders.length > 0) this.above.push({ folder, position: 0 });
    else last.more = folder.more;
  }

  /** Adds the subfolders that are left in each folder of this depth or deeper. */
  leaveTo(depth: number): void {
    while (this.above.length > depth) {
      const { folder, position } = this.above.pop()!;
      this.add(folder, "folder", folder.folders, position, folder.folders.length, true).more = folder.more;
    }
  }

  private add(
    folder: Folder,
    type: EntryType,
    list: Uint32Array,
    from: number,
    end: number,
    isLastList: boolean,
  ) {
    for (;;) {
      if (this.entries >= this.groupSize) {
        this.groups.push([]);
        this.entries = 0;
      }
      const to = Math.min(end, from + this.groupSize);
      const isLast = isLastList && to === list.length && !folder.more;
      const slice: Slice = { folder, type, list, from, to, isLast, unread: undefined, more: undefined };
      this.groups[this.groups.length - 1]!.push(slice);
      this.entries += to - from;
      if (to === end) return slice;
      from = to;
    }
  }

  takeGroups(): Slice[][] {
    const { groups } = this;
    this.groups = [[]];
    this.entries = 0;
    return groups;
  }
}

/**
 * Puts a walk in walk order: a folder's files and other entries, then each subfolder followed by its contents.
 * Every folder has a slice of files that starts at 0, even if that is empty. No slice is longer than `groupSize`,
 * and no group holds much more.
 */
export function* slicesOf(walk: Iterable<Folder[]>, groupSize = ENTRIES_PER_GROUP): Generator<Slice[]> {
  const slicer = new Slicer(groupSize);
  for (const folders of walk) {
    for (let at = 0; at < folders.length; at++) slicer.enter(folders[at]!);
    yield* slicer.takeGroups();
  }
  slicer.leaveTo(0);
  yield* slicer.takeGroups();
}
