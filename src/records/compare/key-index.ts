// A hash table for hundreds of thousands of held entries. It keeps only the hashes of its keys, in typed arrays,
// and so takes a fifth of the memory of a Map. The caller tests what it finds.
import { withRoom } from "../../fs/batch.ts";
import { crc32 } from "../../hash/crc32.ts";

/** The table does not grow. Its memory is paid for only where it is touched. */
const BUCKETS = 2 ** 19;
const NONE = 0;

export class KeyIndex<Item> {
  /** Each bucket is a chain in the order of adding. Items are numbered from 1. */
  private readonly firsts = new Uint32Array(BUCKETS);
  private readonly lasts = new Uint32Array(BUCKETS);
  private nexts = new Uint32Array(1024);
  private hashes = new Uint32Array(1024);
  private readonly items: Item[] = [];

  /** An item that is no longer `isOpen` must never become so again. */
  constructor(private readonly isOpen: (item: Item) => boolean) {}

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  add(key: string, item: Item): void {
    const [number, hash] = [this.items.push(item), crc32(key)];
    const bucket = hash % BUCKETS;
    this.nexts = withRoom(this.nexts, number + 1);
    this.hashes = withRoom(this.hashes, number + 1);
    this.hashes[number] = hash;
    if (this.firsts[bucket] === NONE) this.firsts[bucket] = number;
    else this.nexts[this.lasts[bucket]!] = number;
    this.lasts[bucket] = number;
  }

  /** The first open item of that key which passes the test. */
  find(key: string, passes: (item: Item) => boolean): Item | undefined {
    if (this.isEmpty) return undefined;
    const { firsts, nexts, hashes, items } = this;
    const hash = crc32(key);
    const bucket = hash % BUCKETS;
    for (let number = firsts[bucket]!, before = NONE; number !== NONE; number = nexts[number]!) {
      const item = items[number - 1]!;
      if (this.isOpen(item)) {
        if (hashes[number] === hash && passes(item)) return item;
        before = number;
        continue;
      }
      // Many files may have one content, and each search would otherwise pass all that have been taken.
      if (before === NONE) firsts[bucket] = nexts[number]!;
      else nexts[before] = nexts[number]!;
      if (this.lasts[bucket] === number) this.lasts[bucket] = before;
    }
    return undefined;
  }
}
