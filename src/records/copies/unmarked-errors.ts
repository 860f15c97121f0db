// A snapshot marks each entry that its last run could not read. A selection such as `--only files` leaves out the
// folders, so an unreadable folder then has no mark, and only the history's count of errors gives it away.
import type { Problem } from "../../fs/problem.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import type { SourceEntry } from "../entry.ts";
import type { Source } from "../sources/source.ts";

export class UnmarkedErrors {
  private marked = 0;

  constructor(private readonly record: Source) {}

  /** To be called for each entry of the record. */
  see({ unreadable }: SourceEntry): void {
    if (unreadable === "failed") this.marked++;
  }

  /** Once the entries have ended, this gives an error if any of them may be out of date, or any may be missing. */
  problems(): Problem[] {
    const { name, ledger } = this.record;
    const unmarked = (ledger?.runs.at(-1)?.errors ?? 0) - this.marked;
    if (unmarked <= 0) return [];
    const message = `cannot rely on ${quoteName(name)}: its last run could not read ${countOf(unmarked, "path")}, and the snapshot does not say which`;
    return [{ type: "problem", severity: "error", path: "", code: "ERECORD", message }];
  }
}
