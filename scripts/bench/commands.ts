// Turns the command of a case into words that can be run. In a command:
//
//   dirlog, empty   the binary that is measured, and an empty Bun program
//   DIR, DIR/*      the folder, and the visible entries in it
//   COPY, CARD      the local folders `copy` and `card`
//   OUT             a snapshot to write, which does not exist unless the case has `startsFrom`
//   TARBALL         the folder as a .tar.gz
//   SNAPSHOT, …     a snapshot of the folder, of a kind that snapshots.ts lists
import { existsSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { type FolderName, folderNamed, HOME } from "./folders.ts";
import { run } from "./measure.ts";
import { BUILT } from "./programs.ts";
import { isSnapshotName, snapshotOf } from "./snapshots.ts";
import type { Storage } from "./storage.ts";

export const OUT = join(HOME, "out.snap");

export const programOf = (command: string) => command.split(" ")[0]!;

function tarballOf(which: FolderName): string {
  const file = join(HOME, `${which}.tar.gz`);
  if (existsSync(file)) return file;
  console.error(`making ${file}`);
  run(["tar", "-czf", `${file}.part`, "-C", folderNamed(which), "."]);
  renameSync(`${file}.part`, file);
  return file;
}

/** Reads a file into the cache, since one that was kept from an earlier run would start with a handicap. */
export function cached(file: string): string {
  run(["dd", `if=${file}`, "of=/dev/null", "bs=1M"]);
  return file;
}

/** The words of a command, with all that it reads in place. `binary` is the dirlog that runs it. */
export function prepare(command: string, which: FolderName, storage: Storage, binary: string): string[] {
  const folder = folderNamed(which);
  const path = storage.pathOf(folder);
  const paths: Record<string, string> = { empty: BUILT.empty, DIR: path, OUT };
  return command.split(" ").flatMap((word) => {
    if (word === "dirlog") return cached(binary);
    if (word === "COPY") return folderNamed("copy");
    if (word === "CARD") return folderNamed("card");
    if (word === "TARBALL") return cached(tarballOf(which));
    if (isSnapshotName(word)) return cached(snapshotOf(binary, which, word));
    if (word !== "DIR/*") return paths[word] ?? word;
    return readdirSync(folder).flatMap((name) => (name.startsWith(".") ? [] : join(path, name)));
  });
}
