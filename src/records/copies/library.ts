import { toPath } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import { ALGORITHM_NAMES, type Algorithm } from "../../hash/algorithms.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { createPool } from "../../walk/create-pool.ts";
import { goodContentOf } from "../entry.ts";
import { completed, type Work } from "../groups.ts";
import { pathOf } from "../library.ts";
import { type DuplicateGroup, DuplicatesRun } from "./duplicates.ts";
import type { SearchContext } from "./folders.ts";
import { NotInRun } from "./not-in.ts";

type Location = string | URL;

export interface CopyOptions extends Omit<Selection, "sort" | "reverse" | "limit"> {
  /**
   * The algorithm of a checksum list whose sums could be of several. It also compares files on disk, unless it is MD5,
   * SHA-1 or XXH128. By default, BLAKE3 or SHA-256 does that.
   */
  algorithm?: Algorithm;
  /** The most requests to keep in flight. By default, the storage's speed decides. */
  jobs?: number;
  /** Stops the work. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Uncopied {
  /** In walk order. A file that could not be read is among them, and lacks a size if even that is unknown. */
  files: { path: string; size: number | undefined }[];
  /** If any is an error, the answer is incomplete. A warning may say that a place is no copy, or cannot be judged. */
  problems: Problem[];
}

export interface Duplicates {
  /** The group that takes the most space beyond its first copy comes first. */
  groups: DuplicateGroup[];
  /** If any is an error, part of a folder could not be read, and `groups` says nothing about that part. */
  problems: Problem[];
}

const isRecord = (side: unknown): side is { snapshot: Location } =>
  typeof side === "object" && side !== null && "snapshot" in side;

function listOf(locations: Location | Location[], name: string): string[] {
  const paths = [locations].flat().map(pathOf);
  if (paths.length === 0) throw new TypeError(`${name} must not be empty`);
  return paths;
}

function checked({ algorithm, jobs: _, signal: __, ...fields }: CopyOptions) {
  if (algorithm !== undefined && !ALGORITHM_NAMES.includes(algorithm))
    throw new TypeError(`algorithm must be one of ${ALGORITHM_NAMES.join(", ")}`);
  const unused = ["sort", "reverse", "limit"].find(
    (key) => (fields as Record<string, unknown>)[key] !== undefined,
  );
  if (unused) throw new TypeError(`${unused} is not a known option`);
  return { algorithm, selection: checkSelection(fields) };
}

async function perform<Run extends { open(): Promise<void>; run(): Work; close(): void }>(
  create: (context: SearchContext) => Run,
  { jobs, signal }: CopyOptions,
): Promise<[Run, Problem[]]> {
  signal?.throwIfAborted();
  const problems: Problem[] = [];
  const observer = { report: (problem: Problem) => void problems.push(problem), signal };
  const pool = createPool({ jobs });
  const run = create({ pool, observer });
  try {
    await run.open();
    await completed(run.run(), observer);
    return [run, problems];
  } finally {
    pool.close();
    run.close();
  }
}

/**
 * Finds the files of `current` whose content is in none of the `places`, as `--not-in` does. `current` is a folder, or
 * `{ snapshot: file }` for a snapshot or an archive. A place is a folder, a snapshot, an archive or a checksum list.
 * The selection chooses the files to look for, and `all` is true unless it is given as false. Nothing is logged.
 *
 * It rejects if a folder cannot be read at all, or if a record is damaged or has no sums. Every file has a copy only
 * if `files` is empty and no problem is an error.
 */
export async function findUncopied(
  current: Location | { snapshot: Location },
  places: Location | Location[],
  options: CopyOptions = {},
): Promise<Uncopied> {
  if (options.only === "folders") throw new TypeError("only cannot be folders, since files are looked for");
  const request = {
    current: isRecord(current) ? { record: pathOf(current.snapshot) } : { folder: toPath(current) },
    places: listOf(places, "places"),
    ...checked({ ...options, all: options.all ?? true }),
  };
  const [run, problems] = await perform((context) => new NotInRun(request, context), options);
  const files = Array.from(run.sought.withoutCopy(), (entry) => ({
    path: entry.path,
    size: goodContentOf(entry).size,
  }));
  return { files, problems };
}

/**
 * Finds the groups of equal files and equal folders, as `--duplicates` does. `current` is a folder, an array of folders,
 * or `{ snapshot: file }` for a snapshot or an archive. For an array, each path starts with its folder as it was given.
 * The option `only` chooses one kind of group. Nothing is logged.
 *
 * It rejects if a folder cannot be read at all, or if a record is damaged or has no sums.
 */
export async function findDuplicates(
  current: Location | Location[] | { snapshot: Location },
  options: CopyOptions = {},
): Promise<Duplicates> {
  const request = {
    current: isRecord(current)
      ? { record: pathOf(current.snapshot) }
      : { folders: listOf(current, "folders") },
    baseOf: (folder: string) => (Array.isArray(current) ? folder : ""),
    ...checked(options),
  };
  const [run, problems] = await perform((context) => new DuplicatesRun(request, context), options);
  return { groups: Array.from(run.groups(), ({ type, size, paths }) => ({ type, size, paths })), problems };
}
