import type { HashProgress } from "../hash/hasher.ts";
import { showStatusLine } from "../logging/console-reporter.ts";
import { progressBar, walkProgress } from "../render/progress-bar.ts";
import { choose } from "../schedule/schedule.ts";
import type { Folder } from "../walk/folder.ts";
import { onInterrupt } from "./interrupts.ts";
import type { Session } from "./session.ts";
import { isTerminal, terminalWidth } from "./terminal.ts";

const TICK_MS = 100;
const QUIET_MS = 1000;

/** On a terminal, this shows how far a run has come, on stderr and from its first second on. */
export class Progress {
  private readonly counts = { files: 0, folders: 0 };
  private hashing: { progress: HashProgress; start: number } | undefined;
  /** Time in which the run only waits for a pager does not count. */
  private busyMs = 0;
  private lastTick = performance.now();
  private readonly timer: NodeJS.Timeout;
  private withdraw: (() => void) | undefined;

  constructor(private readonly session: Session) {
    this.timer = setInterval(() => this.tick(), TICK_MS).unref();
  }

  count({ files, others, folders }: Folder): void {
    this.counts.files += files.length + others.length;
    this.counts.folders += folders.length;
  }

  watchHashing(progress: HashProgress): void {
    this.hashing = { progress, start: performance.now() };
  }

  /** Takes the line away for good. */
  stop(): void {
    clearInterval(this.timer);
    showStatusLine("");
    this.withdraw?.();
  }

  private tick(): void {
    const { env, out } = this.session;
    const sinceLastTick = performance.now() - this.lastTick;
    this.lastTick += sinceLastTick;
    if (out.isWaitingForReader) return;
    this.busyMs += sinceLastTick;
    if (!choose("showProgress", this.busyMs >= QUIET_MS)) return;
    if (!this.withdraw) {
      if (env.TERM === "dumb" || !isTerminal(2)) {
        this.stop();
        return;
      }
      out.sharesTerminal = isTerminal(1);
      this.withdraw = onInterrupt(() => showStatusLine(""));
    }
    showStatusLine(this.line(terminalWidth(2, env)));
  }

  private line(width: number): string {
    if (!this.hashing) return walkProgress(this.counts, this.busyMs / 1000, width);
    const { progress, start } = this.hashing;
    const total = progress.total();
    const seconds = (performance.now() - start) / 1000;
    return progressBar({ bytesRead: progress.bytesRead, total, seconds, files: this.counts.files }, width);
  }
}
