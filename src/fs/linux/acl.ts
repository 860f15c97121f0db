// POSIX ACLs, which Linux keeps in an extended attribute. On a file that has one, the group bits of the mode are not
// the group's rights but a mask: the most that any group or named user gets.

import { systemError } from "../errors.ts";
import { ACL, LIMITS } from "./abi.ts";
import { errorCode, type Syscalls } from "./syscalls.ts";

export interface AclEntry {
  tag: number;
  /** Read, write and execute, as in one digit of a mode. */
  rights: number;
  /** Of a named user or group. */
  id: number;
}

const ATTRIBUTE = "system.posix_acl_access";
/** The file has no ACL, or its file system has none at all. */
const ABSENT = /^(ENODATA|ENOTSUP|EOPNOTSUPP)$/;

const [NAME_AT, VALUE_AT] = [0, 64];
/** The arguments of a call lie here, where the garbage collector neither moves nor frees them. */
const scratch = Buffer.from(new ArrayBuffer(VALUE_AT + LIMITS.attributeBytes));
scratch.write(ATTRIBUTE, NAME_AT);

/** Moves up to `length` bytes between the attribute and the scratch buffer. */
function callOnAcl(
  system: Syscalls,
  name: "fgetxattr" | "fsetxattr",
  descriptor: number,
  length: number,
): number {
  const base = system.addressOf(scratch.buffer);
  return system.call(system.calls[name], descriptor, base + NAME_AT, base + VALUE_AT, length);
}

/** Undefined if the mode says everything. It throws if that cannot be told. */
export function readAcl(system: Syscalls, descriptor: number): AclEntry[] | undefined {
  const size = callOnAcl(system, "fgetxattr", descriptor, LIMITS.attributeBytes);
  if (size < 0 && ABSENT.test(errorCode(size))) return undefined;
  if (size < 0) throw systemError(errorCode(size));
  return Array.from({ length: (size - ACL.headerBytes) / ACL.entryBytes }, (_, index) => {
    const at = VALUE_AT + ACL.headerBytes + index * ACL.entryBytes;
    return {
      tag: scratch.readUInt16LE(at),
      rights: scratch.readUInt16LE(at + 2),
      id: scratch.readUInt32LE(at + 4),
    };
  });
}

/** This sets the mode as well. */
export function writeAcl(system: Syscalls, descriptor: number, acl: AclEntry[]): void {
  let at = scratch.writeUInt32LE(ACL.version, VALUE_AT);
  for (const { tag, rights, id } of acl.toSorted((a, b) => a.tag - b.tag || a.id - b.id)) {
    at = scratch.writeUInt16LE(tag, at);
    at = scratch.writeUInt16LE(rights, at);
    at = scratch.writeUInt32LE(id, at);
  }
  const result = callOnAcl(system, "fsetxattr", descriptor, at - VALUE_AT);
  if (result < 0) throw systemError(errorCode(result));
}

export function removeAcl(system: Syscalls, descriptor: number): void {
  const result = system.call(
    system.calls.fremovexattr,
    descriptor,
    system.addressOf(scratch.buffer) + NAME_AT,
  );
  if (result < 0 && !ABSENT.test(errorCode(result))) throw systemError(errorCode(result));
}
