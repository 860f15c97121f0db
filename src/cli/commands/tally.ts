import { describeCounts } from "../../render/units.ts";
import { countOf, formatCount } from "../../text/counts.ts";
import { countMore, type Folder, type Plan } from "../../walk/folder.ts";
import type { Row } from "../../walk/stages/rows.ts";
import type { Slice } from "../../walk/stages/slices.ts";
import { ByteCount } from "../../walk/visit/sizes.ts";

/** Counts what a listing reads and what it shows. */
export class Tally {
  overLimit = 0;
  private names = 0;
  private readonly shown = { file: 0, folder: 0, other: 0 };
  private readonly size: ByteCount | undefined;
  private readonly countsAll: boolean;

  constructor(addsSizes: boolean, plan: Plan) {
    this.countsAll = addsSizes || plan.limit !== undefined;
    this.size = addsSizes ? new ByteCount(plan) : undefined;
  }

  get entries(): number {
    return this.shown.file + this.shown.folder + this.shown.other;
  }

  *countingNames(walk: Iterable<Folder[]>): Generator<Folder[]> {
    for (const folders of walk) {
      for (let at = 0; at < folders.length; at++) this.names += folders[at]!.names.count;
      yield folders;
    }
  }

  *countingEntries(groups: Iterable<Slice[]>): Generator<Slice[]> {
    for (const slices of groups) {
      // Without a summary or a limit, all that matters is whether there is any entry.
      if (this.countsAll || this.entries === 0) for (const slice of slices) this.add(slice);
      yield slices;
    }
  }

  addRows(rows: Row[]): void {
    for (const { type, stat, link, path } of rows) {
      this.shown[type]++;
      if (type === "file" && stat) this.size?.addFile(stat, link !== undefined, () => path);
    }
  }

  summary(): string {
    const counts = describeCounts({
      files: this.shown.file,
      folders: this.shown.folder,
      bytes: this.size!.bytes,
    });
    const others = this.shown.other > 0 ? `, ${countOf(this.shown.other, "other")}` : "";
    return `${counts}${others}, ${formatCount(this.names - this.entries)} left out\n`;
  }

  private add({ folder, type, list, from, to, more }: Slice): void {
    if (more) this.overLimit += countMore(more);
    if (type === "file") {
      this.shown.file += to - from;
      this.size?.add(folder, list, from, to);
    } else if (type === "other") this.shown.other += to - from;
    else for (let at = from; at < to; at++) if (!folder.branches?.has(list[at]!)) this.shown.folder++;
  }
}
