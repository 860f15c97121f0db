// What follows a tar's end mark. tar itself stops at a block of zeros, and so passes over all that follows a wiped
// header. But sound archives have bytes there too: a tar is written in records, and Ant and AIX leave in the last
// record whatever their buffer held before.
import { countOf, formatCount } from "../../../text/counts.ts";
import { type ByteReader, isAllZeros } from "./byte-reader.ts";
import { ArchiveFault, damaged, type Members, type Warn } from "./member.ts";
import { BLOCK, hasValidChecksum } from "./tar-header.ts";

const RECORD = 20 * BLOCK;
const END_MARK = 2 * BLOCK;

/** Keeps the headers as a writer's buffer would, to tell a stale copy of one from a further header. */
export class RecordBuffer {
  private readonly bytes = Buffer.alloc(RECORD);

  put(header: Buffer, position: number): void {
    this.bytes.set(header, position % RECORD);
  }

  holds(header: Buffer, position: number): boolean {
    const start = position % RECORD;
    return header.equals(this.bytes.subarray(start, start + BLOCK));
  }
}

/** Reads on from the first block of zeros. That also brings the check at the end of compressed data. */
export function* checkEnd(input: ByteReader, buffer: RecordBuffer, warn: Warn): Members {
  const start = input.position - BLOCK;
  const follows = `data follows the end mark at byte ${formatCount(start)}`;
  const lostMembers = () => damaged(`${follows}, so a header is wiped or several archives are joined`);
  // Old programs write only one block of zeros.
  let markEnd = input.position;
  const recordEnd = () => Math.ceil(markEnd / RECORD) * RECORD;
  /** The end of the last block that is not all zeros. */
  let dataEnd = 0;
  let hasStaleHeader = false;

  for (let at = input.position; ; at = input.position) {
    const block = input.take(BLOCK) ?? input.remainder;
    if (block.length === 0) break;
    if (!isAllZeros(block)) {
      dataEnd = input.position;
      if (block.length === BLOCK && hasValidChecksum(block)) {
        if (at >= recordEnd() || !buffer.holds(block, at)) throw lostMembers();
        hasStaleHeader = true;
      }
    } else if (at === start + BLOCK) markEnd = input.position;
    yield;
  }
  if (dataEnd === 0) return;

  const isInRecord = dataEnd <= recordEnd();
  // If only the last member has lost its header, no further header follows, but the real end mark does.
  const mayBeMember = input.position - dataEnd >= END_MARK && !hasStaleHeader;
  if (mayBeMember && markEnd - start < END_MARK) throw lostMembers();
  if (mayBeMember && !isInRecord) throw new ArchiveFault(`${follows}, so the last header may be wiped`);
  if (isInRecord && !mayBeMember && input.position % BLOCK === 0) return;
  const doubt = mayBeMember ? "; they are stale, or else a last member whose header is wiped" : "";
  warn(`ignored ${countOf(input.position - markEnd, "byte")} after the tar's end mark${doubt}`);
}
