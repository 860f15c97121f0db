import { write } from "node:fs";
import { backend } from "../fs/choose-backend.ts";
import { causeOf, codeOf } from "../fs/errors.ts";
import { isReaderGone } from "../fs/platform.ts";
import { writeAll } from "../fs/write.ts";
import { showStatusLine } from "../logging/console-reporter.ts";
import type { Output } from "../render/output.ts";
import { isPast } from "../schedule/schedule.ts";
import { nameToBytes } from "../text/names.ts";
import { OutputFailure, ReaderClosed } from "./exit.ts";
import { catchesSignals } from "./interrupts.ts";
import { isPipe } from "./terminal.ts";

const BUFFER_LENGTH = 32 * 1024;
const LONGEST_WAIT_MS = 50;
const RETRY_MS = 5;

function writeFailure(error: unknown): Error {
  return isReaderGone(codeOf(error))
    ? new ReaderClosed()
    : new OutputFailure(`cannot write the output: ${causeOf(error)}`);
}

/** Gives the number of bytes written. That is 0, after a pause, if the pipe is full and does not block. */
function writeInBackground(bytes: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    write(1, bytes, (error, written) => {
      if (!error) resolve(written);
      else if (codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR") setTimeout(resolve, RETRY_MS, 0);
      else reject(writeFailure(error));
    });
  });
}

/**
 * The one writer of stdout. When `flush` returns, every byte has left the process; else it throws. The exception
 * is a pipe while signals are caught: a write that blocked would keep Ctrl-C waiting too, so bytes wait for `drain`.
 */
export class Writer implements Output {
  sharesTerminal = false;
  isWaitingForReader = false;
  private text = "";
  private readonly undrained: Uint8Array[] = [];
  private flushedAt = -Infinity;
  private isLong = false;
  private mayBlock: boolean | undefined;

  write(text: string): void {
    this.text += text;
    if (this.text.length >= BUFFER_LENGTH) this.flush();
  }

  /** The bytes need to be valid only during the call. */
  writeBytes(bytes: Uint8Array): void {
    this.flush();
    this.send(bytes);
  }

  /** Whether to flush before a buffer is full, so that the first output and that of a slow walk are seen. */
  isDue(): boolean {
    return isPast("flush", this.flushedAt + LONGEST_WAIT_MS);
  }

  flush(): void {
    const { text } = this;
    this.text = "";
    if (text !== "" || this.undrained.length > 0) this.send(nameToBytes(text));
  }

  /** Writes the bytes that are waiting, if there are any. */
  drain(): Promise<void> | undefined {
    return this.undrained.length > 0 ? this.writeUndrained() : undefined;
  }

  private async writeUndrained(): Promise<void> {
    const bytes = Buffer.concat(this.undrained.splice(0));
    this.isWaitingForReader = true;
    try {
      for (let done = 0; done < bytes.length; ) done += await writeInBackground(bytes.subarray(done));
    } finally {
      this.isWaitingForReader = false;
    }
  }

  private send(bytes: Uint8Array): void {
    // A progress bar may stand on the same terminal. It comes back at its next tick.
    if (this.sharesTerminal) showStatusLine("");
    this.flushedAt = performance.now();
    if (!this.isLong && bytes.length >= BUFFER_LENGTH) {
      this.isLong = true;
      backend().widenPipe?.(1);
    }
    if (catchesSignals()) {
      this.mayBlock ??= isPipe(1);
      if (this.mayBlock) return void this.undrained.push(Buffer.from(bytes));
    }
    try {
      for (const waiting of this.undrained.splice(0)) writeAll(1, waiting);
      writeAll(1, bytes);
    } catch (error) {
      throw writeFailure(error);
    }
  }
}
