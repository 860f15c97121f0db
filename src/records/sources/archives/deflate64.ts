// Deflate64 is Deflate (RFC 1951) with a window of 64 KiB, two more distance codes, and 16 extra bits for the last
// length code. The runtime's zlib lacks it. The package zlib-streams has a decoder, but its version 1.0.4 drops those
// 16 bits, and so spoils all that follows a match of more than 258 bytes.
import { DecodingError } from "../../../fs/decoder.ts";

const WINDOW = 64 * 1024;
const LONGEST_MATCH = 65_538;
const PIECE_BYTES = 256 * 1024;
const END_OF_BLOCK = 256;
const BlockType = { stored: 0, fixed: 1, dynamic: 2 };
/** The order in which a dynamic block gives the lengths of the code that its other code lengths are written in. */
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

const invalid = (what: string) => new DecodingError(`invalid ${what}`, "Z_DATA_ERROR");

/** Each symbol stands for a range of values, which starts where that of the one before ends. */
function basesOf(extraBits: number[], first: number): number[] {
  return extraBits.map((_, symbol) =>
    extraBits.slice(0, symbol).reduce((base, bits) => base + 2 ** bits, first),
  );
}
const LENGTH_BITS = [...Array.from({ length: 28 }, (_, symbol) => Math.max(0, (symbol >> 2) - 1)), 16];
/** The last length code starts over, so that it covers every length. */
const LENGTH_BASES = basesOf(LENGTH_BITS, 3).with(-1, 3);
const DISTANCE_BITS = Array.from({ length: 32 }, (_, symbol) => Math.max(0, (symbol >> 1) - 1));
const DISTANCE_BASES = basesOf(DISTANCE_BITS, 1);

/** By the next bits of the input, 16 times the symbol plus the length of its code. Zero is no code. */
type Code = Uint16Array;

function codeOf(lengths: Uint8Array): Code {
  const longest = Math.max(...lengths);
  const table = new Uint16Array(1 << longest);
  for (let length = 1, code = 0; length <= longest; length++, code <<= 1) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
      if (code >> length) throw invalid("code lengths");
      // A code comes with its highest bit first.
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
      for (let at = reversed; at < table.length; at += 1 << length) table[at] = symbol * 16 + length;
      code++;
    }
  }
  return table;
}

class BitReader {
  private piece: Buffer = Buffer.alloc(0);
  private used = 0;
  private bits = 0;
  private count = 0;

  constructor(private readonly pieces: Iterator<Buffer>) {}

  /** At most 16 bits, as a number. */
  take(count: number): number {
    if (this.count < count) this.fill();
    const value = this.bits & ((1 << count) - 1);
    this.drop(count);
    return value;
  }

  symbol(code: Code): number {
    if (this.count < 15) this.fill();
    const found = code[this.bits & (code.length - 1)]!;
    if (found === 0) throw invalid("code");
    this.drop(found & 15);
    return found >> 4;
  }

  skipToByte(): void {
    this.drop(this.count & 7);
  }

  private drop(count: number): void {
    if (count > this.count) throw new DecodingError("unexpected end of file", "Z_BUF_ERROR");
    this.bits >>= count;
    this.count -= count;
  }

  private fill(): void {
    while (this.count < 23) {
      if (this.used < this.piece.length) {
        this.bits |= this.piece[this.used++]! << this.count;
        this.count += 8;
        continue;
      }
      const next = this.pieces.next();
      if (next.done) return;
      [this.piece, this.used] = [next.value, 0];
    }
  }
}

interface Codes {
  /** For literal bytes, the end of the block, and the lengths of matches. */
  literals: Code;
  distances: Code;
}

let fixed: Codes | undefined;

