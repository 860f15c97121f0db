// Where a walk does not go on: into a cycle, and into another file system.
import { type Mount, mountOf, readMountTable } from "../../fs/mount-table.ts";
import { exists, joinPath, nameOf, parentOf, pathInside, realPath } from "../../fs/paths.ts";
import { areSameFolder } from "../../fs/same-folder.ts";
import type { Stat } from "../../fs/stat.ts";
import type { Plan, Visit } from "../folder.ts";

export class Boundaries {
  /** Without followed links, only a bind mount below the top can make a cycle. */
  readonly mayMeetCycles: boolean;
  private readonly root: string;
  /** Empty where the plan has no use for it. */
  private readonly mounts: Mount[];
  /** The last parts of the mount points that the walk stays out of. They spare most entries a closer look. */
  private readonly mountNames: Set<string>;

  constructor({ root, follow = false, oneFileSystem, skipsMountCycles = false }: Plan) {
    this.root = root;
    // A snapshot that stands in for the disk has no root.
    this.mounts = (root !== "" && (oneFileSystem || skipsMountCycles) && readMountTable()) || [];
    this.mountNames = new Set(oneFileSystem ? this.mounts.map(({ point }) => nameOf(point)) : []);
    this.mayMeetCycles =
      follow || (skipsMountCycles && this.mounts.some(({ point }) => pathInside(root, point)));
  }

  /** Whether the visit's folder, whose stat is `self`, is also one of the folders above it. */
  isCycle({ path, ancestors }: Visit, self: Stat): boolean {
    const { root } = this;
    const { identity } = self;
    if (!ancestors?.includes(identity)) return false;
    // In a snapshot, and past the system's limit for a path, the inode number has to do.
    if (root === "" || !exists(joinPath(root, path))) return self.hasInode;
    const parts = path.split("/");
    const ancestorAt = (depth: number) => joinPath(root, parts.slice(0, depth).join("/"));
    return ancestors.some(
      (other, depth) => other === identity && areSameFolder(ancestorAt(depth), joinPath(root, path)),
    );
  }

  /**
   * Under `oneFileSystem`, whether another file system than the top's is mounted at a relative path. The mount table
   * tells, so this also works where the mount is dead, or lets nobody but its owner in.
   */
  isOtherMount(path: string): boolean {
    if (!this.mountNames.has(nameOf(path))) return false;
    const [top, parent] = [realPath(this.root), realPath(joinPath(this.root, parentOf(path)))];
    if (top === undefined || parent === undefined) return false;
    const point = joinPath(parent, nameOf(path));
    const mount = mountOf(point, this.mounts);
    return mount?.point === point && mount.device !== mountOf(top, this.mounts)?.device;
  }
}
