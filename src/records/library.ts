import { causeOf } from "../fs/errors.ts";
import { toPath } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { STDIN } from "../fs/text-file.ts";
import { ALGORITHM_NAMES, type Algorithm } from "../hash/algorithms.ts";
import { checkTopFolder } from "../listing/top-folder.ts";
import { type Budget, readBudget } from "../select/budget.ts";
import { checkSelection, type Selection } from "../select/selection.ts";
import { quoteName } from "../text/quote.ts";
import { createPool } from "../walk/create-pool.ts";
import { type Observer, paced, yieldToEventLoop } from "../walk/observer.ts";
import { CHANGE_KINDS, type Change, changeOf, type Difference } from "./compare/change.ts";
import type { RecordRequest } from "./request.ts";
import { RecordRun } from "./run.ts";
import type { SnapshotWriter } from "./save/writer.ts";
import { notice } from "./sources/source.ts";

interface RunOptions extends Selection {
  /** The algorithm of new sums, and that of a checksum list whose sums could be of several. Default: `sha256`. */
  algorithm?: Algorithm;
  /** Trust a file whose size and time are those in the earlier snapshot or folder, and read only the others. */
  quick?: boolean;
  /** Let the kernel's cache answer where a file is verified. Without this, its bytes come from the storage. */
  cached?: boolean;
  /**
   * Keep the finished sums of a run that lasts over two seconds in the user's state folder, and take up those that
   * the same call has left there unfinished. Without this, nothing is written there.
   */
  resume?: boolean;
  /** The most requests to keep in flight. By default, the storage's speed decides. */
  jobs?: number;
  /** Stops the work. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface SaveOptions extends RunOptions {
  /** Record each file's checksum, so that content decides what has changed. `algorithm` implies it. */
  hash?: boolean;
  /** Record the new sum of a damaged file. Without this, the good sum in the snapshot being replaced is kept. */
  acceptDamage?: boolean;
}

export interface SaveResult {
  files: number;
  folders: number;
  /** The sum of the files' sizes, with hard links counted once. */
  bytes: number;
  /** Warnings only, such as a link cycle, a damaged file, or hidden entries that `all` would have recorded. */
  problems: Problem[];
}

/**
 * A folder is compared with a snapshot under that snapshot's own selection. In every other pairing, the selection
 * here says what to compare. Between two folders, `all` is true unless it is given as false.
 */
export interface CompareOptions extends RunOptions {
  /** Kinds of change to leave out. Damage is never left out. */
  allow?: Change["change"][];
  /** Taken off the start of each path in a checksum list. Of a snapshot or an archive, only that folder is compared. */
  stripPrefix?: string;
}

export interface Comparison {
  /** Added, removed, changed, then moved. */
  changes: Change[];
  /** If any is an error, part of a folder could not be read, and `changes` says nothing about that part. */
  problems: Problem[];
}

export interface UpdateOptions extends Omit<RunOptions, "resume"> {
  /** Bounds the verifying, by a time, a size or a share of the bytes: `"2h"`, `"500G"` or `"5%"`. */
  budget?: string;
  /** Kinds of change to leave out. Damage is never left out. */
  allow?: Change["change"][];
  /** Record the new sums of damaged files, or of those among them that the selection takes. */
  acceptDamage?: boolean;
  /** Whether to keep finished sums in the user's state folder, and go on after an interruption. Default: true. */
  resume?: boolean;
}

export interface UpdateResult extends Comparison, Omit<SaveResult, "problems"> {
  /** Whether there was no snapshot yet, and so nothing to compare with. */
  created: boolean;
  /** What was read and held against its recorded sum. */
  verified: { files: number; bytes: number };
  /** When the file was last verified that has waited longest since. Undefined if some file never was. */
  oldestCheck: Date | undefined;
}

type Location = string | URL;
type Options = SaveOptions & CompareOptions & UpdateOptions;

/** To the library, a dash is a file like any other. */
export const pathOf = (location: Location) => (location === STDIN ? `./${STDIN}` : toPath(location));

function sideOf(current: Location | { snapshot: Location }): RecordRequest["current"] {
  const isRecord = typeof current === "object" && "snapshot" in current;
  return isRecord ? { record: pathOf(current.snapshot) } : { folder: toPath(current) };
}

