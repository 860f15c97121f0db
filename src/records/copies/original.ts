// The folder that `--not-in` asks about, as far as it must be told from its copies. Nothing that is stored in this
// folder is a copy, under whatever path it turns up, and whether or not the selection takes it.
import { pathAt } from "../../fs/contents.ts";
import { exists, joinPath, parentOf, rootOf } from "../../fs/paths.ts";
import { Stat } from "../../fs/stat.ts";
import { STDIN } from "../../fs/text-file.ts";
import { describeLimits } from "../../select/selection.ts";
import type { Folder } from "../../walk/folder.ts";
import type { SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEach, forEachIn, type Work } from "../groups.ts";
import { birthOf, type FolderIdentity } from "../sources/identity.ts";
import type { Source } from "../sources/source.ts";
import type { DiskFile } from "./disk-file.ts";
import { openFolder, type SearchContext } from "./folders.ts";
import { type Location, liesIn, Mounts } from "./mounts.ts";
import { folderAround } from "./record-file.ts";
import { SameFiles } from "./same-file.ts";

const inodeOf = (identity: FolderIdentity | undefined) => Number.parseInt(identity?.birth ?? "", 10);

const versionOf = ({ size, seconds, nanoseconds }: SourceEntry) => `${size} ${seconds} ${nanoseconds}`;

/** A path, and each folder above it. */
function upwardsFrom(path: string): string[] {
  const parent = parentOf(path);
  return parent === path || parent === "" ? [path] : [path, ...upwardsFrom(parent)];
}

export class Original {
  readonly mounts = new Mounts();
  /** The folder's real path, unless it is known only from a record and is not on this machine. */
  root: string | undefined;
  /** The parts of volumes that the folder consists of. */
  private readonly regions: Location[] = [];
  private readonly devices = new Set<number | undefined>();
  private hasMirror = false;
  private readonly files = new EntryList();
  private readonly sameFiles = new SameFiles(this.mounts, (item) => this.diskFileOf(this.files.at(item)));
  private knowsAllFiles: boolean;
  /** The sizes and times of its files, once they have been needed. */
  private versions: Set<string> | undefined;
  /** The inode numbers of the folders that snapshots describe, and the subfolders that have one of these numbers. */
  private readonly soughtInodes = new Set<number>();
  private readonly soughtFolders: string[] = [];

  constructor(
    private readonly source: Source,
    private readonly context: SearchContext,
  ) {
    const { disk, identity, selection, algorithms, name } = source;
    this.knowsAllFiles = disk !== undefined && selection.all === true && describeLimits(selection) === "";
    if (identity && !disk) this.regions.push(identity);
    // The members of an archive are stored in the archive's file.
    if (!disk && !algorithms && name !== STDIN) this.regions.push(...this.mounts.locate(rootOf(name)));
    const root = disk?.root ?? (identity ? this.mounts.reach(identity) : folderAround(source));
    if (root !== undefined) this.addFolder(root);
  }

  /** To be called before the folder is walked, with the identity of each snapshot that {@link reach} will get. */
  expect(identity: FolderIdentity | undefined): void {
    if (identity?.birth) this.soughtInodes.add(inodeOf(identity));
  }

  /** To be called for each folder of the walk. */
  see(folder: Folder): void {
    if (this.soughtInodes.size === 0) return;
    for (const index of folder.folders) {
      if (this.soughtInodes.has(new Stat(folder.stats, index).inode))
        this.soughtFolders.push(joinPath(this.root!, pathAt(folder, index)));
    }
  }

  /** To be called for each file of the walk. */
  addFile(entry: SourceEntry): void {
    this.sameFiles.add(this.files.add(entry), this.diskFileOf(entry));
  }

