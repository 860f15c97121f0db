import { toPath } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { STDIN } from "../fs/text-file.ts";
import { ALGORITHM_NAMES, type Algorithm } from "../hash/algorithms.ts";
import { checkTopFolder } from "../listing/top-folder.ts";
import { checkSelection, type Selection } from "../select/selection.ts";
import { quoteName } from "../text/quote.ts";
import { createPool } from "../walk/create-pool.ts";
import { paced, yieldToEventLoop } from "../walk/observer.ts";
import { CHANGE_KINDS, type Change, changeOf, type Difference, inReportOrder } from "./compare/change.ts";
import { type RecordRequest, RecordRun } from "./run.ts";
import type { Counts } from "./save/writer.ts";
import { notice } from "./sources/source.ts";

interface RunOptions extends Selection {
  /** The algorithm of new sums, and that of a checksum list whose sums could be of several. Default: `sha256`. */
  algorithm?: Algorithm;
  /** Trust a file whose size and time are those in the earlier snapshot or folder, and read only the others. */
  quick?: boolean;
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
  /** Kinds of change to leave out. */
  allow?: Change["change"][];
  /** Taken off the start of each path in a checksum list. */
  stripPrefix?: string;
}

export interface Comparison {
  /** Added, removed, changed, then moved. */
  changes: Change[];
  /** If any is an error, part of a folder could not be read, and `changes` says nothing about that part. */
  problems: Problem[];
}

type Place = string | URL;
type Options = SaveOptions & CompareOptions;

/** To the library, a dash is a file like any other. */
const pathOf = (place: Place) => (place === STDIN ? `./${STDIN}` : toPath(place));

function requestOf(
  options: Options,
  places: Pick<RecordRequest, "current" | "since" | "save">,
): RecordRequest {
  const {
    hash,
    acceptDamage,
    allow,
    stripPrefix,
    algorithm,
    quick,
    resume,
    jobs: _,
    signal: __,
    ...fields
  } = options;
  for (const [key, value] of Object.entries({ acceptDamage, quick, resume })) {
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
  const selection = checkSelection(fields);
  const choices = {
    algorithm,
    quick,
    acceptDamage,
    allow,
    stripPrefix,
    leavesOutHidden: fields.all === false,
  };
  return {
    ...places,
    ...choices,
    selection,
    given: selection,
    hash: Boolean(hash) || algorithm !== undefined,
  };
}

/** Yields differences and problems as they arise, and returns the counts of the snapshot, if it has saved one. */
async function* perform(
  request: RecordRequest,
  { resume, jobs, signal }: Options,
): AsyncGenerator<(Difference | Problem)[], Counts | undefined> {
  signal?.throwIfAborted();
  if ("folder" in request.current) checkTopFolder(request.current.folder);
  const problems: Problem[] = [];
  let isComplete = true;
  const report = (problem: Problem) => {
    problems.push(problem);
    if (problem.severity === "error") isComplete = false;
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
    for await (const differences of paced(await run.start(), observer)) {
      signal?.throwIfAborted();
      yield [...problems.splice(0), ...differences];
    }
    await yieldToEventLoop(observer);
    const counts = request.save === undefined ? undefined : run.commit();
    hasEnded = true;
    yield problems;
    return counts;
  } finally {
    signal?.removeEventListener("abort", run.discard);
    pool.close();
    run.close(hasEnded && isComplete);
  }
}

/**
 * Writes a snapshot of the tree under `directory` to `file`, atomically and synced, and with gzip if the name ends
 * in `.gz`. Nothing is logged.
 *
 * It rejects, and leaves `file` as it was, if `directory` is no readable folder, if `file` is something other
 * than a snapshot or cannot be written, or if part of the tree cannot be read. In that last case the error's
 * `problems` property lists each {@link Problem}.
 */
export async function saveSnapshot(
  directory: Place,
  file: Place,
  options: SaveOptions = {},
): Promise<SaveResult> {
  const save = pathOf(file);
  const work = perform(requestOf(options, { current: { folder: toPath(directory) }, save }), options);
  const problems: Problem[] = [];
  let step = await work.next();
  for (; !step.done; step = await work.next())
    for (const problem of step.value) problems.push(problem as Problem);
  if (step.value) return { ...step.value, problems };
  const first = problems.find((problem) => problem.severity === "error")!;
  throw Object.assign(new Error(`${quoteName(save)} was not saved: ${first.message}`), { problems });
}

function compare(current: Place | { snapshot: Place }, earlier: Place, options: CompareOptions) {
  const isSnapshot = typeof current === "object" && "snapshot" in current;
  const side = isSnapshot ? { snapshot: pathOf(current.snapshot) } : { folder: toPath(current) };
  return perform(requestOf(options, { current: side, since: pathOf(earlier) }), options);
}

/**
 * Compares `current` with `earlier`. The first is a folder, or `{ snapshot: file }` for a snapshot in its place.
 * The second is a snapshot, a checksum list or a folder. Nothing is logged.
 *
 * It rejects if a folder cannot be read at all, or if a record cannot be read or is damaged. Trouble inside a
 * folder comes back in `problems`: check those before you trust an empty list of changes.
 */
export async function compareSnapshot(
  current: Place | { snapshot: Place },
  earlier: Place,
  options: CompareOptions = {},
): Promise<Comparison> {
  const differences: Difference[] = [];
  const problems: Problem[] = [];
  for await (const items of compare(current, earlier, options)) {
    for (const item of items) "kind" in item ? differences.push(item) : problems.push(item);
  }
  return { changes: inReportOrder(differences).map((difference) => changeOf(difference)), problems };
}

/**
 * The same comparison as a stream. Problems and changed entries come as they are found. Added, removed and moved
 * ones follow once both sides have ended, since only then can they be told apart. A damaged record throws where its
 * fault is reached. Leaving the loop stops the work.
 */
export async function* streamChanges(
  current: Place | { snapshot: Place },
  earlier: Place,
  options: CompareOptions = {},
): AsyncGenerator<Change | Problem, void, undefined> {
  for await (const items of compare(current, earlier, options)) {
    for (const item of items) yield "kind" in item ? changeOf(item) : item;
  }
}
