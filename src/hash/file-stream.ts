// Reads one open file from start to end, with several reads in flight where the back end is asynchronous.
import type { AnyBackend } from "../fs/backend.ts";
import { Buffers, lengthBeyond, touchPages } from "../fs/buffers.ts";
import { closeFile, leaveCache, type OpenFile } from "../fs/open-file.ts";
import { type ReadWindow, WINDOW_BYTES } from "./read-window.ts";

const MIB = 1024 * 1024;
export const LARGE_FILE_BYTES = 2 * MIB;

/** Small enough to stay in the processor's cache between the read and the hashing. */
const SHORT = new Buffers(MIB / 4);
/** The most that FUSE and NFS carry in one request. */
const LONG = new Buffers(MIB);
/**
 * The kernel cuts a longer direct read into requests, and sends them together and in order. So a few of the
 * runtime's threads fill the window, which is all that Node has.
 */
const BUNDLE = new Buffers(4 * MIB);

/** How many requests at once a file of this size can use. */
export function requestsFor(size: number): number {
  const { bytes } = size < LARGE_FILE_BYTES ? SHORT : LONG;
  return Math.max(1, Math.ceil(Math.min(size, WINDOW_BYTES) / bytes));
}

interface Read {
  buffer: Buffer;
  length: number;
  answer: number | Promise<number>;
}

/**
 * A job yields `takeTurn()` once. Then, until the end, it waits while `mustWait`, yields `nextRead()` and passes the
 * answer to `take`. These are no generators, since delegating to one costs as much as reading a small file.
 */
export class FileStream {
  /** How many bytes `take` has given. */
  position = 0;
  /** Whether the last of them have been given. */
  isAtEnd = false;
  private readonly buffers: Buffers;
  private readonly inFlight: Read[] = [];
  /** Reads whose bytes are not wanted. The file must stay open until they have ended. */
  private discarded: Read[] | undefined;
  private mostInFlight: number;
  /** Reads that come one at a time name no position, which suits a file that cannot seek too. */
  private readonly namesPositions: boolean;
  /** Where the next read starts. */
  private asked = 0;
  private hasTurn = false;
  private leftCacheAt = 0;
  /** The buffer of the bytes that `take` gave last. */
  private lent: Buffer | undefined;

  /** `size` is what the file's stat says. `requests` may be in flight at once. */
  constructor(
    private readonly backend: Pick<AnyBackend, "read">,
    private readonly window: ReadWindow,
    private readonly file: OpenFile,
    private readonly size: number,
    requests: number,
  ) {
    const bundled = BUNDLE.bytes / LONG.bytes;
    if (size < LARGE_FILE_BYTES || (requests === 1 && !file.isDirect)) this.buffers = SHORT;
    else this.buffers = file.isDirect && requests >= 4 * bundled ? BUNDLE : LONG;
    this.mostInFlight = this.buffers === BUNDLE ? Math.floor(requests / bundled) : requests;
    this.namesPositions = requests > 1;
  }

  /** A promise unless the files before this one have asked for all their bytes. */
  takeTurn(ticket: number): Promise<void> | undefined {
    // A job is only ever resumed after what it has yielded, so it has the turn by the time that it can be closed.
    this.hasTurn = true;
    return this.window.takeTurn(ticket);
  }

  /** Whether the job must wait for room in the window before its next read. */
  get mustWait(): boolean {
    return this.inFlight.length === 0 && !this.window.hasRoom;
  }

  /** The answer of the oldest read in flight. */
  nextRead(): number | Promise<number> {
    this.giveBack();
    if (this.inFlight.length === 0) this.ask();
    this.askAhead();
    return this.inFlight[0]!.answer;
  }

  /** The `length` bytes that this read has brought, which are valid until the next. */
  take(length: number): Buffer {
    const read = this.inFlight.shift()!;
    this.lent = read.buffer;
    this.position += length;
    if (length < read.length) {
      // A short read that ends exactly at the file's size saves the request that would only find the end.
      this.isAtEnd = length === 0 || this.position === this.size;
      // The reads behind it have started at the wrong place, and more short ones may follow.
      if (this.inFlight.length > 0) this.discarded = this.inFlight.splice(0);
      this.asked = this.position;
      this.mostInFlight = 1;
    }
    // The storage must not stand idle while the caller works on these bytes.
    if (this.namesPositions && !this.isAtEnd) this.askAhead();
    if (this.position - this.leftCacheAt >= WINDOW_BYTES) {
      leaveCache(this.file, this.leftCacheAt, this.position);
      this.leftCacheAt = this.position;
    }
    return length === read.buffer.length ? read.buffer : read.buffer.subarray(0, length);
  }

  /** Closes the file, once no read uses its descriptor any more. The answer is to be yielded. */
  close(): void | Promise<void> {
    this.giveBack();
    this.endTurn();
    if (this.inFlight.length === 0 && !this.discarded) return closeFile(this.file);
    const reads = [...this.inFlight, ...(this.discarded ?? [])];
    const finish = () => {
      for (const { buffer } of reads) this.buffers.give(buffer);
      return closeFile(this.file);
    };
    const answers = reads.map(({ answer }) => answer);
    return answers.some((answer) => answer instanceof Promise)
      ? Promise.allSettled(answers).then(finish)
      : finish();
  }

  private askAhead(): void {
    while (this.inFlight.length < this.mostInFlight && this.asked <= this.size && this.window.hasRoom)
      this.ask();
    if (this.asked >= this.size) this.endTurn();
  }

  private ask(): void {
    const buffer = this.buffers.take();
    const left = this.size - this.asked;
    // The last read reaches past the file's size, to show that it ends there.
    const length = left >= 0 && left < buffer.length ? lengthBeyond(left) : buffer.length;
    if (this.file.isDirect) touchPages(buffer, length);
    const position = this.namesPositions || this.file.isOnPlainDisk ? this.asked : undefined;
    const read: Read = { buffer, length, answer: 0 };
    this.inFlight.push(read);
    this.asked += length;
    read.answer = this.window.track(
      this.backend.read(this.file.descriptor, buffer, position, length),
      length,
    );
  }

  private giveBack(): void {
    if (this.lent) this.buffers.give(this.lent);
    this.lent = undefined;
  }

  private endTurn(): void {
    if (this.hasTurn) this.window.endTurn();
    this.hasTurn = false;
  }
}
