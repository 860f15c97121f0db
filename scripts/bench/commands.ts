// Turns the command of a case into words that can be run. In a command:
//
//   dirlog, empty            the two programs that are built here
//   DIR, DIR/*               the folder, and the visible entries in it
//   COPY                     a local folder equal to `original`
//   OUT                      a snapshot to write
//   SNAPSHOT, SNAPSHOT2      snapshots of the folder
//   SUMS_SNAPSHOT            one with checksums
//   SNAPSHOT_BEFORE_RENAME   one with checksums, from when the subfolder `after` was called `before`
//   TARBALL                  the folder as a .tar.gz
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BUN, compile } from "../build.ts";
import { type FolderName, folderNamed, HOME } from "./folders.ts";
import { run } from "./measure.ts";
import type { Storage } from "./storage.ts";

export const BUILT = { dirlog: join(HOME, "dirlog"), empty: join(HOME, "empty") };
export const OUT = join(HOME, "out.snap");
/** `--quick` reads a file anyway unless it is more than two seconds older than the snapshot. */
const SETTLING_MS = 2100;

export const programOf = (command: string) => command.split(" ")[0]!;

export function buildPrograms(): void {
  mkdirSync(HOME, { recursive: true });
  compile(BUILT.dirlog);
  const source = join(HOME, "empty.ts");
  writeFileSync(source, "");
  run([BUN.path, "build", "--compile", "--bytecode", source, `--outfile=${BUILT.empty}`]);
}

const saved = new Set<string>();

/** A snapshot is made once a run, and never kept from an earlier one, whose dirlog may have been another. */
function snapshotOf(which: FolderName, word: string): string {
  const file = join(HOME, `${which}.${word.toLowerCase()}`);
  if (saved.has(file)) return file;
  const isRenamed = word === "SNAPSHOT_BEFORE_RENAME";
  const flags = isRenamed || word === "SUMS_SNAPSHOT" ? ["--hash"] : [];
  const folder = folderNamed(which);
  if (flags.length > 0) Bun.sleepSync(SETTLING_MS);
  // A save over an earlier snapshot would read that one too.
  rmSync(file, { force: true });
  if (isRenamed) renameSync(join(folder, "after"), join(folder, "before"));
  try {
    run([BUILT.dirlog, "--no-log-file", ...flags, "--save", file, folder]);
  } finally {
    if (isRenamed) renameSync(join(folder, "before"), join(folder, "after"));
  }
  saved.add(file);
  return file;
}

function tarballOf(which: FolderName): string {
  const file = join(HOME, `${which}.tar.gz`);
  if (existsSync(file)) return file;
  console.error(`making ${file}`);
  run(["tar", "-czf", `${file}.part`, "-C", folderNamed(which), "."]);
  renameSync(`${file}.part`, file);
  return file;
}

/** The words of a command, with all that it reads in place. */
export function prepare(command: string, which: FolderName, storage: Storage): string[] {
  const folder = folderNamed(which);
  const path = storage.pathOf(folder);
  const paths: Record<string, string> = { ...BUILT, DIR: path, OUT };
  return command.split(" ").flatMap((word) => {
    if (word === "COPY") return folderNamed("copy");
    if (word === "TARBALL") return tarballOf(which);
    if (word.includes("SNAPSHOT")) return snapshotOf(which, word);
    if (word !== "DIR/*") return paths[word] ?? word;
    return readdirSync(folder).flatMap((name) => (name.startsWith(".") ? [] : join(path, name)));
  });
}
