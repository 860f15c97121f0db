import { nameAt } from "../../fs/batch.ts";
import { withFolder } from "../../fs/choose-backend.ts";
import { pathAt } from "../../fs/contents.ts";
import { attempt } from "../../fs/errors.ts";
import { isMountPoint, mountOf, readMountTable } from "../../fs/mount-table.ts";
import { joinPath, parentOf, pathInside, rootOf } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import { Stat } from "../../fs/stat.ts";
import type { Pool } from "../../pool/pool.ts";
import { PatternSet } from "../../select/pattern-set.ts";
import { type Selection, selectsBySize, selectsByTime } from "../../select/selection.ts";
import { countMore, type Folder, type Plan } from "../../walk/folder.ts";
import { type Observer, observed } from "../../walk/observer.ts";
import { hasOwnFiles, type OwnFiles, ownFilePattern } from "../../walk/own-files.ts";
import { namesOf } from "../../walk/stages/rows.ts";
import { type Slice, slicesOf } from "../../walk/stages/slices.ts";
import { sharedIdentity } from "../../walk/visit/sizes.ts";
import { walkTree } from "../../walk/walk-tree.ts";
import { newEntry, type SourceEntry } from "../entry.ts";
import { pathTest } from "./coverage.ts";
import { type FolderIdentity, identityOf } from "./identity.ts";
import { copyVersion, lookUp } from "./look-up.ts";
import { ALL_FACTS, type Disk, type Facts, type Gap, nothingLeftOut, type Source } from "./source.ts";
import { isAlphabetical } from "./walk-order.ts";

export interface WalkContext {
  pool: Pool;
  observer: Observer;
  /** dirlog's own files, which are never entries. */
  own: OwnFiles;
  locale?: string | undefined;
  /** The identity of a file to leave out. */
  omitIdentity?: string | undefined;
  /** Gives a problem as it is to be reported, or nothing if it is none for this run. */
  reword?: ((problem: Problem) => Problem | undefined) | undefined;
}

/** What a walk is to find out besides its entries. Each costs some memory. */
export interface Extras {
  hardLinks?: boolean | undefined;
  hiddenPaths?: boolean | undefined;
}

/** The selected part of a folder on disk, and what of it could not be read. */
export class FolderSource implements Source {
  readonly noun = "folder";
  readonly algorithms = undefined;
  readonly has: Facts;
  readonly leftOut = nothingLeftOut();
  readonly disk: Disk;
  readonly plan: Plan;
  readonly linkedFolders = new Set<string>();
  readonly hiddenPaths: Set<string> | undefined;
  private readonly observer: Observer;
  private readonly isOwn: RegExp;
  private readonly excludes: PatternSet | undefined;
  /** For each hard-linked file, the position of its first link. */
  private readonly firstLinks: Map<string, number> | undefined;
  /** By depth, the devices of the folders that the walk is inside. */
  private readonly devices: number[] = [];
  private readonly otherDevices: string[] = [];
  private knownIdentity: FolderIdentity | undefined;
  private count = 0;

  constructor(
    readonly name: string,
    readonly selection: Selection,
    private readonly context: WalkContext,
    extras: Extras,
  ) {
    const { own, locale, omitIdentity, observer, reword = (problem) => problem } = context;
    const root = rootOf(name);
    // `.basic.log` and unfinished snapshots are hidden, so most walks cannot meet one of dirlog's own files.
    const omit = selection.all || hasOwnFiles(own) ? own : undefined;
    this.plan = {
      ...selection,
      root,
      stats: "needed",
      others: "links",
      omit,
      omitIdentity,
      locale,
      allowsUnreachableLinks: true,
    };
    this.has = { ...ALL_FACTS, walkOrder: isAlphabetical(selection) };
    this.isOwn = ownFilePattern(own);
    this.excludes = selection.exclude && new PatternSet(selection.exclude);
    this.firstLinks = extras.hardLinks ? new Map() : undefined;
    this.hiddenPaths = extras.hiddenPaths ? new Set() : undefined;

    const unreadable = new Set<string>();
    const report = (found: Problem) => {
      const problem = reword(found);
      if (problem?.severity === "error") unreadable.add(problem.path);
      if (problem) observer.report(problem);
    };
    const see = (folder: Folder) => {
      this.countLeftOut(folder);
      observer.see?.(folder);
    };
    this.observer = { ...observer, report, see };
    const { limit, gitignore } = selection;
    this.disk = {
      root,
      observer: this.observer,
      unreadable,
      mayMissFiles: selectsBySize(selection) || selectsByTime(selection) || !!limit || !!gitignore,
      lookUp: (path) => {
        this.hiddenPaths?.delete(path);
        return lookUp(this.disk, path);
      },
    };
  }

  get identity(): FolderIdentity {
    this.knownIdentity ??= identityOf(this.disk.root);
    return this.knownIdentity;
  }

