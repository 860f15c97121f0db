// What the steps of a comparison hand on to each other.
import type { SourceEntry } from "../entry.ts";

/** An entry as it is now, and as it was, if it was there. */
export interface Pair {
  /** The number of current entries before this one. */
  position: number;
  was: SourceEntry | undefined;
  now: SourceEntry;
}

/** A file that is to be verified, unless its deadline has passed by its turn. */
export interface DuePair extends Pair {
  deadline?: number | undefined;
}

/**
 * How the reading of a pair went. After "done", its entries have all the sums that were needed, which may be none.
 * "equal" files were found to hold the same bytes without sums. A "postponed" one has not been read yet. Only an
 * update has files that are "busy" being written, or have "vanished". To any other run, those have "failed".
 */
export type Reading = "done" | "trusted" | "equal" | "postponed" | "failed" | "busy" | "vanished";

/** A pair whose entries have the sums that were read, and the size and time that go with those. */
export interface ReadPair extends Pair {
  reading: Reading;
}

export interface Finding {
  isSame: boolean;
  /**
   * What has decided. With "content", that may also be a size that differs. With "target", a link is unchanged, but
   * its target is there on one side only. "nothing" is for two files that have nothing to be compared by, and
   * "unread" for a file that could not be read.
   */
  basis: "content" | "trust" | "sizeAndTime" | "link" | "target" | "type" | "nothing" | "unread";
}

/** A pair that has been read, with what was found. An entry without a partner has no finding. */
export interface Outcome extends ReadPair {
  finding?: Finding | undefined;
}
