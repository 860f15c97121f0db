// The default view. A million names come through here, so they stay bytes from the folder to the output.
import { type Batch, nameAt } from "../fs/batch.ts";
import { quoteName } from "../fs/quote.ts";
import type { DirectoryIterator } from "../listing/directory-iterator.ts";
import type { Output } from "./output.ts";

const NAMES_PER_WRITE = 2048;
const NEWLINE = 0x0a;

/**
 * What a byte says about the name that holds it: 0 nothing, 1 leave it to `quoteName`, and 2 or 3 that it
 * starts a UTF-8 sequence of that length in which no character needs quoting. `$` and `:` may be part of `$'`
 * or of a heading. The leading bytes that are missing (C2, D8, E0, E2, ED, F0 and up) start ranges that hold
 * controls or invalid forms.
 */
const BYTE_CLASS = new Uint8Array(256).fill(1).fill(0, 0x20, 0x7f).fill(2, 0xc3, 0xe0).fill(3, 0xe1, 0xf0);
for (const byte of [0x24, 0x3a, 0xd8, 0xe2, 0xed]) BYTE_CLASS[byte] = 1;

/** Copies a name and a newline to `line`, and returns the new end; or -1 if the name may need quoting. */
function copyPlainName(bytes: Uint8Array, from: number, line: Uint8Array, to: number): number {
  for (let byte = bytes[from]!; byte !== 0; byte = bytes[++from]!) {
    line[to++] = byte;
    const length = BYTE_CLASS[byte]!;
    if (length === 0) continue;
    if (length === 1) return -1;
    for (let rest = length - 1; rest > 0; rest--) {
      byte = bytes[++from]!;
      if ((byte & 0xc0) !== 0x80) return -1;
      line[to++] = byte;
    }
  }
  line[to++] = NEWLINE;
  return to;
}

let scratch = Buffer.alloc(0);

/** The lines for some names of a batch. The result is valid until the next call. */
function linesOf(names: Batch, indexes: Uint32Array): Uint8Array {
  const { bytes, starts } = names;
  let size = 0;
  for (let i = 0; i < indexes.length; i++) size += starts[indexes[i]! + 1]! - starts[indexes[i]!]!;
  // Quoted, a byte takes at most four, and a name three more.
  if (scratch.length < size * 4) scratch = Buffer.allocUnsafe(size * 5);
  const lines = scratch;
  let end = 0;
  for (let i = 0; i < indexes.length; i++) {
    const index = indexes[i]!;
    const copied = copyPlainName(bytes, starts[index]!, lines, end);
    end = copied >= 0 ? copied : end + lines.write(`${quoteName(nameAt(names, index))}\n`, end);
  }
  return lines.subarray(0, end);
}

function writeSection(out: Output, heading: string, names: DirectoryIterator): void {
  out.write(`${heading}\n`);
  for (let batch = names.nextBatch(NAMES_PER_WRITE); batch; batch = names.nextBatch(NAMES_PER_WRITE)) {
    out.writeBytes(linesOf(batch.names, batch.indexes));
  }
}

export function writePlainSections(out: Output, files: DirectoryIterator, folders: DirectoryIterator): void {
  writeSection(out, "FILES:", files);
  writeSection(out, "FOLDERS:", folders);
}
