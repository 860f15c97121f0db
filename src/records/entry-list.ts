// A list of entries that may run into the millions. It holds them as bytes in a spool, so they take little memory and
// give the garbage collector no work.
import { withRoom } from "../fs/batch.ts";
import { ALGORITHMS, ANY_ALGORITHM_NAMES, type AnyAlgorithm } from "../hash/algorithms.ts";
import { bytesToName, nameToBytes } from "../text/names.ts";
import { newEntry, type SourceEntry } from "./entry.ts";
import { Spool } from "./spool.ts";

const RECORDS_PER_BLOCK = 128;
const TYPES = ["file", "folder", "other"] as const;
/** How `past` is written in a record. */
const Past = { none: 0, removed: 1, replaced: 2 };

/** A block starts with the offset of each of its records, and the offset of its end. */
const TABLE_BYTES = 4 * (RECORDS_PER_BLOCK + 1);

/** Where the parts of a record start. The sums are followed by the path, and by the rare fields as JSON. */
const At = {
  size: 0,
  seconds: 8,
  ctime: 16,
  inode: 24,
  verified: 32,
  since: 40,
  nanoseconds: 48,
  line: 52,
  pathLength: 56,
  type: 60,
  past: 61,
  sumCount: 62,
  sums: 63,
};
const MOST_SUM_BYTES = ANY_ALGORITHM_NAMES.reduce((sum, name) => sum + 1 + ALGORITHMS[name].digits / 2, 0);

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const unlessNaN = (number: number) => (Number.isNaN(number) ? undefined : number);

function rareFieldsOf(entry: SourceEntry): string {
  const { link, good, firstModified, heldSince, unreadable, sameAs, linkGroup } = entry;
  const movedTo = entry.past?.movedTo;
  if (
    (link ?? good ?? firstModified ?? heldSince ?? unreadable ?? sameAs ?? linkGroup ?? movedTo) === undefined
  )
    return "";
  return JSON.stringify({ link, good, firstModified, heldSince, unreadable, sameAs, linkGroup, movedTo });
}

export class EntryList implements Iterable<SourceEntry> {
  length = 0;
  private readonly spool = new Spool();
  /** The block that is being filled. */
  private open = Buffer.allocUnsafe(2048);
  private openView = viewOf(this.open);
  private openRecords = 0;
  private used = TABLE_BYTES;
  /** By index, the record of each entry, once any entry has been replaced. Until then, the index is the record. */
  private records: Uint32Array | undefined;
  private lastRead = { bytes: this.open as Buffer, view: this.openView };

  /** Gives the entry's index. */
  add(entry: SourceEntry): number {
    const record = this.write(entry);
    if (this.records) {
      this.records = withRoom(this.records, this.length + 1);
      this.records[this.length] = record;
    }
    return this.length++;
  }

  set(index: number, entry: SourceEntry): void {
    this.records ??= new Uint32Array(this.length).map((_, at) => at);
    this.records[index] = this.write(entry);
  }

  at(index: number): SourceEntry {
    const record = this.records ? this.records[index]! : index;
    const block = Math.floor(record / RECORDS_PER_BLOCK);
    const bytes = block === this.spool.length ? this.open : this.spool.at(block);
    if (bytes !== this.lastRead.bytes) this.lastRead = { bytes, view: viewOf(bytes) };
    const { view } = this.lastRead;
    const slot = 4 * (record % RECORDS_PER_BLOCK);
    return read(bytes, view, view.getUint32(slot, true), view.getUint32(slot + 4, true));
  }

