// The two ends of a zip, by which it is known.
import { isAllZeros } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";

export const END = { signature: "PK\x05\x06", bytes: 22 };
/** Room for the longest comment, and for the zeros with which bsdtar fills its last block in a pipe. */
const TAIL_BYTES = 128 * 1024;

/** A zip starts with a member, with its end if it is empty, or with the mark of a split archive. */
export const startsLikeZip = (head: Buffer) =>
  /^PK(\x03\x04|\x05\x06|\x07\x08|00PK\x03\x04)/.test(head.toString("latin1", 0, 8));

/** The position of the record that ends a zip. Only its comment and zeros may follow it. */
export function findEnd(file: ArchiveFile): number | undefined {
  const start = Math.max(0, file.size - TAIL_BYTES);
  const tail = file.bytesAt(start, TAIL_BYTES);
  for (let at = tail.length - END.bytes; at >= 0; at--) {
    at = tail.lastIndexOf(END.signature, at, "latin1");
    if (at < 0) break;
    const end = at + END.bytes + tail.readUInt16LE(at + 20);
    if (end <= tail.length && isAllZeros(tail.subarray(end))) return start + at;
  }
  return undefined;
}
