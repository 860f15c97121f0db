// Says which entries are compared at all.

import { quoteName } from "../../text/quote.ts";
import type { SourceEntry } from "../entry.ts";
import { type EntryTest, pathTest, sizeAndTimeTest } from "../sources/coverage.ts";
import { outsideTest } from "../sources/look-up.ts";
import { type Narrowing, problemWith, type Source } from "../sources/source.ts";
import type { Pair } from "./outcome.ts";

export class Scope {
  /** How many earlier entries the narrowing has left out. */
  unselected = 0;
  readonly fitsPath: EntryTest;
  readonly fitsSizeAndTime: EntryTest;
  /** Set where a checksum list must not lead us outside the folder. */
  private readonly leadsOutside: ((path: string) => boolean) | undefined;

  /** `ownFiles` matches the paths of dirlog's own files, which a record may name. */
  constructor(
    private readonly before: Source,
    private readonly now: Source,
    readonly narrowing: Narrowing,
    private readonly ownFiles: RegExp,
  ) {
    this.fitsPath = pathTest(narrowing);
    this.fitsSizeAndTime = sizeAndTimeTest(narrowing);
    const isConfined = !before.has.folders && !now.selection.follow;
    this.leadsOutside = isConfined && now.disk ? outsideTest(now.disk.root) : undefined;
  }

  takes({ now, was }: Pair): boolean {
    if (now.type !== "file" && !this.before.has.folders) return false;
    // A walk has left dirlog's own files out already.
    if (!this.now.disk && this.isOwn(now)) return false;
    if (!this.fitsPath(now) || (was && !this.fitsSizeAndTime(now) && !this.fitsSizeAndTime(was))) {
      if (was) this.unselected++;
      return false;
    }
    return !was || now.link === undefined || !this.refuses(was);
  }

  /** The same for an earlier entry that has no partner. */
  takesEarlier(was: SourceEntry): boolean {
    if (this.isOwn(was)) return false;
    if (this.fitsPath(was)) return true;
    this.unselected++;
    return false;
  }

  /** Reports an error if a checksum list names a path that links take outside the folder. */
  refuses(was: SourceEntry): boolean {
    if (!this.leadsOutside?.(was.path)) return false;
    const cause = `the path ${quoteName(was.path)} is refused: a link takes it outside the folder (--follow allows that)`;
    this.now.disk!.observer.report(problemWith(this.before.name, "error", cause, was));
    return true;
  }

  private isOwn({ type, path }: SourceEntry): boolean {
    return type !== "folder" && this.ownFiles.test(path);
  }
}