  *[Symbol.iterator](): Generator<SourceEntry> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }

  /** Gives the number of the new record. */
  private write(entry: SourceEntry): number {
    const { path, sums, past } = entry;
    const rare = rareFieldsOf(entry);
    this.makeRoom(At.sums + MOST_SUM_BYTES + 3 * (path.length + rare.length));
    const { open: bytes, openView: view, used: start } = this;
    view.setFloat64(start + At.size, entry.size ?? Number.NaN, true);
    view.setFloat64(start + At.seconds, entry.seconds ?? Number.NaN, true);
    view.setFloat64(start + At.ctime, entry.ctime, true);
    view.setFloat64(start + At.inode, entry.inode, true);
    view.setFloat64(start + At.verified, entry.verified ?? Number.NaN, true);
    view.setFloat64(start + At.since, past?.since ?? 0, true);
    view.setUint32(start + At.nanoseconds, entry.nanoseconds, true);
    view.setUint32(start + At.line, entry.line ?? 0, true);
    bytes[start + At.type] = TYPES.indexOf(entry.type);
    bytes[start + At.past] = !past ? Past.none : past.isReplaced ? Past.replaced : Past.removed;
    bytes[start + At.sumCount] = 0;
    let end = start + At.sums;
    for (const name in sums) {
      bytes[start + At.sumCount]!++;
      bytes[end++] = ANY_ALGORITHM_NAMES.indexOf(name as AnyAlgorithm);
      end += bytes.write(sums[name as AnyAlgorithm]!, end, "hex");
    }
    const pathLength = path.isWellFormed() ? bytes.write(path, end) : copy(nameToBytes(path), bytes, end);
    view.setUint32(start + At.pathLength, pathLength, true);
    end += pathLength;
    if (rare !== "") end += bytes.write(rare, end);

    view.setUint32(4 * this.openRecords, start, true);
    view.setUint32(4 * this.openRecords + 4, end, true);
    const record = this.spool.length * RECORDS_PER_BLOCK + this.openRecords++;
    this.used = end;
    if (this.openRecords === RECORDS_PER_BLOCK) {
      this.spool.push(bytes.subarray(0, end));
      [this.openRecords, this.used] = [0, TABLE_BYTES];
    }
    return record;
  }

  private makeRoom(bytes: number): void {
    if (this.used + bytes <= this.open.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.used + bytes));
    this.open.copy(larger, 0, 0, this.used);
    [this.open, this.openView] = [larger, viewOf(larger)];
  }
}

function copy(source: Uint8Array, target: Buffer, offset: number): number {
  target.set(source, offset);
  return source.length;
}

function read(bytes: Buffer, view: DataView, start: number, end: number): SourceEntry {
  const entry = newEntry(TYPES[bytes[start + At.type]!]!, "");
  entry.size = unlessNaN(view.getFloat64(start + At.size, true));
  entry.seconds = unlessNaN(view.getFloat64(start + At.seconds, true));
  entry.ctime = view.getFloat64(start + At.ctime, true);
  entry.inode = view.getFloat64(start + At.inode, true);
  entry.verified = unlessNaN(view.getFloat64(start + At.verified, true));
  entry.nanoseconds = view.getUint32(start + At.nanoseconds, true);
  const past = bytes[start + At.past];
  if (past !== Past.none)
    entry.past = { since: view.getFloat64(start + At.since, true), isReplaced: past === Past.replaced };
  let at = start + At.sums;
  for (let left = bytes[start + At.sumCount]!; left > 0; left--) {
    const algorithm = ANY_ALGORITHM_NAMES[bytes[at++]!]!;
    const length = ALGORITHMS[algorithm].digits / 2;
    entry.sums ??= {};
    entry.sums[algorithm] = bytes.toString("hex", at, at + length);
    at += length;
  }
  entry.line = view.getUint32(start + At.line, true) || undefined;
  const pathEnd = at + view.getUint32(start + At.pathLength, true);
  entry.path = bytesToName(bytes, at, pathEnd);
  if (pathEnd === end) return entry;
  const { movedTo, ...rare } = JSON.parse(bytes.toString("utf8", pathEnd, end));
  if (movedTo !== undefined) entry.past!.movedTo = movedTo;
  return Object.assign(entry, rare);
}
