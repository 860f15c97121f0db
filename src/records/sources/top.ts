// An archive often wraps everything in one folder. A comparison starts inside that, unless the other side has it too.
import { nameOf } from "../../fs/paths.ts";
import type { Work } from "../groups.ts";
import { keepEntries, withMembers } from "./derived.ts";
import { matchNames } from "./legacy-names.ts";
import type { Source } from "./source.ts";

function inside(source: Source, top: string): Source {
  const prefix = `${top}/`;
  const linkedFolders = new Set<string>();
  return withMembers(source, {
    linkedFolders,
    *entries() {
      for (const entries of source.entries()) {
        yield entries.flatMap((entry) => {
          if (entry.path.startsWith(prefix)) return { ...entry, path: entry.path.slice(prefix.length) };
          return prefix.startsWith(`${entry.path}/`) ? [] : entry;
        });
      }
      for (const path of source.linkedFolders ?? []) linkedFolders.add(path.slice(prefix.length));
    },
    gapAt: (entry, ...rest) => source.gapAt?.({ ...entry, path: prefix + entry.path }, ...rest),
  });
}

type Searchable = Source & Required<Pick<Source, "hasFolder">>;

/** Gives a source that can tell whether it has a folder whose path is made of these names. */
function* searchable(source: Source, names: string[]): Work<Searchable> {
  if (source.hasFolder) return source as Searchable;
  const folders = new Set<string>();
  const kept = yield* keepEntries(source, (entry) => {
    const parts = entry.path.normalize().split("/");
    if (entry.type !== "folder") parts.pop();
    for (let at = 0; names.includes(parts[at]!); at++) folders.add(parts.slice(0, at + 1).join("/"));
  });
  const hasFolder = (path: string) => folders.has(path.normalize());
  return withMembers(kept, { hasFolder }) as Searchable;
}

/** How deep folders of this name lie in each other: 2 for `data/data`. */
function nestingOf(name: string, source: Searchable, most = Infinity): number {
  let depth = 0;
  for (let path = name; depth < most && source.hasFolder(path); path += `/${name}`) depth++;
  return depth;
}

const outerTopOf = ({ top }: Source) => top?.split("/")[0];

function isWrapper(top: string, own: Searchable, other: Searchable): boolean {
  // The other side may have this folder inside a wrapper of its own.
  const otherTop = outerTopOf(other);
  if (otherTop !== undefined && otherTop.normalize() !== top.normalize())
    return !other.hasFolder(`${otherTop}/${top}`);
  // A folder `data` that holds another `data` is packed as `data/data`, so the other side has only the inner one.
  const depth = nestingOf(top, own);
  return nestingOf(top, other, depth) < depth;
}

/**
 * The folder to start in, if any. It lies deeper than the outermost one only if it has the name of the folder on the
 * other side, as after `tar -c a/data`. To go deeper on less evidence would hide that files have left a subfolder.
 */
function startOf(own: Searchable, other: Searchable): string | undefined {
  const chain = own.top?.split("/") ?? [];
  if (!chain[0] || !isWrapper(chain[0], own, other)) return undefined;
  const names = other.disk ? [other.name, other.disk.root].map((path) => nameOf(path).normalize()) : [];
  const depth = chain.findIndex((name) => names.includes(name.normalize()));
  return chain.slice(0, Math.max(0, depth) + 1).join("/");
}

/**
 * Gives the two sides as they are to be compared, and those of the originals whose top folder has been entered. The
 * `problems` of a source may change here.
 */
export function* startInside(earlier: Source, current: Source): Work<[Source, Source, entered: Source[]]> {
  // The name of a top folder depends on the code page too.
  const now = yield* matchNames(earlier, current);
  const before = yield* matchNames(now, earlier);
  const tops = [before, now].flatMap((side) => outerTopOf(side)?.normalize() ?? []);
  if (tops.length === 0) return [before, now, []];
  const sides = [yield* searchable(before, tops), yield* searchable(now, tops)];
  const starts = sides.map((side, at) => startOf(side, sides[1 - at]!));
  const [first, second] = sides.map((side, at) => (starts[at] ? inside(side, starts[at]) : side));
  const entered = sides.flatMap((side, at) => (starts[at] ? withMembers(side, { top: starts[at] }) : []));
  return [first!, second!, entered];
}
