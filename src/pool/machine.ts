// What the process may still use of the machine. The runtime aborts when it is refused a thread or memory, so the pool
// must know beforehand. Only Linux tells, and elsewhere each of these is infinite.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { attempt } from "../fs/errors.ts";
import { readMountTable } from "../fs/mount-table.ts";
import { joinPath, parentOf, pathInside } from "../fs/paths.ts";

/** With so many threads to spare, it does not matter exactly how many. */
const PLENTY_OF_THREADS = 1024;
/** Version 1 writes a huge number for no limit. Reading what a cgroup uses takes milliseconds, and is spared then. */
const PLENTY_OF_BYTES = 2 ** 50;
const MEMORY_LIMITS = ["memory.max", "memory.high", "memory.limit_in_bytes"];

const textOf = (path: string) => attempt(() => readFileSync(path, "latin1")) ?? "";
/** Undefined also where the text says `max` or `unlimited`. */
function numberIn(path: string, pattern = /^(\d+)/): number | undefined {
  const digits = pattern.exec(textOf(path))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

const softLimit = (name: string) =>
  numberIn("/proc/self/limits", new RegExp(`^Max ${name} +(\\d+)`, "m")) ?? Infinity;
const ownBytes = (field: string) =>
  (numberIn("/proc/self/status", new RegExp(`^${field}:\\s+(\\d+)`, "m")) ?? 0) * 1024;

/**
 * The folders of our cgroup and those above it, whose limits all apply. Version 1 has a hierarchy for each controller,
 * and version 2 has one for all, which names none.
 */
export function cgroupFolders(
  controller: string,
  cgroups = textOf("/proc/self/cgroup"),
  mounts = readMountTable() ?? [],
): string[] {
  const folders: string[] = [];
  for (const [, controllers, path] of cgroups.matchAll(/^\d+:([^:]*):(.*)$/gm)) {
    if (controllers !== "" && !controllers!.split(",").includes(controller)) continue;
    for (const { type, root, point } of mounts) {
      const isOurs =
        controllers === "" ? type === "cgroup2" : type === "cgroup" && point.includes(controller);
      let inside = isOurs ? pathInside(root, path!) : undefined;
      for (; inside !== undefined; inside = inside === "" ? undefined : parentOf(inside))
        folders.push(joinPath(point, inside));
    }
  }
  return folders;
}

export function freeDescriptors(): number {
  return softLimit("open files") - (attempt(() => readdirSync("/proc/self/fd").length) ?? 0);
}

/** RLIMIT_NPROC counts the threads of all the user's processes. A `task` folder has two links more than threads. */
function threadsOfUser(): number {
  let threads = 0;
  for (const name of attempt(() => readdirSync("/proc")) ?? []) {
    const tasks = /^\d+$/.test(name) ? attempt(() => statSync(`/proc/${name}/task`)) : undefined;
    if (tasks && tasks.uid === process.getuid!()) threads += Math.max(1, tasks.nlink - 2);
  }
  return threads;
}

export function freeThreads(): number {
  const limit = softLimit("processes");
  const threadsOfAll = numberIn("/proc/loadavg", /\/(\d+)/) ?? 0;
  return Math.min(
    limit - threadsOfAll > PLENTY_OF_THREADS ? Infinity : limit - threadsOfUser(),
    ...cgroupFolders("pids").map(
      (folder) => (numberIn(`${folder}/pids.max`) ?? Infinity) - (numberIn(`${folder}/pids.current`) ?? 0),
    ),
  );
}

/** Under `ulimit -v` and `ulimit -d`, which count what is reserved and not what is used. */
export function freeAddressSpace(): number {
  const [all, data] = [softLimit("address space"), softLimit("data size")];
  if (all === Infinity && data === Infinity) return Infinity;
  return Math.min(all - ownBytes("VmSize"), data - ownBytes("VmData"));
}

/** How much memory the whole process may have. The cache does not count, since the kernel gives that up. */
export function memoryAllowed(folders = cgroupFolders("memory")): number {
  const allowed = folders.map((folder) => {
    const limit = Math.min(...MEMORY_LIMITS.map((name) => numberIn(`${folder}/${name}`) ?? Infinity));
    if (limit > PLENTY_OF_BYTES) return Infinity;
    const used = numberIn(`${folder}/memory.stat`, /^(?:anon|total_rss) (\d+)/m) ?? 0;
    return limit - Math.max(0, used - ownBytes("RssAnon"));
  });
  return Math.min(...allowed);
}
