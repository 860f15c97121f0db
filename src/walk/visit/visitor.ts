// Reads one folder of a walk: select, order, limit, and say which subfolders come next. It holds nothing
// between calls, so any thread can make any visit, and a walk of any depth needs one descriptor a thread.
import type { AnyBackend, FolderHandle } from "../../fs/backend.ts";
import { type Batch, emptyBatch, nameAt, nameReader } from "../../fs/batch.ts";
import { sortIntoKinds } from "../../fs/contents.ts";
import { codeOf } from "../../fs/errors.ts";
import { type Inspection, inspect, type Probe } from "../../fs/inspect.ts";
import { joinPath } from "../../fs/paths.ts";
import { failure, type Problem, warning } from "../../fs/problem.ts";
import { STAT_WIDTH, Stat } from "../../fs/stat.ts";
import type { Steps } from "../../fs/steps.ts";
import { rulesAbove, rulesOfRepository, withOwnRules } from "../../git/ignore-files.ts";
import { repositoryAt } from "../../git/repository.ts";
import { sortEntries, sortsByStats } from "../../order/orders.ts";
import { type IgnoreRules, ignoreTest, rulesInside } from "../../select/ignore-rules.ts";
import { selectsBySize, selectsByTime } from "../../select/selection.ts";
import { type Folder, newFolder, type Plan, type Visit } from "../folder.ts";
import { FEW_ENTRIES, inspectMany } from "../jobs/inspect-many.ts";
import { Boundaries } from "./boundaries.ts";
import { checkStats, entriesWithoutStats, noteLinksAndOthers, reportUnreadLinks } from "./details.ts";
import { filterByStats, limitEntries, nameFilter, ownFileTest, sizeToSortBy } from "./filter.ts";
import { dropMountedFiles, sizeOfFolder, takeBlocksOfLinks, takeLinksAsThemselves } from "./sizes.ts";

export const TOP: Visit = { path: "", depth: 0, index: 0, isLink: false };

function unread({ path, depth, index }: Visit, problem: Problem): Folder {
  const folder = newFolder(path, depth, index, emptyBatch());
  folder.problems.push(problem);
  folder.unread = problem;
  return folder;
}

function hasName({ names }: Folder, name: string): boolean {
  for (let index = 0; index < names.count; index++) {
    const length = names.starts[index + 1]! - names.starts[index]! - 1;
    if (length === name.length && nameAt(names, index) === name) return true;
  }
  return false;
}

function pushReversed(stack: Visit[], visits: Visit[]): void {
  for (let at = visits.length - 1; at >= 0; at--) stack.push(visits[at]!);
}

const isFollowed = (visit: Visit) => visit.isLink || visit.depth === 0;

/** Whether stats decide what is selected, or in what order. If not, only what is within the limit needs one. */
const decidesByStats = (plan: Plan) => selectsBySize(plan) || selectsByTime(plan) || sortsByStats(plan);

export const readsStats = (plan: Plan) => plan.stats !== undefined || decidesByStats(plan);

