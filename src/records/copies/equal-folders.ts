// Finds the folders that have the same names and contents throughout.
import { nameOf } from "../../fs/paths.ts";
import { ALGORITHMS } from "../../hash/algorithms.ts";
import { nameToBytes } from "../../text/names.ts";
import { forEach, type Work } from "../groups.ts";
import type { Inventory, KnownFolder } from "./inventory.ts";

/** For each folder that equals another, all folders that are equal to it, in walk order and in one shared array. */
export type EqualFolders = Map<KnownFolder, KnownFolder[]>;

/** `contentOf` gives one number to files that are equal, and undefined to a file that equals no other. */
export function* findEqualFolders(
  inventory: Inventory,
  contentOf: (item: number) => number | undefined,
): Work<EqualFolders> {
  const digests = new Map<KnownFolder, string>();

  /** Undefined for a folder that can equal no other. */
  function digestOf(folder: KnownFolder): string | undefined {
    const subfolders = folder.subfolders.filter(({ isLink }) => !isLink);
    if (!folder.isWhole || !subfolders.every((inner) => digests.has(inner))) return undefined;
    for (const item of inventory.itemsIn(folder))
      if (inventory.hasContent(item) && contentOf(item) === undefined) return undefined;
    const lines = [
      ...subfolders.map((inner) => `${nameOf(inner.path)}/folder ${digests.get(inner)}`),
      ...(folder.specials ?? []).map((name) => `${name}/special`),
      ...Array.from(inventory.itemsIn(folder), (item) => {
        const { path, link } = inventory.at(item);
        const content = inventory.hasContent(item) ? contentOf(item) : "empty";
        return `${nameOf(path)}/${link === undefined ? `file ${content}` : `link ${link}`}`;
      }),
    ];
    const digest = ALGORITHMS.sha256.create();
    digest.update(nameToBytes(lines.sort().join("\0")));
    return digest.digest("hex");
  }

  yield* forEach(inventory.folders.toReversed(), (folder) => {
    const digest = digestOf(folder);
    if (digest !== undefined) digests.set(folder, digest);
  });
  const byDigest = new Map<string, KnownFolder[]>();
  for (const folder of inventory.folders) {
    const digest = folder.isLink ? undefined : digests.get(folder);
    if (digest !== undefined && !byDigest.get(digest)?.push(folder)) byDigest.set(digest, [folder]);
  }
  const equal: EqualFolders = new Map();
  for (const folders of byDigest.values())
    if (folders.length > 1) for (const folder of folders) equal.set(folder, folders);
  return equal;
}

/** Whether an item is shown, or is a hidden part of a folder that is shown and equals another. */
export function matters(item: number, inventory: Inventory, equal: EqualFolders): boolean {
  if (inventory.isShown(item)) return true;
  let folder = inventory.folderOf(item);
  while (!inventory.isFolderShown(folder)) folder = folder.parent!;
  return equal.has(folder);
}
