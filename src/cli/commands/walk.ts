import { warnOfNoEntries } from "../../listing/messages.ts";
import { writeToConsole } from "../../logging/console-reporter.ts";
import { type NameView, namesAsPaths, namesInSections, namesInTree } from "../../render/name-views.ts";
import { passesThroughFolders } from "../../select/selection.ts";
import { formatCount } from "../../text/counts.ts";
import type { Plan } from "../../walk/folder.ts";
import { observed, paced } from "../../walk/observer.ts";
import { pruneBranches } from "../../walk/stages/prune.ts";
import { type Slice, slicesOf } from "../../walk/stages/slices.ts";
import { walkTree } from "../../walk/walk-tree.ts";
import { withLongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";
import { isTerminal } from "../terminal.ts";
import { type Listing, planListing, type Shared } from "./plan.ts";
import { Tally } from "./tally.ts";

/** A view of names makes no object for an entry, so it can take large groups. Each group costs every stage a step. */
const NAMES_PER_GROUP = 16_384;

function selectedSlices(
  { options, plan, run }: Listing,
  tally: Tally,
  groupSize?: number,
): Iterable<Slice[]> {
  const walk = (plan: Plan) => {
    const folders = observed(walkTree(plan, run.pool, run.tree), options.directory, run.observer);
    return options.summary ? tally.countingNames(folders) : folders;
  };
  const isPruned = options.tree && passesThroughFolders(plan);
  return slicesOf(
    isPruned ? pruneBranches(walk({ ...plan, limit: undefined }), plan.limit) : walk(plan),
    groupSize,
  );
}

/** The view for options that show nothing but names. Undefined for any others. */
function nameViewFor({ options, base, session: { out } }: Listing): NameView | undefined {
  const { format, long, totalSize, count, git, hash, color, icons, hyperlink, grid, others } = options;
  if (format === "paths") return namesAsPaths(out, base, { end: 0x0a, quotes: true });
  if (format === "null") return namesAsPaths(out, base, { end: 0, quotes: isTerminal(1) });
  const isDressed = color || icons || hyperlink || grid;
  if (format !== "text" || isDressed || long || totalSize || count || git || hash) return undefined;
  return options.tree ? namesInTree(out, base || options.directory) : namesInSections(out, base, others);
}

async function showNames(view: NameView, groups: Iterable<Slice[]>, { run, session }: Listing) {
  for await (const slices of paced(groups, run.observer)) {
    for (let at = 0; at < slices.length; at++) view.add(slices[at]!);
    if (session.out.isDue()) view.flush();
  }
  run.progress.stop();
  view.end();
}

function finish(options: Options, tally: Tally, { out, logger }: Session): void {
  const { format, summary, selection } = options;
  if (summary && format === "text") out.write(tally.summary());
  out.flush();
  if (summary && format !== "text") writeToConsole(tally.summary());
  if (tally.entries === 0) {
    const match = selection.depth === 1 ? " match (-R also looks in subfolders)" : " match";
    warnOfNoEntries(options.directory, logger, passesThroughFolders(selection) ? match : "");
  }
  if (tally.overLimit > 0 && format !== "text") {
    logger.warn(`--limit has left out ${formatCount(tally.overLimit)} more`);
  }
}

async function show(listing: Listing, tally: Tally): Promise<void> {
  const view = listing.options.top ? undefined : nameViewFor(listing);
  const slices = selectedSlices(listing, tally, view && NAMES_PER_GROUP);
  if (listing.options.top) return (await import("./top.ts")).showTop(slices, listing, tally);
  if (view) return showNames(view, tally.countingEntries(slices), listing);
  const { showRows, rowsOf } = await import("./show-rows.ts");
  return showRows(rowsOf(tally.countingEntries(slices)), listing);
}

/** Lists one folder in any way but the default. A stream that it starts is left for the caller to end. */
export function walkFolder(
  asked: Options,
  session: Session,
  shared: Shared,
  beforeSummary?: () => void,
): Promise<void> {
  // A snapshot lies in the main thread's memory, so no worker could help with it.
  return withLongRun(asked.from ? { ...asked, jobs: 1 } : asked, session, async (run) => {
    let options = asked;
    if (asked.from) {
      (await import("../pattern-advice.ts")).warnOfPatterns(asked, session);
      [run.tree, options] = await (await import("./from.ts")).loadRecord(asked, run.observer, session);
    }
    const listing = await planListing(options, session, run, shared);
    const tally = new Tally(options.summary, listing.plan);
    await show(listing, tally);
    beforeSummary?.();
    finish(options, tally, session);
  });
}

export async function runWalk(options: Options, session: Session): Promise<number> {
  const shared: Shared = {};
  await walkFolder(options, session, shared, () => shared.stream?.view.end());
  return session.exitCode();
}
