// The rule for damage. It answers "what should these bytes be?" for one file, changes nothing, and has the last word.
import { goodContentOf, haveSameContent, nameKey, pathKey, type SourceEntry } from "../entry.ts";
import { hasTimeOf, type Skew } from "./times.ts";

/** What the comparison as a whole has shown. */
export interface Evidence {
  skew: Skew;
  /** Whether few recorded files have the time of this version, as precisely as the file has it. */
  isRare(version: SourceEntry, file: SourceEntry): boolean;
  /** Whether the version's neighbours have moved the way that would have brought it to this file. */
  hasFollowedNeighbours(version: SourceEntry, file: SourceEntry): boolean;
}

/** `version` is the one that a sound file holds, or that a damaged file should hold. */
export type Verdict =
  { state: "sound" | "damaged"; version: SourceEntry } | { state: "new"; version?: undefined };

/**
 * `candidates` are the versions of the file's own path, and those that have left their paths. A file that sits
 * undisturbed elsewhere is no candidate, since a script can write many files of one name and size within one tick.
 */
export function judge(file: SourceEntry, candidates: SourceEntry[], evidence: Evidence): Verdict {
  const nearestFirst = candidates.toSorted(
    (a, b) => nearness(b, file, evidence) - nearness(a, file, evidence),
  );
  const isSameFile = (version: SourceEntry) => isTiedByTime(version, file, evidence);
  const holds = (version: SourceEntry) => haveSameContent(goodContentOf(version), file) === true;
  const hasName = (version: SourceEntry) => nameKey(version) === nameKey(file);
  // All empty files have the same content, so that content alone says nothing.
  const isEmpty = file.size === 0;
  const spoiled = nearestFirst.find(
    (version) => hasName(version) && seemsRotted(version, file) && isSameFile(version),
  );

  for (const version of nearestFirst) {
    const isOwn = isOwnVersion(version, file);
    // 1. Content that is known as damage is damaged. A crash fills many files with zeros, and each has its own good sum.
    if (version.good && haveSameContent(version, file) && (!isEmpty || isOwn || isSameFile(version)))
      return { state: "damaged", version: spoiled ?? version };
    // 2. A version's content under that version's time is sound.
    if (holds(version) && (!isEmpty || hasName(version)) && (isOwn || hasTime(version, file, evidence)))
      return { state: "sound", version };
  }
  // 3. Other content under a version's name, size and time is damaged.
  if (spoiled) return { state: "damaged", version: spoiled };
  // 4. A version's content under its name is sound at any time. All else is a new version.
  const copied = nearestFirst.find((version) => holds(version) && hasName(version));
  return copied ? { state: "sound", version: copied } : { state: "new" };
}

const isOwnVersion = (version: SourceEntry, file: SourceEntry) =>
  !version.past && pathKey(version) === pathKey(file);

/** In a copy that has lost its times, a file may have any time. */
const hasTime = (version: SourceEntry, file: SourceEntry, { skew }: Evidence) =>
  skew.hasLostTimes || hasTimeOf(version, file, skew);

/** Ranks what ties a version to a file. Between two that are equal in all else, known damage comes first. */
function nearness(version: SourceEntry, file: SourceEntry, { skew }: Evidence): number {
  const ties = [
    goodContentOf(version).sums !== undefined,
    hasTimeOf(version, file, skew),
    isOwnVersion(version, file),
    pathKey(version) === pathKey(file),
    nameKey(version) === nameKey(file),
    version.good !== undefined,
  ];
  return ties.reduce((rank, isTied) => 2 * rank + Number(isTied), 0);
}

/** Whether the file has the version's time, and that time is evidence. Under another path, it must be distinctive. */
export function isTiedByTime(version: SourceEntry, file: SourceEntry, evidence: Evidence): boolean {
  if (!hasTime(version, file, evidence)) return false;
  if (pathKey(version) === pathKey(file) || evidence.hasFollowedNeighbours(version, file)) return true;
  // Archives give many files one name and one whole second, so such a time needs the size to agree as well.
  const hasTellingSize = hasSizeOf(version, file) && (file.size !== 0 || nameKey(version) === nameKey(file));
  const isPrecise = version.nanoseconds !== 0 || hasTellingSize;
  return isPrecise && hasTimeOf(version, file, evidence.skew) && evidence.isRare(version, file);
}

const hasSizeOf = (version: SourceEntry, { size }: SourceEntry) =>
  size === version.size || size === goodContentOf(version).size;

/** MP3 tag editors preserve the mtime, so only truncation to a multiple of 4 KiB counts as damage. */
export const mayBeCut = ({ size }: SourceEntry) => size! % 4096 === 0;

/** Whether the file lacks the version's good content, and has its size or one that a crash could have cut it to. */
export function seemsRotted(version: SourceEntry, file: SourceEntry): boolean {
  const good = goodContentOf(version);
  // A damaged file that has not been read is taken to be damaged still.
  const differs = version.good ? haveSameContent(good, file) !== true : haveSameContent(good, file) === false;
  return differs && (hasSizeOf(version, file) || (file.size! < good.size! && mayBeCut(file)));
}
