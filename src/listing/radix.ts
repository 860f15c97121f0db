// Sorts NUL-ended byte strings without making a string or calling a comparator per pair: a
// most-significant-byte radix sort that moves only indexes.

/** Key `i` starts at `bytes[starts[i]]`. */
export interface Keys {
  bytes: Uint8Array;
  starts: Uint32Array;
}

/** Below this size, insertion beats another pass over the buckets. */
const SMALL_RANGE = 20;

function compareFrom(bytes: Uint8Array, a: number, b: number): number {
  while (bytes[a] === bytes[b] && bytes[a] !== 0) {
    a++;
    b++;
  }
  return bytes[a]! - bytes[b]!;
}

function insertionSort(
  order: Uint32Array,
  low: number,
  high: number,
  depth: number,
  keys: Keys,
  ties?: Keys,
): void {
  const { bytes, starts } = keys;
  for (let next = low + 1; next < high; next++) {
    const index = order[next]!;
    const start = starts[index]! + depth;
    let at = next;
    for (; at > low; at--) {
      const other = order[at - 1]!;
      let difference = compareFrom(bytes, starts[other]! + depth, start);
      if (difference === 0 && ties)
        difference = compareFrom(ties.bytes, ties.starts[other]!, ties.starts[index]!);
      if (difference <= 0) break;
      order[at] = other;
    }
    order[at] = index;
  }
}

/** The depth at which the keys of a range first differ. A long common prefix then costs one pass. */
function skipCommon(
  order: Uint32Array,
  low: number,
  high: number,
  depth: number,
  { bytes, starts }: Keys,
): number {
  const first = starts[order[low]!]!;
  let end = bytes.indexOf(0, first + depth) - first;
  for (let at = low + 1; at < high && end > depth; at++) {
    const start = starts[order[at]!]!;
    let same = depth;
    while (same < end && bytes[start + same] === bytes[first + same]) same++;
    end = same;
  }
  return end;
}

/** Sorts `order`, a list of key indexes, in place. Equal keys are ordered by `ties`. */
export function radixSort(order: Uint32Array, keys: Keys, ties?: Keys): void {
  if (order.length <= SMALL_RANGE) {
    insertionSort(order, 0, order.length, 0, keys, ties);
    return;
  }
  const { bytes, starts } = keys;
  const moved = new Uint32Array(order.length);
  const digits = new Uint8Array(order.length);
  const counts = new Int32Array(256);
  const pending = [0, order.length, 0];

  const split = (low: number, high: number, depth: number): void => {
    let least = 255;
    let most = 0;
    for (let at = low; at < high; at++) {
      const index = order[at]!;
      const digit = bytes[starts[index]! + depth]!;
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
