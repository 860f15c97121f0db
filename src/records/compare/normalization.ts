// macOS may hand out decomposed accents (NFD) where Linux has composed ones (NFC). Both spell the same file,
// unless a folder holds both.
import type { SourceEntry } from "../sources/source.ts";

/** Whether a path could be spelled in another Unicode form. */
export function hasOtherSpellings(path: string): boolean {
  return /[^\0-\x7f]/.test(path);
}

/** Both paths, cut after the first part in which they differ. */
function firstDifference(a: string, b: string): string[] {
  const [partsOfA, partsOfB] = [a.split("/"), b.split("/")];
  const end = partsOfA.findIndex((part, at) => part !== partsOfB[at]) + 1;
  return [partsOfA, partsOfB].map((parts) => parts.slice(0, end).join("/"));
}

/**
 * Pairs new entries with vanished ones whose paths differ only in their form, where that leaves no choice.
 * `matchedFolders` has the folders that both sides spell alike. Another spelling of one is another folder.
 */
export function pairSpellings(
  added: Iterable<SourceEntry>,
  gone: Iterable<SourceEntry>,
  matchedFolders: Set<string>,
): [now: SourceEntry, was: SourceEntry][] {
  const byForm = (entries: Iterable<SourceEntry>) => {
    const sole = new Map<string, SourceEntry | null>();
    for (const entry of entries)
      sole.set(entry.path.normalize(), sole.has(entry.path.normalize()) ? null : entry);
    return sole;
  };
  const earlier = byForm(gone);
  if (earlier.size === 0) return [];
  return [...byForm(added)].flatMap(([form, now]) => {
    const was = earlier.get(form);
    if (!now || !was || now.type !== was.type) return [];
    return firstDifference(was.path, now.path).some((path) => matchedFolders.has(path)) ? [] : [[now, was]];
  });
}

/** In a checksum list, a backslash may be part of a name or stand for a slash. This pairs what was taken wrongly. */
export function pairSeparators(
  added: Iterable<SourceEntry>,
  gone: Iterable<SourceEntry>,
): [now: SourceEntry, was: SourceEntry][] {
  const formOf = ({ path }: SourceEntry) => path.replaceAll("\\", "/");
  const earlier = new Map([...gone].map((was) => [formOf(was), was]));
  return [...added].flatMap((now) => {
    const was = now.type === "file" && earlier.get(formOf(now));
    return was && earlier.delete(formOf(now)) ? [[now, was]] : [];
  });
}
