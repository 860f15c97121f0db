// A claim is the file by which one run asks for the lock of a snapshot. It says who that run is, and shows whether
// it still lives: by a flock, else by its process, else by a heartbeat in its mtime.
import { closeSync, fchmodSync, futimesSync, lstatSync, openSync, readSync, unlinkSync } from "node:fs";
import { attempt } from "../../fs/errors.ts";
import { isNative } from "../../fs/file-systems.ts";
import { tryFlock } from "../../fs/linux/flock.ts";
import { NO_FOLLOW, OPEN_TO_READ } from "../../fs/platform.ts";
import { bootId, hasEnded, hostName, processMark, startOf } from "../../fs/process-mark.ts";
import { writeAll } from "../../fs/write.ts";
import lazy from "../../lazy.cjs";
import { systemPath } from "../../text/names.ts";

const HEARTBEAT_MS = 10_000;
/** Long enough for a stalled disk, and for the clocks of two hosts to differ a little. */
const SILENT_FOR_MS = 5 * 60_000;
const LONGEST_CLAIM = 1024;

/** What a claim holds, as JSON. A line end follows once the run has won the lock. */
export interface Claimant {
  mark: string;
  host: string;
  /** When the claim was made, in milliseconds since 1970. */
  since: number;
  boot?: string;
  /** As `startOf` gives it. */
  start?: string;
  hasFlock: boolean;
  isOnNativeDisk: boolean;
}

export interface Rival {
  /** Undefined if we may not read the claim. */
  claimant: Claimant | undefined;
  hasWon: boolean;
}

/** This run's own claim. */
export class Claim {
  private descriptor: number | undefined;
  private heartbeat: ReturnType<typeof setInterval> | undefined;

  constructor(private readonly path: string) {
    // An exclusive create never follows a link.
    const descriptor = openSync(systemPath(path), "wx");
    this.descriptor = descriptor;
    // Whatever the umask is, another user has to be able to see that this run has died.
    attempt(() => fchmodSync(descriptor, 0o644));
    const mark = processMark();
    const claimant: Claimant = {
      mark,
      host: hostName(),
      since: Date.now(),
      boot: bootId(),
      start: startOf(mark),
      hasFlock: tryFlock(descriptor, "exclusive") === true,
      isOnNativeDisk: isNative(path),
    };
    this.append(JSON.stringify(claimant));
  }

  win(): void {
    this.append("\n");
    const beat = () => attempt(() => futimesSync(this.descriptor!, new Date(), new Date()));
    this.heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  }

  readonly withdraw = (): void => {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.descriptor = undefined;
    clearInterval(this.heartbeat);
    // NFS and FUSE would keep a file that is still open under a hidden name.
    attempt(() => closeSync(descriptor));
    attempt(() => unlinkSync(systemPath(this.path)));
  };

  private append(text: string): void {
    try {
      writeAll(this.descriptor!, Buffer.from(text));
    } catch (error) {
      this.withdraw();
      throw error;
    }
  }
}

function parseClaimant(text: string): Claimant | undefined {
  const value = attempt(() => JSON.parse(text) as Claimant | null);
  const isWhole = typeof value?.mark === "string" && typeof value.host === "string";
  return isWhole && typeof value.since === "number" && new Date(value.since).getTime() > 0
    ? value
    : undefined;
}

/** Undefined if neither the kernel nor the table of processes can tell. */
function isAlive(claimant: Claimant, descriptor: number, path: string): boolean | undefined {
  const isFree = claimant.hasFlock ? tryFlock(descriptor, "shared") : undefined;
  if (isFree === false) return true;
  const boot = bootId();
  const isThisBoot = boot !== undefined && claimant.boot === boot;
  const start = isThisBoot && claimant.start ? startOf(claimant.mark) : undefined;
  if (start !== undefined) return start === claimant.start;
  // A network mount may keep each host's flocks to that host, so there a free one proves nothing.
  if (isFree && (isThisBoot || (claimant.isOnNativeDisk && isNative(path)))) return false;
  const isBeforeBoot =
    boot && claimant.boot ? !isThisBoot : claimant.since < Date.now() - lazy.os().uptime() * 1000;
  return (claimant.host === hostName() && isBeforeBoot) || hasEnded(claimant.mark) ? false : undefined;
}

/**
 * The living run that has made the claim at `path`, or "dead". Undefined if there is no such claim, or if it is
 * not written yet: its run has then still to look for rivals, and will find us.
 */
export function readClaim(path: string): Rival | "dead" | undefined {
  const stats = attempt(() => lstatSync(systemPath(path)));
  if (!stats?.isFile()) return undefined;
  const isSilent = Math.abs(Date.now() - stats.mtimeMs) > SILENT_FOR_MS;
  const descriptor = attempt(() => openSync(systemPath(path), OPEN_TO_READ | NO_FOLLOW));
  try {
    const bytes = Buffer.alloc(LONGEST_CLAIM);
    const length = descriptor === undefined ? undefined : attempt(() => readSync(descriptor, bytes));
    if (length === undefined) return isSilent ? "dead" : { claimant: undefined, hasWon: false };
    const text = bytes.toString("utf8", 0, length);
    const claimant = parseClaimant(text);
    if (!claimant) return isSilent ? "dead" : undefined;
    const lives = isAlive(claimant, descriptor!, path) ?? !isSilent;
    return lives ? { claimant, hasWon: text.endsWith("\n") } : "dead";
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
