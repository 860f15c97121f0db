// What tells a folder from its copies. A snapshot with sums records it, so that the snapshot is not later taken for
// a copy of the very folder that it describes.
import { readdirSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { lastingNameOf } from "../../fs/linux/devices.ts";
import { type Mount, mountOf, pathInFileSystem, readMountTable } from "../../fs/mount-table.ts";
import { joinPath, pathInside, realPath, statsAt } from "../../fs/paths.ts";
import { hostName } from "../../fs/process-mark.ts";

export interface FolderIdentity {
  /** Names the file system, as far as possible wherever it is mounted. */
  volume: string;
  /** The folder's path within that file system. */
  path: string;
  /** Its inode number and birth time, which outlast a rename. Some file systems have no birth time. */
  birth?: string | undefined;
}

const UUIDS = "/dev/disk/by-uuid";
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** The type `fuseblk` is not meant, since such a mount has a disk of its own. */
export const isFuse = (type: string) => type === "fuse" || type.startsWith("fuse.");

/** rclone writes a folder of this machine as `:local:/path`, with any options of the remote before the second colon. */
const LOCAL_REMOTE = /^:local(?:[{,][^:]*)?(?=:)/;

/** The machine that a network mount comes from. mergerfs puts colons between its folders, and names no machine. */
export function serverOf({ type, source }: Mount): string | undefined {
  if (type === "fuse.mergerfs" || LOCAL_REMOTE.test(source)) return undefined;
  return /^(?:[^/]+(?=:)|\/\/[^/]+)/.exec(source)?.[0].replace(/^.*@/, "");
}

/** What a mount shows again, if it names that: the source of bindfs, or of a network mount from this machine. */
export function mirroredBy(mount: Mount): string | undefined {
  const { type, source, root } = mount;
  const server = serverOf(mount);
  const isLocal = server ? LOOPBACK.test(server) || server === hostName() : isFuse(type);
  const path = (server ? /:(\/.*)/s : /^:?(\/(?!dev\/(?!shm\/)).*)/s).exec(
    source.replace(LOCAL_REMOTE, ""),
  )?.[1];
  return isLocal && path ? realPath(joinPath(path, root.slice(1))) : undefined;
}

export function volumeOf(mount: Mount): string {
  const { type, source, device } = mount;
  const server = serverOf(mount);
  if (server) return server;
  const disk = source.startsWith("/dev/") ? statsAt(source)?.rdev : undefined;
  if (!disk) return `${hostName()} ${type} ${device}`;
  const uuid = attempt(() => readdirSync(UUIDS))?.find((name) => statsAt(`${UUIDS}/${name}`)?.rdev === disk);
  return uuid ?? lastingNameOf(disk) ?? `${hostName()} ${source}`;
}

/** Undefined if the file system keeps no birth time. */
export function birthOf(path: string): string | undefined {
  const stats = statsAt(path);
  return stats?.birthtimeNs ? `${stats.ino}@${stats.birthtimeNs}` : undefined;
}

/** Where a real path lies in its volume. A source such as `host:photos` starts in a home folder on that host. */
export function pathInVolume(path: string, mount: Mount): string {
  const inHome = serverOf(mount) && /^[^/]+:([^/:][^:]*)?$/s.exec(mount.source);
  const inside = pathInFileSystem(path, mount);
  return inHome ? joinPath(joinPath("/~", inHome[1] ?? ""), inside.slice(1)) : inside;
}

/** `root` is the folder's real path. A folder that is seen through a mirror has the identity of the one behind it. */
export function identityOf(root: string, table = readMountTable() ?? []): FolderIdentity {
  const mount = mountOf(root, table);
  const mirrored = mount && mirroredBy(mount);
  const behind = mirrored && joinPath(mirrored, pathInside(mount.point, root)!);
  // A mirror may be mounted over its own source, so the table is searched again without the mirror.
  if (behind && statsAt(behind)?.isDirectory())
    return identityOf(
      behind,
      table.filter((other) => other !== mount),
    );
  return {
    volume: mount ? volumeOf(mount) : `${hostName()} ${statsAt(root)?.dev}`,
    path: mount ? pathInVolume(root, mount) : root,
    birth: birthOf(root),
  };
}

/** Whether two identities are of one folder. Undefined if either is not known. */
export function isSameIdentity(
  a: FolderIdentity | undefined,
  b: FolderIdentity | undefined,
): boolean | undefined {
  if (!a || !b) return undefined;
  return a.birth && b.birth ? a.birth === b.birth : a.volume === b.volume && a.path === b.path;
}
