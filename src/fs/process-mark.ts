// Lock files and temporary files carry the mark of their process, so that a later run can tell what a
// killed one left behind.
import { readFileSync, readlinkSync } from "node:fs";
import lazy from "../lazy.cjs";
import { attempt, codeOf } from "./errors.ts";

export function hostName(): string {
  return lazy
    .os()
    .hostname()
    .replace(/[^\w-]/g, "_")
    .slice(0, 32);
}

/** Linux draws this id anew at each boot, and all containers on a machine share it. */
export function bootId(): string | undefined {
  return attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1").trim());
}

/** Linux gives this number to the PID namespace that it boots with. */
const FIRST_NAMESPACE = "4026531836";

/**
 * Names the processes among which our id has its meaning, or is undefined if Linux does not tell. Containers
 * may share a host name and still not see each other's processes.
 */
function processSpace(): string | undefined {
  if (process.platform !== "linux") return hostName();
  const namespace = attempt(() => /\d+/.exec(readlinkSync("/proc/self/ns/pid"))?.[0]);
  if (!namespace) return undefined;
  // Containers on two machines can have the same number. The first namespace goes without the id of the boot,
  // so that what a power cut has left behind is still cleared away.
  const boot = namespace === FIRST_NAMESPACE ? "" : bootId();
  return `${hostName()}_${namespace}${boot?.slice(0, 8) ?? ""}`;
}

/**
 * Such as `4711@labserver_4026531836`. It is safe as part of a file name, and at most 64 characters long.
 * Version 0.1.0 wrote only the host name after the `@`, and takes this form for another host's.
 */
export function processMark(): string {
  return `${process.pid}@${processSpace() ?? `${hostName()}_unknown`}`;
}

/** The process id in a mark, if that is from this host and PID namespace. One of 0.1.0 goes by its host. */
function localPid(mark: string): number | undefined {
  const [, pid, space] = /^([1-9]\d{0,8})@(.*)$/.exec(mark) ?? [];
  return space !== undefined && (space === processSpace() || space === hostName()) ? Number(pid) : undefined;
}

/**
 * When the process that now has the mark's id began, in clock ticks since the boot. That tells it from an earlier
 * one with the same id. It is "ended" for a zombie, and undefined where /proc does not show our PID namespace.
 */
export function startOf(mark: string): string | undefined {
  const pid = localPid(mark);
  if (pid === undefined || attempt(() => readlinkSync("/proc/self")) !== String(process.pid))
    return undefined;
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields?.[0] === "Z" ? "ended" : fields?.[19];
}

/** Whether the mark is from this host and PID namespace, and no such process runs. */
export function hasEnded(mark: string): boolean {
  const pid = localPid(mark);
  if (pid === undefined) return false;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
