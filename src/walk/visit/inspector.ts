// The stages of a visit that make a request for each entry: finding out unclear kinds, and reading stats.
import type { FolderHandle } from "../../fs/backend.ts";
import { sortIntoKinds } from "../../fs/contents.ts";
import { type Inspection, inspect, type Probe } from "../../fs/inspect.ts";
import { joinPath } from "../../fs/paths.ts";
import { STAT_WIDTH, type Stat } from "../../fs/stat.ts";
import type { Steps } from "../../fs/steps.ts";
import { sortsByStats } from "../../order/orders.ts";
import { selectsBySize, selectsByTime } from "../../select/selection.ts";
import { type Folder, isFollowed, type Plan, type Visit } from "../folder.ts";
import { FEW_ENTRIES, inspectMany } from "../jobs/inspect-many.ts";
import type { Boundaries } from "./boundaries.ts";
import { checkStats, entriesWithoutStats, noteLinksAndOthers } from "./details.ts";
import { filterByStats, orderAndLimit, ownFileTest } from "./filter.ts";
import { dropMountedFiles, sizeOfFolder, takeBlocksOfLinks, takeLinksAsThemselves } from "./sizes.ts";

/** Whether stats decide what is selected, or in what order. If not, only what is within the limit needs one. */
export const decidesByStats = (plan: Plan) =>
  selectsBySize(plan) || selectsByTime(plan) || sortsByStats(plan);

export const readsStats = (plan: Plan) => plan.stats !== undefined || decidesByStats(plan);

export class Inspector {
  private readonly statsDecide: boolean;
  private readonly uncountedIn: ReturnType<typeof ownFileTest> | undefined;
  /** A stat table that no folder holds any more. */
  private spareTable: Float64Array | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly boundaries: Boundaries,
  ) {
    this.statsDecide = decidesByStats(plan);
    this.uncountedIn = plan.uncounted && ownFileTest(plan.uncounted);
  }

  emptyTable(rows: number): Float64Array {
    const spare = this.spareTable;
    const length = rows * STAT_WIDTH;
    this.spareTable = undefined;
    return spare && spare.length >= length ? spare.fill(0, 0, length) : new Float64Array(length);
  }

  /** Sorts the folder's entries into kinds, after a look at the `unclear` ones. Gives what that look has shown. */
  *resolveKinds(
    handle: FolderHandle<boolean>,
    visit: Visit,
    folder: Folder,
    unclear: Uint32Array,
  ): Steps<Map<number, Probe>> {
    const { plan } = this;
    const probes = new Map<number, Probe>();
    yield* this.inspect(handle, visit, folder, unclear, "links", probes);
    sortIntoKinds(folder, plan.all === true, probes, plan.follow || !plan.allowsUnreachableLinks);
    noteLinksAndOthers(folder, probes, plan);
    return probes;
  }

  /** Fills the stat table for the selected entries, and applies what the plan decides by it. */
  *addStats(
    handle: FolderHandle<boolean>,
    visit: Visit,
    folder: Folder,
    self: Stat | undefined,
  ): Steps<void> {
    const { plan, statsDecide } = this;
    const countsLinkBlocks = plan.allocated && !plan.follow && folder.links !== undefined;
    const linkedFiles = countsLinkBlocks && plan.sizesOnly ? takeLinksAsThemselves(folder) : 0;
    const failures = new Map<number, Probe>();
    yield* this.inspect(handle, visit, folder, entriesWithoutStats(folder), "stats", failures);
    if (countsLinkBlocks && !plan.sizesOnly) yield* takeBlocksOfLinks(handle, folder);
    if (statsDecide || plan.stats === "needed") checkStats(folder, failures, plan, this.boundaries);
    if (statsDecide) {
      filterByStats(folder, plan);
      orderAndLimit(folder, plan);
    }
    if (plan.sizesOnly) this.keepSizeOnly(folder, self, linkedFiles);
  }

  private inspect(
    handle: FolderHandle<boolean>,
    visit: Visit,
    { names, stats }: Folder,
    indexes: Uint32Array,
    purpose: Inspection["purpose"],
    probes: Map<number, Probe>,
  ): Steps<void> {
    const inspection: Inspection = { names, table: stats, purpose, probes };
    if (indexes.length <= FEW_ENTRIES) return inspect(handle, inspection, indexes);
    const location = { path: joinPath(this.plan.root, visit.path), follow: isFollowed(visit) };
    return inspectMany(handle, location, inspection, indexes);
  }

  private keepSizeOnly(folder: Folder, self: Stat | undefined, linkedFiles: number): void {
    if (this.plan.oneFileSystem) dropMountedFiles(folder, this.boundaries, self!);
    const isOwn = this.uncountedIn?.(folder);
    const counted = isOwn ? folder.files.filter((index) => !isOwn(index)) : folder.files;
    folder.size = sizeOfFolder(folder, this.plan, self, counted.length + linkedFiles);
    this.spareTable = folder.stats;
    folder.stats = undefined;
  }
}
