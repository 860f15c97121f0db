import { statfsSync } from "node:fs";
import { systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";

/** Linux's own file systems, by the magic number that statfs gives. */
const NATIVE = new Map([
  [0xef53, "ext4"],
  [0x58465342, "xfs"],
  [0x9123683e, "btrfs"],
  [0x2fc12fc1, "zfs"],
  [0xf2f52010, "f2fs"],
  [0xca451a4e, "bcachefs"],
  [0x01021994, "tmpfs"],
  [0x794c7630, "overlay"],
]);

/** Whether this machine's kernel keeps the file system itself. It is known on Linux only. */
export function isNative(path: string): boolean {
  const type = process.platform === "linux" ? attempt(() => statfsSync(systemPath(path)).type) : undefined;
  return type !== undefined && NATIVE.has(type >>> 0);
}
