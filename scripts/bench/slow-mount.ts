// Builds and mounts slow-mount.c. That needs a C compiler, pkg-config, and FUSE 3 with its headers.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";

export interface MountSettings {
  /** How long each request waits. */
  delayMs?: number;
  /** Only paths that start with this wait, such as `/raw`. */
  slowBelow?: string;
  /** The inode number of every entry, as on drives that have none. */
  inode?: number;
  /** Whether a folder's first name carries the offset that marks the last one on ext4. */
  endsEarly?: boolean;
  /** A file that gets the most waiting `requests`, and the most `opens`, at any one time, as JSON. */
  report?: string;
  /** With this, files are read as from one spinning disk of 150 MB/s, on which a seek takes so long. */
  seekMs?: number;
  /**
   * A way in which real file systems behave. A bad block lies 5 MiB into each file that has `bad` in its path.
   * Growing and overwritten files have a byte written to them, in the mirrored folder, at each read.
   */
  quirk?:
    | "no direct open"
    | "no direct reads"
    | "short reads"
    | "bad block"
    | "fresh stats"
    | "growing files"
    | "overwritten files";
  /** A file that gets a line for each read, with its path and offset. */
  readLog?: string;
  /** For as long as this file exists, reads are logged and then held up. */
  gate?: string;
  /** So many reads pass the gate before it holds any up. */
  freeReads?: number;
}

export function canMountFuse(): boolean {
  const hasTools = ["cc", "fusermount3"].every((tool) => Bun.which(tool));
  return hasTools && existsSync("/dev/fuse") && spawnSync("pkg-config", ["--exists", "fuse3"]).status === 0;
}

/** Compiles the program into `folder`, and gives its path. */
export function buildSlowMount(folder: string): string {
  const program = join(folder, "slow-mount");
  const flags = execFileSync("pkg-config", ["--cflags", "--libs", "fuse3"], { encoding: "utf8" });
  const source = join(import.meta.dirname, "slow-mount.c");
  execFileSync("cc", ["-O2", source, "-o", program, ...flags.trim().split(/\s+/)]);
  return program;
}

/** Mirrors `folder` at `place`, and gives the function that unmounts it. */
export function mountSlowly(
  program: string,
  folder: string,
  place: string,
  settings: MountSettings,
): () => void {
  const { delayMs = 0, slowBelow = "/", inode = -1, endsEarly = false, report = "" } = settings;
  const { seekMs = 0, quirk = "", readLog = "", gate = "", freeReads = 0 } = settings;
  mkdirSync(place, { recursive: true });
  const words = [
    folder,
    place,
    delayMs * 1000,
    slowBelow,
    inode,
    Number(endsEarly),
    report,
    seekMs * 1000,
    quirk,
    readLog,
    gate,
    freeReads,
  ];
  execFileSync(program, words.map(String));
  return () => void execFileSync("fusermount3", ["-uz", place]);
}
