// Sources that are made from other sources.
import type { SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { forEachIn, inGroups, type Work } from "../groups.ts";
import type { Source } from "./source.ts";

/** The same source with some of its members replaced. */
export const withMembers = (source: Source, members: Partial<Source>): Source =>
  Object.assign(Object.create(source), members);

/** Shows each entry to `see`. A source can be read only once, so this gives another that has the entries in memory. */
export function* keepEntries(source: Source, see: (entry: SourceEntry) => void): Work<Source> {
  const entries = new EntryList();
  yield* forEachIn(source.entries(), (entry) => {
    entries.add(entry);
    see(entry);
  });
  return withMembers(source, { entries: () => inGroups(entries) });
}
