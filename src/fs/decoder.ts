// The runtime's decompressors, driven synchronously into one buffer of a fixed size.
//
// The public streams of `node:zlib` are asynchronous, and minizlib returns all that a piece of input unpacks to,
// which for 16 kB of zstd can be 500 MB. So this calls the native handle that both are built on. Node and Bun
// have the same one.
import lazy from "../lazy.cjs";

type Format = "Gunzip" | "InflateRaw" | "ZstdDecompress";

interface NativeStream {
  _handle: {
    writeSync(
      flush: number,
      input: Buffer,
      inputStart: number,
      inputLength: number,
      output: Buffer,
      outputStart: number,
      outputLength: number,
    ): void;
    reset(): void;
    onerror(message: string, number: number, code: string): void;
  };
  /** After a write, the bytes of the output and of the input that it has not used. */
  _writeState: Uint32Array;
  close(): void;
}

/** Small enough to stay in the processor's cache until it is hashed. */
const OUTPUT_BYTES = 256 * 1024;
const Flush = { none: 0, finish: 4 };

/** Compressed data is invalid, fails its check or ends early. The message and the code are the runtime's. */
export class DecodingError extends Error {
  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }

  get isCutShort(): boolean {
    return this.code === "Z_BUF_ERROR";
  }
}

export const canDecode = (format: Format) => typeof lazy.zlib()[format] === "function";

export class Decoder {
  private readonly stream: NativeStream;
  private readonly output: Buffer;
  private failure: DecodingError | undefined;

  constructor(format: Format, outputBytes = OUTPUT_BYTES) {
    this.output = Buffer.allocUnsafeSlow(outputBytes);
    this.stream = new (lazy.zlib()[format] as unknown as new () => NativeStream)();
    this.stream._handle.onerror = (message, _, code) => {
      this.failure = new DecodingError(message, code);
    };
  }

  /**
   * Yields what `input` unpacks to, in pieces that are valid until the next is asked for. It returns the number of
   * bytes that lie behind the end of the stream. `isLast` makes an unfinished gzip or deflate stream an error.
   */
  *decode(input: Buffer, isLast = false): Generator<Buffer, number> {
    const { stream, output } = this;
    const flush = isLast ? Flush.finish : Flush.none;
    for (let unused = input.length; ; ) {
      stream._handle.writeSync(flush, input, input.length - unused, unused, output, 0, output.length);
      if (this.failure) throw this.failure;
      const room = stream._writeState[0]!;
      unused = stream._writeState[1]!;
      if (room < output.length) yield output.subarray(0, output.length - room);
      if (room > 0) return unused;
    }
  }

  /** Makes it ready for another stream, which is much cheaper than making a new decoder. */
  reset(): void {
    this.stream._handle.reset();
  }

  close(): void {
    this.stream.close();
  }
}
