// The bytes of an archive, from a file or a pipe, and how far they have been read.
import { backend } from "../../../fs/choose-backend.ts";
import { FileOpener, leaveCache, type OpenFile } from "../../../fs/open-file.ts";
import { rootOf } from "../../../fs/paths.ts";
import type { Input } from "../../../fs/text-file.ts";
import type { HashProgress } from "../../../hash/hasher.ts";
import { ByteReader } from "./byte-reader.ts";
import { ArchiveFile } from "./file.ts";

/** An archive that is verified leaves the cache again in steps of this size, so that it pushes nothing else out. */
const CACHED_BYTES = 64 * 1024 * 1024;

export class ArchiveInput implements HashProgress {
  readonly name: string;
  /** Undefined for a pipe. */
  readonly file: ArchiveFile | undefined;
  bytesRead = 0;
  mayBeCached = false;
  private evicted: OpenFile | undefined;
  private leftCacheAt = 0;

  constructor(private readonly input: Input) {
    this.name = input.file;
    this.file = ArchiveFile.of(input);
    if (this.file) this.file.onRead = (length) => this.count(length);
  }

  total(): number | undefined {
    return this.file?.size;
  }

  /** Sees to it that the reads which follow reach the storage. What feeds a pipe is out of our hands. */
  bypassCache(): void {
    if (!this.file) return;
    const { descriptor } = this.input;
    const opener = new FileOpener(backend());
    this.evicted = opener.fileOf(descriptor, false);
    const request = { path: rootOf(this.name), isLink: false, fromStorage: true };
    opener.examine(this.evicted, backend().statOpen(descriptor), request);
    this.mayBeCached = this.evicted.mayBeCached;
  }

  fromStart(): ByteReader {
    return this.file?.readerAt(0) ?? ByteReader.of(this.chunksOfPipe());
  }

  close(): void {
    if (this.evicted) leaveCache(this.evicted);
    this.evicted = undefined;
    this.input.close();
  }

  private *chunksOfPipe(): Generator<Buffer> {
    for (const chunk of this.input.chunks) {
      this.count(chunk.length);
      yield chunk;
    }
  }

  private count(length: number): void {
    this.bytesRead += length;
    if (!this.evicted || this.bytesRead - this.leftCacheAt < CACHED_BYTES) return;
    this.leftCacheAt = this.bytesRead;
    leaveCache(this.evicted);
  }
}
