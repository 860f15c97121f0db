// Says which damage `--accept-damage` is for.
import type { Damage } from "./compare/findings.ts";
import type { SourceEntry } from "./entry.ts";
import { forEach, type Work } from "./groups.ts";
import type { RecordRequest } from "./request.ts";
import { type EntryTest, selectionTest } from "./sources/coverage.ts";
import type { Source } from "./sources/source.ts";

export class Acceptance {
  /** Picks the files that a pattern names. Damage that no run has found yet can be accepted only if they are read. */
  readonly mustRead: EntryTest | undefined;
  private readonly isSelected: EntryTest | undefined;
  /** The hard links to the selected damaged files. The value undefined stands for a file that has none. */
  private readonly linkGroups = new Set<number | undefined>();

  constructor({ acceptDamage, given }: RecordRequest, before: Source | undefined) {
    // A pattern that the snapshot has anyway yields to any other.
    const glob = given.glob?.filter((pattern) => !before?.selection.glob?.includes(pattern));
    this.isSelected = acceptDamage ? selectionTest(glob?.length ? { ...given, glob } : given) : undefined;
    this.mustRead = glob?.length && before ? this.isSelected : undefined;
  }

  /** Whether patterns were given, and have matched no damaged file. */
  get hasMissed(): boolean {
    return this.mustRead !== undefined && this.linkGroups.size === 0;
  }

  /** Takes the damage that has been found, so that accepting a file covers all its hard links. */
  see(damage: Iterable<Damage>): Work {
    return forEach(
      this.isSelected ? damage : [],
      ({ now }) => this.isSelected!(now!) && this.linkGroups.add(now!.linkGroup),
    );
  }

  /** Whether the new content of this damaged file is to be recorded as good. */
  readonly covers = (file: SourceEntry): boolean =>
    this.isSelected?.(file) || (file.linkGroup !== undefined && this.linkGroups.has(file.linkGroup));
}
