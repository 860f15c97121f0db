import { asBuffer, bytesToName, nameToBytes } from "./names.ts";

export const Kind = { unknown: 0, file: 1, folder: 2, link: 3, special: 4 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/**
 * The names in one folder, with no object per name. Name `i` starts at `bytes[starts[i]]` and ends with a
 * NUL just before `starts[i + 1]`. The arrays may be longer than `count` needs.
 */
export interface Batch {
  count: number;
  bytes: Uint8Array;
  starts: Uint32Array;
  kinds: Uint8Array;
}

export function emptyBatch(): Batch {
  return { count: 0, bytes: new Uint8Array(0), starts: new Uint32Array(1), kinds: new Uint8Array(0) };
}

/** `array` itself if it has room for `length` items, else a copy that has. */
export function withRoom<T extends Uint8Array | Uint32Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const Type = array instanceof Uint32Array ? Uint32Array : Uint8Array;
  const larger = new Type(Math.max(length, array.length * 2));
  larger.set(array);
  return larger as T;
}

/** A batch of names that have one character per byte. Their kinds start out unknown. */
export function batchOfByteStrings(names: string[]): Batch {
  const starts = new Uint32Array(names.length + 1);
  for (let i = 0; i < names.length; i++) starts[i + 1] = starts[i]! + names[i]!.length + 1;
  const bytes = Buffer.from(`${names.join("\0")}\0`, "latin1");
  return { count: names.length, bytes, starts, kinds: new Uint8Array(names.length) };
}

export function batchOfOne(name: string): Batch {
  return batchOfByteStrings([asBuffer(nameToBytes(name)).toString("latin1")]);
}

export function nameAt(batch: Batch, index: number): string {
  return bytesToName(batch.bytes, batch.starts[index], batch.starts[index + 1]! - 1);
}

/** {@link nameAt} for many names of one batch: it decodes them all at once. */
export function nameReader(batch: Batch): (index: number) => string {
  const { starts, count } = batch;
  const text = bytesToName(batch.bytes, 0, starts[count]);
  if (text.length === starts[count]) return (index) => text.slice(starts[index], starts[index + 1]! - 1);
  const names = text.split("\0");
  return (index) => names[index]!;
}
