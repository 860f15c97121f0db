// An archive often wraps everything in one folder. A comparison starts inside that, unless the other side has it too.
import type { SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-store.ts";
import { forEachIn, inGroups, type Work } from "../groups.ts";
import type { Source } from "./source.ts";

/** The same source with some of its members replaced. */
const withMembers = (source: Source, members: Partial<Source>): Source =>
  Object.assign(Object.create(source), members);

function inside(source: Source, top: string): Source {
  const prefix = `${top}/`;
  return withMembers(source, {
    *entries() {
      for (const entries of source.entries()) {
        yield entries.flatMap((entry) => {
          if (entry.path.startsWith(prefix)) return { ...entry, path: entry.path.slice(prefix.length) };
          return entry.path === top ? [] : entry;
        });
      }
    },
    gapAt: (entry, ...rest) => source.gapAt?.({ ...entry, path: prefix + entry.path }, ...rest),
  });
}

/** Whether a source has a folder at its top. A record can be read only once, so one that takes its place is given too. */
function* holds(source: Source, top: string): Work<[boolean, Source]> {
  if (source.disk) return [source.disk.lookUp(top)?.type === "folder", source];
  if (source.top !== undefined) return [source.top.normalize() === top.normalize(), source];
  const prefix = `${top.normalize()}/`;
  const isInside = ({ path, type }: SourceEntry) =>
    (type === "folder" ? `${path}/` : path).normalize().startsWith(prefix);
  const entries = new EntryList();
  let isHeld = false;
  yield* forEachIn(source.entries(), (entry) => {
    entries.add(entry);
    isHeld ||= isInside(entry);
  });
  return [isHeld, withMembers(source, { entries: () => inGroups(entries) })];
}

/** Gives the two sides as they are to be compared, and those of the originals whose top folder has been entered. */
export function* startInside(before: Source, now: Source): Work<[Source, Source, entered: Source[]]> {
  const sides = [before, now];
  const entered: Source[] = [];
  for (const [at, source] of [before, now].entries()) {
    if (source.top === undefined) continue;
    const [isHeld, other] = yield* holds(sides[1 - at]!, source.top);
    sides[1 - at] = other;
    if (isHeld) continue;
    sides[at] = inside(source, source.top);
    entered.push(source);
  }
  return [sides[0]!, sides[1]!, entered];
}
