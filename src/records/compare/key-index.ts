// A hash table for hundreds of thousands of held entries. It keeps only the hashes of its keys, in typed arrays,
// and so takes a fifth of the memory of a Map. The caller tests what it finds.
import { withRoom } from "../../fs/batch.ts";
import { crc32 } from "../../hash/crc32.ts";

/** The table does not grow. Its memory is paid for only where it is touched. */
const BUCKETS = 2 ** 19;
const NONE = 0;

export class KeyIndex {
  /** Each bucket is a chain in the order of adding. Its links are numbered from 1. */
  private readonly firsts = new Uint32Array(BUCKETS);
  private readonly lasts = new Uint32Array(BUCKETS);
  private nexts = new Uint32Array(1024);
  private hashes = new Uint32Array(1024);
  private readonly items: number[] = [];

  /** An item that is no longer `isOpen` must never become so again. */
  constructor(private readonly isOpen: (item: number) => boolean) {}

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  add(key: string, item: number): void {
    const [link, hash] = [this.items.push(item), crc32(key)];
    const bucket = hash % BUCKETS;
    this.nexts = withRoom(this.nexts, link + 1);
    this.hashes = withRoom(this.hashes, link + 1);
    this.hashes[link] = hash;
    if (this.firsts[bucket] === NONE) this.firsts[bucket] = link;
    else this.nexts[this.lasts[bucket]!] = link;
    this.lasts[bucket] = link;
  }

  /** The first open item of that key which passes the test. */
  find(key: string, passes: (item: number) => boolean): number | undefined {
    if (this.isEmpty) return undefined;
    const { firsts, nexts, hashes, items } = this;
    const hash = crc32(key);
    const bucket = hash % BUCKETS;
    for (let link = firsts[bucket]!, before = NONE; link !== NONE; link = nexts[link]!) {
      const item = items[link - 1]!;
      if (this.isOpen(item)) {
        if (hashes[link] === hash && passes(item)) return item;
        before = link;
        continue;
      }
      // Many files may have one content, and each search would otherwise pass all that have been taken.
      if (before === NONE) firsts[bucket] = nexts[link]!;
      else nexts[before] = nexts[link]!;
      if (this.lasts[bucket] === link) this.lasts[bucket] = before;
    }
    return undefined;
  }
}
