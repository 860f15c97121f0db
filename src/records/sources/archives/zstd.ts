// zstd (RFC 8878) as a synchronous stream. The runtime's decoder says nothing when its input ends inside a frame,
// so the frames and their blocks are followed here.
import { Decoder } from "../../../fs/decoder.ts";
import { type ByteReader, isAllZeros } from "./byte-reader.ts";
import { ArchiveFault, cutShort } from "./member.ts";

const FRAME = 0xfd2fb528;
const REPEATED_BYTE_BLOCK = 1;

/** pzstd writes a skippable frame before each real one. */
const isSkippable = (magic: number) => magic >>> 4 === 0x184d2a5;

const endsEarly = () => cutShort("its zstd data ends early");
const otherData = () => new ArchiveFault("other data follows its zstd data, which zstd refuses too");

const take = (input: ByteReader, length: number) => input.takeAll(length, endsEarly);

/** Yields the bytes of one frame that follow its magic number. */
function* restOfFrame(input: ByteReader): Generator<Buffer> {
  const descriptor = take(input, 1);
  const flags = descriptor[0]!;
  yield descriptor;
  const isOneSegment = (flags >> 5) & 1;
  const windowBytes = 1 - isOneSegment;
  const dictionaryBytes = [0, 1, 2, 4][flags & 3]!;
  const sizeBytes = [isOneSegment, 2, 4, 8][flags >> 6]!;
  yield take(input, windowBytes + dictionaryBytes + sizeBytes);
  for (let isLast = false; !isLast; ) {
    const header = take(input, 3);
    const fields = header.readUIntLE(0, 3);
    yield header;
    isLast = (fields & 1) === 1;
    yield* input.pieces(((fields >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : fields >> 3, endsEarly);
  }
  const hasChecksum = (flags & 4) !== 0;
  if (hasChecksum) yield take(input, 4);
}

/** Yields pieces that are valid until the next is asked for. Zeros may follow the last frame. */
export function* unzstd(input: ByteReader): Generator<Buffer> {
  const decoder = new Decoder("ZstdDecompress");
  try {
    for (let first = input.some(1)[0]; first; first = input.some(1)[0]) {
      const magic = Buffer.of(first, ...(input.take(3) ?? [0, 0, 0]));
      if (isSkippable(magic.readUInt32LE())) {
        for (const _ of input.pieces(take(input, 4).readUInt32LE(), endsEarly));
        continue;
      }
      if (magic.readUInt32LE() !== FRAME) throw otherData();
      yield* decoder.decode(magic);
      for (const bytes of restOfFrame(input)) yield* decoder.decode(bytes);
    }
    for (const bytes of input.rest()) if (!isAllZeros(bytes)) throw otherData();
  } finally {
    decoder.close();
  }
}
