// A source names a hard link's partner by its position. A search for copies numbers only the entries that it keeps.
import { withRoom } from "../../fs/batch.ts";
import type { SourceEntry } from "../entry.ts";

/** For the files of one source. */
export class HardLinks {
  /** By the position of a file's first link, the first item for that file plus one. */
  private items = new Uint32Array(0);

  /** Notes a file, and gives the earlier item that is a hard link to it, if there is one. */
  add(item: number, { sameAs }: SourceEntry, position: number): number | undefined {
    const first = sameAs ?? position;
    this.items = withRoom(this.items, position + 1);
    if (this.items[first]) return this.items[first] - 1;
    this.items[first] = item + 1;
    return undefined;
  }
}
