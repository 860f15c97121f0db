// Gathers every version that a snapshot knows of some paths, and gives them path by path.
import type { Selection } from "../../select/selection.ts";
import { goodContentOf, lastGoodOf, modifiedAt, pathKey, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import { KeyIndex } from "../key-index.ts";
import { type EntryTest, pathTest } from "../sources/coverage.ts";

/** One version of a file. A date is null where the snapshot does not have it. */
export interface KnownVersion {
  path: string;
  state: "current" | "replaced" | "removed";
  /** The size and sum of its good content. The sum is null if none was recorded, and so is its algorithm. */
  size: number;
  modified: Date;
  algorithm: string | null;
  sum: string | null;
  /** When it was last read and found sound. */
  lastGood: Date | null;
  /** For a version that is not current, when a run noticed that. */
  since?: Date;
  /** For a removed one, where its content was found again. */
  movedTo?: string;
  /** Set if the file did not hold this content when it was last read, with the date on which that was found. */
  damaged?: true;
  found?: Date | null;
  unreadable?: true;
}

export const dateOf = (time: number | undefined) =>
  time === undefined || Number.isNaN(time) ? null : new Date(time);

function versionOf(entry: SourceEntry): KnownVersion {
  const { path, past, good } = entry;
  const { size, sums = {} } = goodContentOf(entry);
  const [algorithm = null, sum = null] = Object.entries(sums)[0] ?? [];
  return {
    path,
    state: !past ? "current" : past.isReplaced ? "replaced" : "removed",
    ...{
      size: size!,
      modified: new Date(modifiedAt(entry)),
      algorithm,
      sum,
      lastGood: dateOf(lastGoodOf(entry)),
    },
    ...(past && { since: new Date(past.since) }),
    ...(past?.movedTo !== undefined && { movedTo: past.movedTo }),
    ...(good && { damaged: true, found: dateOf(good.found) }),
    ...(entry.unreadable === "failed" && { unreadable: true }),
  };
}

export class Versions {
  private readonly current = new EntryList();
  private readonly past = new EntryList();
  private readonly pastByPath = new KeyIndex();
  private readonly matches: EntryTest;

  constructor({ glob, exclude }: Selection) {
    this.matches = pathTest({ glob, exclude });
  }

  get isEmpty(): boolean {
    return this.current.length + this.past.length === 0;
  }

  add(entry: SourceEntry): void {
    if (entry.type !== "file" || !this.matches(entry)) return;
    if (entry.past) this.pastByPath.add(pathKey(entry), this.past.add(entry));
    else this.current.add(entry);
  }

  /** The paths that exist come first, in walk order. Within a path, the latest version comes first. */
  *[Symbol.iterator](): Generator<KnownVersion> {
    const { current, past, pastByPath } = this;
    const isShown = new Uint8Array(past.length);
    const pastOf = (file: SourceEntry) => {
      const indexes = pastByPath
        .all(pathKey(file))
        .filter((at) => !isShown[at] && past.at(at).path === file.path);
      for (const at of indexes) isShown[at] = 1;
      return indexes
        .map((at) => past.at(at))
        .sort((a, b) => b.past!.since - a.past!.since)
        .map(versionOf);
    };
    for (const file of current) yield* [versionOf(file), ...pastOf(file)];
    for (const file of past) yield* pastOf(file);
  }
}
