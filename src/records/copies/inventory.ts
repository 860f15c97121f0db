// All that `--duplicates` knows of its folders before it compares anything. There may be millions of entries, so each
// is a number, an item, with its facts in typed arrays.
import { nameAt, withRoom } from "../../fs/batch.ts";
import { pathAt } from "../../fs/contents.ts";
import { joinPath, nameOf, parentOf } from "../../fs/paths.ts";
import { failure, type Problem } from "../../fs/problem.ts";
import { describeLimits, type Selection } from "../../select/selection.ts";
import type { Folder } from "../../walk/folder.ts";
import { isHidden, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEachIn, type Work } from "../groups.ts";
import { pathTest } from "../sources/coverage.ts";
import type { Source } from "../sources/source.ts";
import { HardLinks } from "./hard-links.ts";
import { recordedSelectionTest } from "./record-gaps.ts";
import { UnmarkedErrors } from "./unmarked-errors.ts";

const NO_ITEM = 0xffff_ffff;

export interface KnownFolder {
  source: Source;
  path: string;
  parent: KnownFolder | undefined;
  subfolders: KnownFolder[];
  /** The last of its items. The others are chained to this one. */
  lastItem: number;
  /** Whether every entry that lies directly in it is known. */
  isWhole: boolean;
  /** Whether a symbolic link leads to it. */
  isLink: boolean;
  /** The names of its pipes, sockets and devices. */
  specials: string[] | undefined;
}

/** An item is a file with content, or else a link or an empty file, which its entry describes in full. */
const Flag = { hasContent: 1, isHidden: 2 };

/** Why a record cannot show of any folder that it is complete. Undefined if it can. */
export function whyPartial({ selection, leftOut, has }: Source): string | undefined {
  const { depth, oneFileSystem, limit, ...others } = selection;
  if (!has.links) return "is of an old format";
  if (leftOut.hidden > 0) return "lacks hidden entries";
  if (leftOut.special > 0) return "lacks pipes, sockets or devices";
  return leftOut.overLimit > 0 || describeLimits(others) ? "holds only a selection" : undefined;
}

export class Inventory {
  /** Each folder comes after the one that it lies in, and those that have been read are in walk order. */
  readonly folders: KnownFolder[] = [];
  /** For each further hard link to a file, the item of the first. */
  readonly firstLinks = new Map<number, number>();
  /** The errors for what a snapshot's last run could not read. */
  readonly problems: Problem[] = [];
  hasHidden = false;
  private readonly entries = new EntryList();
  private folderNumbers = new Uint32Array(0);
  private previousItems = new Uint32Array(0);
  private flags = new Uint8Array(0);
  /** The numbers of the folders of the source that is being added, by path. */
  private readonly byPath = new Map<string, number>();
  private readonly branches: string[] = [];
  private source!: Source;
  private ownFiles!: RegExp;

  /** Hidden entries are always taken. Without `all` in the selection, they serve only to compare folders. */
  constructor(private readonly selection: Selection) {}

  get count(): number {
    return this.entries.length;
  }

  at(item: number): SourceEntry {
    return this.entries.at(item);
  }

  folderOf(item: number): KnownFolder {
    return this.folders[this.folderNumbers[item]!]!;
  }

  hasContent(item: number): boolean {
    return (this.flags[item]! & Flag.hasContent) !== 0;
  }

  /** Whether an item may be listed. */
  isShown(item: number): boolean {
    return (this.flags[item]! & Flag.isHidden) === 0;
  }

  isFolderShown({ path }: KnownFolder): boolean {
    return this.selection.all === true || !isHidden(path);
  }

  /** The items that lie directly in a folder. */
  *itemsIn({ lastItem }: KnownFolder): Generator<number> {
    for (let item = lastItem; item !== NO_ITEM; item = this.previousItems[item]!) yield item;
  }

