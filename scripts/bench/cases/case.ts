import type { Check } from "../checks.ts";
import type { FolderName } from "../folders.ts";
import type { StorageName } from "../storage.ts";

/** A command that dirlog's is compared with. commands.ts explains the words in capitals. */
export interface Peer {
  command: string;
  /** What the table calls it, where the command does not say enough. */
  label?: string;
  /** These four default to those of the case. Only a peer that runs dirlog is checked. */
  storage?: StorageName;
  folder?: FolderName;
  check?: Check;
  rounds?: number;
  /** The largest ratio of our time to the peer's that is accepted, and the one that we would like. */
  must?: number;
  aim?: number;
  /** It is a part of our work that the bounds allow for, so its time is taken off ours for the other ratios. */
  isAllowance?: boolean;
}

export interface Case {
  name: string;
  folder: FolderName;
  /** Default: "warm". */
  storage?: StorageName;
  command: string;
  /** Default: 0. */
  exitCode?: number;
  check: Check;
  /** A program that the check cannot do without. */
  needs?: string;
  rounds: number;
  mostMegabytes?: number;
  peers: Peer[];
}

/** Each is one table of docs/performance.md. */
export interface Section {
  title: string;
  cases: Case[];
}

/** Peers that are shown for comparison, with no bound. */
export const others = (...commands: string[]): Peer[] => commands.map((command) => ({ command }));
