// Lock files and temporary files carry the mark of their process, so that a later run can tell what a
// killed one left behind.
import lazy from "../lazy.cjs";
import { codeOf } from "./errors.ts";

function hostName(): string {
  return lazy
    .os()
    .hostname()
    .replace(/[^\w-]/g, "_")
    .slice(0, 32);
}

/** Such as `4711@labserver`. It is safe as part of a file name. */
export function processMark(): string {
  return `${process.pid}@${hostName()}`;
}

/** True only where it is certain: the mark is from this host, and no such process runs. */
export function hasEnded(mark: string): boolean {
  const [, pid, host] = /^([1-9]\d{0,8})@(.*)$/.exec(mark) ?? [];
  if (host !== hostName()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
