// Each btrfs subvolume numbers its inodes afresh. Mounted directly, each also has a device number of its own. Behind
// a FUSE or network mount they share one, so a file and its snapshot look like two hard links to one inode.
import { statSync } from "node:fs";
import { systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";
import { fileSystemNamed } from "./file-systems.ts";
import { readMountTable } from "./mount-table.ts";
import { parentOf, realPath } from "./paths.ts";

/** The top folder of a subvolume has this inode number and, like every btrfs folder, a link count of 1. */
const SUBVOLUME_INODE = 256;

const relayingDevices = new Map<number, boolean>();

export function mayHideSubvolumes(device: number): boolean {
  let isRelaying = relayingDevices.get(device);
  if (isRelaying === undefined) {
    isRelaying = readMountTable()?.some(
      (mount) => mount.device === device && fileSystemNamed(mount.type).relaysInodes,
    );
    relayingDevices.set(device, isRelaying === true);
  }
  return isRelaying === true;
}

function findSubvolume(folder: string, device: number): string {
  for (let path = realPath(folder); path !== undefined; ) {
    const stats = attempt(() => statSync(systemPath(path!)));
    if (stats?.dev !== device) break;
    if (stats.ino === SUBVOLUME_INODE && stats.nlink === 1) return path;
    path = path === "/" ? undefined : parentOf(path);
  }
  return "";
}

/** The files of one folder are asked about one after another. */
let last: { folder: string; device: number; subvolume: string } | undefined;

/** The real path of the subvolume that holds the entry at `path`, or a link's target. Empty if none shows. */
export function subvolumeOf(path: string, isLink: boolean, device: number): string {
  const folder = parentOf((isLink && realPath(path)) || path) || ".";
  if (last?.folder !== folder || last.device !== device)
    last = { folder, device, subvolume: findSubvolume(folder, device) };
  return last.subvolume;
}
