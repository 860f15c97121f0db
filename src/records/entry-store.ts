// Holds entries as bytes outside the heap. A renamed folder leaves all its entries unmatched on both sides, and as
// objects they would take four times the memory.
import { nameOf } from "../fs/paths.ts";
import { ALGORITHMS, ANY_ALGORITHM_NAMES, algorithmsOf } from "../hash/algorithms.ts";
import { bytesToName, nameToBytes } from "../text/names.ts";
import { newEntry, type SourceEntry } from "./entry.ts";

const BLOCK_BYTES = 1024 * 1024;
/** An address is a block's number and an offset in it. */
const BLOCK_ADDRESSES = 2 ** 24;
const TYPES = ["file", "folder", "other"] as const;

/** The room for an entry's numbers, each at its longest, and for a sum of every algorithm. */
const MOST_FIXED_BYTES = ANY_ALGORITHM_NAMES.reduce(
  (bytes, name) => bytes + 1 + ALGORITHMS[name].digits / 2,
  128,
);

/** Numbers are written as varints. 0 stands for none, 1 is followed by a double, and whole numbers start at 2. */
const Tag = { none: 0, double: 1, whole: 2 };

/**
 * An entry is its type, its numbers, its sums, the number of its folder, its name, and any other fields as JSON. So
 * a new field needs no change here, unless most entries have it.
 */
export class EntryStore {
  private readonly blocks: Buffer[] = [];
  private used = 0;
  /** Neighbours mostly lie in one folder, whose path is then kept once. */
  private readonly prefixes = [""];
  /** Where the next byte is written or read. */
  private block: Buffer = Buffer.alloc(0);
  private at = 0;

  /** Gives the address by which the entry can be had back. */
  add(entry: SourceEntry): number {
    const { type, path, size, seconds, nanoseconds, ctime, inode, verified, line, sums, ...others } = entry;
    const json = JSON.stringify(others);
    const name = nameOf(path);
    const prefix = path.slice(0, path.length - name.length);
    // A slice would keep the whole text alive that it was cut from.
    if (prefix !== this.prefixes.at(-1)) this.prefixes.push(bytesToName(nameToBytes(prefix)));
    this.makeRoom(MOST_FIXED_BYTES + 3 * (name.length + json.length));
    const address = (this.blocks.length - 1) * BLOCK_ADDRESSES + this.at;

    const algorithms = algorithmsOf(sums);
    this.block[this.at++] = TYPES.indexOf(type) + TYPES.length * algorithms.length;
    for (const number of [size, seconds, nanoseconds, ctime, inode, verified, line]) this.writeNumber(number);
    for (const algorithm of algorithms) {
      this.block[this.at++] = ANY_ALGORITHM_NAMES.indexOf(algorithm);
      this.at += this.block.write(sums![algorithm]!, this.at, "hex");
    }
    this.writeWhole(this.prefixes.length - 1);
    this.writeText(name);
    this.writeText(json === "{}" ? "" : json);
    this.used = this.at;
    return address;
  }

  get(address: number): SourceEntry {
    const block = this.blocks[Math.floor(address / BLOCK_ADDRESSES)]!;
    this.block = block;
    this.at = address % BLOCK_ADDRESSES;
    const first = block[this.at++]!;
    const entry = newEntry(TYPES[first % TYPES.length]!, "");
    entry.size = this.readNumber();
    entry.seconds = this.readNumber();
    entry.nanoseconds = this.readNumber()!;
    entry.ctime = this.readNumber()!;
    entry.inode = this.readNumber()!;
    entry.verified = this.readNumber();
    entry.line = this.readNumber();
    for (let left = Math.floor(first / TYPES.length); left > 0; left--) {
      const algorithm = ANY_ALGORITHM_NAMES[block[this.at++]!]!;
      const start = this.at;
      this.at += ALGORITHMS[algorithm].digits / 2;
      entry.sums ??= {};
      entry.sums[algorithm] = block.toString("hex", start, this.at);
    }
    entry.path = this.prefixes[this.readWhole()]! + this.readText();
    const json = this.readText();
    return json === "" ? entry : Object.assign(entry, JSON.parse(json));
  }

  private makeRoom(bytes: number): void {
    if (this.used + bytes > (this.blocks.at(-1)?.length ?? 0)) {
      this.blocks.push(Buffer.allocUnsafeSlow(Math.max(BLOCK_BYTES, bytes)));
      this.used = 0;
    }
    this.block = this.blocks.at(-1)!;
    this.at = this.used;
  }

  private writeWhole(number: number): void {
    let rest = number;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.block[this.at++] = 128 + (rest % 128);
    this.block[this.at++] = rest;
  }

  private readWhole(): number {
    let number = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.block[this.at++]!;
      number += (byte & 127) * scale;
      if (byte < 128) return number;
    }
  }

  private writeNumber(number: number | undefined): void {
    if (number === undefined) this.writeWhole(Tag.none);
    else if (number >= 0 && Number.isSafeInteger(number + Tag.whole)) this.writeWhole(number + Tag.whole);
    else {
      this.writeWhole(Tag.double);
      this.at = this.block.writeDoubleLE(number, this.at);
    }
  }

  private readNumber(): number | undefined {
    const whole = this.readWhole();
    if (whole !== Tag.double) return whole === Tag.none ? undefined : whole - Tag.whole;
    this.at += 8;
    return this.block.readDoubleLE(this.at - 8);
  }

  private writeText(text: string): void {
    if (text.isWellFormed()) {
      this.writeWhole(text === "" ? 0 : Buffer.byteLength(text));
      if (text !== "") this.at += this.block.write(text, this.at);
      return;
    }
    const bytes = nameToBytes(text);
    this.writeWhole(bytes.length);
    this.block.set(bytes, this.at);
    this.at += bytes.length;
  }

  private readText(): string {
    const length = this.readWhole();
    this.at += length;
    return length === 0 ? "" : bytesToName(this.block, this.at - length, this.at);
  }
}

/** Entries in the order in which they were added. */
export class EntryList implements Iterable<SourceEntry> {
  private readonly store = new EntryStore();
  private readonly addresses: number[] = [];

  add(entry: SourceEntry): void {
    this.addresses.push(this.store.add(entry));
  }

  *[Symbol.iterator](): Generator<SourceEntry> {
    for (const address of this.addresses) yield this.store.get(address);
  }
}
