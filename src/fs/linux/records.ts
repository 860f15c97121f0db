// Reads the records that getdents64 writes, each a `struct linux_dirent64`.
import type { Skim } from "../backend.ts";
import { type Batch, emptyBatch, Kind, withRoom } from "../batch.ts";

/** Byte offsets in a record. Records are padded to a multiple of 8 bytes. */
const NEXT = 8;
const LENGTH = 16;
const TYPE = 18;
const NAME = 19;
const SHORTEST_RECORD = 24;
const DOT = 0x2e;

const KIND_OF_TYPE = new Uint8Array(256).fill(Kind.special);
KIND_OF_TYPE[0] = Kind.unknown;
KIND_OF_TYPE[4] = Kind.folder;
KIND_OF_TYPE[8] = Kind.file;
KIND_OF_TYPE[10] = Kind.link;

/** The kernel writes here. */
export const records = Buffer.from(new ArrayBuffer(64 * 1024));
const words = new Int32Array(records.buffer);

let writtenBytes = 0;

export function noteWritten(end: number): void {
  writtenBytes = Math.max(writtenBytes, end);
}

/** A skim needs zeros in each record's padding, which the kernel leaves as it finds it. */
export function clearRecords(): void {
  records.fill(0, 0, writtenBytes);
  writtenBytes = 0;
}

const lengthAt = (at: number) => words[(at + LENGTH) >> 2]! & 0xffff;
const isDotOrDotDot = (name: number) =>
  records[name] === DOT && records[records[name + 1] === DOT ? name + 2 : name + 1] === 0;

/** ext4 puts the largest possible offset in a folder's last record. That saves the call that would return 0. */
export function endsFolder(start: number, end: number): boolean {
  let last = start;
  while (last + lengthAt(last) < end) last += lengthAt(last);
  return words[(last + NEXT) >> 2] === -1 && words[((last + NEXT) >> 2) + 1] === 0x7fffffff;
}

function copyNames(batch: Batch, size: number): void {
  const { bytes, starts, kinds } = batch;
  let count = batch.count;
  let end = starts[count]!;
  for (let at = 0; at < size; at += lengthAt(at)) {
    let from = at + NAME;
    if (isDotOrDotDot(from)) continue;
    let bits = 0;
    for (let byte = records[from]!; byte !== 0; byte = records[++from]!) {
      bytes[end++] = byte;
      bits |= byte;
    }
    bytes[end++] = 0;
    if (bits >= 0x80) batch.wide.push(count);
    kinds[count] = KIND_OF_TYPE[records[at + TYPE]!]!;
    starts[++count] = end;
  }
  batch.count = count;
}

/** Adds the first `size` bytes of records to a batch, or starts one with them. */
export function addRecords(started: Batch | undefined, size: number): Batch {
  const most = Math.ceil(size / SHORTEST_RECORD);
  const batch = started ?? emptyBatch(most, size);
  batch.bytes = withRoom(batch.bytes, batch.starts[batch.count]! + size);
  batch.starts = withRoom(batch.starts, batch.count + most + 1);
  batch.kinds = withRoom(batch.kinds, batch.count + most);
  copyNames(batch, size);
  return batch;
}

const list = () => new Uint32Array(Math.ceil(records.length / SHORTEST_RECORD));
const skim: Skim = {
  names: { bytes: records, starts: list() },
  files: list(),
  fileCount: 0,
  folders: list(),
  folderCount: 0,
};

/** Sorts the records into files and folders where they lie. Undefined if they hold anything else or non-ASCII. */
export function skimRecords(size: number, withHidden: boolean): Skim | undefined {
  const { files, folders } = skim;
  const { starts } = skim.names;
  let fileCount = 0;
  let folderCount = 0;
  let bits = 0;
  for (let at = 0, end = 0; at < size; at = end) {
    end = at + lengthAt(at);
    if (records[at + NAME] === DOT && (!withHidden || isDotOrDotDot(at + NAME))) continue;
    // The name and its padding, four bytes at a time. Stale padding can cost a skim, but never a right answer.
    bits |= records[at + NAME]!;
    for (let word = (at + NAME + 1) >> 2; word < end >> 2; word++) bits |= words[word]!;
    const index = fileCount + folderCount;
    const kind = KIND_OF_TYPE[records[at + TYPE]!];
    starts[index] = at + NAME;
    if (kind === Kind.file) files[fileCount++] = index;
    else if (kind === Kind.folder) folders[folderCount++] = index;
    else return undefined;
  }
  skim.fileCount = fileCount;
  skim.folderCount = folderCount;
  return (bits & 0x80808080) === 0 ? skim : undefined;
}
