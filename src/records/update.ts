// What an update adds to a run that compares a folder with a snapshot and saves over it.
import { causeOf, isAbsent } from "../fs/errors.ts";
import { exists, rootOf, targetOf } from "../fs/paths.ts";
import type { Problem } from "../fs/problem.ts";
import { asPattern } from "../select/glob.ts";
import { checkSelection, describeDiffering } from "../select/selection.ts";
import { inQuotes, quoteName } from "../text/quote.ts";
import { OptionError, type RecordRequest } from "./request.ts";
import { checkReplaceable } from "./save/replaceable.ts";
import { identityOf, isSameIdentity } from "./sources/identity.ts";
import { partOf } from "./sources/part.ts";
import { Snapshot } from "./sources/snapshot/reader.ts";

/** Throws for a choice that only a new snapshot could heed. One that the snapshot has made already is fine. */
function checkChoices(
  { given, leavesOutHidden, algorithm, acceptDamage }: RecordRequest,
  snapshot: Snapshot,
): void {
  const name = quoteName(snapshot.name);
  const { exclude, sort, reverse, ...chosen } = given;
  // Beside `acceptDamage`, a selection says which files it is for.
  const flags = [acceptDamage ? "" : describeDiffering(chosen, snapshot.selection)];
  if (leavesOutHidden && snapshot.selection.all) flags.push("--no-all");
  if (flags.some(Boolean)) {
    const advice = "only --exclude can be added to it, and another selection needs a new file";
    throw new OptionError(
      `${name} keeps its own selection, so ${flags.join(" ").trim()} cannot apply; ${advice}`,
    );
  }
  const [recorded] = snapshot.algorithms;
  if (algorithm && recorded && algorithm !== recorded) {
    const advice = `--since ${name} --save ${name} --algorithm ${algorithm} converts it`;
    throw new OptionError(`${name} has ${recorded} sums, and keeps them; ${advice}`);
  }
}

/** The error for a save that would replace a snapshot with the part that `stripPrefix` names. */
export const wouldLoseRest = (file: string) =>
  new OptionError(
    `--strip-prefix compares a part of ${quoteName(file)}, so a save over it would lose the rest`,
  );

/** An update ignores `stripPrefix`. That is harmless unless its folder is just that part of the recorded one. */
function checkWhole({ current, stripPrefix }: RecordRequest, snapshot: Snapshot): void {
  if (stripPrefix === undefined || !("folder" in current)) return;
  const part = partOf(snapshot, stripPrefix);
  if (part !== snapshot && isSameIdentity(part.identity, identityOf(rootOf(current.folder))))
    throw wouldLoseRest(snapshot.name);
}

/** Throws if something stands at `file` that an update could not replace. */
export function checkUpdatable(file: string): void {
  if (!exists(file)) return;
  try {
    checkReplaceable(targetOf(file));
  } catch (error) {
    throw new Error(`cannot update ${quoteName(file)}: ${causeOf(error)}`, { cause: error });
  }
}

/** The comparison and the save that an update of `request.save` comes to. */
export function requestOfUpdate(request: RecordRequest): RecordRequest {
  const { save: file, given, leavesOutHidden } = request;
  if (!exists(file!))
    return { ...request, hash: true, selection: checkSelection({ ...given, all: !leavesOutHidden }) };
  const snapshot = new Snapshot(file!);
  snapshot.close();
  checkChoices(request, snapshot);
  checkWhole(request, snapshot);
  return { ...request, hash: true, since: file, addsExcludes: true, stripPrefix: undefined };
}

/**
 * In a folder that is in use, entries go while it is walked. Those are removed, and no error. A link cycle is worth a
 * warning in the first run, but no mail every night.
 */
export function rewordForUpdate(problem: Problem, isFirst: boolean): Problem | undefined {
  const { severity, code, path, message } = problem;
  if (severity === "warning" && code === "ELOOP" && !isFirst) return undefined;
  if (severity !== "error" || path === "") return problem;
  if (isAbsent(code)) return undefined;
  if (code !== "EACCES" && code !== "EPERM") return problem;
  const pattern = inQuotes(`/${asPattern(path)}`);
  return { ...problem, message: `${message}; to leave it out from now on, run once with -I ${pattern}` };
}
