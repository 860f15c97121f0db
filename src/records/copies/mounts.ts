// Where a path is really stored, behind bind mounts, mirrors and loop devices. Only Linux has a mount table. Elsewhere
// a path is stored where its real path says.
import { fileSystemNamed } from "../../fs/file-systems.ts";
import { blockDevicesBelow } from "../../fs/linux/devices.ts";
import { layersOf, type Mount, mountOf, readMountTable } from "../../fs/mount-table.ts";
import { exists, joinPath, pathInside, realPath, statsAt } from "../../fs/paths.ts";
import {
  type FolderIdentity,
  identityOf,
  isFuse,
  mirroredBy,
  pathInVolume,
  serverOf,
  volumeOf,
} from "../sources/identity.ts";

export type Location = Pick<FolderIdentity, "volume" | "path">;

interface MountFacts {
  volume: string;
  /** The folders and image files of this machine that hold the mount's content. */
  backing: string[];
  /** The folder of this machine that it shows again or, with a source such as `name:/path`, may show again. */
  shown: string | undefined;
  /** Whether it may show other files of this machine without saying which, as mergerfs and an overlay do. */
  isBlindMirror: boolean;
}

function imagesBehind({ source }: Mount): string[] {
  const disk = source.startsWith("/dev/") && statsAt(source)?.rdev;
  return disk ? blockDevicesBelow(disk).flatMap(({ loop }) => loop?.file ?? []) : [];
}

function examine(mount: Mount): MountFacts {
  const mirrored = mirroredBy(mount);
  // A FUSE program writes what it likes as its source, so a name that looks like a server's proves nothing.
  const isRemote = serverOf(mount) !== undefined && !fileSystemNamed(mount.type).hasSecondCache;
  const isLocalFuse = isFuse(mount.type) && !isRemote;
  const hinted = isLocalFuse ? /^[^/]+:(\/.*)/s.exec(mount.source)?.[1] : undefined;
  return {
    shown: mirrored ?? (hinted && joinPath(hinted, mount.root.slice(1))),
    volume: volumeOf(mount),
    backing: mirrored ? [mirrored] : imagesBehind(mount).map((image) => joinPath(image, mount.root.slice(1))),
    // The layers of a container's own overlay cannot be reached from inside the container.
    isBlindMirror: isLocalFuse ? !mirrored : mount.type === "overlay" && layersOf(mount).some(exists),
  };
}

export const liesIn = (inner: Location, outer: Location) =>
  inner.volume === outer.volume && pathInside(outer.path, inner.path) !== undefined;

/** All paths that its methods take are real paths. */
export class Mounts {
  private readonly table = readMountTable() ?? [];
  /** The mounts that may be mirrors. */
  private readonly mirrors = this.table.filter(
    (mount) => isFuse(mount.type) || mount.type === "overlay" || serverOf(mount) !== undefined,
  );
  private readonly facts = new Map<Mount, MountFacts>();

  holding(path: string): Mount | undefined {
    return mountOf(path, this.table);
  }

  /** The mounts whose points lie inside a folder. */
  below(folder: string): Mount[] {
    return this.table.filter(({ point }) => pathInside(folder, point));
  }

  isBlindMirror(mount: Mount | undefined): boolean {
    return mount !== undefined && this.factsOf(mount).isBlindMirror;
  }

  isOnBlindMirror(path: string): boolean {
    return mountOf(path, this.mirrors) !== undefined && this.isBlindMirror(this.holding(path));
  }

  isMirror(mount: Mount | undefined): boolean {
    return mount !== undefined && (this.isBlindMirror(mount) || this.factsOf(mount).shown !== undefined);
  }

  isOnMirror(path: string): boolean {
    return mountOf(path, this.mirrors) !== undefined && this.isMirror(this.holding(path));
  }

  /** The path that a mirror may show at this one, if the mirror names its source. */
  pathBehind(path: string): string | undefined {
    const mount = mountOf(path, this.mirrors) && this.holding(path);
    const shown = mount && this.factsOf(mount).shown;
    return shown && joinPath(shown, pathInside(mount.point, path)!);
  }

  /** The path's place in its own file system, and then in each one that this file system is stored on. */
  locate(path: string, table = this.table): Location[] {
    const mount = mountOf(path, table);
    if (!mount) return [{ volume: "", path }];
    const { volume, backing } = this.factsOf(mount);
    const behind = backing.flatMap((store) =>
      this.locate(
        joinPath(store, pathInside(mount.point, path)!),
        table.filter((other) => other !== mount),
      ),
    );
    return [{ volume, path: pathInVolume(path, mount) }, ...behind];
  }

  /** The real path of a recorded folder, if its volume is mounted and has something at that path. */
  reach({ volume, path }: Location): string | undefined {
    if (this.table.length === 0) return identityOf(path).volume === volume ? realPath(path) : undefined;
    for (const mount of this.table) {
      const inside =
        volumeOf(mount) === volume ? pathInside(pathInVolume(mount.point, mount), path) : undefined;
      const found = inside === undefined ? undefined : realPath(joinPath(mount.point, inside));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private factsOf(mount: Mount): MountFacts {
    if (!this.facts.has(mount)) this.facts.set(mount, examine(mount));
    return this.facts.get(mount)!;
  }
}