  /** Adds a source's entries. `see` is shown each new item that has content and is no further hard link. */
  *add(source: Source, ownFiles: RegExp, see: (item: number, entry: SourceEntry) => void): Work {
    [this.source, this.ownFiles] = [source, ownFiles];
    const { depth, exclude } = this.selection;
    const [isSelected, isEntered] = [recordedSelectionTest(this.selection), pathTest({ depth, exclude })];
    const hardLinks = new HardLinks();
    const unmarkedErrors = new UnmarkedErrors(source);
    let position = -1;
    this.folderAt("");
    yield* forEachIn(
      source.entries(() => {}),
      (entry) => {
        position++;
        const { type, path, link, unreadable } = entry;
        const isRealFolder = type === "folder" && link === undefined;
        if (!source.disk) {
          unmarkedErrors.see(entry);
          if (type !== "folder" && this.ownFiles.test(path)) return;
          const isLeftOut = !(isRealFolder ? isEntered : isSelected)(entry);
          if (isLeftOut) return this.markPartial(parentOf(path));
          if (unreadable) {
            this.problems.push(failure("compare", path, "ERECORD", "it could not be read for the snapshot"));
            return this.markPartial(isRealFolder ? path : parentOf(path));
          }
        }
        if (isRealFolder) return void this.folderAt(path);
        if (type === "file" && entry.size === undefined) return this.markPartial(parentOf(path));
        const item = this.addItem(entry);
        if (!this.hasContent(item)) return;
        const first = hardLinks.add(item, entry, position);
        if (first === undefined) see(item, entry);
        else this.firstLinks.set(item, first);
      },
    );
    for (const path of this.branches.splice(0)) this.folderAt(path);
    this.problems.push(...unmarkedErrors.problems());
    this.markLinks(source);
    if (!source.disk) this.markUnrecorded(source);
    this.byPath.clear();
  }

  /** To be shown each folder that the walk of the current source reads. One that is never read stays partial. */
  see(read: Folder): void {
    const { names, files, folders, others, unlisted, links } = read;
    const folder = this.folders[this.folderAt(read.path)]!;
    const taken = new Set([...files, ...folders, ...others, ...unlisted.map(({ index }) => index)]);
    const isKnown = (index: number) => taken.has(index) || this.ownFiles.test(pathAt(read, index));
    const hasAll =
      taken.size === names.count || Array.from({ length: names.count }).every((_, index) => isKnown(index));
    // A link that a pattern has not taken is still among the folders, but gets no entry.
    const lacksLink = [...(links ?? [])].some(([index]) => read.branches?.has(index));
    folder.isWhole = hasAll && !lacksLink && read.problems.length === 0;
    if (unlisted.length > 0) folder.specials = unlisted.map(({ index }) => nameAt(names, index));
    // A subfolder that no pattern takes has no entry, and is not read either if it lies too deep or on another disk.
    for (const index of read.branches ?? []) if (!links?.has(index)) this.branches.push(pathAt(read, index));
  }

  private addItem(entry: SourceEntry): number {
    // A damaged file is compared by what it holds now.
    const item = this.entries.add(entry.good ? { ...entry, good: undefined } : entry);
    const number = this.folderAt(parentOf(entry.path));
    const folder = this.folders[number]!;
    this.folderNumbers = withRoom(this.folderNumbers, item + 1);
    this.previousItems = withRoom(this.previousItems, item + 1);
    this.flags = withRoom(this.flags, item + 1);
    this.folderNumbers[item] = number;
    this.previousItems[item] = folder.lastItem;
    folder.lastItem = item;
    const hasContent = entry.type === "file" && entry.link === undefined && entry.size! > 0;
    const isLeftOut = !this.selection.all && isHidden(entry.path);
    this.flags[item] = (hasContent ? Flag.hasContent : 0) | (isLeftOut ? Flag.isHidden : 0);
    this.hasHidden ||= isLeftOut;
    return item;
  }

  private folderAt(path: string): number {
    const known = this.byPath.get(path);
    if (known !== undefined) return known;
    const { source } = this;
    const parent = path === "" ? undefined : this.folders[this.folderAt(parentOf(path))];
    // Joining makes a string of its own, where a slice would keep a whole line of the record alive.
    const own = parent ? joinPath(parent.path, [...nameOf(path)].join("")) : "";
    const folder = {
      source,
      path: own,
      parent,
      subfolders: [],
      lastItem: NO_ITEM,
      isWhole: !source.disk,
      isLink: false,
      specials: undefined,
    };
    parent?.subfolders.push(folder);
    this.byPath.set(own, this.folders.length);
    return this.folders.push(folder) - 1;
  }

  private markPartial(path: string): void {
    this.folders[this.folderAt(path)]!.isWhole = false;
  }

  private markLinks({ linkedFolders = new Set() }: Source): void {
    for (const path of linkedFolders)
      if (this.byPath.has(path)) this.folders[this.byPath.get(path)!]!.isLink = true;
  }

  /** Marks the folders that the run which made a record did not read, or may not have read whole. */
  private markUnrecorded(record: Source): void {
    const { depth = Infinity, oneFileSystem } = record.selection;
    const isAllPartial = whyPartial(record) !== undefined;
    for (const [path, number] of this.byPath) {
      const isUnread =
        path !== "" && (path.split("/").length >= depth || (oneFileSystem && record.mounts?.includes(path)));
      if (isAllPartial || isUnread) this.folders[number]!.isWhole = false;
    }
  }
}
