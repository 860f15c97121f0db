// An archive that is a regular file, and so can be read at any position.
import { fstatSync, readSync, type Stats } from "node:fs";
import type { Input } from "../../../fs/text-file.ts";
import { ByteReader } from "./byte-reader.ts";

const LARGEST_READ = 256 * 1024;
/** After a jump, as from one header to the next, most of a large read would be wasted. */
const SMALLEST_READ = 8 * 1024;

export class ArchiveFile {
  readonly size: number;
  /** Is told the length of each read that a reader makes. */
  onRead: ((length: number) => void) | undefined;

  private constructor(
    private readonly descriptor: number,
    private readonly stats: Stats,
  ) {
    this.size = stats.size;
  }

  /** Undefined for a pipe or a tape, and for a standard input that someone else has begun to read. */
  static of({ descriptor, head }: Input): ArchiveFile | undefined {
    const stats = fstatSync(descriptor);
    const file = stats.isFile() ? new ArchiveFile(descriptor, stats) : undefined;
    return file?.bytesAt(0, head.length).equals(head) ? file : undefined;
  }

  hasChanged(): boolean {
    const { size, mtimeMs } = fstatSync(this.descriptor);
    return size !== this.size || mtimeMs !== this.stats.mtimeMs;
  }

  /** Fewer than `length` bytes only at the end of the file. */
  bytesAt(position: number, length: number): Buffer {
    return this.fill(Buffer.allocUnsafe(length), position);
  }

  readerAt(start: number): ByteReader {
    const chunk = Buffer.allocUnsafeSlow(LARGEST_READ);
    let [end, length] = [-1, 0];
    const supply = (position: number) => {
      length = position === end ? Math.min(2 * length, LARGEST_READ) : SMALLEST_READ;
      const bytes = this.fill(chunk.subarray(0, length), position);
      end = position + bytes.length;
      this.onRead?.(bytes.length);
      return bytes;
    };
    return new ByteReader(supply, true, start);
  }

  private fill(buffer: Buffer, position: number): Buffer {
    const length = Math.min(buffer.length, this.size - position);
    let filled = 0;
    for (let read = 1; filled < length && read > 0; filled += read)
      read = readSync(this.descriptor, buffer, filled, length - filled, position + filled);
    return buffer.subarray(0, filled);
  }
}
