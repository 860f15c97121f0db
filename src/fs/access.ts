// Gives a new file the owner, group, mode and ACL of the file that it will replace. Where one of them cannot be kept,
// the others are narrowed, so that nobody gains access.

import { closeSync, fchmodSync, fchownSync, fstatSync, openSync, type Stats } from "node:fs";
import lazy from "../lazy.cjs";
import { systemPath } from "../text/names.ts";
import { attempt, causeOf } from "./errors.ts";
import { ACL_TAG } from "./linux/abi.ts";
import { type AclEntry, readAcl, removeAcl, writeAcl } from "./linux/acl.ts";
import { reachableSyscalls } from "./linux/reachable.ts";
import type { Syscalls } from "./linux/syscalls.ts";
import { OPEN_TO_READ } from "./platform.ts";

const READ_WRITE = 0o6;
const PRIVATE = 0o600;

/** The two open files, once the new one has as much of the old one's ownership as we may give it. */
interface Handover {
  from: number;
  to: number;
  old: Stats;
  keepsOwner: boolean;
  keepsGroup: boolean;
}

/** Without `trustsGroup`, the group bits may now apply to other people, so group and others get only what both had. */
function modeFor({ old, keepsOwner }: Handover, trustsGroup: boolean): number {
  // We could read and write the old file, whatever its owner could.
  const owner = (old.mode & 0o700) | (keepsOwner ? 0 : PRIVATE);
  const shared = (old.mode >> 3) & old.mode & 0o7;
  return owner | (trustsGroup ? old.mode & 0o77 : (shared << 3) | shared);
}

/** An owner or a group that is not kept gets a named entry, and so keeps its access. */
function aclFor({ old, keepsOwner, keepsGroup }: Handover, acl: AclEntry[]): AclEntry[] {
  let entries = acl;
  const handOver = (tag: number, namedTag: number, id: number, rightsOfNew: number) => {
    const before = acl.find((entry) => entry.tag === tag)!;
    entries = [
      ...entries.filter((entry) => entry !== before && !(entry.tag === namedTag && entry.id === id)),
      { ...before, rights: rightsOfNew },
      { tag: namedTag, id, rights: before.rights },
    ];
  };
  if (!keepsOwner) handOver(ACL_TAG.owner, ACL_TAG.user, old.uid, READ_WRITE);
  if (!keepsGroup) {
    // A member of the new group may have come under any of these.
    const tags: number[] = [ACL_TAG.owningGroup, ACL_TAG.group, ACL_TAG.other];
    const least = acl.reduce((all, { tag, rights }) => (tags.includes(tag) ? all & rights : all), 0o7);
    handOver(ACL_TAG.owningGroup, ACL_TAG.group, old.gid, least);
  }
  return entries;
}

function copyBySyscalls(system: Syscalls, files: Handover): void {
  const acl = readAcl(system, files.from);
  // Linux goes by the mode alone while the mask is empty.
  if (acl && files.old.mode & 0o70) {
    writeAcl(system, files.to, aclFor(files, acl));
    return;
  }
  // The new file may have one from the folder's default ACL, whose entries the mode would bring to life.
  if (readAcl(system, files.to)) removeAcl(system, files.to);
  fchmodSync(files.to, modeFor(files, files.keepsGroup));
}

/** Runs one of GNU's tools on the two open files. Undefined if it fails, as BusyBox's do on these flags. */
function runOnBoth({ from, to }: Handover, program: string, flags: string[]): string | undefined {
  const { status, stdout } = lazy.childProcess().spawnSync(program, [...flags, "/dev/fd/3", "/dev/fd/4"], {
    cwd: "/",
    env: { PATH: process.env.PATH ?? "/usr/bin:/bin", LC_ALL: "C" },
    stdio: ["ignore", "pipe", "ignore", from, to],
    encoding: "latin1",
  });
  return status === 0 ? stdout : undefined;
}

/** `node:fs` knows nothing of ACLs. `ls` marks a file that has one with a plus, and `cp` can copy it unchanged. */
function copyByTools(files: Handover): void {
  const listing = runOnBoth(files, "ls", ["-n", "--dereference"]);
  if (listing === undefined) {
    const narrowed = modeFor(files, false);
    fchmodSync(files.to, narrowed);
    if (narrowed !== modeFor(files, files.keepsGroup))
      throw new Error("GNU ls is needed to tell whether it has an ACL");
  } else if (!/^\S{10}\+/m.test(listing)) fchmodSync(files.to, modeFor(files, files.keepsGroup));
  else if (!files.keepsGroup) throw new Error("its ACL cannot be copied to a file of another group");
  else if (runOnBoth(files, "cp", ["--attributes-only", "--preserve=mode"]) === undefined)
    throw new Error("GNU cp has not copied its ACL");
}

function copyBetween(from: number, to: number): void {
  const old = fstatSync(from);
  attempt(() => fchmodSync(to, PRIVATE));
  // Only root may give a file away, but anyone may choose among their own groups.
  attempt(() => fchownSync(to, -1, old.gid));
  attempt(() => fchownSync(to, old.uid, -1));
  const { uid, gid } = fstatSync(to);
  const files = { from, to, old, keepsOwner: uid === old.uid, keepsGroup: gid === old.gid };
  const system = reachableSyscalls();
  try {
    if (system) copyBySyscalls(system, files);
    else if (process.platform === "linux" && old.mode & 0o77) copyByTools(files);
    else fchmodSync(to, modeFor(files, files.keepsGroup));
  } catch (error) {
    // FAT and many network mounts refuse chmod, and give all files one mode. Nothing is lost there.
    const hasNoAcl = !system || attempt(() => readAcl(system, from) === undefined);
    if (!hasNoAcl || fstatSync(to).mode !== old.mode) throw error;
  }
}

/** It never throws. If the mode or the ACL is not kept, it gives the cause, and nobody has gained access. */
export function copyAccess(path: string, to: number): string | undefined {
  try {
    const from = openSync(systemPath(path), OPEN_TO_READ);
    try {
      copyBetween(from, to);
    } finally {
      closeSync(from);
    }
    return undefined;
  } catch (error) {
    return causeOf(error);
  }
}
