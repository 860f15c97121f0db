import { nameReader } from "../../fs/batch.ts";
import { joinPath } from "../../fs/paths.ts";
import type { Folder } from "../folder.ts";
import { limitEntries } from "../visit/filter.ts";

const isEmpty = ({ files, others, folders, unread }: Folder) =>
  files.length + others.length + folders.length === 0 && unread?.severity !== "error";

function pathsIn(folder: Folder): (index: number) => string {
  const nameAt = nameReader(folder.names);
  return (index) => joinPath(folder.path, nameAt(index));
}

/**
 * For a filtered tree: drops the branches that lead to no match, then applies the limit to what remains. A
 * branch that could not be read stays, as it may hold one. This has to see the whole walk before it can tell.
 */
export function* pruneBranches(walk: Iterable<Folder[]>, limit: number | undefined): Generator<Folder[]> {
  const folders: Folder[] = [];
  for (const group of walk) {
    for (const folder of group) if (!isEmpty(folder) || folder.depth === 0) folders.push(folder);
    yield [];
  }

  const withMatches = new Set<string>();
  for (const folder of folders.toReversed()) {
    const { branches } = folder;
    if (branches) {
      const pathAt = pathsIn(folder);
      folder.folders = folder.folders.filter(
        (index) => !branches.has(index) || withMatches.has(pathAt(index)),
      );
      folder.branches = undefined;
    }
    if (!isEmpty(folder)) withMatches.add(folder.path);
    if (limit !== undefined) limitEntries(folder, limit);
  }

  const shown = new Set([""]);
  yield folders.filter((folder) => {
    if (!shown.has(folder.path)) return false;
    if (folder.folders.length > 0)
      for (const path of Array.from(folder.folders, pathsIn(folder))) shown.add(path);
    return true;
  });
}
