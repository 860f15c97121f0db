// Tells when two paths on disk lead to one file: through a hard link, a second mount or a mirror.
import { fileSystemNamed } from "../../fs/file-systems.ts";
import type { SourceEntry } from "../entry.ts";
import { KeyIndex } from "../key-index.ts";
import { type DiskFile, fileAt } from "./disk-file.ts";
import type { Mounts } from "./mounts.ts";

/**
 * No copying tool can set a ctime, so two files with one ctime on two mounts are suspect. Where that leaves a doubt,
 * they count as one file, since the opposite mistake would lose data.
 */
function isSameFile(first: DiskFile, second: DiskFile, mounts: Mounts): boolean {
  const [a, b] = [first.entry, second.entry];
  const hasSameInode = a.inode !== 0 && a.inode === b.inode;
  const hasSameTimes = a.ctime === b.ctime && a.seconds === b.seconds && a.nanoseconds === b.nanoseconds;
  if (a.size !== b.size || !(hasSameInode || hasSameTimes)) return false;
  const both = [mounts.holding(first.path), mounts.holding(second.path)];
  const isOneFileSystem = both[0]?.device === both[1]?.device;
  const relaysInodes = both.some((mount) => mount && fileSystemNamed(mount.type).relaysInodes);
  // Some network drives give all files one inode number. There, a link count or the times must bear the number out.
  const isInodeEnough = !relaysInodes || (a.linkGroup ?? b.linkGroup) !== undefined;
  if (hasSameInode && isOneFileSystem && isInodeEnough) return true;
  if (!hasSameTimes) return false;
  if (hasSameInode && relaysInodes) return true;
  // A mirror may number its inodes anew. It then shows a file twice only if that has hard links.
  const mayBeShownTwice = !isOneFileSystem || (a.linkGroup !== undefined && b.linkGroup !== undefined);
  return mayBeShownTwice && both.some((mount) => mounts.isBlindMirror(mount));
}

/** A mirror may be mounted over its own source, and then leads to itself without end. */
const MOST_VIEWS = 4;

/** A file, and the same file as it is behind each mirror that names its source. There it has its true inode and times. */
function viewsOf(file: DiskFile, mounts: Mounts): DiskFile[] {
  const views = [file];
  for (const { path, entry } of views) {
    const source = views.length < MOST_VIEWS ? mounts.pathBehind(path) : undefined;
    const behind = source === undefined || source === path ? undefined : fileAt(source);
    if (behind && behind.entry.size === entry.size && behind.entry.seconds === entry.seconds)
      views.push(behind);
  }
  return views;
}

const inodeKey = ({ size, inode }: SourceEntry) => `${size} ${inode}`;
const ctimeKey = ({ size, ctime }: SourceEntry) => `${size}@${ctime}`;

/** Finds a file among others, under whichever path they have it. */
export class SameFiles {
  private readonly index = new KeyIndex();
  private hasBlindMirror = false;

  constructor(
    private readonly mounts: Mounts,
    private readonly fileOf: (item: number) => DiskFile,
  ) {}

  add(item: number, file: DiskFile): void {
    for (const { entry, path } of viewsOf(file, this.mounts)) {
      if (entry.inode !== 0) this.index.add(inodeKey(entry), item);
      this.index.add(ctimeKey(entry), item);
      this.hasBlindMirror ||= this.mounts.isOnBlindMirror(path);
    }
  }

  find(file: DiskFile, passes: (item: number) => boolean = () => true): number | undefined {
    const { mounts, index } = this;
    for (const view of viewsOf(file, mounts)) {
      const isSame = (item: number) =>
        passes(item) && viewsOf(this.fileOf(item), mounts).some((other) => isSameFile(other, view, mounts));
      const mayHaveNewInode = this.hasBlindMirror || mounts.isOnBlindMirror(view.path);
      const found =
        index.find(inodeKey(view.entry), isSame) ??
        (mayHaveNewInode ? index.find(ctimeKey(view.entry), isSame) : undefined);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
