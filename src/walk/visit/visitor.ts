// Reads one folder of a walk: select, order, limit, and say which subfolders come next. It holds nothing
// between calls, so any thread can make any visit, and a walk of any depth needs one descriptor a thread.
import type { AnyBackend, FolderHandle } from "../../fs/backend.ts";
import { type Batch, emptyBatch, nameAt, nameReader } from "../../fs/batch.ts";
import { sortIntoKinds } from "../../fs/contents.ts";
import { codeOf } from "../../fs/errors.ts";
import { joinPath } from "../../fs/paths.ts";
import { failure, type Problem, warning } from "../../fs/problem.ts";
import { Stat } from "../../fs/stat.ts";
import type { Steps } from "../../fs/steps.ts";
import { rulesAbove, rulesOfRepository, withOwnRules } from "../../git/ignore-files.ts";
import { repositoryAt } from "../../git/repository.ts";
import { type IgnoreRules, ignoreTest, rulesInside } from "../../select/ignore-rules.ts";
import { type Folder, isFollowed, newFolder, type Plan, type Visit } from "../folder.ts";
import { Boundaries } from "./boundaries.ts";
import { reportUnreadLinks } from "./details.ts";
import { nameFilter, orderAndLimit } from "./filter.ts";
import { decidesByStats, Inspector, readsStats } from "./inspector.ts";

export const TOP: Visit = { path: "", depth: 0, index: 0, isLink: false };

function unread({ path, depth, index }: Visit, problem: Problem): Folder {
  const folder = newFolder(path, depth, index, emptyBatch());
  folder.problems = [problem];
  folder.unread = problem;
  return folder;
}

const cycleAt = (visit: Visit) =>
  unread(visit, warning(visit.path, "ELOOP", "leads back to a folder above it: a cycle, not entered again"));

function failureAt(visit: Visit, error: unknown): Folder {
  // An error without a code is a fault of ours, and says nothing about the folder.
  if (typeof (error as NodeJS.ErrnoException).code !== "string") throw error;
  return unread(visit, failure("read the folder", visit.path, codeOf(error)));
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

export class Visitor {
  private readonly filterByName: ReturnType<typeof nameFilter>;
  private readonly inspector: Inspector;
  private readonly readsStats: boolean;
  private readonly statsDecide: boolean;
  private readonly boundaries: Boundaries;
  private readonly needsSelf: boolean;

  constructor(
    private readonly plan: Plan,
    private readonly backend: AnyBackend,
  ) {
    this.filterByName = nameFilter(plan);
    this.readsStats = readsStats(plan);
    this.statsDecide = decidesByStats(plan);
    this.boundaries = new Boundaries(plan);
    this.needsSelf =
      this.boundaries.mayMeetCycles ||
      plan.oneFileSystem === true ||
      (plan.sizesOnly && plan.allocated) === true;
    this.inspector = new Inspector(plan, this.boundaries);
  }

  /**
   * Makes the visit on top of the stack, puts those to its subfolders in its place, and goes on for as long as
   * `take` returns true. A folder that cannot be read comes empty, with the reason.
   *
   * The loop is in here because a generator for each folder would slow a walk of small folders measurably. The runtime
   * compiles a long generator late, so all that need not wait is done in plain functions.
   */
  *visitAll(stack: Visit[], take: (folder: Folder) => boolean): Steps<void> {
    let folder: Folder;
    do {
      const visit = stack.pop()!;
      const handle = this.open(visit);
      try {
        const self = this.needsSelf ? ((yield handle.statSelf()) as Stat) : undefined;
        if (self && this.boundaries.isCycle(visit, self)) folder = cycleAt(visit);
        else {
          // A step costs a noticeable part of a small folder's time, so an answer that is there already takes none.
          const names = handle.read();
          folder = this.folderOf(visit, (names instanceof Promise ? yield names : names) as Batch);
          const steps = this.complete(handle, visit, folder, self, stack);
          if (steps) yield* steps;
        }
      } catch (error) {
        folder = failureAt(visit, error);
      } finally {
        handle.close();
      }
    } while (take(folder) && stack.length > 0);
  }

  private open(visit: Visit): FolderHandle<boolean> {
    return this.backend.folder(joinPath(this.plan.root, visit.path), isFollowed(visit));
  }

  private folderOf({ path, depth, index }: Visit, names: Batch): Folder {
    const folder = newFolder(path, depth, index, names);
    if (this.readsStats) folder.stats = this.inspector.emptyTable(names.count);
    return folder;
  }

  /** Takes a folder from its names to its entries and subfolders. Where that needs more requests, it gives the steps. */
  private complete(
    handle: FolderHandle<boolean>,
    visit: Visit,
    folder: Folder,
    self: Stat | undefined,
    stack: Visit[],
  ): Steps<void> | undefined {
    const unclear = sortIntoKinds(folder, this.plan.all === true);
    if (unclear || folder.stats || this.plan.oneFileSystem)
      return this.completeInSteps(handle, visit, folder, self, stack, unclear);
    const rules = this.select(folder, visit);
    if (this.goesDeeper(folder)) pushReversed(stack, this.visitsInside(folder, visit, self, rules));
    return undefined;
  }

  private *completeInSteps(
    handle: FolderHandle<boolean>,
    visit: Visit,
    folder: Folder,
    self: Stat | undefined,
    stack: Visit[],
    unclear: Uint32Array | undefined,
  ): Steps<void> {
    const probes = unclear && (yield* this.inspector.resolveKinds(handle, visit, folder, unclear));
    const rules = this.select(folder, visit);
    if (folder.stats) yield* this.inspector.addStats(handle, visit, folder, self);
    if (probes) reportUnreadLinks(folder, probes);
    if (!this.goesDeeper(folder)) return;
    const inside = this.visitsInside(folder, visit, self, rules);
    pushReversed(stack, this.plan.oneFileSystem ? yield* this.onSameDevice(handle, folder, inside) : inside);
  }

  /** Selects and orders as far as names decide. Gives the ignore rules that are in force, if the plan heeds any. */
  private select(folder: Folder, visit: Visit): IgnoreRules | undefined {
    const rules = this.plan.gitignore ? this.filterByRules(folder, visit) : void this.filterByName?.(folder);
    if (!this.statsDecide) orderAndLimit(folder, this.plan);
    return rules;
  }

  private goesDeeper({ folders, depth }: Folder): boolean {
    return folders.length > 0 && depth + 1 < (this.plan.depth ?? Infinity);
  }

  private filterByRules(folder: Folder, visit: Visit): IgnoreRules {
    const problems: Problem[] = [];
    const path = joinPath(this.plan.root, visit.path);
    let rules = visit.ignoreRules ?? rulesAbove(path, problems);
    const repository = hasName(folder, ".git") && repositoryAt(path);
    if (repository) rules = rulesOfRepository(rules, repository, problems);
    if (hasName(folder, ".gitignore")) rules = withOwnRules(rules, path, visit.path, problems);
    this.filterByName!(folder, ignoreTest(rules));
    // Trouble with the rules is added after the filter, which would drop it along with a hidden `.gitignore`.
    if (problems.length > 0) folder.problems = [...folder.problems, ...problems];
    return rules;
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
