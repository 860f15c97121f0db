// Turns what an inspection has found into a folder's links, other entries and problems.
import { Kind } from "../../fs/batch.ts";
import { LOOPING_LINK, pathAt } from "../../fs/contents.ts";
import type { Probe } from "../../fs/inspect.ts";
import { failure, warning } from "../../fs/problem.ts";
import { Column, kindOfMode, STAT_WIDTH, Stat } from "../../fs/stat.ts";
import type { Folder, Plan } from "../folder.ts";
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
    // To someone who has asked to follow links, a looping one is a problem.
    if (!plan.follow || is !== LOOPING_LINK) return !isTaken;
    folder.problems.push(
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
      if (code) folder.problems.push(failure("read the link", pathAt(folder, index), code));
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

/**
 * Reports the entries whose stats have failed. One that cannot be looked at stays, with an empty row. One that has
 * gone, or changed its kind, since the folder was read is dropped.
 */
export function checkStats(folder: Folder, failures: Map<number, Probe>, { omitIdentity }: Plan): void {
  if (failures.size === 0 && omitIdentity === undefined) return;
  const stats = folder.stats!;
  const isSound = (kind: Kind | undefined) => (index: number) => {
    const mode = stats[index * STAT_WIDTH + Column.mode]!;
    if (mode !== 0 && (kind === undefined || kindOfMode(mode) === kind)) {
      return omitIdentity === undefined || new Stat(stats, index).identity !== omitIdentity;
    }
    const code = failures.get(index)?.code ?? "ENOENT";
    const cause =
      code === "ENOENT" ? "it was removed or replaced while its folder was being read" : undefined;
    folder.problems.push(failure("look at", pathAt(folder, index), code, cause));
    return code !== "ENOENT";
  };
  folder.files = keep(folder.files, isSound(Kind.file));
  if (folder.others.length > 0) folder.others = keep(folder.others, isSound(undefined));
  if (folder.folders.length > 0) folder.folders = keep(folder.folders, isSound(Kind.folder));
}
