// gzip as a synchronous stream, in both directions.
import lazy from "../lazy.cjs";
import { Decoder } from "./decoder.ts";

export const isGzip = (head: Uint8Array) => head[0] === 0x1f && head[1] === 0x8b;

/** Gives a function that takes the next bytes, or nothing at the end, and returns what has come out. */
export function createCompressor(): (bytes?: Buffer) => Buffer {
  const stream = new (lazy.gzip().Gzip)({});
  const output: Buffer[] = [];
  let failure: unknown;
  stream.on("data", (bytes) => output.push(bytes));
  stream.on("error", (error) => {
    failure ??= error;
  });
  return (bytes) => {
    if (bytes) stream.write(bytes);
    else stream.end();
    if (failure) throw failure;
    return Buffer.concat(output.splice(0));
  };
}

/**
 * Unpacks one gzip stream, or several in a row, in pieces that are valid until the next is asked for. A stream may
 * be followed by zeros, which fill the last block of a tape. Any fault is a `DecodingError`.
 */
export function* gunzip(chunks: Iterable<Buffer>, pieceBytes?: number): Generator<Buffer> {
  const decoder = new Decoder("Gunzip", pieceBytes);
  try {
    for (let chunk of chunks) {
      while (chunk.length > 0) {
        let next = chunk.length - (yield* decoder.decode(chunk));
        while (chunk[next] === 0) next++;
        chunk = chunk.subarray(next);
        if (chunk.length > 0) decoder.reset();
      }
    }
    yield* decoder.decode(Buffer.alloc(0), true);
  } finally {
    decoder.close();
  }
}

/** The same in pieces that may be kept. */
export function* decompress(chunks: Iterable<Buffer>): Generator<Buffer> {
  for (const piece of gunzip(chunks)) yield Buffer.from(piece);
}
