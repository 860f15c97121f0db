// The conditions under which a command meets its folder.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { HOME, whileRenamed } from "./folders.ts";
import { buildSlowMount, canMountFuse, mountSlowly } from "./slow-mount.ts";

export interface Storage {
  /** Why it cannot be had on this machine, if so. */
  obstacle(): string | undefined;
  /** Whether a first run has to fill the cache, and so does not count. */
  needsWarmUp: boolean;
  /** Where a command finds the folder. */
  pathOf(folder: string): string;
  /** Sets the conditions up afresh for one run of a command. */
  during<T>(folder: string, run: () => T): T;
}

const MOUNT = join(HOME, "mount");
/** The paths that the latest run on the "watched" storage has read, each with an offset. */
export const READ_LOG = join(HOME, "reads.log");
const DELAY_MS = 2;
const SEEK_MS = 8;
const LONGEST_MOUNT_MS = 10_000;
const SFTP_SERVER = ["/usr/lib/openssh", "/usr/libexec/openssh", "/usr/lib/ssh"]
  .map((folder) => `${folder}/sftp-server`)
  .find(existsSync);
let mounter: string | undefined;

function mountObstacle(): string | undefined {
  if (!canMountFuse()) return "it needs FUSE 3 with its headers, pkg-config and a C compiler";
  try {
    mounter ??= buildSlowMount(HOME);
    mountSlowly(mounter, import.meta.dirname, MOUNT, {})();
    return undefined;
  } catch {
    return "FUSE cannot be mounted here";
  }
}

function mountSftp(folder: string): () => void {
  mkdirSync(MOUNT, { recursive: true });
  const words = [join(import.meta.dirname, "sftp-mount.ts"), SFTP_SERVER!, folder, MOUNT, String(DELAY_MS)];
  const server = Bun.spawn([process.execPath, ...words], { stderr: "inherit" });
  server.unref();
  for (
    const end = Date.now() + LONGEST_MOUNT_MS;
    statSync(MOUNT).dev === statSync(HOME).dev;
    Bun.sleepSync(10)
  ) {
    if (Date.now() < end) continue;
    server.kill();
    throw new Error("sshfs has not mounted the folder");
  }
  return () => void execFileSync("fusermount3", ["-uz", MOUNT]);
}

/** `mount` gives the function that unmounts. A new mount has nothing in its cache. */
function mounted(obstacle: Storage["obstacle"], mount: (folder: string) => () => void): Storage {
  return {
    obstacle,
    needsWarmUp: false,
    pathOf: () => MOUNT,
    during(folder, run) {
      const unmount = mount(folder);
      try {
        return run();
      } finally {
        unmount();
      }
    },
  };
}

function afterEachFile(commandFor: (file: string) => string[]): Storage {
  return {
    obstacle: () => (process.platform === "linux" ? undefined : "it needs Linux"),
    needsWarmUp: false,
    pathOf: (folder) => folder,
    during(folder, run) {
      for (const name of readdirSync(folder)) {
        const [program, ...args] = commandFor(join(folder, name));
        execFileSync(program!, args, { stdio: "ignore" });
      }
      return run();
    },
  };
}

export const STORAGES = {
  warm: {
    obstacle: () => undefined,
    needsWarmUp: true,
    pathOf: (folder) => folder,
    during: (_, run) => run(),
  },
  slow: mounted(mountObstacle, (folder) => mountSlowly(mounter!, folder, MOUNT, { delayMs: DELAY_MS })),
  watched: mounted(mountObstacle, (folder) => {
    writeFileSync(READ_LOG, "");
    return mountSlowly(mounter!, folder, MOUNT, { delayMs: DELAY_MS, readLog: READ_LOG });
  }),
  disk: mounted(mountObstacle, (folder) => mountSlowly(mounter!, folder, MOUNT, { seekMs: SEEK_MS })),
  sftp: mounted(
    () => (SFTP_SERVER && Bun.which("sshfs") ? mountObstacle() : "it needs sshfs and sftp-server"),
    mountSftp,
  ),
  /** The content of the folder's files is not in the cache. All else is. */
  evicted: afterEachFile((file) => ["dd", `if=${file}`, "iflag=nocache", "count=0"]),
  /** It is in the cache, even if the run before has evicted it. */
  filled: afterEachFile((file) => ["dd", `if=${file}`, "of=/dev/null", "bs=1M"]),
  /** The folder is not at its path, so that no file of it can be read. */
  shelved: {
    obstacle: () => undefined,
    needsWarmUp: false,
    pathOf: (folder) => folder,
    during: (folder, run) => whileRenamed(folder, `${folder}.shelved`, run),
  },
} satisfies Record<string, Storage>;

export type StorageName = keyof typeof STORAGES;
