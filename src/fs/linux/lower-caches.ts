// A file system may lie on others: in the file behind a loop device, or in the layers of an overlay. Each of those has
// a cache of its own, which answers even a direct read from above. So this follows the stack down to the disks.
//
//     file ─▶ ext4 ─▶ dm-crypt ─▶ loop device ─▶ container file ─▶ XFS ─▶ disk
//                                                 └─ evicted once, before the first read
import { closeSync, fdatasyncSync, openSync } from "node:fs";
import lazy from "../../lazy.cjs";
import { systemPath } from "../../text/names.ts";
import { backend } from "../choose-backend.ts";
import { attempt } from "../errors.ts";
import { FILE_SYSTEMS, fileSystemOf } from "../file-systems.ts";
import { layersOf, type Mount, mountOf, readMountTable } from "../mount-table.ts";
import { parentOf, realPath, statsAt } from "../paths.ts";
import { OPEN_TO_READ } from "../platform.ts";
import { type BlockDevice, blockDevicesBelow, hasMajorNumber } from "./devices.ts";

/** A path may lead back into the mount that names it, as when an overlay is mounted over its own lower layer. */
const MOST_LEVELS = 8;

/** Where system calls are out of reach, GNU's tools make them. The open file is their standard input. */
function runOn(descriptor: number, program: string, ...args: string[]): boolean {
  const env = { PATH: process.env.PATH ?? "/usr/bin:/bin" };
  const stdio = [descriptor, "ignore", "ignore"] as [number, "ignore", "ignore"];
  return lazy.childProcess().spawnSync(program, args, { cwd: "/", env, stdio }).status === 0;
}

function withOpen(path: string, use: (descriptor: number) => boolean): boolean {
  const descriptor = attempt(() => openSync(systemPath(path), OPEN_TO_READ));
  if (descriptor === undefined) return false;
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

const syncFileSystem = (descriptor: number) =>
  backend().syncFileSystem?.(descriptor) ?? runOn(descriptor, "sync", "--file-system", "/dev/stdin");

function evict(descriptor: number): boolean {
  if (backend().evict) return backend().evict!(descriptor);
  attempt(() => fdatasyncSync(descriptor));
  return runOn(descriptor, "dd", "iflag=nocache", "count=0");
}

/** One descent, from the file system of one file. Each method returns whether no cache is left that could answer. */
class Descent {
  private readonly mounts = readMountTable() ?? [];

  clearBelow(path: string, device: bigint, level: number): boolean {
    if (level > MOST_LEVELS) return false;
    if (hasMajorNumber(device)) return this.clearDevices(blockDevicesBelow(device), path, level);
    // btrfs, overlayfs and an image that is mounted without a loop device all make their device numbers up.
    const mount = mountOf(realPath(path) ?? path, this.mounts);
    if (!mount) return true;
    if (mount.type === "overlay") return this.clearLayers(mount, level);
    const source = /^\/[^/]/.test(mount.source) ? statsAt(mount.source) : undefined;
    if (source?.isBlockDevice()) return this.clearDevices(blockDevicesBelow(source.rdev), path, level);
    // A container may have no node for the device.
    return !source?.isFile() && !mount.source.startsWith("/dev/loop");
  }

  /** In a container, the layers of its own root are out of sight. They are taken to lie on a disk. */
  private clearLayers(overlay: Mount, level: number): boolean {
    return layersOf(overlay).every(
      (layer) => layer.startsWith("/") && (!statsAt(layer) || this.clearHolder(layer, level + 1)),
    );
  }

  /** `above` is a file on these devices. */
  private clearDevices(devices: BlockDevice[], above: string, level: number): boolean {
    if (devices.some(({ hasOwnCache }) => hasOwnCache)) return false;
    const loops = devices.flatMap(({ loop }) => loop ?? []);
    // What is still to be written from above would otherwise land in the container's cache after its eviction.
    const sync = (path: string) => withOpen(path, syncFileSystem);
    if (loops.length > 0 && !sync(above) && !sync(parentOf(above))) return false;
    return loops.every(
      ({ file, isDirect }) => (withOpen(file, evict) || isDirect) && this.clearHolder(file, level + 1),
    );
  }

  /** Goes on below a container file or a layer. */
  private clearHolder(path: string, level: number): boolean {
    const stats = statsAt(path);
    if (!stats) return false;
    if (stats.isBlockDevice()) return this.clearDevices(blockDevicesBelow(stats.rdev), path, level);
    const fileSystem = fileSystemOf(Number(stats.dev), path);
    const canBeCleared =
      fileSystem === FILE_SYSTEMS.overlay || (fileSystem?.isEvictable && !fileSystem.hasSecondCache);
    return canBeCleared === true && this.clearBelow(path, stats.dev, level);
  }
}

/**
 * Empties the caches below the file system of the file at `path`, which lies on `device`. Returns false if one of them
 * may still answer. On a plain disk there is none, and nothing is done.
 */
export function clearLowerCaches(path: string, device: number): boolean {
  return process.platform !== "linux" || new Descent().clearBelow(path, BigInt(device), 0);
}
