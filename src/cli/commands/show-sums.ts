import { failure } from "../../fs/problem.ts";
import { DEFAULT_ALGORITHM, loadAlgorithms } from "../../hash/algorithms.ts";
import { Hasher } from "../../hash/hasher.ts";
import { Journal } from "../../hash/journal.ts";
import { outsideTest } from "../../records/sources/look-up.ts";
import type { RecordTree } from "../../records/sources/tree.ts";
import { withoutAges } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import type { Plan } from "../../walk/folder.ts";
import type { Observer } from "../../walk/observer.ts";
import type { Rows } from "../../walk/stages/rows.ts";
import { sizesOf, withSums } from "../../walk/sums.ts";
import { isSumsFormat } from "../options/combinations.ts";
import { ResumeNotice } from "../resume.ts";
import type { Session } from "../session.ts";
import type { Listing } from "./plan.ts";

function* withRecordedSums(groups: Iterable<Rows>, tree: RecordTree, { report }: Observer): Generator<Rows> {
  for (const rows of groups) {
    for (const row of rows) {
      if (row.type !== "file") continue;
      row.sum = tree.sumOf(row.stat!);
      if (!row.sum)
        report(failure("give the sum of", row.path, "ERECORD", "it could not be read for the snapshot"));
    }
    yield rows;
  }
}

/** `--since` refuses to follow a list out of its folder, so whoever writes such a list should know. */
function* warningOfOutsideLinks(
  groups: Iterable<Rows>,
  { root, follow }: Plan,
  { logger }: Session,
): Generator<Rows> {
  const leadsOutside = outsideTest(root);
  for (const rows of groups) {
    for (const row of rows) {
      if (row.type !== "file" && !(row.type === "folder" && follow)) continue;
      if (row.link === undefined || !leadsOutside(row.path)) continue;
      logger.warn(
        `${quoteName(row.path)} is a link that leads outside the folder, so --since needs --follow to check it`,
      );
    }
    yield rows;
  }
}

/** Has `show` show the rows with their sums. Those of a long run are kept for `--resume` until it is complete. */
export async function showWithSums(
  groups: Iterable<Rows>,
  show: (groups: Iterable<Rows>) => Promise<void>,
  { options, plan, run: { pool, observer, tree }, session }: Listing,
): Promise<void> {
  if (tree) return show(withRecordedSums(groups, tree, observer));
  const { algorithm = DEFAULT_ALGORITHM, selection, format } = options;
  const { root } = plan;
  await loadAlgorithms([algorithm]);
  const notice: ResumeNotice = new ResumeNotice(options, session, () => journal);
  const command = { algorithm, selection: withoutAges(selection) };
  const journal = new Journal({ ...notice.journalOptions, roots: [root], command });
  const hasher = new Hasher(pool, observer);
  hasher.prepare([algorithm], journal);
  if (!options.top) hasher.expect(sizesOf(plan, pool));
  let hasEnded = false;
  try {
    const rows = withSums(groups, hasher, { root, observer }, algorithm);
    await show(isSumsFormat(format) ? warningOfOutsideLinks(rows, plan, session) : rows);
    hasEnded = true;
  } finally {
    journal.close(hasEnded && !session.hasFailed);
    notice.end(hasEnded && session.hasFailed);
  }
}
