import { byteString, bytesToName } from "../text/names.ts";

export const Kind = { unknown: 0, file: 1, folder: 2, link: 3, special: 4 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/**
 * The names in one folder, with no object per name. Name `i` starts at `bytes[starts[i]]` and ends with a
 * NUL just before `starts[i + 1]`. The arrays may be longer than `count` needs, and `bytes` may hold the names of
 * other folders too. `kinds` may be shared with other batches, so only the back end that fills one writes to it.
 */
export interface Batch {
  count: number;
  bytes: Buffer;
  /** The same memory as `bytes`, to be read four bytes at a time. */
  words: DataView;
  starts: Uint32Array;
  kinds: Uint8Array;
  /** The indexes of the names that are not all ASCII. */
  wide: readonly number[];
}

/** Most folders have nothing in most of their lists, and share this one. */
export const EMPTY: readonly never[] = [];

/** Adds an item to a list, which is replaced if it is the shared empty one. */
export function withItem<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list === EMPTY) return [item];
  (list as Item[]).push(item);
  return list;
}

/** Memory is paid for when it is first touched, so spare room is nearly free, while a copy is not. */
const GROWTH = 8;

/** Small batches share a slab, since memory of their own would cost more than reading their folders. */
const SLAB_BYTES = 64 * 1024;
let slab = { bytes: Buffer.alloc(0) as Buffer, words: new DataView(new ArrayBuffer(0)) as DataView, used: 0 };

export const wordsOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A batch without names, with room for `count` of them in `size` bytes. Call `seal` once they are in it. */
export function emptyBatch(count = 0, size = 0, kinds: Uint8Array = new Uint8Array(count)): Batch {
  if (slab.used + size > slab.bytes.length) {
    const bytes = Buffer.allocUnsafeSlow(Math.max(size, SLAB_BYTES));
    slab = { bytes, words: wordsOf(bytes), used: 0 };
  }
  const starts = new Uint32Array(count + 1);
  starts[0] = slab.used;
  return {
    count: 0,
    bytes: slab.bytes,
    words: slab.words,
    starts,
    kinds,
    wide: EMPTY,
  };
}

/** Keeps the next batch from taking the room that this one has filled. */
export function seal({ starts, count }: Batch): void {
  slab.used = starts[count]!;
}

/** Moves a batch's names to memory of their own, if they are not there yet, with room for `size` more bytes. */
export function makeRoom(batch: Batch, size: number): void {
  const end = batch.starts[batch.count]!;
  if (batch.bytes.length > SLAB_BYTES && end + size <= batch.bytes.length) return;
  batch.bytes = withRoom(batch.bytes.subarray(0, end), Math.max(end + size, SLAB_BYTES + 1));
  batch.words = wordsOf(batch.bytes);
}

/** `array` itself if it has room for `length` items, else a copy that has. */
export function withRoom<T extends Uint8Array | Uint32Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const room = Math.max(length, Math.min(array.length * GROWTH, length + 2 ** 28));
  const larger = array instanceof Uint32Array ? new Uint32Array(room) : Buffer.allocUnsafeSlow(room);
  larger.set(array);
  return larger as T;
}

/** A batch of names that have one character per byte. Their kinds start out unknown. */
export function batchOfByteStrings(names: string[]): Batch {
  const starts = new Uint32Array(names.length + 1);
  const wide: number[] = [];
  for (let i = 0; i < names.length; i++) {
    starts[i + 1] = starts[i]! + names[i]!.length + 1;
    if (/[\x80-\xff]/.test(names[i]!)) wide.push(i);
  }
  const bytes = Buffer.from(`${names.join("\0")}\0`, "latin1");
  return {
    count: names.length,
    bytes,
    words: wordsOf(bytes),
    starts,
    kinds: new Uint8Array(names.length),
    wide,
  };
}

export function batchOfOne(name: string): Batch {
  return batchOfByteStrings([byteString(name)]);
}

export function nameAt({ bytes, starts }: Batch, index: number): string {
  return bytesToName(bytes, starts[index], starts[index + 1]! - 1);
}

/** {@link nameAt} for many names of one batch: it decodes them all at once. */
export function nameReader({ bytes, starts, count }: Batch): (index: number) => string {
  const first = starts[0]!;
  const text = bytesToName(bytes, first, starts[count]);
  if (text.length === starts[count]! - first)
    return (index) => text.slice(starts[index]! - first, starts[index + 1]! - first - 1);
  const names = text.split("\0");
  return (index) => names[index]!;
}

/** Some names of a batch, and their kinds, in memory of their own, to be sent to another thread. */
export function subBatch({ bytes, starts, kinds }: Batch, indexes: Uint32Array): Batch {
  const size = indexes.reduce((sum, index) => sum + starts[index + 1]! - starts[index]!, 0);
  const own = Buffer.allocUnsafeSlow(size);
  const part = { ...emptyBatch(indexes.length), bytes: own, words: wordsOf(own) };
  part.starts[0] = 0;
  for (let end = 0; part.count < indexes.length; part.starts[++part.count] = end) {
    const index = indexes[part.count]!;
    for (let from = starts[index]!; from < starts[index + 1]!; from++) part.bytes[end++] = bytes[from]!;
    part.kinds[part.count] = kinds[index]!;
  }
  return part;
}
