// A hash table from texts to numbers, for millions of keys. It keeps only the hashes of its keys, in typed arrays,
// and so takes a fifth of the memory of a Map. The caller tests what it finds.
import { withRoom } from "../fs/batch.ts";
import { crc32 } from "../hash/crc32.ts";

const NONE = 0;
const FIRST_BUCKETS = 64;
const GROWTH = 8;
/** The table grows once its chains are this long on average. */
const MOST_LOAD = 4;

type Test = (item: number) => boolean;
const always = () => true;

export class KeyIndex {
  /** Each bucket is a chain in the order of adding. Its links are numbered from 1. */
  private firsts = new Uint32Array(FIRST_BUCKETS);
  private lasts = new Uint32Array(FIRST_BUCKETS);
  private nexts = new Uint32Array(FIRST_BUCKETS);
  private hashes = new Uint32Array(FIRST_BUCKETS);
  private items = new Uint32Array(FIRST_BUCKETS);
  private count = 0;

  /** An item that is no longer `isOpen` must never become so again. */
  constructor(private readonly isOpen: Test = always) {}

  get isEmpty(): boolean {
    return this.count === 0;
  }

  add(key: string, item: number): void {
    if (this.count >= this.firsts.length * MOST_LOAD) this.grow();
    const link = ++this.count;
    if (link === this.items.length) {
      this.nexts = withRoom(this.nexts, link + 1);
      this.hashes = withRoom(this.hashes, link + 1);
      this.items = withRoom(this.items, link + 1);
    }
    this.hashes[link] = crc32(key);
    this.items[link] = item;
    this.append(link);
  }

  /**
   * The first open item of that key which passes the test. With `inTurn`, that item goes to the end of its chain, so
   * that equal searches find all their items one after another.
   */
  find(key: string, passes: Test = always, inTurn = false): number | undefined {
    if (this.count === 0) return undefined;
    const { nexts, hashes, items } = this;
    const hash = crc32(key);
    const bucket = this.bucketOf(hash);
    for (let link = this.firsts[bucket]!, before = NONE; link !== NONE; link = nexts[link]!) {
      const item = items[link]!;
      // Many files may have one content, and each search would otherwise pass all that have been taken.
      if (!this.isOpen(item)) this.unlink(link, before);
      else if (hashes[link] !== hash || !passes(item)) before = link;
      else {
        if (inTurn) this.append(this.unlink(link, before));
        return item;
      }
    }
    return undefined;
  }

  /** All open items that may have this key, in the order of adding. */
  all(key: string): number[] {
    const found: number[] = [];
    this.find(key, (item) => found.push(item) < 0);
    return found;
  }

  private bucketOf(hash: number): number {
    return hash & (this.firsts.length - 1);
  }

  private append(link: number): void {
    const bucket = this.bucketOf(this.hashes[link]!);
    this.nexts[link] = NONE;
    if (this.firsts[bucket] === NONE) this.firsts[bucket] = link;
    else this.nexts[this.lasts[bucket]!] = link;
    this.lasts[bucket] = link;
  }

  private unlink(link: number, before: number): number {
    const bucket = this.bucketOf(this.hashes[link]!);
    if (before === NONE) this.firsts[bucket] = this.nexts[link]!;
    else this.nexts[before] = this.nexts[link]!;
    if (this.lasts[bucket] === link) this.lasts[bucket] = before;
    return link;
  }

  private grow(): void {
    this.firsts = new Uint32Array(this.firsts.length * GROWTH);
    this.lasts = new Uint32Array(this.firsts.length);
    for (let link = 1; link <= this.count; link++) this.append(link);
  }
}
