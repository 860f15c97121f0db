// Reads the records that getdents64 writes, each a `struct linux_dirent64`.

import { type Batch, emptyBatch, Kind, makeRoom, seal, withItem, withRoom } from "../batch.ts";
import { DIRENT, DIRENT_TYPE } from "./abi.ts";

const { length: LENGTH, type: TYPE, name: NAME } = DIRENT;
/** Records are padded to a multiple of 8 bytes. */
const SHORTEST_RECORD = 24;
const RECORDS_BYTES = 64 * 1024;
const DOT = 0x2e;

const KIND_OF_TYPE = new Uint8Array(256).fill(Kind.special);
KIND_OF_TYPE[DIRENT_TYPE.unknown] = Kind.unknown;
KIND_OF_TYPE[DIRENT_TYPE.folder] = Kind.folder;
KIND_OF_TYPE[DIRENT_TYPE.file] = Kind.file;
KIND_OF_TYPE[DIRENT_TYPE.link] = Kind.link;

/** The kernel writes here. Names are read four bytes at a time, so a few more lie behind it. */
export const records = Buffer.from(new ArrayBuffer(RECORDS_BYTES + 4), 0, RECORDS_BYTES);
const recordWords = new DataView(records.buffer);

/** Most folders hold only files. They share this list of kinds, which is never written to. */
const ONLY_FILES = new Uint8Array(Math.ceil(RECORDS_BYTES / SHORTEST_RECORD)).fill(Kind.file);

function copyNames(batch: Batch, size: number): void {
  const { words, starts } = batch;
  let count = batch.count;
  let end = starts[count]!;
  for (let at = 0; at < size; at += records[at + LENGTH]! | (records[at + LENGTH + 1]! << 8)) {
    let from = at + NAME;
    if (records[from] === DOT && records[records[from + 1] === DOT ? from + 2 : from + 1] === 0) continue;
    for (let bits = 0; ; from += 4, end += 4) {
      const word = recordWords.getInt32(from, true);
      words.setInt32(end, word, true);
      // The lowest bit of this is the top bit of the word's first NUL, if it has one.
      const zeros = (word - 0x01010101) & ~word & 0x80808080;
      const beforeZero = (zeros - 1) & ~zeros;
      bits |= word & beforeZero;
      if (zeros === 0) continue;
      if (bits & 0x80808080) batch.wide = withItem(batch.wide, count);
      end += 4 - (Math.clz32(beforeZero) >> 3);
      break;
    }
    const kind = KIND_OF_TYPE[records[at + TYPE]!]!;
    if (kind !== Kind.file && batch.kinds === ONLY_FILES) batch.kinds = ONLY_FILES.slice(0, starts.length);
    if (batch.kinds !== ONLY_FILES) batch.kinds[count] = kind;
    starts[++count] = end;
  }
  batch.count = count;
}

/** Adds the first `size` bytes of records to a batch, or starts one with them. */
export function addRecords(started: Batch | undefined, size: number): Batch {
  const mostNames = Math.ceil(size / SHORTEST_RECORD);
  const batch = started ?? emptyBatch(mostNames, size, ONLY_FILES);
  if (started) {
    makeRoom(batch, size);
    batch.starts = withRoom(batch.starts, batch.count + mostNames + 1);
    batch.kinds = withRoom(batch.kinds, batch.count + mostNames);
  }
  copyNames(batch, size);
  if (!started) seal(batch);
  return batch;
}
