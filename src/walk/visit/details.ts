// Turns what an inspection has found into a folder's links, other entries and problems.
import { constants } from "node:fs";
import { Kind } from "../../fs/batch.ts";
import { addProblem, LOOPING_LINK, pathAt, UNREACHABLE_LINK } from "../../fs/contents.ts";
import { describeCode } from "../../fs/errors.ts";
import type { Probe } from "../../fs/inspect.ts";
import { joinPath } from "../../fs/paths.ts";
import { failure, warning } from "../../fs/problem.ts";
import { mayBeRedirectedTo } from "../../fs/same-folder.ts";
import { Column, kindOfMode, STAT_WIDTH, Stat } from "../../fs/stat.ts";
import type { Folder, Plan } from "../folder.ts";
import type { Boundaries } from "./boundaries.ts";
import { keep } from "./filter.ts";

/** Notes the folder's links, and takes those of its unlisted entries that the plan asks for. */
export function noteLinksAndOthers(folder: Folder, probes: Map<number, Probe>, plan: Plan): void {
  for (const [index, { isLink, link }] of probes) {
    if (!isLink) continue;
    folder.links ??= new Map();
    folder.links.set(index, link);
  }
  const others: number[] = [];
  folder.unlisted = folder.unlisted.filter(({ index, is }) => {
    const isTaken = plan.others === "all" || (plan.others === "links" && folder.links?.has(index));
    if (isTaken) others.push(index);
    // It may lead to a file, which the listing then lacks. It would add nothing to a total.
    else if (is === UNREACHABLE_LINK && !plan.sizesOnly) {
      const code = probes.get(index)!.code!;
      addProblem(
        folder,
        warning(pathAt(folder, index), code, `is left out, as it is ${is}: ${describeCode(code)}`),
      );
      return false;
    }
    // To someone who has asked to follow links, a looping one is a problem.
    if (!plan.follow || is !== LOOPING_LINK) return !isTaken;
    addProblem(
      folder,
      warning(pathAt(folder, index), "ELOOP", `is ${is}${isTaken ? "" : ", and is left out"}`),
    );
    return false;
  });
  if (others.length > 0) folder.others = Uint32Array.from(others);
}

/** Only a link that is selected is a problem if it cannot be read. */
export function reportUnreadLinks(folder: Folder, probes: Map<number, Probe>): void {
  for (const list of [folder.files, folder.others, folder.folders]) {
    for (const index of list) {
      const code = probes.get(index)?.linkCode;
      if (code) addProblem(folder, failure("read the link", pathAt(folder, index), code));
    }
  }
}

/** The selected entries whose rows of the stat table are still empty. */
export function entriesWithoutStats({ files, folders, others, stats, links }: Folder): Uint32Array {
  if (folders.length + others.length === 0 && !links) return files;
  const all = new Uint32Array(files.length + folders.length + others.length);
  all.set(files);
  all.set(folders, files.length);
  all.set(others, files.length + folders.length);
  return keep(all, (index) => stats![index * STAT_WIDTH + Column.mode] === 0);
}

function isOmitted(folder: Folder, index: number, { root, omitIdentity }: Plan): boolean {
  const stat = new Stat(folder.stats, index);
  if (stat.identity !== omitIdentity) return false;
  return stat.links > 1 || mayBeRedirectedTo(joinPath(root, pathAt(folder, index)));
}

/**
 * Reports the entries whose stats have failed. One that cannot be looked at stays, with an empty row. One that has
 * gone, or changed its kind, since the folder was read is dropped. A mount point that is not to be entered needs no stat.
 */
export function checkStats(
  folder: Folder,
  failures: Map<number, Probe>,
  plan: Plan,
  boundaries: Boundaries,
): void {
  if (failures.size === 0 && plan.omitIdentity === undefined) return;
  const stats = folder.stats!;
  const isSound = (kind: Kind | undefined) => (index: number) => {
    const mode = stats[index * STAT_WIDTH + Column.mode]!;
    if (mode !== 0 && (kind === undefined || kindOfMode(mode) === kind)) {
      return plan.omitIdentity === undefined || !isOmitted(folder, index, plan);
    }
    if (kind === Kind.folder && boundaries.isOtherMount(pathAt(folder, index))) {
      // A record, which takes links as its only other entries, needs a time for each entry. This one gets 1970.
      if (plan.others === "links") stats[index * STAT_WIDTH + Column.mode] = constants.S_IFDIR;
      return true;
    }
    const code = failures.get(index)?.code ?? "ENOENT";
    const cause =
      code === "ENOENT" ? "it was removed or replaced while its folder was being read" : undefined;
    addProblem(folder, failure("look at", pathAt(folder, index), code, cause));
    return code !== "ENOENT";
  };
  folder.files = keep(folder.files, isSound(Kind.file));
  if (folder.others.length > 0) folder.others = keep(folder.others, isSound(undefined));
  if (folder.folders.length > 0) folder.folders = keep(folder.folders, isSound(Kind.folder));
}
