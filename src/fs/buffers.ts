// Memory for reading files. A direct read needs its buffer, its position and its length aligned to the disk's blocks.

export const BLOCK_BYTES = 4096;

/** The shortest aligned length of a read that gets `bytes` bytes and also shows that no more follow. */
export const lengthBeyond = (bytes: number) => (Math.floor(bytes / BLOCK_BYTES) + 1) * BLOCK_BYTES;

/** Bun protects the pages that a buffer may still grow into, and QEMU's `mprotect` fails if there are none. */
const SPARE_BYTES = 64 * 1024;

/** JavaScript cannot ask for alignment, but both runtimes give a resizable buffer whole pages of its own. */
export function alignedBuffer(bytes: number): Buffer {
  return Buffer.from(new ArrayBuffer(bytes, { maxByteLength: bytes + SPARE_BYTES }), 0, bytes);
}

/** btrfs answers a direct read from its cache if the buffer's pages have never been written to. */
export function touchPages(buffer: Buffer, length: number): void {
  for (let at = 0; at < length; at += BLOCK_BYTES) buffer[at] = 0;
}

/** Aligned buffers of one size, which are used again and again. */
export class Buffers {
  private readonly free: Buffer[] = [];

  constructor(readonly bytes: number) {}

  take(): Buffer {
    return this.free.pop() ?? alignedBuffer(this.bytes);
  }

  give(buffer: Buffer): void {
    this.free.push(buffer);
  }
}
