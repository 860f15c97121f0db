import { chooseCount } from "../schedule/schedule.ts";
import { Pace } from "./pace.ts";

/** Enough to fill a fast network. It also bounds the memory, and what is still read once a deadline has passed. */
export const WINDOW_BYTES = 16 * 1024 * 1024;

/**
 * The reads that one thread has in flight in one folder tree. Files take turns, and a file asks for all of its bytes
 * before the next one asks for any. So a network gets many requests at once, and a disk gets them next to each other.
 *
 * Only the jobs of the asynchronous worker ever have to wait here, since any other thread reads one file at a time.
 */
export class ReadWindow {
  private readonly pace = new Pace();
  private mostReads = this.chooseMostReads();
  private readsInFlight = 0;
  private bytesInFlight = 0;
  /** When the last read ended, or else when the first of those in flight began. */
  private busySince = 0;
  /** Whether the one read in flight has had no other beside it. */
  private isAlone = false;
  private tickets = 0;
  private isTurnTaken = false;
  /** By ticket. */
  private readonly waitingForTurn: { ticket: number; resume(): void }[] = [];
  private readonly waitingForRoom: (() => void)[] = [];

  get hasRoom(): boolean {
    return this.readsInFlight < this.mostReads && this.bytesInFlight < WINDOW_BYTES;
  }

  /** A job takes one before it opens its file, since files that are opened side by side get ready in any order. */
  nextTicket(): number {
    return this.tickets++;
  }

  /** Of the jobs that wait, the lowest ticket gets the next turn. It begins when the promise, if any, resolves. */
  takeTurn(ticket: number): Promise<void> | undefined {
    if (!this.isTurnTaken) {
      this.isTurnTaken = true;
      return undefined;
    }
    const at = this.waitingForTurn.findLastIndex((other) => other.ticket < ticket) + 1;
    return new Promise((resume) => this.waitingForTurn.splice(at, 0, { ticket, resume }));
  }

  endTurn(): void {
    const next = this.waitingForTurn.shift();
    if (next) next.resume();
    else this.isTurnTaken = false;
  }

  /** Resolves when there is room, which another job may have taken by the time that the caller goes on. */
  room(): Promise<void> {
    return new Promise((resume) => this.waitingForRoom.push(resume));
  }

  /** Counts a read of `length` bytes as in flight until it has ended, and passes its answer on. */
  track(answer: number | Promise<number>, length: number): number | Promise<number> {
    if (typeof answer === "number") return answer;
    this.isAlone = ++this.readsInFlight === 1;
    if (this.isAlone) this.busySince = performance.now();
    this.bytesInFlight += length;
    // This also keeps an error from counting as unhandled while the reads before it are being waited for.
    answer.then(
      (bytes) => this.remove(length, bytes),
      () => this.remove(length, 0),
    );
    return answer;
  }

  private chooseMostReads(): number {
    return chooseCount("readsInFlight", this.pace.mostReads, 64);
  }

  private remove(length: number, bytes: number): void {
    const now = performance.now();
    this.readsInFlight--;
    this.bytesInFlight -= length;
    if (bytes > 0) this.pace.note(bytes, now - this.busySince, this.isAlone);
    this.busySince = now;
    this.mostReads = this.chooseMostReads();
    if (this.hasRoom) for (const resume of this.waitingForRoom.splice(0)) resume();
  }
}
