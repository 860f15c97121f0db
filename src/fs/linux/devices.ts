// What sysfs tells about the device behind a mount. None of it needs root, or makes a request to the device.
import { readFileSync, statSync } from "node:fs";
import { attempt } from "../errors.ts";
import { exists } from "../paths.ts";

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
