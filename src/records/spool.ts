// Blocks of bytes that a run sets aside for later. The first few megabytes stay in memory, and the rest goes to a
// temporary file without a name. Where no such file can be written, as on a full disk, all stays in memory.
import { closeSync, openSync, readSync, unlinkSync } from "node:fs";
import { attempt, causeOf } from "../fs/errors.ts";
import { writeAll } from "../fs/write.ts";
import lazy from "../lazy.cjs";

const BYTES_IN_MEMORY = 2 * 1024 * 1024;
/** How many blocks that have been read back are kept at hand. */
const CACHED_BLOCKS = 16;

/** A report is still drawn from its spools after the run has ended, so each file lives as long as its spool. */
const openFiles = new FinalizationRegistry<number>((descriptor) => attempt(() => closeSync(descriptor)));

function openUnnamedIn(folder: string): number {
  const path = `${folder}/.dirlog-${crypto.randomUUID()}`;
  const descriptor = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return descriptor;
}

/** /tmp is often held in memory, so /var/tmp comes first unless the user has named a folder. */
function openUnnamed(): number | undefined {
  const hasVarTmp = process.platform !== "win32" && !process.env.TMPDIR;
  const descriptor = hasVarTmp ? attempt(() => openUnnamedIn("/var/tmp")) : undefined;
  return descriptor ?? attempt(() => openUnnamedIn(lazy.os().tmpdir()));
}

export class Spool {
  /** Each block, or its offset in the file. */
  private readonly blocks: (Buffer | number)[] = [];
  private readonly lengths: number[] = [];
  private readonly cache: { number: number; bytes: Buffer; memory: Buffer }[] = [];
  private bytesInMemory = 0;
  private bytesInFile = 0;
  private descriptor: number | undefined;
  private canWrite = true;

  get length(): number {
    return this.blocks.length;
  }

  /** Takes a copy of the bytes as the next block. */
  push(bytes: Uint8Array): void {
    this.lengths.push(bytes.length);
    if (this.bytesInMemory >= BYTES_IN_MEMORY && this.write(bytes)) {
      this.blocks.push(this.bytesInFile);
      this.bytesInFile += bytes.length;
    } else {
      this.blocks.push(Buffer.from(bytes));
      this.bytesInMemory += bytes.length;
    }
  }

  /** The bytes are valid until the next call. */
  at(number: number): Buffer {
    const block = this.blocks[number]!;
    if (typeof block !== "number") return block;
    const cached = this.cache[number % CACHED_BLOCKS];
    if (cached?.number === number) return cached.bytes;
    const length = this.lengths[number]!;
    const memory = cached && cached.memory.length >= length ? cached.memory : Buffer.allocUnsafeSlow(length);
    try {
      if (readSync(this.descriptor!, memory, 0, length, block) < length) throw new Error("it is cut short");
    } catch (error) {
      throw new Error(`cannot read a temporary file: ${causeOf(error)}`, { cause: error });
    }
    const bytes = memory.subarray(0, length);
    this.cache[number % CACHED_BLOCKS] = { number, bytes, memory };
    return bytes;
  }

  /** Returns whether the bytes are in the file now. After one failure, it does not try again. */
  private write(bytes: Uint8Array): boolean {
    if (!this.canWrite) return false;
    if (this.descriptor === undefined) {
      this.descriptor = openUnnamed();
      if (this.descriptor !== undefined) openFiles.register(this, this.descriptor);
    }
    try {
      if (this.descriptor === undefined) this.canWrite = false;
      else writeAll(this.descriptor, bytes);
    } catch {
      this.canWrite = false;
    }
    return this.canWrite;
  }
}
