// The mounts that this process sees. Only Linux lists them in a file.
import { readFileSync, statSync } from "node:fs";
import { bytesToName, systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";
import { joinPath, pathInside, realPath } from "./paths.ts";

export interface Mount {
  point: string;
  /** Equal for all mounts of one file system. A stat gives the same number, except on btrfs. */
  device: number;
  /** The folder of the file system that shows at `point`. For a bind mount, it need not be the top one. */
  root: string;
  /** Such as `ext4`, `nfs4` or `fuse.sshfs`. */
  type: string;
  /** A device, or an address such as `host:/export`. */
  source: string;
  /** Those of the file system, as the kernel has written them. */
  options: string;
}

/** The kernel writes blanks, line ends and backslashes as octal escapes. */
function decode(field = ""): string {
  const text = field.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
  return bytesToName(Buffer.from(text, "latin1"));
}

function parseMount(line: string): Mount {
  const fields = line.split(" ");
  const [type, source, options = ""] = fields.slice(fields.indexOf("-") + 1);
  const [major = 0, minor = 0] = fields[2]!.split(":").map(Number);
  return {
    point: decode(fields[4]),
    device: ((minor & 0xff) | (major << 8) | ((minor & ~0xff) << 12)) >>> 0,
    root: decode(fields[3]),
    type: decode(type),
    source: decode(source),
    options,
  };
}

/** Undefined where the system does not tell. Reading it makes no request to any mount, so a dead one is no harm. */
export function readMountTable(): Mount[] | undefined {
  const text = attempt(() => readFileSync("/proc/self/mountinfo", "latin1"));
  return text?.split("\n").filter(Boolean).map(parseMount);
}

/** A bind mount may have the device of the folder above it, so only the table shows that one. */
export function isMountPoint(folder: string, table = readMountTable()): boolean {
  const real = realPath(folder) ?? folder;
  const deviceOf = (path: string) => attempt(() => statSync(systemPath(path)).dev);
  const above = deviceOf(`${real}/..`);
  return table?.some(({ point }) => point === real) || (above !== undefined && above !== deviceOf(real));
}

/** The mount that holds a real path. Of several on one point, the last hides the others. */
export function mountOf(path: string, table: Mount[]): Mount | undefined {
  let found: Mount | undefined;
  for (const mount of table) {
    if (mount.point.length >= (found?.point.length ?? 0) && pathInside(mount.point, path) !== undefined)
      found = mount;
  }
  return found;
}

/** The folders that an overlay is made of, as they were named when it was mounted. */
export function layersOf({ options }: Mount): string[] {
  return options.split(",").flatMap((option) => {
    const [, name, value] = /^(upperdir|lowerdir\+?|datadir\+)=(.*)/.exec(option) ?? [];
    if (!name) return [];
    // A colon parts the lower layers, and a backslash escapes one.
    const layers = name === "lowerdir" ? decode(value).split(/(?<!\\):+/) : [decode(value)];
    return name.endsWith("+") ? layers : layers.map((layer) => layer.replace(/\\(.)/g, "$1"));
  });
}

/** The path in `host:/export` or `//host/share`. NFS gives the mounted folder only there, and `/` as every root. */
const REMOTE_PATH = /^(?:[^/]+:|\/\/[^/]+)(\/.*)/s;

/** Where a real path lies in its own file system. That is the same through every mount of it. */
export function pathInFileSystem(path: string, { point, root, source }: Mount): string {
  const top = REMOTE_PATH.exec(source)?.[1] ?? "/";
  return joinPath(joinPath(top, root.slice(1)), pathInside(point, path)!);
}
