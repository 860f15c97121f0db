// The snapshot that a save replaces. It is an input to the save, since it may hold good sums.
import { causeOf } from "../../fs/errors.ts";
import type { Problem } from "../../fs/problem.ts";
import { readLines } from "../../fs/text-file.ts";
import { quoteName } from "../../text/quote.ts";
import { Snapshot } from "../sources/snapshot/reader.ts";
import { notice } from "../sources/source.ts";
import { isSnapshotFile } from "./replaceable.ts";

function seemsToHaveSums(file: string): boolean {
  for (const [text] of readLines(file))
    if (/\S/.test(text)) return !text.includes('"hash":null') || text.includes('"kept"');
  return false;
}

/**
 * The snapshot at `file`, if there is one with sums. One with malformed or missing lines may be replaced, and its
 * other lines are still of use. After any worse fault, good sums would be lost, or sound files be called damaged.
 */
export function openReplaced(
  file: string,
  acceptsDamage: boolean,
  report: (problem: Problem) => void,
): Snapshot | undefined {
  if (!isSnapshotFile(file)) return undefined;
  let hasWarned = false;
  const onFault = (fault: Error, isFatal: boolean) => {
    if (isFatal && !acceptsDamage) throw fault;
    if (!hasWarned) report(notice("ERECORD", `${causeOf(fault)}; the sums that it has lost are made anew`));
    hasWarned = true;
  };
  try {
    const snapshot = new Snapshot(file, undefined, onFault);
    if (snapshot.ledger) return snapshot;
    snapshot.close();
  } catch (error) {
    const message = `nothing is kept of the earlier ${quoteName(file)}: ${causeOf(error)}`;
    if (!acceptsDamage && seemsToHaveSums(file))
      throw new Error(`${message}; it is replaced only with --accept-damage`);
    report(notice("ERECORD", message));
  }
  return undefined;
}
