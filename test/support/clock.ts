// Runs programs at another time, with libfaketime.
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";

const SHARED_MEMORY = "/dev/shm";
let library = "";
let firstUse = Infinity;

/** The `faketime` command could name the library, but it fails if an earlier process with its PID left a semaphore. */
function findLibrary() {
  const folders = ["lib", "lib64", "local/lib", ...readdirSync("/usr/lib").map((name) => `lib/${name}`)];
  const path = folders.map((folder) => `/usr/${folder}/faketime/libfaketime.so.1`).find(existsSync);
  if (!path) throw new Error("libfaketime is not below /usr");
  return path;
}

/** The variables that set a program's clock, and leave its timers and the times of files alone. */
export function clockAt(time) {
  library ||= findLibrary();
  // The times of files lag a little behind the clock.
  firstUse = Math.min(firstUse, Date.now() - 1000);
  const FAKETIME = `@${new Date(time).toISOString().slice(0, 19).replace("T", " ")}`;
  return { LD_PRELOAD: library, FAKETIME, FAKETIME_DONT_FAKE_MONOTONIC: "1", NO_FAKE_STAT: "1" };
}

/** The library makes a semaphore and a shared segment for a process, and Bun ends without letting it remove them. */
export function removeClockLeftovers() {
  for (const name of library && existsSync(SHARED_MEMORY) ? readdirSync(SHARED_MEMORY) : []) {
    const path = `${SHARED_MEMORY}/${name}`;
    const pid = /^(?:sem\.faketime_sem|faketime_shm)_(\d+)$/.exec(name)?.[1];
    const isOurs = pid && statSync(path, { throwIfNoEntry: false })?.ctimeMs >= firstUse;
    if (isOurs && !existsSync(`/proc/${pid}`)) rmSync(path, { force: true });
  }
}
