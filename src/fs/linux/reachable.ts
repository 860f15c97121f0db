import { loadSyscalls, type Syscalls } from "./syscalls.ts";

let system: Syscalls | undefined;

/** The system calls for code outside the back end. `DIRLOG_BACKEND=portable` turns them off here too. */
export function reachableSyscalls(): Syscalls | undefined {
  if (process.env.DIRLOG_BACKEND === "portable") return undefined;
  system ??= loadSyscalls();
  return system;
}
