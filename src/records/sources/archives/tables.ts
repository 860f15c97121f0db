// The two tables in which an archive's tree is held, as a file system holds its own: one of inodes and one of the
// names in folders. Both are bytes outside the heap, since objects would take several times the memory.
import { byteString, bytesToName } from "../../../text/names.ts";
import type { MemberFacts } from "./member.ts";

const TYPES = ["file", "folder", "symlink", "special"] as const;
export type InodeType = (typeof TYPES)[number];

/** The runtime lets garbage grow in step with the memory that is held, even if unused, so there is little to spare. */
const GROWTH = 1.25;

/** `bytes` itself if it has room for `length` of them, else a copy that has. */
function withRoom(bytes: Buffer, length: number): Buffer {
  if (length <= bytes.length) return bytes;
  const larger = Buffer.alloc(Math.ceil(length * GROWTH) + 64 * 1024);
  bytes.copy(larger);
  return larger;
}

/** The offsets in an inode's row. */
const At = { size: 0, seconds: 8, nanoseconds: 16, type: 20, sums: 21 };

/** An inode is a file, a folder or a symbolic link, and is known by its number. The hard links of a file share one. */
export class Inodes {
  private rows: Buffer = Buffer.alloc(0);
  private count = 0;
  private readonly rowBytes: number;
  private readonly targets = new Map<number, string>();

  /** `sumDigits` is the length of all sums of one file together. */
  constructor(sumDigits: number) {
    this.rowBytes = At.sums + sumDigits / 2;
  }

  /** A folder that is only implied by the members in it has no member, and so no time. */
  add(type: InodeType, member?: MemberFacts, sums = ""): number {
    const inode = this.count++;
    const start = inode * this.rowBytes;
    this.rows = withRoom(this.rows, start + this.rowBytes);
    this.rows[start + At.type] = TYPES.indexOf(type);
    const size = type === "file" ? member!.size : type === "symlink" ? byteString(member!.target).length : 0;
    this.rows.writeDoubleLE(size, start + At.size);
    this.setTime(inode, member);
    if (sums !== "") this.rows.write(sums, start + At.sums, "hex");
    if (type === "symlink") this.targets.set(inode, member!.target);
    return inode;
  }

  setTime(inode: number, member: MemberFacts | undefined): void {
    this.rows.writeDoubleLE(member?.seconds ?? Number.NaN, inode * this.rowBytes + At.seconds);
    this.rows.writeUInt32LE(member?.nanoseconds ?? 0, inode * this.rowBytes + At.nanoseconds);
  }

  type(inode: number): InodeType {
    return TYPES[this.rows[inode * this.rowBytes + At.type]!]!;
  }

  size(inode: number): number {
    return this.rows.readDoubleLE(inode * this.rowBytes + At.size);
  }

  /** NaN where there is no time. */
  seconds(inode: number): number {
    return this.rows.readDoubleLE(inode * this.rowBytes + At.seconds);
  }

  nanoseconds(inode: number): number {
    return this.rows.readUInt32LE(inode * this.rowBytes + At.nanoseconds);
  }

  /** In hex, one after the other. */
  sums(inode: number): string {
    return this.rows.toString("hex", inode * this.rowBytes + At.sums, (inode + 1) * this.rowBytes);
  }

  /** The text of a symbolic link. */
  target(inode: number): string | undefined {
    return this.targets.get(inode);
  }
}

/** The columns of a name's row. Rows count from 1, so that 0 can end a chain, and a name starts where the last ends. */
const Column = { folder: 0, inode: 1, nameEnd: 2, previousInFolder: 3, previousInBucket: 4, hash: 5 };
const ROW_BYTES = 6 * 4;

/** It differs from run to run, so that no archive can be made whose names all have one hash. */
const SEED = Math.floor(Math.random() * 2 ** 32);