function requestOf(
  options: Options,
  task: Pick<RecordRequest, "current" | "since" | "save" | "isUpdate">,
): RecordRequest {
  const { hash, acceptDamage, allow, stripPrefix, algorithm, quick, cached, resume, budget, ...rest } =
    options;
  const { jobs: _, signal: __, ...fields } = rest;
  for (const [key, value] of Object.entries({ acceptDamage, quick, cached, resume })) {
    if (value !== undefined && typeof value !== "boolean")
      throw new TypeError(`${key} must be true or false`);
  }
  if (algorithm !== undefined && !ALGORITHM_NAMES.includes(algorithm)) {
    throw new TypeError(`algorithm must be one of ${ALGORITHM_NAMES.join(", ")}`);
  }
  if (allow !== undefined && !(Array.isArray(allow) && allow.every((kind) => CHANGE_KINDS.includes(kind)))) {
    throw new TypeError(`allow must be a list of ${CHANGE_KINDS.join(", ")}`);
  }
  if (stripPrefix !== undefined && typeof stripPrefix !== "string")
    throw new TypeError("stripPrefix must be a path");
  if (budget !== undefined && (quick || !task.isUpdate))
    throw new TypeError("budget is only for an update that is not quick");
  const selection = checkSelection(fields);
  return {
    ...task,
    ...{ algorithm, quick, cached, acceptDamage, allow, stripPrefix, selection },
    given: selection,
    leavesOutHidden: fields.all === false,
    hash: Boolean(hash) || algorithm !== undefined,
    budget: budget === undefined ? undefined : budgetOf(budget),
  };
}

function budgetOf(text: string): Budget {
  try {
    return readBudget(String(text));
  } catch (error) {
    throw new TypeError(`budget cannot be ${quoteName(String(text))}: ${causeOf(error)}`);
  }
}

interface Performed {
  run: RecordRun;
  /** Undefined unless a snapshot has been saved. */
  saved: SnapshotWriter | undefined;
}

async function finishSave(run: RecordRun, observer: Observer): Promise<SnapshotWriter | undefined> {
  try {
    for await (const _ of paced(run.pipeline.endSnapshot(), observer));
    await yieldToEventLoop(observer);
    return run.commit();
  } catch (error) {
    // What the run has found is not lost with its snapshot.
    const differences = [...(run.pipeline.report?.differences() ?? [])].flat();
    if (observer.signal?.aborted || differences.length === 0) throw error;
    throw Object.assign(error as Error, { changes: differences.map((difference) => changeOf(difference)) });
  }
}

/** Yields problems and certain changes as they arise. */
async function* perform(
  request: RecordRequest,
  { resume, jobs, signal }: Options,
): AsyncGenerator<(Difference | Problem)[], Performed> {
  signal?.throwIfAborted();
  if ("folder" in request.current) checkTopFolder(request.current.folder);
  const problems: Problem[] = [];
  let isComplete = true;
  const report = (problem: Problem) => {
    problems.push(problem);
    if (problem.severity === "error" && !request.isUpdate) isComplete = false;
  };
  const observer = { report, signal };
  const pool = createPool({ jobs });
  const journal = resume
    ? { resume, onTrouble: (text: string) => report(notice("ERESUME", text)) }
    : undefined;
  const run = new RecordRun(request, { pool, observer, journal });
  let hasEnded = false;
  signal?.addEventListener("abort", run.discard);
  try {
    await run.open();
    for await (const differences of paced(await run.start(), observer)) {
      signal?.throwIfAborted();
      yield [...problems.splice(0), ...differences];
    }
    const saved = request.save === undefined ? undefined : await finishSave(run, observer);
    hasEnded = true;
    yield problems;
    return { run, saved };
  } finally {
    signal?.removeEventListener("abort", run.discard);
    pool.close();
    run.close(hasEnded && isComplete);
  }
}

/** Does the work, and gathers its problems and its report. */
async function complete(request: RecordRequest, options: Options): Promise<Performed & Comparison> {
  const work = perform(request, options);
  const [changes, problems]: [Change[], Problem[]] = [[], []];
  let step = await work.next();
  for (; !step.done; step = await work.next())
    for (const item of step.value) if (!("kind" in item)) problems.push(item);
  for await (const group of paced(step.value.run.pipeline.report?.differences() ?? [], options))
    for (const difference of group) changes.push(changeOf(difference));
  return { ...step.value, changes, problems };
}

