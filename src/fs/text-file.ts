// The one reader of text files that people save: config, snapshots and checksum lists.

import { closeSync, openSync, readSync, statSync } from "node:fs";
import { FileError, type LineOptions, type NumberedLine, splitLines } from "../text/lines.ts";
import { systemPath } from "../text/names.ts";
import { attempt, causeOf, codeOf } from "./errors.ts";
import { decompress, isGzip } from "./gzip.ts";
import { portableBackend } from "./portable.ts";

const CHUNK_BYTES = 256 * 1024;
const RETRY_MS = 5;

/** The name that stands for standard input. A file of that name is written `./-`. */
export const STDIN = "-";

/** Opening /dev/stdin would fail for a socket, and for a pipe that belongs to another user. */
const isStdin = (file: string) => file === STDIN || file === "/dev/stdin";

/** Whoever gave us standard input may have left it non-blocking. */
function readSome(descriptor: number, chunk: Buffer, start: number): number {
  for (;;) {
    try {
      return readSync(descriptor, chunk, start, chunk.length - start, null);
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (codeOf(error) === "EOF") return 0;
      if (codeOf(error) !== "EAGAIN" && codeOf(error) !== "EINTR") throw error;
      portableBackend.sleep(RETRY_MS);
    }
  }
}

/** Reads front to back and fills each chunk, so that a pipe serves as well as a file. */
function* readChunks(file: string, onOpen: (descriptor: number) => void): Generator<Buffer> {
  let descriptor: number | undefined;
  try {
    descriptor = isStdin(file) ? 0 : openSync(systemPath(file), "r");
    onOpen(descriptor);
    for (let read = 1; read > 0; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      let size = 0;
      do {
        read = readSome(descriptor, chunk, size);
        size += read;
      } while (read > 0 && size < CHUNK_BYTES);
      yield chunk.subarray(0, size);
    }
  } catch (error) {
    throw new FileError(file, undefined, `cannot be read: ${causeOf(error)}`);
  } finally {
    if (descriptor !== undefined && !isStdin(file)) closeSync(descriptor);
  }
}

/** A file or pipe whose start has been read, so that its format can be told. */
export interface Input {
  file: string;
  /** For a format that is not read front to back. It stays open until the chunks have ended, or `close` is called. */
  descriptor: number;
  /** Its first 256 KiB, or all of a shorter file. */
  head: Buffer;
  /** All its bytes, from the head on. They can be drawn once. */
  chunks: Iterable<Buffer>;
  close(): void;
}

export function openInput(file: string): Input {
  let descriptor = 0;
  const rest = readChunks(file, (opened) => {
    descriptor = opened;
  });
  const head = rest.next().value as Buffer;
  const chunks = (function* () {
    yield head;
    yield* rest;
  })();
  return { file, descriptor, head, chunks, close: () => void rest.return(undefined) };
}

function* unpacked({ file, head, chunks, close }: Input): Generator<Buffer> {
  try {
    yield* isGzip(head) ? decompress(chunks) : chunks;
  } catch (error) {
    if (error instanceof FileError) throw error;
    throw new FileError(
      file,
      undefined,
      `its gzip data is damaged or truncated (${(error as Error).message})`,
    );
  } finally {
    close();
  }
}

/** Yields the lines of an input, which may be packed with gzip, as {@link splitLines} does. A fault is a `FileError`. */
export function linesOf(input: Input, options?: LineOptions): Generator<NumberedLine> {
  return splitLines(input.file, unpacked(input), options);
}

/** The same for a file, which is opened when the first line is asked for. */
export function readLines(file: string, options?: LineOptions): Generator<NumberedLine> {
  const chunks = (function* () {
    yield* unpacked(openInput(file));
  })();
  return splitLines(file, chunks, options);
}

/** Whether a file can be read a second time. */
export function isRegularFile(file: string): boolean {
  return !isStdin(file) && attempt(() => statSync(systemPath(file)).isFile()) === true;
}
