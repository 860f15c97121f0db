// An archive often wraps everything in one folder. A comparison starts inside that, unless the other side has it too.
import { EntryList } from "../entry-store.ts";
import { forEachIn, inGroups, type Work } from "../groups.ts";
import type { Source } from "./source.ts";

/** The same source with some of its members replaced. */
const withMembers = (source: Source, members: Partial<Source>): Source =>
  Object.assign(Object.create(source), members);

function inside(source: Source, top: string): Source {
  const prefix = `${top}/`;
  const linkedFolders = new Set<string>();
  return withMembers(source, {
    linkedFolders,
    *entries() {
      for (const entries of source.entries()) {
        yield entries.flatMap((entry) => {
          if (entry.path.startsWith(prefix)) return { ...entry, path: entry.path.slice(prefix.length) };
          return entry.path === top ? [] : entry;
        });
      }
      for (const path of source.linkedFolders ?? []) linkedFolders.add(path.slice(prefix.length));
    },
    gapAt: (entry, ...rest) => source.gapAt?.({ ...entry, path: prefix + entry.path }, ...rest),
  });
}

type Searchable = Source & Required<Pick<Source, "hasFolder">>;

/**
 * Gives a source that can tell whether it has a folder whose path is made of these names. A record can be read only
 * once, so its entries are kept for the comparison.
 */
function* searchable(source: Source, names: string[]): Work<Searchable> {
  if (source.hasFolder) return source as Searchable;
  const entries = new EntryList();
  const folders = new Set<string>();
  yield* forEachIn(source.entries(), (entry) => {
    entries.add(entry);
    const parts = entry.path.normalize().split("/");
    if (entry.type !== "folder") parts.pop();
    for (let at = 0; names.includes(parts[at]!); at++) folders.add(parts.slice(0, at + 1).join("/"));
  });
  const hasFolder = (path: string) => folders.has(path.normalize());
  return withMembers(source, { entries: () => inGroups(entries), hasFolder }) as Searchable;
}

/** How deep folders of this name lie in each other: 2 for `data/data`. */
function nestingOf(name: string, source: Searchable, most = Infinity): number {
  let depth = 0;
  for (let path = name; depth < most && source.hasFolder(path); path += `/${name}`) depth++;
  return depth;
}

function isWrapper(top: string, own: Searchable, other: Searchable): boolean {
  // The other side may have this folder inside a wrapper of its own.
  if (other.top !== undefined && other.top.normalize() !== top.normalize())
    return !other.hasFolder(`${other.top}/${top}`);
  // A folder `data` that holds another `data` is packed as `data/data`, so the other side has only the inner one.
  const depth = nestingOf(top, own);
  return nestingOf(top, other, depth) < depth;
}

/** Gives the two sides as they are to be compared, and those of the originals whose top folder has been entered. */
export function* startInside(before: Source, now: Source): Work<[Source, Source, entered: Source[]]> {
  const tops = [before, now].flatMap(({ top }) => top?.normalize() ?? []);
  if (tops.length === 0) return [before, now, []];
  const sides = [yield* searchable(before, tops), yield* searchable(now, tops)];
  const entered = sides.filter(
    (side, at) => side.top !== undefined && isWrapper(side.top, side, sides[1 - at]!),
  );
  const [first, second] = sides.map((side) => (entered.includes(side) ? inside(side, side.top!) : side));
  return [first!, second!, entered];
}
