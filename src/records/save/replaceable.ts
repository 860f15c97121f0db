// Whether the file in a snapshot's place may be replaced. It is asked before the work, which can take days.
import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readFileSync,
  rmdirSync,
  type Stats,
  statSync,
} from "node:fs";
import { attempt, codeOf } from "../../fs/errors.ts";
import { OPEN } from "../../fs/linux/abi.ts";
import { parentOf } from "../../fs/paths.ts";
import { isRegularFile, readLines } from "../../fs/text-file.ts";
import { systemPath } from "../../text/names.ts";
import { isHeader } from "../sources/snapshot/header.ts";

const STICKY = 0o1000;

export function isSnapshotFile(file: string): boolean {
  const startsWithHeader = () => {
    for (const [text] of readLines(file)) if (/\S/.test(text)) return isHeader(text);
    return false;
  };
  return isRegularFile(file) && attempt(startsWithHeader) === true;
}

/** The stats of the snapshot at `path`, if there is one. Throws if anything else stands there. */
export function checkReplaceable(path: string): Stats | undefined {
  if (!lstatSync(systemPath(path), { throwIfNoEntry: false })) return undefined;
  const stats = statSync(systemPath(path), { throwIfNoEntry: false });
  if (stats?.isFile()) accessSync(systemPath(path), constants.R_OK | constants.W_OK);
  if (stats?.isFile() && isSnapshotFile(path)) return stats;
  throw new Error("it exists and is not a snapshot, so it will not be overwritten");
}

/** A bind mount can have the device number of the folder around it, but never its mount id. */
function mountIdOf(path: string): string | undefined {
  const descriptor = openSync(systemPath(path), OPEN.pathOnly);
  try {
    return /^mnt_id:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${descriptor}`, "latin1"))?.[1];
  } finally {
    closeSync(descriptor);
  }
}

/**
 * `rmdir` never removes a file, but Linux checks the right to remove the name before it looks at the kind. So this
 * gets the kernel's own verdict, with its capabilities and file attributes.
 */
function refusesRemoval(file: string): boolean {
  try {
    rmdirSync(systemPath(file));
    return false;
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** Throws if the system would refuse to rename another file over the existing one at `path`. */
export function checkRenameAllowed(path: string): void {
  const folder = parentOf(path) || ".";
  const isLinux = process.platform === "linux";
  if (isLinux && attempt(() => mountIdOf(path) !== mountIdOf(folder)))
    throw new Error("it is a mount point, which cannot be replaced; mount the folder that holds it instead");
  const [ofFile, ofFolder] = [statSync(systemPath(path)), statSync(systemPath(folder))];
  const user = process.geteuid?.();
  const isProtected = (ofFolder.mode & STICKY) !== 0 && user !== ofFile.uid && user !== ofFolder.uid;
  if (isLinux ? !refusesRemoval(path) : !isProtected || user === 0) return;
  throw new Error(
    isProtected
      ? "it belongs to another user, and in a sticky folder only its owner may replace it"
      : "the system does not permit replacing it; it or its folder may be append-only",
  );
}
