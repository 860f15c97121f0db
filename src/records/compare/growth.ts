// Adds up differences by folder: what each has gained or lost.
import { parentOf } from "../../fs/paths.ts";
import type { Source } from "../sources/folder.ts";
import { bytesOf, type SourceEntry } from "../sources/source.ts";
import type { Difference } from "./change.ts";

export interface GrowthRow {
  /** The whole is `.`. */
  path: string;
  bytes: number;
  files: number;
}

/** Version 1 does not say which names are those of one file, so beside it each name counts on both sides. */
const knowsHardLinks = (source: Source) => source.kind !== "snapshot" || source.version >= 2;

export class Growth {
  private readonly rows = new Map<string, GrowthRow>([["", { path: ".", bytes: 0, files: 0 }]]);
  private readonly countsOnce: boolean;

  constructor(
    private readonly before: Source,
    private readonly now: Source,
    private readonly depth: number,
  ) {
    this.countsOnce = knowsHardLinks(before) && knowsHardLinks(now);
    for (const source of [before, now])
      if (source.kind === "folder" && this.countsOnce) source.findsHardLinks = true;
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
    const bytes = bytesOf(this.countsOnce ? entry : { ...entry, sameAs: undefined }, source.selection!);
    for (let path = parentOf(entry.path).split("/", this.depth).join("/"); ; path = parentOf(path)) {
      // A folder that is spelled in another Unicode form on one side is still one folder.
      const row = this.rows.get(path.normalize()) ?? { path, bytes: 0, files: 0 };
      this.rows.set(path.normalize(), row);
      row.bytes += sign * bytes;
      row.files += sign;
      if (path === "") return;
    }
  }
}
