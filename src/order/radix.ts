// Sorts NUL-ended byte strings without making a string or calling a comparator per pair: a
// most-significant-byte radix sort that moves only indexes.

/** Key `i` starts at `bytes[starts[i]]`. Each byte counts as its value in `fold`. */
export interface Keys {
  bytes: Uint8Array;
  starts: Uint32Array;
  fold: Uint8Array;
}

const UNCHANGED = new Uint8Array(256);
for (let byte = 0; byte < 256; byte++) UNCHANGED[byte] = byte;

export const LOWER_CASE = UNCHANGED.slice().copyWithin(0x41, 0x61, 0x7b);

export function rawKeys({ bytes, starts }: Omit<Keys, "fold">): Keys {
  return { bytes, starts, fold: UNCHANGED };
}

/** Below this size, insertion beats another pass over the buckets. */
const SMALL_RANGE = 32;

function compareFrom({ bytes, starts, fold }: Keys, first: number, second: number, depth: number): number {
  for (let a = starts[first]! + depth, b = starts[second]! + depth; ; ) {
    const byte = fold[bytes[a++]!]!;
    const difference = byte - fold[bytes[b++]!]!;
    if (difference !== 0 || byte === 0) return difference;
  }
}

/** The head of each key in a small range: its next 12 bytes, as two numbers. Six bytes fit into a double. */
const heads = new Float64Array(4 * SMALL_RANGE);
const HALF_BYTES = 6;
const HALF_RANGE = 256 ** HALF_BYTES;

function readHead({ bytes, fold }: Keys, start: number, slot: number): void {
  for (let half = 0, at = start; half < 2; half++) {
    let value = 0;
    for (let count = 0; count < HALF_BYTES; count++) {
      const byte = fold[bytes[at]!]!;
      value = value * 256 + byte;
      if (byte !== 0) at++;
    }
    heads[slot + half] = value;
  }
}

function compareWhole(
  first: number,
  second: number,
  depth: number,
  keys: Keys,
  ties: Keys | undefined,
): number {
  return compareFrom(keys, first, second, depth) || (ties ? compareFrom(ties, first, second, 0) : 0);
}

/** Most pairs of keys differ in their heads, and are told apart without a loop. */
function insertionSort(
  order: Uint32Array,
  low: number,
  high: number,
  depth: number,
  keys: Keys,
  ties?: Keys,
): void {
  for (let next = low; next < high; next++) {
    const index = order[next]!;
    let slot = 2 * (next - low);
    readHead(keys, keys.starts[index]! + depth, slot);
    const first = heads[slot]!;
    const second = heads[slot + 1]!;
    let at = next;
    for (; at > low; at--, slot -= 2) {
      // This may be rounded, but its sign is exact.
      const difference = (heads[slot - 2]! - first) * HALF_RANGE + (heads[slot - 1]! - second);
      if (difference < 0 || (difference === 0 && compareWhole(order[at - 1]!, index, depth, keys, ties) <= 0))
        break;
      heads[slot] = heads[slot - 2]!;
      heads[slot + 1] = heads[slot - 1]!;
      order[at] = order[at - 1]!;
    }
    heads[slot] = first;
    heads[slot + 1] = second;
    order[at] = index;
  }
}

/** The depth at which the keys of a range first differ. A long common prefix then costs one pass. */
function skipCommon(
  order: Uint32Array,
  low: number,
  high: number,
  depth: number,
  { bytes, starts, fold }: Keys,
): number {
  const first = starts[order[low]!]!;
  let end = depth;
  while (bytes[first + end] !== 0) end++;
  for (let at = low + 1; at < high && end > depth; at++) {
    const start = starts[order[at]!]!;
    let same = depth;
    while (same < end && fold[bytes[start + same]!] === fold[bytes[first + same]!]) same++;
    end = same;
  }
  return end;
}

/** Sorts the key indexes in `order` in place. Equal keys are ordered by `ties`. */
export function radixSort(order: Uint32Array, keys: Keys, ties?: Keys): void {
  const { length } = order;
  if (length > 2 * SMALL_RANGE) sortByBuckets(order, keys, ties);
  else if (length > 1) insertionSort(order, 0, length, skipCommon(order, 0, length, 0, keys), keys, ties);
}

function sortByBuckets(order: Uint32Array, keys: Keys, ties?: Keys): void {
  const { bytes, starts, fold } = keys;
  const moved = new Uint32Array(order.length);
  const digits = new Uint8Array(order.length);
  const counts = new Int32Array(256);
  const pending = [0, order.length, 0];

  const split = (low: number, high: number, depth: number): void => {
    let least = 255;
    let most = 0;
    for (let at = low; at < high; at++) {
      const index = order[at]!;
      const digit = fold[bytes[starts[index]! + depth]!]!;
      moved[at] = index;
      digits[at] = digit;
      counts[digit]!++;
      if (digit < least) least = digit;
      if (digit > most) most = digit;
    }
    // Counts become the place where each bucket starts and, once it is filled, where it ends.
    for (let digit = least, start = low; digit <= most; digit++) {
      const count = counts[digit]!;
      counts[digit] = start;
      start += count;
    }
    for (let at = low; at < high; at++) order[counts[digits[at]!]!++] = moved[at]!;
    for (let digit = least, start = low; digit <= most; digit++) {
      const end = counts[digit]!;
      counts[digit] = 0;
      if (end - start > 1) {
        if (digit === 0) ties && radixSort(order.subarray(start, end), ties);
        else if (end - start <= SMALL_RANGE) insertionSort(order, start, end, depth + 1, keys, ties);
        else pending.push(start, end, depth + 1);
      }
      start = end;
    }
  };

  while (pending.length > 0) {
    const depth = pending.pop()!;
    const high = pending.pop()!;
    const low = pending.pop()!;
    split(low, high, skipCommon(order, low, high, depth, keys));
  }
}