/**
 * Writes a snapshot of the tree under `directory` to `file`, atomically and synced, and with gzip if the name ends
 * in `.gz`. `{ snapshot: file }` puts an archive in the folder's place. Nothing is logged.
 *
 * It rejects, and leaves `file` as it was, if `directory` is no readable folder, if `file` is something other
 * than a snapshot or cannot be written, or if part of the tree cannot be read. In that last case the error's
 * `problems` property lists each {@link Problem}.
 */
export async function saveSnapshot(
  directory: Location | { snapshot: Location },
  file: Location,
  options: SaveOptions = {},
): Promise<SaveResult> {
  const save = pathOf(file);
  const { saved, problems } = await complete(
    requestOf(options, { current: sideOf(directory), save }),
    options,
  );
  if (saved) return { ...saved.counts, problems };
  const first = problems.find((problem) => problem.severity === "error")!;
  throw Object.assign(new Error(`${quoteName(save)} was not saved: ${first.message}`), { problems });
}

/**
 * Guards a folder with the snapshot at `file`. It reports what differs, verifies the files, and saves the snapshot
 * anew. If `file` does not exist, it records the folder there, with sums and hidden files. Nothing is logged.
 *
 * What cannot be read keeps its earlier entry and is an error among the `problems`. The rest is still saved. It
 * rejects if another run holds `file`, or if the selection is not the snapshot's. Only `exclude` can be added. If it
 * has found differences and then cannot save, the error has them as its `changes` property.
 */
export async function updateSnapshot(
  directory: Location,
  file: Location,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  const request = requestOf(options, {
    current: { folder: toPath(directory) },
    save: pathOf(file),
    isUpdate: true,
  });
  const { run, saved, changes, problems } = await complete(request, {
    ...options,
    resume: options.resume ?? true,
  });
  const { counts, oldestCheck, neverVerified } = saved!;
  return {
    ...{ changes, problems, ...counts },
    created: run.pipeline.comparison === undefined,
    verified: run.pipeline.comparison?.tally.verified ?? { files: 0, bytes: 0 },
    oldestCheck: neverVerified > 0 || oldestCheck === undefined ? undefined : new Date(oldestCheck),
  };
}

/**
 * Compares `current` with `earlier`. The first is a folder, or `{ snapshot: file }` for a snapshot or an archive
 * in its place. The second is a snapshot, an archive, a checksum list or a folder. Nothing is logged.
 *
 * It rejects if a folder cannot be read at all, or if a record cannot be read or is damaged. Trouble inside a
 * folder comes back in `problems`: check those before you trust an empty list of changes.
 */
export async function compareSnapshot(
  current: Location | { snapshot: Location },
  earlier: Location,
  options: CompareOptions = {},
): Promise<Comparison> {
  const request = requestOf(options, { current: sideOf(current), since: pathOf(earlier) });
  const { changes, problems } = await complete(request, options);
  return { changes, problems };
}

/**
 * The same comparison as a stream. Problems and edited files come as they are found. The other differences
 * follow once both sides have ended, since only then can they be told apart. A damaged record throws where its
 * fault is reached. Leaving the loop stops the work.
 */
export async function* streamChanges(
  current: Location | { snapshot: Location },
  earlier: Location,
  options: CompareOptions = {},
): AsyncGenerator<Change | Problem, void, undefined> {
  const work = perform(requestOf(options, { current: sideOf(current), since: pathOf(earlier) }), options);
  const early = new Set<string>();
  try {
    let step = await work.next();
    for (; !step.done; step = await work.next()) {
      for (const item of step.value) {
        if (!("kind" in item)) yield item;
        else if (!options.allow?.includes(item.kind) && early.add(item.now!.path)) yield changeOf(item);
      }
    }
    const isNew = ({ kind, now, isDamage }: Difference) =>
      kind !== "changed" || isDamage || !early.has(now!.path);
    for await (const group of paced(step.value.run.pipeline.report!.differences(), options))
      for (const difference of group.filter(isNew)) yield changeOf(difference);
  } finally {
    await work.return(undefined as never);
  }
}
