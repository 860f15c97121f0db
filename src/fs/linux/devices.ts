// What sysfs tells about the device behind a mount. None of it needs root, or makes a request to the device.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { bytesToName } from "../../text/names.ts";
import { attempt } from "../errors.ts";
import { exists, nameOf, parentOf, realPath } from "../paths.ts";

/** Where each kind of disk shows a name that outlasts a reboot, at which `sda` and `sdb` may change places. */
const LASTING_NAMES = [
  "dm/uuid",
  "md/uuid",
  "loop/backing_file",
  "wwid",
  "device/wwid",
  "serial",
  "device/serial",
];

const attribute = (path: string) => attempt(() => readFileSync(path, "latin1").trim()) || undefined;

/** A device number as sysfs writes it, such as `8:1`. */
function majorAndMinor(device: bigint): string {
  return `${(device >> 8n) & 0xfffn}:${(device & 0xffn) | ((device >> 12n) & 0xfff00n)}`;
}

/** The disk of a block device, which may be one of its partitions. */
function diskOf(device: bigint): { folder: string; partition: string | undefined } | undefined {
  const folder = `/sys/dev/block/${majorAndMinor(device)}`;
  const partition = attribute(`${folder}/partition`);
  return exists(folder) ? { folder: partition ? `${folder}/..` : folder, partition } : undefined;
}

/** Names the hardware behind a block device, if it has a serial number or the like. */
export function lastingNameOf(device: bigint): string | undefined {
  const disk = diskOf(device);
  const name = disk && LASTING_NAMES.map((path) => attribute(`${disk.folder}/${path}`)).find(Boolean);
  return name && `${name} ${disk.partition ?? ""}`;
}

/**
 * Tells this use of a mount's device number from all others since the boot, though the number itself is given out
 * again at once. Each FUSE or network mount gets a new entry in sysfs, and each inserted disk a new sequence number.
 */
export function attachmentOf(device: bigint): string | undefined {
  const disk = diskOf(device);
  const name = `/sys/class/bdi/${majorAndMinor(device)}`;
  const entry = attempt(() => statSync(disk ? `${name}-fuseblk` : name, { bigint: true }).ino);
  if (entry !== undefined) return `mount ${entry}`;
  const sequence = disk && attribute(`${disk.folder}/diskseq`);
  return sequence && `disk ${sequence} ${disk.partition ?? ""}`;
}

/** A file system without a block device of its own has the major number 0. */
export const hasMajorNumber = (device: bigint) => !majorAndMinor(device).startsWith("0:");

export interface BlockDevice {
  /** For a loop device, the file behind it, and whether that file is read directly. */
  loop: { file: string; isDirect: boolean } | undefined;
  /** Whether it may answer from a cache that we cannot empty, in place of the disk behind it. */
  hasOwnCache: boolean;
}

const LOOP_MAJOR = "7:";
/** A program serves nbd and ublk, often from a local image. bcache keeps copies on a faster disk, and ZFS in memory. */
const CACHING_DEVICE = /^(nbd|ublkb|bcache|zd)\d/;
/** LVM's names for the volume that holds such copies. */
const CACHE_VOLUME = /_(cdata|cvol)$/;

const namesIn = (folder: string) => attempt(() => readdirSync(folder)) ?? [];

/** The device at a folder of sysfs, and all that it is built on, as with dm-crypt, LVM and RAID. */
function stackAt(link: string): BlockDevice[] {
  const real = realPath(link) ?? link;
  const disk = attribute(`${real}/partition`) ? parentOf(real) : real;
  const file = attempt(() => bytesToName(readFileSync(`${disk}/loop/backing_file`)).replace(/\n$/, ""));
  const device = {
    loop: file === undefined ? undefined : { file, isDirect: attribute(`${disk}/loop/dio`) === "1" },
    hasOwnCache: CACHING_DEVICE.test(nameOf(disk)) || CACHE_VOLUME.test(attribute(`${disk}/dm/name`) ?? ""),
  };
  return [device, ...namesIn(`${disk}/slaves`).flatMap((name) => stackAt(`${disk}/slaves/${name}`))];
}

/** A block device, the others that share a btrfs with it, and all that those are built on. */
export function blockDevicesBelow(device: bigint, sysfs = "/sys"): BlockDevice[] {
  const numbers = majorAndMinor(device);
  const folder = realPath(`${sysfs}/dev/block/${numbers}`);
  if (!folder) return [{ loop: undefined, hasOwnCache: numbers.startsWith(LOOP_MAJOR) }];
  const btrfs = namesIn(`${sysfs}/fs/btrfs`)
    .map((id) => `${sysfs}/fs/btrfs/${id}/devices`)
    .find((members) => exists(`${members}/${nameOf(folder)}`));
  return btrfs ? namesIn(btrfs).flatMap((name) => stackAt(`${btrfs}/${name}`)) : stackAt(folder);
}
