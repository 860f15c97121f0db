// Adds up the sizes of files as du does: a file with several hard links counts once.
import type { FolderHandle } from "../../fs/backend.ts";
import { pathAt } from "../../fs/contents.ts";
import { joinPath } from "../../fs/paths.ts";
import { Column, STAT_WIDTH, Stat } from "../../fs/stat.ts";
import type { Steps } from "../../fs/steps.ts";
import { mayHideSubvolumes, subvolumeOf } from "../../fs/subvolumes.ts";
import type { Folder, Plan, Size } from "../folder.ts";
import type { Boundaries } from "./boundaries.ts";
import { keep } from "./filter.ts";

/** How to find an entry on the disk. `path` is relative to `root`, and is asked for only where it matters. */
export interface Whereabouts {
  root: string;
  path(): string;
  isLink: boolean;
}

/** A key that is equal for all paths to one file, if a hard link or a followed link may lead to it again. */
export function sharedIdentity(stat: Stat, follow: boolean, where?: Whereabouts): string | undefined {
  if (!(stat.links > 1 || follow) || !stat.hasInode) return undefined;
  // Some mounts give all files the same inode number. Files that differ in size or time are still told apart.
  const key = `${stat.identity}:${stat.size}:${stat.seconds}:${stat.nanoseconds}`;
  if (!where || !mayHideSubvolumes(stat.device)) return key;
  return key + subvolumeOf(joinPath(where.root, where.path()), where.isLink, stat.device);
}

/** A sum of file sizes in which each file counts once. As in du, a link adds nothing unless it is followed. */
export class ByteCount {
  bytes = 0;
  shared: Map<string, number> | undefined;

  constructor(private readonly plan: Pick<Plan, "root" | "follow" | "allocated">) {}

  /** Adds the files at the positions `from` up to `to` of one of a folder's lists. */
  add(folder: Folder, list: Uint32Array, from = 0, to = list.length): void {
    const { stats, links } = folder;
    const { follow, allocated } = this.plan;
    for (let at = from; at < to; at++) {
      const index = list[at]!;
      const row = index * STAT_WIDTH;
      // Most files have a link count of 1, and need no object made for them.
      if (!links && !follow && !allocated && stats![row + Column.links] === 1)
        this.bytes += stats![row + Column.size]!;
      else this.addFile(new Stat(stats, index), links?.has(index) === true, () => pathAt(folder, index));
    }
  }

  addFile(stat: Stat, isLink: boolean, path: () => string): void {
    const { root, follow = false, allocated } = this.plan;
    if (isLink && !follow) return;
    const size = allocated ? stat.allocated : stat.size;
    const identity = sharedIdentity(stat, follow, { root, path, isLink });
    this.bytes += size;
    if (identity) this.addShared(identity, size);
  }

  /** Uses up `other`. The smaller map goes into the larger, so a deep tree copies little. */
  absorb(other: Omit<Size, "files">): void {
    this.bytes += other.bytes;
    if (!other.shared) return;
    if (other.shared.size > (this.shared?.size ?? 0))
      [this.shared, other.shared] = [other.shared, this.shared];
    for (const [identity, size] of other.shared ?? []) this.addShared(identity, size);
  }

  private addShared(identity: string, size: number): void {
    this.shared ??= new Map();
    if (this.shared.has(identity)) this.bytes -= size;
    else this.shared.set(identity, size);
  }
}

/**
 * du also counts the allocated size of a link itself. So where that is wanted and links are not followed, they are
 * moved among the other entries, whose stats are their own. Returns how many of them were files.
 */
export function takeLinksAsThemselves(folder: Folder): number {
  const { links, stats, files, folders, others } = folder;
  if (!links) return 0;
  const isLink = (index: number) => links.has(index);
  const moved = [...files.filter(isLink), ...folders.filter(isLink)];
  folder.files = files.filter((index) => !isLink(index));
  folder.folders = folders.filter((index) => !isLink(index));
  folder.others = Uint32Array.from([...others, ...moved]);
  for (const index of links.keys()) stats![index * STAT_WIDTH + Column.mode] = 0;
  return files.length - folder.files.length;
}

/** Gives each link its own allocated size, in place of its target's. */
export function* takeBlocksOfLinks(
  handle: FolderHandle<boolean>,
  { links, names, stats }: Folder,
): Steps<void> {
  const own = new Stat();
  for (const index of links!.keys()) {
    const code = yield handle.stat(names, index, false, own.table, 0);
    stats![index * STAT_WIDTH + Column.blocks] = code ? 0 : own.table[Column.blocks]!;
  }
}

/** Like a folder, a single file may be mounted from another file system. `du -x` does not count it. */
export function dropMountedFiles(folder: Folder, boundaries: Boundaries, { device }: Stat): void {
  const isMounted = (index: number) =>
    folder.stats![index * STAT_WIDTH + Column.device] !== device &&
    boundaries.isOtherMount(pathAt(folder, index));
  folder.files = keep(folder.files, (index) => !isMounted(index));
}

/** What one folder adds to the totals, without its subfolders. `self` is its own stat, which only du's way needs. */
export function sizeOfFolder(folder: Folder, plan: Plan, self: Stat | undefined, files: number): Size {
  const count = new ByteCount(plan);
  count.add(folder, folder.files);
  if (plan.allocated) {
    for (const index of folder.others)
      count.addFile(new Stat(folder.stats, index), false, () => pathAt(folder, index));
    // Only a link that is followed can lead to a folder a second time.
    if (plan.follow) count.addFile(self!, false, () => joinPath(folder.path, "."));
    else count.bytes += self!.allocated;
  }
  return { bytes: count.bytes, shared: count.shared, files };
}