function fixedCodes(): Codes {
  fixed ??= {
    literals: codeOf(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
    distances: codeOf(new Uint8Array(32).fill(5)),
  };
  return fixed;
}

function readCodes(input: BitReader): Codes {
  const [literals, distances, given] = [257 + input.take(5), 1 + input.take(5), 4 + input.take(4)];
  const ownLengths = new Uint8Array(LENGTH_ORDER.length);
  for (const symbol of LENGTH_ORDER.slice(0, given)) ownLengths[symbol] = input.take(3);
  const code = codeOf(ownLengths);
  const lengths = new Uint8Array(literals + distances);
  for (let at = 0; at < lengths.length; ) {
    const symbol = input.symbol(code);
    if (symbol < 16) {
      lengths[at++] = symbol;
      continue;
    }
    // 16 repeats the last length, and the other two stand for runs of zeros.
    const length = symbol === 16 ? lengths[at - 1] : 0;
    const end = at + (symbol === 18 ? 11 + input.take(7) : 3 + input.take(symbol === 16 ? 2 : 3));
    if (length === undefined || end > lengths.length) throw invalid("code lengths");
    lengths.fill(length, at, end);
    at = end;
  }
  return { literals: codeOf(lengths.subarray(0, literals)), distances: codeOf(lengths.subarray(literals)) };
}

export class Deflate64Decoder {
  /** The window, the piece that is being made, and room for a match or a stored block that starts at its end. */
  private readonly output = Buffer.allocUnsafeSlow(WINDOW + PIECE_BYTES + LONGEST_MATCH);
  private end = 0;

  /** Yields what one stream unpacks to, in pieces that are valid until the next is asked for. */
  *decode(pieces: Iterable<Buffer>): Generator<Buffer> {
    const input = new BitReader(pieces[Symbol.iterator]());
    let start = 0;
    this.end = 0;
    /** Those of the block that is being read. There are none between two blocks. */
    let codes: Codes | undefined;
    for (let isLast = false; codes || !isLast; ) {
      if (!codes) {
        isLast = input.take(1) === 1;
        codes = this.startBlock(input);
      }
      if (codes && this.readSymbols(input, codes)) codes = undefined;
      if (this.end < WINDOW + PIECE_BYTES) continue;
      yield this.output.subarray(start, this.end);
      this.output.copyWithin(0, this.end - WINDOW, this.end);
      start = this.end = WINDOW;
    }
    if (this.end > start) yield this.output.subarray(start, this.end);
  }

  /** Gives the block's codes. A stored block has none, and is read whole. */
  private startBlock(input: BitReader): Codes | undefined {
    const type = input.take(2);
    if (type === BlockType.fixed) return fixedCodes();
    if (type === BlockType.dynamic) return readCodes(input);
    if (type !== BlockType.stored) throw invalid("block type");
    input.skipToByte();
    const length = input.take(16);
    if (input.take(16) !== 0xffff - length) throw invalid("stored block lengths");
    for (let left = length; left > 0; left--) this.output[this.end++] = input.take(8);
    return undefined;
  }

  /** Reads until the piece is full or the block ends, and tells whether the block has ended. */
  private readSymbols(input: BitReader, { literals, distances }: Codes): boolean {
    const { output } = this;
    let { end } = this;
    let symbol = 0;
    while (end < WINDOW + PIECE_BYTES) {
      symbol = input.symbol(literals);
      if (symbol === END_OF_BLOCK) break;
      if (symbol < END_OF_BLOCK) {
        output[end++] = symbol;
        continue;
      }
      const lengthSymbol = symbol - END_OF_BLOCK - 1;
      if (lengthSymbol >= LENGTH_BITS.length) throw invalid("length code");
      const matchEnd = end + LENGTH_BASES[lengthSymbol]! + input.take(LENGTH_BITS[lengthSymbol]!);
      const distanceSymbol = input.symbol(distances);
      const distance = DISTANCE_BASES[distanceSymbol]! + input.take(DISTANCE_BITS[distanceSymbol]!);
      if (distance > end) throw invalid("distance too far back");
      // A match may overlap its own output, so it is copied byte by byte.
      for (; end < matchEnd; end++) output[end] = output[end - distance]!;
    }
    this.end = end;
    return symbol === END_OF_BLOCK;
  }
}
