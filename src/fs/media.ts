// Tells one copy of a file from another that is later mounted in its place. A true ctime does that, since no copying
// tool can set it. But exFAT, SFTP and many FUSE file systems show the mtime instead, which a good copy keeps.
import { readFileSync } from "node:fs";
import lazy from "../lazy.cjs";
import { attempt } from "./errors.ts";
import { fileSystemNamed, isNative } from "./file-systems.ts";
import { attachmentOf, lastingNameOf } from "./linux/devices.ts";
import { type Mount, mountOf, readMountTable } from "./mount-table.ts";
import { parentOf, statsAt } from "./paths.ts";
import { bootId } from "./process-mark.ts";
import type { Stat } from "./stat.ts";

/** In microseconds, the finest tick of FAT and exFAT. SFTP has whole seconds. */
const COARSE_TICK = 10_000;

interface Medium {
  /** The same after a reboot, as far as the system allows. Two media may share it. */
  name: string;
  hasTrueCtime: boolean;
  /** No other medium ever has this, but it may end with the mount. Undefined where the system has no such thing. */
  attachment: string | undefined;
}

type Times = Pick<Stat, "seconds" | "nanoseconds" | "ctime">;

/** Machines that share a home folder differ in this, also if they were cloned or have one name. */
export function hostId(): string {
  return `${lazy.os().hostname()} ${attempt(() => readFileSync("/etc/machine-id", "latin1")) ?? ""}`;
}

function mediumOfMount({ point, root, type, source }: Mount): Medium {
  const device = statsAt(point)?.dev;
  // btrfs makes its device numbers up, so the mount's source comes first.
  const disk = (source.startsWith("/dev/") && statsAt(source)?.rdev) || device;
  const attachment = device === undefined ? undefined : attachmentOf(device);
  return {
    name: `${type} ${(disk && lastingNameOf(disk)) || source} ${root}`,
    hasTrueCtime: fileSystemNamed(type).hasTrueCtime === true,
    attachment: attachment && `${bootId()} ${attachment}`,
  };
}

/** Without a mount table, only the home folder's disk is known. On Windows the device is the volume's serial number. */
function mediumOfFolder(folder: string): Medium {
  const device = statsAt(folder)?.dev;
  const isHome = device !== undefined && device === statsAt(attempt(() => lazy.os().homedir()) ?? "")?.dev;
  return {
    name: isHome ? "home" : `${device}`,
    hasTrueCtime: isHome,
    attachment: process.platform === "win32" && device ? `${device}` : undefined,
  };
}

/** The media of one run. Each mount is looked at once. */
export class Media {
  private table: Mount[] | undefined;
  private readonly ofMounts = new Map<Mount, Medium>();
  /** Files come folder by folder, from one or two trees. */
  private recent: [folder: string, medium: Medium][] = [];

  /**
   * A text that, together with the file's size and times, no other copy at this real path has. Undefined if there is
   * no such text.
   */
  markOf(path: string, { seconds, nanoseconds, ctime }: Times): string | undefined {
    const { name, hasTrueCtime, attachment } = this.at(parentOf(path));
    const isMtime = Math.abs(seconds * 1e6 + nanoseconds / 1000 - ctime) <= 1;
    const isCoarse = ctime % COARSE_TICK === 0;
    if (hasTrueCtime) {
      // Such times are rare here, unless the file is reached through a link to a medium that we know nothing of.
      return isMtime && isCoarse && !isNative(path) ? undefined : name;
    }
    return isMtime || isCoarse ? attachment : name;
  }

  private at(folder: string): Medium {
    const known = this.recent.find(([path]) => path === folder);
    if (known) return known[1];
    const medium = this.find(folder);
    this.recent = [[folder, medium], ...this.recent.slice(0, 1)];
    return medium;
  }

  private find(folder: string): Medium {
    let mount = this.table && mountOf(folder, this.table);
    // The walk sets off automounts as it goes.
    if (!mount || mount.type === "autofs") {
      this.table = readMountTable();
      mount = this.table && mountOf(folder, this.table);
    }
    if (!mount) return mediumOfFolder(folder);
    if (!this.ofMounts.has(mount)) this.ofMounts.set(mount, mediumOfMount(mount));
    return this.ofMounts.get(mount)!;
  }
}