  /** A snapshot's folder may have been renamed since. This looks for it at a path, and above that path. */
  lookForSelfAt(path: string, inode?: number): void {
    if (this.source.disk) return;
    const { identity } = this.source;
    if (!identity?.birth || (inode !== undefined && inode !== inodeOf(identity))) return;
    const found = upwardsFrom(path).find((folder) => birthOf(folder) === identity.birth);
    if (found !== undefined && found !== this.root) this.addFolder(found);
  }

  /** The real path that a snapshot's folder has now, if it can be found. */
  reach(identity: FolderIdentity): string | undefined {
    const near = identity.birth && this.root ? [...upwardsFrom(this.root), ...this.soughtFolders] : [];
    return near.find((folder) => birthOf(folder) === identity.birth) ?? this.mounts.reach(identity);
  }

  /** Whether the snapshot with this identity describes the same folder as the one that is asked about. */
  isDescribedBy({ birth }: FolderIdentity): boolean {
    return birth !== undefined && birth === this.source.identity?.birth;
  }

  holdsLocation(location: Location): boolean {
    return this.regions.some((region) => liesIn(location, region));
  }

  /** Whether a real path leads into the folder. */
  holdsPath(path: string): boolean {
    return this.mounts.locate(path).some((location) => this.holdsLocation(location));
  }

  private liesInside(path: string): boolean {
    return this.mounts.locate(path).some((outer) => this.regions.some((region) => liesIn(region, outer)));
  }

  /** Whether a recorded file that has left a folder may have been moved into this one, which keeps its size and time. */
  *mayHaveTaken(entry: SourceEntry, from: string): Work<boolean> {
    if (this.liesInside(from)) return true;
    if (!this.sharesFileSystemWith(from)) return false;
    if (!this.knowsAllFiles) yield* this.findAllFiles();
    if (!this.versions) {
      const versions = new Set<string>();
      yield* forEach(this.files, (file) => versions.add(versionOf(file)));
      this.versions = versions;
    }
    return this.versions.has(versionOf(entry));
  }

  private sharesFileSystemWith(path: string): boolean {
    return this.devices.has(this.mounts.holding(path)?.device);
  }

  /** Whether a file on disk is one of the folder's own. */
  *holdsFile(file: DiskFile): Work<boolean> {
    if (this.holdsPath(file.path)) return true;
    if (!this.knowsAllFiles && this.mayBeUnknownFile(file)) yield* this.findAllFiles();
    return this.sameFiles.find(file) !== undefined;
  }

  private mayBeUnknownFile({ entry, path }: DiskFile): boolean {
    if (this.root === undefined) return false;
    if (this.hasMirror || this.mounts.isOnMirror(path)) return true;
    return entry.linkGroup !== undefined && this.sharesFileSystemWith(path);
  }

  /** Walks what the selection has left out too. Nothing was asked about that part, so its problems are not reported. */
  private *findAllFiles(): Work {
    this.knowsAllFiles = true;
    if (!exists(this.root!)) return;
    const selection = { all: true, ...(this.source.selection.oneFileSystem && { oneFileSystem: true }) };
    const context = { ...this.context, observer: { report() {} } };
    yield* forEachIn(openFolder(this.root!, selection, context, {}).entries(), (entry) => {
      if (entry.type === "file" && entry.link === undefined) this.addFile(entry);
    });
  }

  private addFolder(root: string): void {
    const { mounts } = this;
    const top = mounts.holding(root);
    const isEntered = (device: number) => !this.source.selection.oneFileSystem || device === top?.device;
    const inner = mounts.below(root).filter(({ device }) => isEntered(device));
    this.root = root;
    this.regions.push(...[root, ...inner.map(({ point }) => point)].flatMap((path) => mounts.locate(path)));
    for (const mount of [top, ...inner]) {
      this.devices.add(mount?.device);
      this.hasMirror ||= mounts.isMirror(mount);
    }
  }

  private diskFileOf(entry: SourceEntry): DiskFile {
    return { entry, path: joinPath(this.root!, entry.path) };
  }
}
