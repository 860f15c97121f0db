// Reads one open file from start to end, with several reads in flight where the back end is asynchronous.
import type { AnyBackend } from "../fs/backend.ts";
import { Buffers, lengthBeyond, touchPages } from "../fs/buffers.ts";
import { closeFile, leaveCache, type OpenFile } from "../fs/open-file.ts";
import type { Steps } from "../fs/steps.ts";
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

export class FileStream {
  /** How many bytes `next` has given. */
  position = 0;
  /** Whether the last of them have been given. */
  isAtEnd = false;
  private readonly buffers: Buffers;
  private readonly inFlight: Read[] = [];
  private mostInFlight: number;
  /** Reads that come one at a time name no position, which suits a file that cannot seek too. */
  private readonly namesPositions: boolean;
  /** Where the next read starts. */
  private asked = 0;
  private hasTurn = false;
  private leftCacheAt = 0;
  /** The buffer of the bytes that `next` gave last. */
  private lent: Buffer | undefined;

  /** `size` is what the file's stat says. `requests` may be in flight at once. */
  constructor(
    private readonly backend: AnyBackend,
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

  /** Waits until the files before this one have asked for all their bytes, and the window has room. */
  *begin(ticket: number): Steps<void> {
    const turn = this.window.takeTurn(ticket);
    // A job is only ever resumed after what it has yielded, so it has the turn by the time that it can be closed.
    this.hasTurn = true;
    if (turn) yield turn;
    if (!this.window.hasRoom) yield* this.window.waitForRoom();
  }

  /** The next bytes of the file, which are valid until the next call. */
  *next(): Steps<Buffer> {
    const { inFlight, window } = this;
    this.giveBack();
    if (inFlight.length === 0) {
      if (!window.hasRoom) yield* window.waitForRoom();
      this.ask();
    }
    this.askAhead();

    const read = inFlight[0]!;
    const length = (yield read.answer) as number;
    inFlight.shift();
    this.lent = read.buffer;
    this.position += length;
    if (length < read.length) {
      // A short read that ends exactly at the file's size saves the request that would only find the end.
      this.isAtEnd = length === 0 || this.position === this.size;
      // The reads behind it have started at the wrong place, and more short ones may follow.
      if (inFlight.length > 0) yield this.discardReads();
      this.asked = this.position;
      this.mostInFlight = 1;
    }
    // The storage must not stand idle while the caller works on these bytes.
    if (this.namesPositions && !this.isAtEnd) this.askAhead();
    if (this.position - this.leftCacheAt >= WINDOW_BYTES) {
      this.leftCacheAt = this.position;
      leaveCache(this.file);
    }
    return length === read.buffer.length ? read.buffer : read.buffer.subarray(0, length);
  }

  /** Closes the file, once no read uses its descriptor any more. The answer is to be yielded. */
  close(): void | Promise<void> {
    this.giveBack();
    this.endTurn();
    const discarded = this.discardReads();
    return discarded ? discarded.then(() => closeFile(this.file)) : closeFile(this.file);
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
    const position = this.namesPositions ? this.asked : undefined;
    const read: Read = { buffer, length, answer: 0 };
    this.inFlight.push(read);
    this.asked += length;
    read.answer = this.window.track(
      this.backend.read(this.file.descriptor, buffer, position, length),
      length,
    );
  }

  private discardReads(): Promise<void> | undefined {
    const reads = this.inFlight.splice(0);
    const free = () => {
      for (const { buffer } of reads) this.buffers.give(buffer);
    };
    if (reads.every(({ answer }) => typeof answer === "number")) return void free();
    return Promise.allSettled(reads.map(({ answer }) => answer)).then(free);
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
