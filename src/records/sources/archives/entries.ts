// Gives the members of an archive as a walk would give the folder that they unpack to.
import { batchOfByteStrings } from "../../../fs/batch.ts";
import { ALGORITHMS, type Sums } from "../../../hash/algorithms.ts";
import { sortAlphabetically } from "../../../order/alphabetical.ts";
import { PatternSet } from "../../../select/pattern-set.ts";
import { clampSeconds } from "../../../text/json.ts";
import { byteString } from "../../../text/names.ts";
import { newEntry, type SourceEntry } from "../../entry.ts";
import { selectionTest } from "../coverage.ts";
import type { Source } from "../source.ts";
import { type MemberTree, ROOT } from "./member-tree.ts";

/** Within a folder, a walk gives the entries in this order. */
const TYPES = ["file", "other", "folder"] as const;

interface OpenFolder {
  prefix: string;
  /** The real folders from the root to this one. */
  way: number[];
  /** The rows of the names that are still to come, the next one last. */
  rows: number[];
}

function inAlphabeticalOrder({ names }: MemberTree, rows: number[]): number[] {
  if (rows.length < 2) return rows;
  const order = Uint32Array.from(rows.keys());
  sortAlphabetically(order, batchOfByteStrings(rows.map((row) => byteString(names.nameAt(row)))));
  return Array.from(order, (index) => rows[index]!);
}

function sumsOf({ inodes, algorithms }: MemberTree, inode: number): Sums {
  const joined = inodes.sums(inode);
  const sums: Sums = {};
  let end = 0;
  for (const algorithm of algorithms) {
    const start = end;
    end += ALGORITHMS[algorithm].digits;
    sums[algorithm] = joined.slice(start, end);
  }
  return sums;
}

/** A symbolic link shows its target, if that is a file or a folder, and else itself. */
function shownBy(tree: MemberTree, way: number[], inode: number): number {
  const target = tree.inodes.type(inode) === "symlink" ? tree.follow(way, inode)?.at(-1) : undefined;
  return target === undefined || tree.inodes.type(target) === "special" ? inode : target;
}

function typeOf({ inodes }: MemberTree, shown: number): SourceEntry["type"] {
  const type = inodes.type(shown);
  return type === "file" || type === "folder" ? type : "other";
}

function entryOf(tree: MemberTree, path: string, own: number, shown: number): SourceEntry {
  const { inodes, algorithms } = tree;
  const entry = newEntry(typeOf(tree, shown), path);
  entry.link = inodes.target(own);
  entry.size = inodes.size(shown);
  const seconds = inodes.seconds(shown);
  if (!Number.isNaN(seconds)) entry.seconds = clampSeconds(seconds);
  entry.nanoseconds = inodes.nanoseconds(shown);
  if (entry.type === "file" && algorithms.length > 0) entry.sums = sumsOf(tree, shown);
  return entry;
}

interface Walker extends Pick<Source, "selection" | "leftOut"> {
  linkedFolders: Set<string>;
  verified: number | undefined;
}

/** Yields what the source's selection takes, and fills in its `leftOut` and `linkedFolders`. */
export function* walkMembers(tree: MemberTree, source: Walker): Generator<SourceEntry> {
  const { selection, leftOut, linkedFolders, verified } = source;
  const { inodes, names, hardLinked } = tree;
  const { all, follow, depth = Infinity, exclude } = selection;
  const isSelected = selectionTest(selection);
  const excludes = exclude && new PatternSet(exclude);

  function open(prefix: string, way: number[]): OpenFolder {
    const groups: Record<SourceEntry["type"], number[]> = { file: [], other: [], folder: [] };
    for (const row of names.rowsIn(way.at(-1)!)) {
      const inode = names.inodeAt(row);
      const type = typeOf(tree, shownBy(tree, way, inode));
      if (excludes?.matchesPath(prefix + names.nameAt(row), type === "folder")) continue;
      if (!all && names.nameAt(row).startsWith(".")) leftOut.hidden++;
      else if (inodes.type(inode) === "special") leftOut.special++;
      else groups[type].push(row);
    }
    return { prefix, way, rows: TYPES.flatMap((type) => inAlphabeticalOrder(tree, groups[type])).reverse() };
  }

  /** For each file that may be met again, the position at which it was met first. */
  const firstPositions = new Map<number, number>();
  const folders = [open("", [ROOT])];
  for (let position = 0; folders.length > 0; ) {
    const { prefix, way, rows } = folders.at(-1)!;
    const row = rows.pop();
    if (row === undefined) {
      folders.pop();
      continue;
    }
    const path = prefix + names.nameAt(row);
    const own = names.inodeAt(row);
    const shown = shownBy(tree, way, own);
    const entry = entryOf(tree, path, own, shown);
    if (isSelected(entry)) {
      if (entry.type === "file" && (follow || (own === shown && hardLinked.has(own)))) {
        entry.sameAs = firstPositions.get(shown);
        if (entry.sameAs === undefined) firstPositions.set(shown, position);
      }
      if (entry.sums) entry.verified = verified;
      position++;
      yield entry;
    }
    if (!tree.isFolder(shown)) continue;
    if (own !== shown) linkedFolders.add(path);
    const mayEnter = follow ? !folders.some((above) => above.way.at(-1) === shown) : own === shown;
    if (mayEnter && folders.length < depth)
      folders.push(open(`${path}/`, own === shown ? [...way, own] : tree.follow(way, own)!));
  }
}