export class Visitor {
  private readonly filterByName: ReturnType<typeof nameFilter>;
  private readonly uncountedIn: ReturnType<typeof ownFileTest> | undefined;
  private readonly statsDecide: boolean;
  private readonly boundaries: Boundaries;
  private readonly needsSelf: boolean;
  private readonly withHidden: boolean;
  /** A stat table that no folder holds any more. */
  private spareTable: Float64Array | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly backend: AnyBackend,
  ) {
    this.filterByName = nameFilter(plan);
    this.uncountedIn = plan.uncounted && ownFileTest(plan.uncounted);
    this.statsDecide = decidesByStats(plan);
    this.boundaries = new Boundaries(plan);
    this.needsSelf =
      this.boundaries.mayMeetCycles ||
      plan.oneFileSystem === true ||
      (plan.sizesOnly && plan.allocated) === true;
    this.withHidden = plan.all === true;
  }

  /**
   * Makes the visit on top of the stack, puts those to its subfolders in its place, and goes on for as long as
   * `take` returns true. A folder that cannot be read comes empty, with the reason. The loop is in here because a
   * generator for each folder would slow a walk of small folders measurably.
   */
  *visitAll(stack: Visit[], take: (folder: Folder) => boolean): Steps<void> {
    const { plan, withHidden } = this;
    let folder: Folder;
    do {
      const visit = stack.pop()!;
      const handle = this.backend.folder(joinPath(plan.root, visit.path), isFollowed(visit));
      try {
        const self = this.needsSelf ? ((yield handle.statSelf()) as Stat) : undefined;
        if (self && this.boundaries.isCycle(visit, self)) {
          const text = "leads back to a folder above it: a cycle, not entered again";
          folder = unread(visit, warning(visit.path, "ELOOP", text));
          continue;
        }
        // A step costs a noticeable part of a small folder's time, so an answer that is there already takes none.
        const names = handle.read();
        folder = this.folderOf(visit, (names instanceof Promise ? yield names : names) as Batch);

        const unclear = sortIntoKinds(folder, withHidden);
        const probes = unclear && new Map<number, Probe>();
        if (probes) {
          yield* this.inspect(handle, visit, folder, unclear, "links", probes);
          sortIntoKinds(folder, withHidden, probes, plan.follow || !plan.allowsUnreachableLinks);
          noteLinksAndOthers(folder, probes, plan);
        }
        const rules = this.filterByName && this.selectByName(folder, visit);
        if (!this.statsDecide) this.orderAndLimit(folder);
        if (folder.stats) {
          const countsLinkBlocks = plan.allocated && !plan.follow && folder.links !== undefined;
          const linkedFiles = countsLinkBlocks && plan.sizesOnly ? takeLinksAsThemselves(folder) : 0;
          const failures = new Map<number, Probe>();
          yield* this.inspect(handle, visit, folder, entriesWithoutStats(folder), "stats", failures);
          if (countsLinkBlocks && !plan.sizesOnly) yield* takeBlocksOfLinks(handle, folder);
          this.useStats(folder, failures);
          if (plan.sizesOnly) this.keepSizeOnly(folder, self, linkedFiles);
        }
        if (probes) reportUnreadLinks(folder, probes);

        if (folder.folders.length > 0 && visit.depth + 1 < (plan.depth ?? Infinity)) {
          const inside = this.visitsInside(folder, visit, self, rules);
          pushReversed(stack, plan.oneFileSystem ? yield* this.onSameDevice(handle, folder, inside) : inside);
        }
      } catch (error) {
        // An error without a code is a fault of ours, and says nothing about the folder.
        if (typeof (error as NodeJS.ErrnoException).code !== "string") throw error;
        folder = unread(visit, failure("read the folder", visit.path, codeOf(error)));
      } finally {
        handle.close();
      }
    } while (take(folder) && stack.length > 0);
  }

  private folderOf({ path, depth, index }: Visit, names: Batch): Folder {
    const folder = newFolder(path, depth, index, names);
    if (this.statsDecide || this.plan.stats) folder.stats = this.emptyTable(names.count);
    return folder;
  }

  private emptyTable(rows: number): Float64Array {
    const spare = this.spareTable;
    const length = rows * STAT_WIDTH;
    this.spareTable = undefined;
    return spare && spare.length >= length ? spare.fill(0, 0, length) : new Float64Array(length);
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

  private useStats(folder: Folder, failures: Map<number, Probe>): void {
    const { plan, statsDecide } = this;
    if (statsDecide || plan.stats === "needed") checkStats(folder, failures, plan, this.boundaries);
    if (statsDecide) {
      filterByStats(folder, plan);
      this.orderAndLimit(folder);
    }
  }

  private keepSizeOnly(folder: Folder, self: Stat | undefined, linkedFiles: number): void {
    if (this.plan.oneFileSystem) dropMountedFiles(folder, this.boundaries, self!);
    const isOwn = this.uncountedIn?.(folder);
    const counted = isOwn ? folder.files.filter((index) => !isOwn(index)) : folder.files;
    folder.size = sizeOfFolder(folder, this.plan, self, counted.length + linkedFiles);
    this.spareTable = folder.stats;
    folder.stats = undefined;
  }

  /** Gives the ignore rules that are in force in the folder, if the plan heeds any. */
  private selectByName(folder: Folder, visit: Visit): IgnoreRules | undefined {
    if (!this.plan.gitignore) return void this.filterByName!(folder);
    const problems: Problem[] = [];
    const path = joinPath(this.plan.root, visit.path);
    let rules = visit.ignoreRules ?? rulesAbove(path, problems);
    const repository = hasName(folder, ".git") && repositoryAt(path);
    if (repository) rules = rulesOfRepository(rules, repository, problems);
    if (hasName(folder, ".gitignore")) rules = withOwnRules(rules, path, visit.path, problems);
    this.filterByName!(folder, ignoreTest(rules));
    // Trouble with the rules is added after the filter, which would drop it along with a hidden `.gitignore`.
    folder.problems.push(...problems);
    return rules;
  }

  private orderAndLimit(folder: Folder): void {
    const { plan } = this;
    const { files, others, folders } = folder;
    if (files.length > 1)
      sortEntries(files, folder, plan, plan.allocated ? sizeToSortBy(folder, "file", plan) : undefined);
    if (others.length > 1) sortEntries(others, folder, plan);
    if (folders.length > 1) sortEntries(folders, folder, plan, sizeToSortBy(folder, "folder", plan));
    // A snapshot of version 1 did not count broken links against its limit, so no snapshot does.
    if (plan.limit !== undefined) limitEntries(folder, plan.limit, plan.others === "links");
  }

  private visitsInside(
    folder: Folder,
    visit: Visit,
    self: Stat | undefined,
    rules: IgnoreRules | undefined,
  ): Visit[] {
    const { follow, oneFileSystem } = this.plan;
    const device = oneFileSystem ? (visit.device ?? self?.device) : undefined;
    const ancestors = this.boundaries.mayMeetCycles
      ? [...(visit.ancestors ?? []), self!.identity]
      : undefined;
    const nameAt = nameReader(folder.names);
    const prefix = visit.path === "" ? "" : `${visit.path}/`;
    const visits: Visit[] = [];
    for (let at = 0; at < folder.folders.length; at++) {
      const index = folder.folders[at]!;
      const isLink = folder.links?.has(index) === true;
      if (isLink && !follow) continue;
      const name = nameAt(index);
      const ignoreRules = rules && rulesInside(rules, name);
      visits.push({
        path: prefix + name,
        depth: visit.depth + 1,
        index,
        isLink,
        ancestors,
        device,
        ignoreRules,
      });
    }
    return visits;
  }

  private *onSameDevice(handle: FolderHandle<boolean>, folder: Folder, visits: Visit[]): Steps<Visit[]> {
    const stat = new Stat();
    const kept: Visit[] = [];
    for (const visit of visits) {
      const code = yield handle.stat(folder.names, visit.index, visit.isLink, stat.table, 0);
      // If this stat fails, so will the visit, which reports it.
      if (code ? !this.boundaries.isOtherMount(visit.path) : stat.device === visit.device) kept.push(visit);
    }
    return kept;
  }
}