function hashOf(folder: number, name: string): number {
  let hash = SEED ^ Math.imul(folder, 0x9e3779b1);
  for (let at = 0; at < name.length; at++) {
    hash = Math.imul(hash ^ name.charCodeAt(at), 0x85ebca6b);
    hash ^= hash >>> 15;
  }
  return hash >>> 1;
}

/** Which inode each name in each folder stands for. */
export class Names {
  private rows: Buffer = Buffer.alloc(ROW_BYTES);
  private count = 0;
  private bytes: Buffer = Buffer.alloc(0);
  /** By hash, the last row in each bucket. Their number is a power of two. */
  private buckets = new Uint32Array(1024);
  private readonly lastInFolder = new Map<number, number>();

  get(folder: number, name: string): number | undefined {
    const row = this.find(folder, name, hashOf(folder, name));
    return row === 0 ? undefined : this.cell(row, Column.inode);
  }

  set(folder: number, name: string, inode: number): void {
    const hash = hashOf(folder, name);
    const row = this.find(folder, name, hash) || this.append(folder, name, hash);
    this.setCell(row, Column.inode, inode);
  }

  copy(): Names {
    const { rows, count, bytes, buckets, lastInFolder } = this;
    return Object.assign(new Names(), {
      rows: Buffer.from(rows),
      count,
      bytes: Buffer.from(bytes),
      buckets: buckets.slice(),
      lastInFolder: new Map(lastInFolder),
    });
  }

  hasAnyIn(folder: number): boolean {
    return this.lastInFolder.has(folder);
  }

  /** The rows of a folder's names, in no particular order. */
  rowsIn(folder: number): number[] {
    const rows: number[] = [];
    for (let row = this.lastInFolder.get(folder); row; row = this.cell(row, Column.previousInFolder))
      rows.push(row);
    return rows;
  }

  *all(): Generator<string> {
    for (let row = 1; row <= this.count; row++) yield this.nameAt(row);
  }

  nameAt(row: number): string {
    return bytesToName(this.bytes, this.cell(row - 1, Column.nameEnd), this.cell(row, Column.nameEnd));
  }

  inodeAt(row: number): number {
    return this.cell(row, Column.inode);
  }

  private cell(row: number, column: number): number {
    return this.rows.readUInt32LE(row * ROW_BYTES + column * 4);
  }

  private setCell(row: number, column: number, value: number): void {
    this.rows.writeUInt32LE(value, row * ROW_BYTES + column * 4);
  }

  private find(folder: number, name: string, hash: number): number {
    let row = this.buckets[hash & (this.buckets.length - 1)]!;
    for (; row !== 0; row = this.cell(row, Column.previousInBucket)) {
      if (this.cell(row, Column.hash) !== hash) continue;
      if (this.cell(row, Column.folder) === folder && this.nameAt(row) === name) break;
    }
    return row;
  }

  private append(folder: number, name: string, hash: number): number {
    const start = this.cell(this.count, Column.nameEnd);
    const text = byteString(name);
    this.bytes = withRoom(this.bytes, start + text.length);
    this.bytes.write(text, start, "latin1");
    const row = ++this.count;
    this.rows = withRoom(this.rows, (row + 1) * ROW_BYTES);
    this.setCell(row, Column.folder, folder);
    this.setCell(row, Column.nameEnd, start + text.length);
    this.setCell(row, Column.hash, hash);
    this.setCell(row, Column.previousInFolder, this.lastInFolder.get(folder) ?? 0);
    this.lastInFolder.set(folder, row);
    if (row > this.buckets.length) {
      this.buckets = new Uint32Array(2 * this.buckets.length);
      for (let earlier = 1; earlier < row; earlier++) this.putInBucket(earlier);
    }
    this.putInBucket(row);
    return row;
  }

  private putInBucket(row: number): void {
    const bucket = this.cell(row, Column.hash) & (this.buckets.length - 1);
    this.setCell(row, Column.previousInBucket, this.buckets[bucket]!);
    this.buckets[bucket] = row;
  }
}
