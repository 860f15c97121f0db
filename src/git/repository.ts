import { closeSync, fstatSync, readFileSync, statSync } from "node:fs";
import { backend } from "../fs/choose-backend.ts";
import { attempt, codeOf } from "../fs/errors.ts";
import { waitForLease } from "../fs/lease.ts";
import { joinPath, parentOf, rootOf, statsAt } from "../fs/paths.ts";
import { isAbsolute, runProgram, withSlashes } from "../fs/platform.ts";
import { bytesToName, systemPath } from "../text/names.ts";

export interface Repository {
  /** The top of the working tree. */
  top: string;
  gitFolder: string;
  /** Where the config and `info` are. It differs from `gitFolder` in a linked working tree. */
  commonFolder: string;
}

/** git's own limit for a file of rules. */
const LARGEST_FILE_BYTES = 100 * 1024 * 1024;

/** Reads one of git's small files. Anyone may have put it there, so a pipe or device is refused unread. */
export function readGitFile(path: string, follow = true): Buffer {
  const descriptor = waitForLease(() => backend().openFile(path, follow));
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw Object.assign(new Error("it is not a regular file"), { code: "EFTYPE" });
    if (stats.size > LARGEST_FILE_BYTES) throw new Error("it is larger than 100 MiB");
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function readPointer(folder: string, file: string, prefix = ""): string | undefined {
  const text = attempt(() => bytesToName(readGitFile(joinPath(folder, file))));
  if (!text?.startsWith(prefix)) return undefined;
  const target = text.slice(prefix.length).trimEnd();
  return isAbsolute(target) ? target : joinPath(folder, target);
}

/** The repository whose working tree has its top in exactly this folder. */
export function repositoryAt(top: string): Repository | undefined {
  const gitFolder = readPointer(top, ".git", "gitdir: ") ?? joinPath(top, ".git");
  if (!attempt(() => statSync(systemPath(joinPath(gitFolder, "HEAD"))))) return undefined;
  return { top, gitFolder, commonFolder: readPointer(gitFolder, "commondir") ?? gitFolder };
}

const deviceOf = (folder: string) => statsAt(folder)?.dev;

/** The repository that a path from `rootOf` lies in. Like git, this stops at a mount point and below a ceiling. */
export function findRepository(start: string): Repository | undefined {
  const { GIT_DISCOVERY_ACROSS_FILESYSTEM: across = "", GIT_CEILING_DIRECTORIES: list = "" } = process.env;
  const crossesMounts = /^(true|yes|on|[1-9]\d*)$/i.test(across);
  const ceilings = list
    .split(process.platform === "win32" ? ";" : ":")
    .map(withSlashes)
    .filter(isAbsolute)
    .map(rootOf);
  for (let folder = start; ; folder = parentOf(folder)) {
    const repository = repositoryAt(folder);
    const parent = parentOf(folder);
    if (repository || parent === folder || parent === "" || ceilings.includes(parent)) return repository;
    if (!crossesMounts && deviceOf(parent) !== deviceOf(folder)) return undefined;
  }
}

/** False only if it is certain that the repository's own config holds none of these words. */
export function configMayMatch({ commonFolder, gitFolder }: Repository, words: RegExp): boolean {
  return [joinPath(commonFolder, "config"), joinPath(gitFolder, "config.worktree")].some((file) => {
    try {
      return words.test(readGitFile(file).toString("latin1"));
    } catch (error) {
      return codeOf(error) !== "ENOENT";
    }
  });
}

/** Variables that a git hook inherits, and that would point git at another repository than the listed one. */
const LOCATING_VARIABLES =
  /^GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|CONFIG|\w+_PATHSPECS)$/;

/** Runs the user's git. It may take no lock and use no transport, so a partial clone fetches nothing. */
export function runGit(folder: string, args: string[], timeout?: number) {
  const inherited = Object.entries(process.env).filter(([name]) => !LOCATING_VARIABLES.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    GIT_OPTIONAL_LOCKS: "0",
    GIT_NO_LAZY_FETCH: "1",
    GIT_ALLOW_PROTOCOL: "none",
  };
  return runProgram("git", ["-C", folder, ...args], env, timeout);
}

/** The config keys that match, with their values; undefined if git gave no answer. Reading runs nothing. */
export function readGitConfig(
  folder: string,
  keys: string,
  gitOptions: string[] = [],
  type?: "path",
): Map<string, string> | undefined {
  const query = ["config", "-z", ...(type ? [`--type=${type}`] : []), "--get-regexp", keys];
  const { status, stdout } = runGit(folder, [...gitOptions, ...query], 10_000);
  const noKeyMatched = 1;
  if (status !== 0 && status !== noKeyMatched) return undefined;
  const entries = bytesToName(stdout).split("\0").slice(0, -1);
  return new Map(entries.map((entry) => /^([^\n]*)\n?(.*)$/s.exec(entry)!.slice(1) as [string, string]));
}