  get mounts(): string[] {
    const { root } = this.disk;
    const table = readMountTable() ?? [];
    const { exclude, all, follow } = this.selection;
    const isSelected = pathTest({ exclude, leavesOutHidden: !all });
    const listed = table
      .flatMap(({ point }) => pathInside(root, point) || [])
      .filter((path) => isSelected(newEntry("folder", path)));
    const reached = ["", ...(follow ? this.linkedFolders : [])].filter((path) =>
      isMountPoint(joinPath(root, path), table),
    );
    return [...new Set([...reached, ...listed, ...this.otherDevices])];
  }

  /** Under `oneFileSystem`, the folders that the walk has not entered. It is complete once the entries have ended. */
  get otherFileSystems(): string[] {
    if (!this.selection.oneFileSystem) return [];
    const { root } = this.disk;
    const table = readMountTable() ?? [];
    const deviceAt = (path: string) => mountOf(joinPath(root, path), table)?.device;
    // A btrfs subvolume has a device number of its own, but is not in the mount table. A dead mount is only there.
    const others = this.mounts.filter(
      (path) => this.otherDevices.includes(path) || deviceAt(path) !== deviceAt(""),
    );
    return others.filter((path) => !others.some((outer) => path.startsWith(`${outer}/`)));
  }

  hasFolder(path: string): boolean {
    const entry = lookUp(this.disk, path);
    return entry?.type === "folder" && (entry.link === undefined || this.selection.follow === true);
  }

  /** An error at a path, or at a folder above it, leaves open what is there. */
  gapAt({ path }: SourceEntry): Gap | undefined {
    const { unreadable } = this.disk;
    const isUnreadable = (part: string): boolean =>
      unreadable.has(part) || (part !== "" && isUnreadable(parentOf(part)));
    return unreadable.size > 0 && isUnreadable(path) ? "unreadable" : undefined;
  }

  *entries(): Generator<SourceEntry[]> {
    // A selection by time takes no folders, because a folder's own time is never a change.
    const takesFolders = !selectsByTime(this.selection);
    this.devices[0] = attempt(() => withFolder(this.disk.root, (folder) => folder.statSelf().device)) ?? 0;
    const walk = observed(walkTree(this.plan, this.context.pool), this.name, this.observer);
    for (const slices of slicesOf(walk)) {
      const entries: SourceEntry[] = [];
      for (const slice of slices) {
        if (slice.from === slice.to) continue;
        if (slice.type === "folder") this.noteDevices(slice);
        if (takesFolders || slice.type !== "folder") this.addEntries(entries, slice);
      }
      yield entries;
    }
  }

  /** A folder on another device than the one above it is a mount point, or a link to one. */
  private noteDevices({ folder, list, from, to }: Slice): void {
    for (let at = from; at < to; at++) {
      const { device, mode } = new Stat(folder.stats, list[at]!);
      this.devices[folder.depth + 1] = device;
      if (mode !== 0 && device !== this.devices[folder.depth])
        this.otherDevices.push(pathAt(folder, list[at]!));
    }
  }

  private addEntries(entries: SourceEntry[], slice: Slice): void {
    const { folder, type, list, from, to } = slice;
    const { path, stats, links, branches } = folder;
    const nameAt = namesOf(slice);
    const prefix = path === "" ? "" : `${path}/`;
    for (let at = from; at < to; at++) {
      const index = list[at]!;
      if (branches?.has(index)) continue;
      const entry = newEntry(type, prefix + nameAt(index));
      const stat = new Stat(stats, index);
      entry.link = links?.get(index);
      // A link that could not be read has been reported, or has gone since.
      if (entry.link === undefined && links?.has(index)) continue;
      entry.inode = stat.inode;
      if (stat.mode !== 0) copyVersion(entry, stat);
      if (type === "file" && this.firstLinks) this.noteHardLink(entry, stat);
      else if (type === "folder" && entry.link !== undefined) this.linkedFolders.add(entry.path);
      entries.push(entry);
      this.count++;
    }
  }

  private noteHardLink(entry: SourceEntry, stat: Stat): void {
    const { link, path } = entry;
    const follow = this.selection.follow === true;
    if (stat.links < 2 && !follow) return;
    const where = { root: this.disk.root, path: () => path, isLink: link !== undefined };
    const identity = link === undefined || follow ? sharedIdentity(stat, follow, where) : undefined;
    if (identity === undefined) return;
    entry.sameAs = this.firstLinks!.get(identity);
    if (entry.sameAs === undefined) this.firstLinks!.set(identity, this.count);
    if (stat.links > 1) entry.linkGroup = entry.sameAs ?? this.count;
  }

  /** What the user has excluded by name, and dirlog's own files, would not be taken under `all` either. */
  private countLeftOut({ path, names, hidden, unlisted, more }: Folder): void {
    if (more) this.leftOut.overLimit += countMore(more);
    if (hidden.length + unlisted.length === 0) return;
    const excluded = this.excludes?.inFolder(path);
    for (const index of hidden) {
      const name = nameAt(names, index);
      if (excluded?.matches(name, true) || this.isOwn.test(joinPath(path, name))) continue;
      if (name === ".git" && this.selection.gitignore) continue;
      this.leftOut.hidden++;
      this.hiddenPaths?.add(joinPath(path, name));
    }
    for (const { index } of unlisted)
      if (!excluded?.matchesEntry(names, index, false)) this.leftOut.special++;
  }
}
