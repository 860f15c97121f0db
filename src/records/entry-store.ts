// Holds entries as bytes outside the heap. A renamed folder leaves all its entries unmatched on both sides, and as
// objects they would take four times the memory.
import { ALGORITHMS, type AnyAlgorithm, algorithmsOf } from "../hash/algorithms.ts";
import { bytesToName, nameToBytes } from "../text/names.ts";
import { newEntry, type SourceEntry } from "./entry.ts";

const BLOCK_BYTES = 1024 * 1024;
/** An address is a block's number and an offset in it. */
const BLOCK_ADDRESSES = 2 ** 24;
const TYPES = ["file", "folder", "other"] as const;
const NAMES = Object.keys(ALGORITHMS) as AnyAlgorithm[];

/** The offsets of the fields that most entries have. Then come the sums, the path, and any other fields as JSON. */
const At = {
  size: 0,
  seconds: 8,
  ctime: 16,
  inode: 24,
  verified: 32,
  nanoseconds: 40,
  line: 44,
  pathBytes: 48,
  restBytes: 52,
  type: 56,
  sumCount: 57,
  sums: 58,
};
const MOST_SUM_BYTES = NAMES.reduce((bytes, name) => bytes + 1 + ALGORITHMS[name].digits / 2, 0);

const known = (number: number) => (Number.isNaN(number) ? undefined : number);

export class EntryStore {
  private readonly blocks: Buffer[] = [];
  private used = 0;

  /** Gives the address by which the entry can be had back. */
  add(entry: SourceEntry): number {
    const { type, path, size, seconds, nanoseconds, ctime, inode, verified, line, sums, ...others } = entry;
    const json = JSON.stringify(others);
    const rest = json === "{}" ? "" : json;
    const block = this.blockWithRoom(At.sums + MOST_SUM_BYTES + 3 * (path.length + rest.length));
    const start = this.used;
    block.writeDoubleLE(size ?? Number.NaN, start + At.size);
    block.writeDoubleLE(seconds ?? Number.NaN, start + At.seconds);
    block.writeDoubleLE(ctime, start + At.ctime);
    block.writeDoubleLE(inode, start + At.inode);
    block.writeDoubleLE(verified ?? Number.NaN, start + At.verified);
    block.writeUInt32LE(nanoseconds, start + At.nanoseconds);
    block.writeUInt32LE(line ?? 0, start + At.line);
    block[start + At.type] = TYPES.indexOf(type);

    let end = start + At.sums;
    const algorithms = algorithmsOf(sums);
    block[start + At.sumCount] = algorithms.length;
    for (const name of algorithms) {
      block[end++] = NAMES.indexOf(name);
      end += block.write(sums![name]!, end, "hex");
    }
    const pathBytes = writeName(block, path, end);
    const restBytes = rest === "" ? 0 : block.write(rest, end + pathBytes);
    block.writeUInt32LE(pathBytes, start + At.pathBytes);
    block.writeUInt32LE(restBytes, start + At.restBytes);
    this.used = end + pathBytes + restBytes;
    return (this.blocks.length - 1) * BLOCK_ADDRESSES + start;
  }

  get(address: number): SourceEntry {
    const block = this.blocks[Math.floor(address / BLOCK_ADDRESSES)]!;
    const start = address % BLOCK_ADDRESSES;
    const entry = newEntry(
      TYPES[block[start + At.type]!]!,
      "",
      block.readUInt32LE(start + At.line) || undefined,
    );
    entry.size = known(block.readDoubleLE(start + At.size));
    entry.seconds = known(block.readDoubleLE(start + At.seconds));
    entry.ctime = block.readDoubleLE(start + At.ctime);
    entry.inode = block.readDoubleLE(start + At.inode);
    entry.verified = known(block.readDoubleLE(start + At.verified));
    entry.nanoseconds = block.readUInt32LE(start + At.nanoseconds);

    let at = start + At.sums;
    for (let left = block[start + At.sumCount]!; left > 0; left--) {
      const name = NAMES[block[at++]!]!;
      entry.sums ??= {};
      entry.sums[name] = block.toString("hex", at, at + ALGORITHMS[name].digits / 2);
      at += ALGORITHMS[name].digits / 2;
    }
    const pathEnd = at + block.readUInt32LE(start + At.pathBytes);
    const restEnd = pathEnd + block.readUInt32LE(start + At.restBytes);
    entry.path = bytesToName(block, at, pathEnd);
    return restEnd > pathEnd
      ? Object.assign(entry, JSON.parse(block.toString("utf8", pathEnd, restEnd)))
      : entry;
  }

  private blockWithRoom(bytes: number): Buffer {
    const last = this.blocks.at(-1);
    if (last && this.used + bytes <= last.length) return last;
    this.blocks.push(Buffer.allocUnsafeSlow(Math.max(BLOCK_BYTES, bytes)));
    this.used = 0;
    return this.blocks.at(-1)!;
  }
}

function writeName(block: Buffer, name: string, at: number): number {
  if (name.isWellFormed()) return block.write(name, at);
  const bytes = nameToBytes(name);
  block.set(bytes, at);
  return bytes.length;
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
