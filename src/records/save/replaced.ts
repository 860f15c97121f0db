// The snapshot that a save replaces. It is an input to the save, since it may hold good sums.
import { causeOf } from "../../fs/errors.ts";
import type { Problem } from "../../fs/problem.ts";
import { quoteName } from "../../text/quote.ts";
import { ChecksumError, Snapshot } from "../sources/snapshot/reader.ts";
import { notice } from "../sources/source.ts";
import { isSnapshotFile } from "./replaceable.ts";

/**
 * The snapshot at `file`, if there is one with sums. A damaged one may be replaced, and its whole lines are still of
 * use. But where only its checksum is wrong, any of its sums may be, and a sound file would be recorded as damaged.
 */
export function openReplaced(
  file: string,
  acceptsDamage: boolean,
  report: (problem: Problem) => void,
): Snapshot | undefined {
  if (!isSnapshotFile(file)) return undefined;
  let hasWarned = false;
  const onFault = (fault: Error) => {
    if (fault instanceof ChecksumError && !acceptsDamage) throw fault;
    if (!hasWarned) report(notice("ERECORD", `${causeOf(fault)}; the sums that it has lost are made anew`));
    hasWarned = true;
  };
  try {
    const snapshot = new Snapshot(file, undefined, onFault);
    if (snapshot.ledger) return snapshot;
    snapshot.close();
  } catch (error) {
    report(notice("ERECORD", `nothing is kept of the earlier ${quoteName(file)}: ${causeOf(error)}`));
  }
  return undefined;
}
