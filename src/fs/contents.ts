import type { FolderHandle } from "./backend.ts";
import { type Batch, Kind, nameAt, withItem } from "./batch.ts";
import { isAbsent } from "./errors.ts";
import { type Inspection, inspect, type Probe } from "./inspect.ts";
import { joinPath } from "./paths.ts";
import { failure, type Problem } from "./problem.ts";
import { describeSpecial, kindOfMode } from "./stat.ts";
import { runBlocking } from "./steps.ts";

/** One folder's names, sorted into kinds. Entries are indexes into `names`. */
export interface Contents {
  /** Relative to the listed folder. */
  path: string;
  names: Batch;
  files: Uint32Array;
  folders: Uint32Array;
  /** Whether any name starts with a dot, hidden or not. */
  hasDotNames: boolean;
  hidden: readonly number[];
  /** What is neither file nor folder, and what it is instead. */
  unlisted: readonly { index: number; is: string }[];
  problems: readonly Problem[];
}

export const LOOPING_LINK = "a looping link";
export const UNREACHABLE_LINK = "a link whose target is out of reach";
export const NONE = new Uint32Array(0);
const DOT = 0x2e;
/** Below this length, a copy of an array is cheaper than a view of it. */
const LARGE = 1000;

/** The path of an entry, relative to the listed folder. */
export const pathAt = ({ path, names }: Contents, index: number) => joinPath(path, nameAt(names, index));

export function addProblem(contents: Contents, problem: Problem): void {
  contents.problems = withItem(contents.problems, problem);
}

/** The kind that an unclear entry counts as. One that counts as neither file nor folder is noted instead. */
function resolveKind(
  contents: Contents,
  index: number,
  { mode, code, isLink, link }: Probe,
  needsTargets: boolean,
): Kind | undefined {
  if (!code && kindOfMode(mode) !== Kind.special) return kindOfMode(mode);
  const leaveOut = (is: string) => {
    contents.unlisted = withItem(contents.unlisted, { index, is });
  };
  if (!code) leaveOut(`${isLink ? "a link to " : ""}${describeSpecial(mode)}`);
  else if (isLink && isAbsent(code)) leaveOut(code === "ELOOP" ? LOOPING_LINK : "a broken link");
  else if (link !== undefined && !needsTargets) leaveOut(UNREACHABLE_LINK);
  else {
    const path = pathAt(contents, index);
    addProblem(contents, failure(isLink ? "follow the link" : "look at", path, code));
  }
  return undefined;
}

/**
 * Fills in contents that have only names so far. Entries that the folder gave as links, as special, or with no kind
 * need a look first. If there are any, it returns them, and must be called again with their `probes`. A link
 * that could be read, but not followed, is an error only under `needsTargets`.
 */
export function sortIntoKinds(
  contents: Contents,
  withHidden: boolean,
  probes?: Map<number, Probe>,
  needsTargets = false,
): Uint32Array | undefined {
  const { count, bytes, starts, kinds } = contents.names;
  // Files fill this from the front and folders from the back.
  const indexes = new Uint32Array(count);
  let fileEnd = 0;
  let folderStart = count;
  let unclear: number[] | undefined;
  for (let index = 0; index < count; index++) {
    if (bytes[starts[index]!] === DOT) {
      contents.hasDotNames = true;
      if (!withHidden) {
        if (!probes) contents.hidden = withItem(contents.hidden, index);
        continue;
      }
    }
    let kind: number | undefined = kinds[index];
    if (kind !== Kind.file && kind !== Kind.folder) {
      if (probes) kind = resolveKind(contents, index, probes.get(index)!, needsTargets);
      else {
        unclear ??= [];
        unclear.push(index);
      }
    }
    if (kind === Kind.file) indexes[fileEnd++] = index;
    else if (kind === Kind.folder) indexes[--folderStart] = index;
  }
  if (unclear) return Uint32Array.from(unclear);
  contents.files = firstOf(indexes, fileEnd);
  if (folderStart < count) contents.folders = indexes.slice(folderStart).reverse();
  return undefined;
}

export function firstOf(indexes: Uint32Array, count: number): Uint32Array {
  if (count === indexes.length) return indexes;
  return indexes.length > LARGE ? indexes.subarray(0, count) : indexes.slice(0, count);
}

/** Reads the visible entries of one folder, in the order that the system gave. Throws if the read fails. */
export function readContents(folder: FolderHandle): Contents {
  const names = folder.read();
  const contents = {
    path: "",
    names,
    files: NONE,
    folders: NONE,
    hasDotNames: false,
    hidden: [],
    unlisted: [],
    problems: [],
  };
  const unclear = sortIntoKinds(contents, false);
  if (unclear) {
    const inspection: Inspection = { names, table: undefined, purpose: "kinds", probes: new Map() };
    runBlocking(inspect(folder, inspection, unclear));
    sortIntoKinds(contents, false, inspection.probes);
  }
  return contents;
}
