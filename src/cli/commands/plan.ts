import type { AccountNames } from "../../fs/accounts.ts";
import { Kind } from "../../fs/batch.ts";
import { backend } from "../../fs/choose-backend.ts";
import { attempt } from "../../fs/errors.ts";
import { rootOf } from "../../fs/paths.ts";
import { sortsByStats } from "../../order/orders.ts";
import type { Details, View } from "../../render/view.ts";
import type { Folder, Plan } from "../../walk/folder.ts";
import { observed, paced } from "../../walk/observer.ts";
import { ownFilesInside } from "../../walk/own-files.ts";
import { FolderTotals, planForTotals } from "../../walk/stages/totals.ts";
import { walkTree } from "../../walk/walk-tree.ts";
import type { LongRun } from "../long-run.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";

/** The file that stdin or stdout is redirected to. `dirlog --hash > SUMS` must not hash SUMS while it writes it. */
export function identityOfStream(descriptor: 0 | 1): string | undefined {
  const stat = attempt(() => backend().statOpen(descriptor));
  return stat?.kind === Kind.file && stat.hasInode ? stat.identity : undefined;
}

/** The output of a format for scripts, which is one stream however many folders are listed. */
interface DataStream {
  view: View;
  /** Each folder puts its own values here. */
  details: Details;
}

/** What the folders of one run have in common. */
export interface Shared {
  stream?: DataStream;
  accounts?: { users: AccountNames; groups: AccountNames };
}

/** The listing of one folder, ready to be walked. */
export interface Listing {
  options: Options;
  session: Session;
  run: LongRun;
  shared: Shared;
  plan: Plan;
  /** What each path starts with. It is empty for relative paths. */
  base: string;
  /** Under `--count`, the number of files below each folder. */
  counts: Map<string, number> | undefined;
}

export function baseOf({ paths, directory }: Options): string {
  return paths === "relative" ? "" : paths === "given" ? directory : rootOf(directory);
}

async function addUp(
  plan: Plan,
  directory: string,
  { pool, observer, progress, tree }: LongRun,
): Promise<FolderTotals> {
  const totals = new FolderTotals(plan);
  // What this walk leaves out is not logged, since the listing's own walk does that.
  const quiet = { ...observer, see: (folder: Folder) => progress.count(folder) };
  for await (const folders of paced(
    observed(walkTree(planForTotals(plan), pool, tree), directory, quiet),
    observer,
  )) {
    for (const folder of folders) totals.add(folder);
  }
  totals.end();
  return totals;
}

function statsFor({ format, long, totalSize, top, hash, summary, color, selection }: Options): Plan["stats"] {
  const showsDetails = format === "text" ? long || totalSize : format !== "paths" && format !== "null";
  return showsDetails || hash || summary || (top && sortsByStats(selection))
    ? "needed"
    : color
      ? "wanted"
      : undefined;
}

/** Plans to walk no more than the view needs. For totals and counts, this walks the whole tree once already. */
export async function planListing(
  options: Options,
  session: Session,
  run: LongRun,
  shared: Shared,
): Promise<Listing> {
  const { directory, selection, hash, totalSize, count, diskUsage, top, logFile, locale } = options;
  const root = run.tree ? "" : rootOf(directory);
  const logs = !run.tree && (hash || totalSize || count) ? ownFilesInside(root, logFile) : undefined;
  const plan: Plan = {
    ...selection,
    // A ranking has an order of its own, in which the walk's breaks ties.
    ...(top && { sort: selection.sort === "none" ? "none" : undefined }),
    root,
    stats: statsFor(options),
    others: options.others ? "all" : undefined,
    allocated: diskUsage,
    allowsUnreachableLinks: true,
    skipsMountCycles: totalSize || count || diskUsage,
    omit: hash ? logs : undefined,
    omitIdentity: hash && !run.tree ? identityOfStream(1) : undefined,
    locale,
  };
  const totals = totalSize || count ? await addUp({ ...plan, omit: logs }, directory, run) : undefined;
  if (totalSize) plan.totals = totals!.bytes;
  return {
    options,
    session,
    run,
    shared,
    plan,
    base: baseOf(options),
    counts: count ? totals!.files : undefined,
  };
}
