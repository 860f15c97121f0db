const NOTHING: Buffer = Buffer.alloc(0);

export const ZEROS: Buffer = Buffer.alloc(256 * 1024);

export function isAllZeros(bytes: Buffer): boolean {
  for (let at = 0; at < bytes.length; at += ZEROS.length) {
    const part = bytes.subarray(at, at + ZEROS.length);
    if (part[0] !== 0 || !part.equals(ZEROS.subarray(0, part.length))) return false;
  }
  return true;
}

/**
 * Gives the next chunk, which is empty only at the end, and may overwrite the last one. `position` is where the
 * reader stands. Only a supply that can seek is ever asked for another position than the end of its last chunk.
 */
export type Supply = (position: number) => Buffer;

/** Reads a stream front to back. What it returns is valid until it is next called. */
export class ByteReader {
  private chunk = NOTHING;
  /** How much of `chunk` has been read. */
  private used = 0;
  /** The bytes that the last `take` has found, if they were too few. */
  remainder = NOTHING;

  constructor(
    private readonly supply: Supply,
    private readonly canSeek = false,
    public position = 0,
  ) {}

  static of(chunks: Iterator<Buffer>): ByteReader {
    return new ByteReader(() => {
      for (let next = chunks.next(); !next.done; next = chunks.next())
        if (next.value.length > 0) return next.value;
      return NOTHING;
    });
  }

  /** At most `length` bytes, without a copy. The result is empty at the end. */
  some(length = Infinity): Buffer {
    if (this.used === this.chunk.length && length > 0) {
      this.chunk = this.supply(this.position);
      this.used = 0;
    }
    const bytes = this.chunk.subarray(this.used, Math.min(this.used + length, this.chunk.length));
    this.used += bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  /** Exactly `length` bytes, or undefined if the stream ends first. */
  take(length: number): Buffer | undefined {
    let part = this.some(length);
    if (part.length === length) return part;
    const whole = Buffer.allocUnsafe(length);
    let filled = 0;
    for (; part.length > 0; part = this.some(length - filled)) {
      filled += part.copy(whole, filled);
      if (filled === length) return whole;
    }
    this.remainder = whole.subarray(0, filled);
    return undefined;
  }

  /** The same, where `whenShort` gives the error for a stream that ends first. */
  takeAll(length: number, whenShort: () => Error): Buffer {
    const bytes = this.take(length);
    if (!bytes) throw whenShort();
    return bytes;
  }

  /** The next `length` bytes in pieces. `whenShort` gives the error for a stream that ends first. */
  *pieces(length: number, whenShort: () => Error): Generator<Buffer> {
    for (let left = length; left > 0; ) {
      const piece = this.some(left);
      if (piece.length === 0) throw whenShort();
      left -= piece.length;
      yield piece;
    }
  }

  *rest(): Generator<Buffer> {
    for (let piece = this.some(); piece.length > 0; piece = this.some()) yield piece;
  }

  /** Reads to the end, and gives that position. */
  passRest(): number {
    while (this.some().length > 0);
    return this.position;
  }

  /** Moves to `position` if that takes no reading, and tells whether it has. */
  jumpTo(position: number): boolean {
    const used = this.used + position - this.position;
    if (used >= 0 && used <= this.chunk.length) this.used = used;
    else if (this.canSeek) [this.chunk, this.used] = [NOTHING, 0];
    else return false;
    this.position = position;
    return true;
  }
}
