// What tells a folder from its copies. A snapshot with sums records it, so that the snapshot is not later taken for
// a copy of the very folder that it describes.
import { readdirSync, statSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { lastingNameOf } from "../../fs/linux/devices.ts";
import { type Mount, mountOf, pathInFileSystem, readMountTable } from "../../fs/mount-table.ts";
import { hostName } from "../../fs/process-mark.ts";
import { systemPath } from "../../text/names.ts";

export interface FolderIdentity {
  /** Names the file system, as far as possible wherever it is mounted. */
  volume: string;
  /** The folder's path within that file system. */
  path: string;
  /** Its inode number and birth time, which outlast a rename. Some file systems have no birth time. */
  birth?: string | undefined;
}

const UUIDS = "/dev/disk/by-uuid";

const statOf = (path: string) => attempt(() => statSync(systemPath(path), { bigint: true }));

function volumeOf({ type, source, device }: Mount): string {
  const server = /^(?:[^/]+(?=:)|\/\/[^/]+)/.exec(source)?.[0];
  if (server) return server.replace(/^.*@/, "");
  const disk = source.startsWith("/dev/") ? statOf(source)?.rdev : undefined;
  if (!disk) return `${hostName()} ${type} ${device}`;
  const uuid = attempt(() => readdirSync(UUIDS))?.find((name) => statOf(`${UUIDS}/${name}`)?.rdev === disk);
  return uuid ?? lastingNameOf(disk) ?? `${hostName()} ${source}`;
}

/** Undefined if the file system keeps no birth time. */
export function birthOf(path: string): string | undefined {
  const stats = statOf(path);
  return stats?.birthtimeNs ? `${stats.ino}@${stats.birthtimeNs}` : undefined;
}

/** `root` is the folder's real path. */
export function identityOf(root: string): FolderIdentity {
  const mount = mountOf(root, readMountTable() ?? []);
  return {
    volume: mount ? volumeOf(mount) : `${hostName()} ${statOf(root)?.dev}`,
    path: mount ? pathInFileSystem(root, mount) : root,
    birth: birthOf(root),
  };
}
