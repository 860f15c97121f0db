import type { Check } from "../checks.ts";
import type { FolderName } from "../folders.ts";
import type { SnapshotName } from "../snapshots.ts";
import type { StorageName } from "../storage.ts";

/** A command that dirlog's is compared with. commands.ts explains the words in capitals. */
export interface Peer {
  command: string;
  /** What the table calls it, where the command does not say enough. */
  label?: string;
  /** These six default to those of the case. Only a peer that runs dirlog is checked. */
  storage?: StorageName;
  folder?: FolderName;
  check?: Check;
  startsFrom?: SnapshotName | undefined;
  exitCode?: number;
  /** Another program that gets one round is run only once, and its figures serve every case that names it. */
  rounds?: number;
  /** The largest ratio of our time to the peer's that is accepted, and the one that we would like. */
  must?: number;
  aim?: number;
  /** It is a part of our work that the bounds allow for, so its time is taken off ours for the other ratios. */
  isAllowance?: boolean;
  /** docs/performance.md shows it although it runs dirlog. Other programs are always shown. */
  isShown?: boolean;
}

export interface Case {
  name: string;
  folder: FolderName;
  /** Default: "warm". */
  storage?: StorageName;
  command: string;
  /** The snapshot that lies at OUT before each run. */
  startsFrom?: SnapshotName;
  /** Default: 0. */
  exitCode?: number;
  check: Check;
  /** A program that the check cannot do without. */
  needs?: string;
  /** The comparison with the latest release adds rounds for as long as its result is open. */
  rounds: number;
  /** The memory that is accepted, and the memory that we would like. */
  mostMegabytes?: number;
  aimMegabytes?: number;
  /** The latest release cannot do this work, and so is not compared. */
  isNew?: boolean;
  /** A user would choose by this case, so docs/performance.md shows it. */
  isShown?: boolean;
  peers: Peer[];
}

/** Each is one table. */
export interface Section {
  title: string;
  /** What docs/performance.md says above the table. */
  introduction?: string;
  cases: Case[];
}

/** Debian installs fd under another name. */
export const FD = Bun.which("fdfind") ? "fdfind" : "fd";

/** Peers that are shown for comparison, with no bound. */
export const others = (...commands: string[]): Peer[] => commands.map((command) => ({ command }));
