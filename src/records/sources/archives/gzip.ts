// gzip (RFC 1952) around a tar. The runtime's decoder takes any bytes behind a stream for a damaged further stream,
// and drops its last output with the error. So the headers and trailers are read here.
import { Decoder } from "../../../fs/decoder.ts";
import { isGzip } from "../../../fs/gzip.ts";
import { crc32 } from "../../../hash/crc32.ts";
import type { ByteReader } from "./byte-reader.ts";
import { ArchiveFault, cutShort, damaged } from "./member.ts";
import { BLOCK } from "./tar-header.ts";

const DEFLATE = 8;
const Flag = { headerCrc: 2, extra: 4, name: 8, comment: 16, unknown: 0xe0 };

const endsEarly = () => cutShort("its gzip data ends early");
const spoiledPadding = () => new ArchiveFault("other data lies among the zeros that follow its gzip data");
const invalid = (cause: string) => damaged(`its gzip data is invalid (${cause})`);

/** Reads the header that follows a stream's two magic bytes. */
function passHeader(input: ByteReader): void {
  let crc = crc32(Buffer.of(0x1f, 0x8b));
  const take = (length: number) => {
    const bytes = input.takeAll(length, endsEarly);
    crc = crc32(bytes, crc);
    return bytes;
  };
  const [method, flags = 0] = take(8);
  if (method !== DEFLATE || flags & Flag.unknown) throw invalid("unknown method or flags");
  if (flags & Flag.extra) take(take(2).readUInt16LE());
  for (const text of [Flag.name, Flag.comment]) while (flags & text && take(1)[0] !== 0);
  if (flags & Flag.headerCrc && input.takeAll(2, endsEarly).readUInt16LE() !== (crc & 0xffff))
    throw invalid("incorrect header check");
}

function* restOfStream(input: ByteReader, decoder: Decoder): Generator<Buffer> {
  passHeader(input);
  decoder.reset();
  let [crc, size, unused] = [0, 0, 0];
  while (unused === 0) {
    const chunk = input.some();
    if (chunk.length === 0) throw endsEarly();
    const pieces = decoder.decode(chunk);
    let next = pieces.next();
    for (; !next.done; next = pieces.next()) {
      crc = crc32(next.value, crc);
      size += next.value.length;
      yield next.value;
    }
    unused = next.value;
  }
  input.jumpTo(input.position - unused);
  const trailer = input.takeAll(8, endsEarly);
  if (trailer.readUInt32LE(0) !== crc) throw invalid("incorrect data check");
  if (trailer.readUInt32LE(4) !== size >>> 0) throw invalid("incorrect length check");
}

/** Moves past zeros, which fill the last block of a tape, and tells whether anything follows them. */
function passZeros(input: ByteReader): boolean {
  for (const bytes of input.rest()) {
    const at = bytes.findIndex((byte) => byte !== 0);
    if (at >= 0) return input.jumpTo(input.position - bytes.length + at);
  }
  return false;
}

/**
 * Unpacks one stream, or several in a row, in pieces that are valid until the next is asked for. It returns the
 * number of other bytes that follow them.
 */
export function* ungzip(input: ByteReader): Generator<Buffer, number> {
  const decoder = new Decoder("InflateRaw");
  try {
    for (let end = 0; passZeros(input); end = input.position) {
      const followsZeros = input.position > end;
      const magic = input.take(2);
      if (!magic || !isGzip(magic)) {
        const size = input.passRest();
        if (followsZeros && size % BLOCK === 0) throw spoiledPadding();
        return size - end;
      }
      yield* restOfStream(input, decoder);
    }
    return 0;
  } finally {
    decoder.close();
  }
}
