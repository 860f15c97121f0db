import { showStatusLine } from "../logging/console-reporter.ts";
import { progressBar } from "../render/progress-bar.ts";
import { onInterrupt } from "./interrupts.ts";
import { type Environment, terminalWidth } from "./terminal.ts";

const QUIET_MS = 1000;
const TICK_MS = 100;
/** The part of each tick that may go to adding up the total. */
const ADDING_MS = 40;

/**
 * Shows a progress bar on stderr from the first second on, until the returned function is called. Where a write
 * `mayBlock`, Ctrl-C is not caught to erase it, as it would then do nothing until the reader reads.
 */
export function showProgress(
  bytesRead: () => number,
  sizes: Iterator<number>,
  env: Environment,
  mayBlock: boolean,
): () => void {
  const start = performance.now();
  const erase = () => showStatusLine("");
  let withdraw: (() => void) | undefined;
  let sum = 0;
  let total: number | undefined;

  const timer = setInterval(() => {
    const now = performance.now();
    if (now - start < QUIET_MS) return;
    while (total === undefined && performance.now() - now < ADDING_MS) {
      const next = sizes.next();
      if (next.done) total = sum;
      else sum += next.value;
    }
    if (!mayBlock) withdraw ??= onInterrupt(erase);
    const seconds = (performance.now() - start) / 1000;
    showStatusLine(progressBar({ bytesRead: bytesRead(), total, seconds }, terminalWidth(2, env)));
  }, TICK_MS);

  return () => {
    clearInterval(timer);
    erase();
    withdraw?.();
  };
}
