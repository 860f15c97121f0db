// Adds up differences by folder: what each has gained or lost.
import { parentOf } from "../../fs/paths.ts";
import { bytesOf, type SourceEntry } from "../entry.ts";
import type { Source } from "../sources/source.ts";
import type { Difference } from "./change.ts";

export interface GrowthRow {
  /** The whole is `.`. */
  path: string;
  bytes: number;
  files: number;
}

export class Growth {
  private readonly rows = new Map<string, GrowthRow>([["", { path: ".", bytes: 0, files: 0 }]]);
  private readonly countsOnce: boolean;

  constructor(
    private readonly before: Source,
    private readonly now: Source,
    private readonly depth: number,
  ) {
    // Where one side does not say which files are hard links, each link counts on both sides.
    this.countsOnce = before.has.links && now.has.links;
  }

  add({ was, now }: Difference): void {
    if (was) this.count(was, this.before, -1);
    if (now) this.count(now, this.now, 1);
  }

  /** The folders that have gained or lost anything, with the largest gain first and the whole last. */
  end(): GrowthRow[] {
    const [whole, ...folders] = this.rows.values();
    const changed = folders.filter(({ bytes, files }) => bytes !== 0 || files !== 0);
    changed.sort((a, b) => b.bytes - a.bytes || b.files - a.files || (a.path < b.path ? -1 : 1));
    return [...changed, whole!];
  }

  private count(entry: SourceEntry, source: Source, sign: number): void {
    if (entry.type !== "file") return;
    const bytes = bytesOf(this.countsOnce ? entry : { ...entry, sameAs: undefined }, source.selection);
    for (let path = parentOf(entry.path).split("/", this.depth).join("/"); ; path = parentOf(path)) {
      // A folder whose name has another Unicode normalization on one side is still one folder.
      const row = this.rows.get(path.normalize()) ?? { path, bytes: 0, files: 0 };
      this.rows.set(path.normalize(), row);
      row.bytes += sign * bytes;
      row.files += sign;
      if (path === "") return;
    }
  }
}
