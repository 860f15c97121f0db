// Sparse members of a tar. Only the regions that hold data are stored, with a map in one of GNU's formats.
import { type ByteReader, ZEROS } from "./byte-reader.ts";
import { checkLimit } from "./member.ts";
import { BLOCK, decimal, numberAt } from "./tar-header.ts";

export interface SparseMap {
  /** The size of the file with its holes. */
  size: number;
  /** The offset and the length of each region, in turn. */
  regions: number[];
}

const NUMBER_BYTES = 12;
const REAL_SIZE = [483, NUMBER_BYTES] as const;
/** Where the regions stand in the header, and in each block that continues it. A flag follows if another does. */
const IN_HEADER = { start: 386, end: 482 };
const IN_EXTENSION = { start: 0, end: 504 };
const LONGEST_NUMBER = 20;

/** The map of GNU's own format, which starts in the header. */
export function readGnuMap(header: Buffer, nextBlock: () => Buffer): SparseMap {
  const map: SparseMap = { size: numberAt(header, REAL_SIZE), regions: [] };
  for (let block = header, place = IN_HEADER; ; block = nextBlock(), place = IN_EXTENSION) {
    for (let at = place.start; at < place.end && block[at] !== 0; at += NUMBER_BYTES)
      map.regions.push(numberAt(block, [at, NUMBER_BYTES]));
    checkLimit("regions", map.regions.length / 2);
    if (block[place.end] === 0 || block[place.start] === 0) return map;
  }
}

/** Format 1.0 has its map before the data: the count of regions and then their numbers, one on each line. */
function readRegionsFromData(nextBlock: () => Buffer): number[] {
  const numbers: number[] = [];
  for (let unfinished = ""; unfinished.length <= LONGEST_NUMBER; ) {
    const lines = (unfinished + nextBlock().toString("latin1", 0, BLOCK)).split("\n");
    unfinished = lines.pop()!;
    for (const line of lines) {
      if (Number.isNaN(decimal(line))) return [Number.NaN];
      numbers.push(decimal(line));
      checkLimit("regions", numbers[0]!);
      if (numbers.length > 2 * numbers[0]!) return numbers.slice(1);
    }
  }
  return [Number.NaN];
}

/** The map of a member in the pax format, if it is sparse. */
export function readPaxMap(records: Map<string, string>, nextBlock: () => Buffer): SparseMap | undefined {
  const size = records.get("GNU.sparse.realsize") ?? records.get("GNU.sparse.size");
  const list = records.get("GNU.sparse.map");
  const isInData = (records.get("GNU.sparse.major") ?? "0") !== "0";
  if (size === undefined && list === undefined && !isInData) return undefined;
  const regions = isInData ? readRegionsFromData(nextBlock) : list ? list.split(",").map(decimal) : [];
  checkLimit("regions", regions.length / 2);
  return { size: decimal(size ?? ""), regions };
}

/** Whether the regions lie in order inside the file, and add up to the bytes that are stored. */
export function isConsistent({ size, regions }: SparseMap, storedBytes: number): boolean {
  let [end, total] = [0, 0];
  for (let at = 0; at < regions.length; at += 2) {
    const [offset, length = Number.NaN] = [regions[at]!, regions[at + 1]];
    if (!(offset >= end && length >= 0)) return false;
    end = offset + length;
    total += length;
  }
  return end <= size && total === storedBytes;
}

function* hole(length: number): Generator<Buffer> {
  for (let left = length; left > 0; left -= ZEROS.length)
    yield ZEROS.subarray(0, Math.min(left, ZEROS.length));
}

export function* sparseContent(input: ByteReader, map: SparseMap, whenShort: () => Error): Generator<Buffer> {
  const { size, regions } = map;
  let end = 0;
  for (let at = 0; at < regions.length; at += 2) {
    yield* hole(regions[at]! - end);
    yield* input.pieces(regions[at + 1]!, whenShort);
    end = regions[at]! + regions[at + 1]!;
  }
  yield* hole(size - end);
}
