// `--not-in`: finds the files without a copy, and shows them as a listing.

import type { Algorithm } from "../../hash/algorithms.ts";
import { DEFAULT_ALGORITHM } from "../../hash/algorithms.ts";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { collectGarbageFrom } from "../../pool/garbage.ts";
import { NotInRun } from "../../records/copies/not-in.ts";
import { bytesOf } from "../../records/entry.ts";
import { completed, inGroups } from "../../records/groups.ts";
import { withMembers } from "../../records/sources/derived.ts";
import { RecordTree } from "../../records/sources/tree.ts";
import { describeNotIn } from "../../render/copies-verdict.ts";
import { describeCounts } from "../../render/units.ts";
import { checkSelection } from "../../select/selection.ts";
import { formatCount } from "../../text/counts.ts";
import { slicesOf } from "../../walk/stages/slices.ts";
import { walkTree } from "../../walk/walk-tree.ts";
import { Exit } from "../exit.ts";
import { type LongRun, withLongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import { warnOfPatterns } from "../pattern-advice.ts";
import type { Session } from "../session.ts";
import { isTerminal } from "../terminal.ts";
import { checkFlagsFor } from "./from.ts";
import { identityOfStream, planListing, type Shared } from "./plan.ts";
import { conclude } from "./save.ts";
import { rowsOf, showRows } from "./show-rows.ts";
import { Tally } from "./tally.ts";
import { showTop } from "./top.ts";

/** The places only stream past, so nearly all that a search allocates is garbage. */
const COLLECTED_FROM_BYTES = 130e6;

function find(options: Options, session: Session): Promise<NotInRun> {
  const { directory, from, places, selection, leavesOutHidden, algorithm, stripPrefix, logFile } = options;
  // These three shape the listing, and excuse no file from being looked for.
  const { sort, reverse, limit, ...asked } = selection;
  const request = {
    ...{ places, algorithm, stripPrefix },
    current: from === undefined ? { folder: directory } : { record: from },
    selection: checkSelection({ ...asked, only: undefined, all: !leavesOutHidden }),
    listedSums: options.hash ? (algorithm ?? DEFAULT_ALGORITHM) : undefined,
  };
  return withLongRun(options, session, async ({ pool, observer }) => {
    const run = new NotInRun(request, { pool, observer, logFile, omitIdentity: identityOfStream(1) });
    try {
      await run.open();
      if (from !== undefined) {
        checkFlagsFor(run.source, options);
        warnOfPatterns(options, session);
      }
      await completed(run.run(), observer);
      return run;
    } finally {
      run.close();
    }
  });
}

/** The files without a copy make a tree in memory, which is listed as a snapshot would be. */
async function list(
  { source, sought }: NotInRun,
  asked: Options,
  session: Session,
  run: LongRun,
): Promise<void> {
  const { sort, reverse, limit } = asked.selection;
  const algorithm = (source.algorithms?.[0] as Algorithm | undefined) ?? asked.algorithm ?? DEFAULT_ALGORITHM;
  const showsFolders = asked.tree || asked.totalSize || asked.count;
  const only = showsFolders && !asked.top ? undefined : "files";
  const options = {
    ...asked,
    algorithm,
    from: source.name,
    selection: checkSelection({ all: true, only, sort, reverse, limit }),
  };
  const uncopied = withMembers(source, {
    prepare: function* () {},
    entries: () => inGroups(sought.withoutCopy()),
  });
  run.tree = new RecordTree(uncopied, options.hash ? algorithm : undefined);
  await completed(run.tree.load(), run.observer);

  const shared: Shared = {};
  const listing = await planListing(options, session, run, shared);
  const tally = new Tally(false, listing.plan);
  const slices = slicesOf(walkTree(listing.plan, run.pool, run.tree));
  if (options.top) await showTop(slices, listing, tally);
  else await showRows(rowsOf(tally.countingEntries(slices)), listing);
  shared.stream?.view.end();
  if (tally.overLimit > 0 && options.format !== "text")
    session.logger.warn(`--limit has left out ${formatCount(tally.overLimit)} more`);
}

/** The line of `--summary`. What has a copy, or needs none, is left out. */
function summaryOf({ sought, passedOver, source }: NotInRun): string {
  let bytes = 0;
  for (const entry of sought.withoutCopy()) bytes += bytesOf(entry, {});
  const leftOut = sought.count - sought.left + passedOver.empty + passedOver.links + source.leftOut.special;
  return `${describeCounts({ files: sought.left, folders: 0, bytes })}, ${formatCount(leftOut)} left out\n`;
}

export async function runNotIn(options: Options, session: Session): Promise<number> {
  const { summary, format } = options;
  collectGarbageFrom(COLLECTED_FROM_BYTES);
  const found = await find(options, session);
  // The tree lies in the main thread's memory, so no worker could help with it.
  await withLongRun({ ...options, jobs: 1 }, session, (run) => list(found, options, session, run));
  if (summary && format === "text") session.out.write(summaryOf(found));
  session.out.flush();
  if (summary && format !== "text") writeToConsole(summaryOf(found));
  conclude(options, session, describeNotIn(found, Date.now()), isTerminal(2) ? writeToConsole : undefined);
  return session.exitCode(found.sought.left > 0 ? Exit.differences : Exit.complete);
}
