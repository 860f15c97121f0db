// The tree that unpacking an archive would leave, held in memory. Paths and links are resolved by their text alone.
import { nameOf, parentOf } from "../../../fs/paths.ts";
import { ALGORITHMS, type AnyAlgorithm } from "../../../hash/algorithms.ts";
import { quoteName } from "../../../text/quote.ts";
import { isInward } from "../../entry.ts";
import { ArchiveFault, checkLimit, damaged, type MemberFacts } from "./member.ts";
import { Inodes, Names } from "./tables.ts";

/** The inode of the folder that an archive is unpacked into. */
export const ROOT = 0;

/** As on Linux. */
const MOST_LINKS = 40;
const LONGEST_LINK = 4096;

const OUTWARD = /^\/|(?:^|\/)\.\.(?:\/|$)/;

/** A path from the top of the archive. A leading slash, and each `..` that would lead out, are dropped. */
function tidy(path: string): string {
  if (isInward(path)) return path;
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return names.join("/");
}

export class MemberTree {
  readonly inodes: Inodes;
  readonly names = new Names();
  readonly hardLinked = new Set<number>();
  /** For the members whose path is absolute or has `..`: where each was put, and the path that it came with. */
  readonly relocated = new Map<string, string>();
  /** The paths that some members have as a folder with contents, and another as something else. */
  readonly clashes: string[] = [];
  private count = 0;
  private pathBytes = 0;
  /** Members of one folder mostly follow each other. */
  private last = { path: "", folder: ROOT };

  constructor(readonly algorithms: AnyAlgorithm[]) {
    this.inodes = new Inodes(algorithms.reduce((digits, name) => digits + ALGORITHMS[name].digits, 0));
    this.inodes.add("folder");
  }

  /** Of two members with one path, the later counts. `sums` has those of all algorithms, one after the other. */
  add(member: MemberFacts, sums: string): void {
    const { type, path: written, target } = member;
    checkLimit("path", Math.max(written.length, target.length));
    if (written.includes("\0") || target.includes("\0"))
      throw new ArchiveFault(`${quoteName(written)} has a NUL in its name or link`);
    this.charge(written.length + target.length);
    const path = tidy(written);
    if (path === "") {
      if (type !== "folder") throw new ArchiveFault("a member has no name");
      this.inodes.setTime(ROOT, member);
      return;
    }
    const [folder, name] = [this.folderAt(parentOf(path)), nameOf(path)];
    const earlier = this.names.get(folder, name);
    const isSameFolder = type === "folder" && this.isFolder(earlier);
    this.noteOrigin(path, written, earlier !== undefined && !isSameFolder);
    if (isSameFolder) this.inodes.setTime(earlier!, member);
    else {
      if (earlier !== undefined && this.names.hasAnyIn(earlier)) this.clashes.push(path);
      this.names.set(
        folder,
        name,
        type === "hardlink" ? this.linkedBy(member) : this.inodes.add(type, member, sums),
      );
    }
  }

  /** A tree that can take further members, and leaves the names of this one alone. The two share their inodes. */
  copy(): MemberTree {
    return Object.assign(new MemberTree(this.algorithms), this, {
      names: this.names.copy(),
      hardLinked: new Set(this.hardLinked),
      relocated: new Map(this.relocated),
      clashes: [...this.clashes],
    });
  }

  isFolder(inode: number | undefined): boolean {
    return inode !== undefined && this.inodes.type(inode) === "folder";
  }

  /** What lies at a tidy path. No link is followed. */
  find(path: string): number | undefined {
    let inode: number | undefined = ROOT;
    for (const name of path.split("/")) inode = inode === undefined ? inode : this.names.get(inode, name);
    return inode;
  }

  /**
   * Where a symbolic link leads. `folders` is the way from the root to the folder that holds the link, and the result
   * is the way to its target. That is undefined if the link is broken, runs in a circle or leaves the archive.
   */
  follow(folders: number[], link: number): number[] | undefined {
    const way = [...folders, link];
    /** The names that are still to be taken, the next one last. */
    const ahead: string[] = [];
    for (let links = 0; ; ) {
      const target = this.inodes.target(way.at(-1)!);
      if (target !== undefined) {
        if (++links > MOST_LINKS || target.length > LONGEST_LINK || !/^[^/]/.test(target)) return undefined;
        way.pop();
        ahead.push(...target.split("/").reverse());
      }
      const name = ahead.pop();
      if (name === undefined) return way;
      if (!this.isFolder(way.at(-1)) || (name === ".." && way.length === 1)) return undefined;
      if (name === "..") way.pop();
      else if (name !== "" && name !== ".") {
        const inode = this.names.get(way.at(-1)!, name);
        if (inode === undefined) return undefined;
        way.push(inode);
      }
    }
  }

  private charge(pathBytes: number): void {
    checkLimit("members", ++this.count);
    this.pathBytes += pathBytes;
    checkLimit("allPaths", this.pathBytes);
  }

  private linkedBy({ path, target }: MemberFacts): number {
    const inode = this.find(tidy(target));
    if (inode === undefined || this.isFolder(inode))
      throw damaged(
        `${quoteName(path)} is a hard link to ${quoteName(target)}, which is no earlier file in it`,
      );
    this.hardLinked.add(inode);
    return inode;
  }

  /** Makes the folders on the way that no member has named. */
  private folderAt(path: string): number {
    if (path === this.last.path) return this.last.folder;
    let [folder, end] = [ROOT, -1];
    for (const name of path === "" ? [] : path.split("/")) {
      end += name.length + 1;
      let child = this.names.get(folder, name);
      if (!this.isFolder(child)) {
        if (child !== undefined) this.clashes.push(path.slice(0, end));
        this.charge(end);
        child = this.inodes.add("folder");
        this.names.set(folder, name, child);
      }
      folder = child!;
    }
    this.last = { path, folder };
    return folder;
  }

  /** `../a` and `a` are two files, so neither may pass for a later version of the other. */
  private noteOrigin(path: string, written: string, replaces: boolean): void {
    const isOutward = path !== written && OUTWARD.test(written);
    const earlier = replaces ? this.relocated.get(path) : undefined;
    if (replaces && earlier !== (isOutward ? written : undefined)) {
      const both = `${quoteName(earlier ?? path)} and ${quoteName(written)}`;
      throw new ArchiveFault(`the members ${both} would have the same path inside the archive`);
    }
    if (isOutward) this.relocated.set(path, written);
  }
}
