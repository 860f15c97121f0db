// Reads one folder of a walk: select, order, limit, and say which subfolders come next. It holds nothing
// between calls, so any thread can make any visit, and a walk of any depth needs one descriptor.
import { type OpenFolder, withFolder } from "../fs/backend.ts";
import { emptyBatch, nameAt } from "../fs/batch.ts";
import { codeOf } from "../fs/errors.ts";
import { joinPath } from "../fs/paths.ts";
import { Stat } from "../fs/stat.ts";
import { readContents } from "./contents.ts";
import { readLinkTargets, readStats } from "./details.ts";
import { filterByStats, nameFilter } from "./filter.ts";
import type { Folder, Plan, Visit } from "./folder.ts";
import {
  type IgnoreRules,
  ignoreTest,
  rulesAbove,
  rulesInside,
  rulesOfRepository,
  withOwnRules,
} from "./git/ignore-rules.ts";
import { repositoryAt } from "./git/repository.ts";
import { limitEntries, orderEntries } from "./order.ts";
import { failure, type Problem, warning } from "./problem.ts";
import { selectsBySize, selectsByTime } from "./selection.ts";

export interface Visited {
  folder: Folder;
  next: Visit[];
}

export const TOP: Visit = { path: "", depth: 0, isLink: false };

function unread({ path, depth }: Visit, problem: Problem): Visited {
  const none = new Uint32Array(0);
  const nothing = { names: emptyBatch(), files: none, folders: none, links: [], hidden: [], others: [] };
  return { folder: { ...nothing, path, depth, problems: [problem], unread: problem }, next: [] };
}

function hasName({ names }: Folder, name: string): boolean {
  for (let index = 0; index < names.count; index++) {
    const length = names.starts[index + 1]! - names.starts[index]! - 1;
    if (length === name.length && nameAt(names, index) === name) return true;
  }
  return false;
}

export class Visitor {
  private readonly filterByName: ReturnType<typeof nameFilter>;
  private readonly statsDecide: boolean;

  constructor(readonly plan: Plan) {
    this.filterByName = nameFilter(plan);
    this.statsDecide =
      selectsBySize(plan) || selectsByTime(plan) || plan.sort === "size" || plan.sort === "time";
  }

  /** A folder that cannot be read comes back empty, with the reason. */
  visit(visit: Visit): Visited {
    try {
      const follow = visit.isLink || visit.depth === 0;
      return withFolder(joinPath(this.plan.root, visit.path), follow, (open) => this.read(open, visit));
    } catch (error) {
      if (codeOf(error) === "UNKNOWN") throw error;
      return unread(visit, failure("read the folder", visit.path, codeOf(error)));
    }
  }

  private read(open: OpenFolder, visit: Visit): Visited {
    const { plan } = this;
    const self = plan.follow || plan.oneFileSystem ? open.statSelf() : undefined;
    if (self && visit.ancestors?.includes(self.identity)) {
      return unread(
        visit,
        warning(visit.path, "ELOOP", "leads back to a folder above it: a cycle, not entered again"),
      );
    }

    const folder: Folder = Object.assign(readContents(open, visit.path, plan.all === true), {
      depth: visit.depth,
    });
    const ruleProblems: Problem[] = [];
    const rules = plan.gitignore ? this.rulesFor(folder, visit, ruleProblems) : undefined;
    this.filterByName(folder, rules && ignoreTest(rules));
    folder.problems.push(...ruleProblems);
    if (this.statsDecide) {
      readStats(open, folder, plan, true);
      filterByStats(folder, plan);
    }
    orderEntries(folder, plan);
    if (plan.limit !== undefined) limitEntries(folder, plan.limit);
    if (plan.stats && !this.statsDecide) readStats(open, folder, plan, plan.stats === "needed");
    readLinkTargets(open, folder);

    const device = plan.oneFileSystem ? (visit.device ?? self?.device) : undefined;
    const ancestors = plan.follow ? [...(visit.ancestors ?? []), self!.identity] : undefined;
    const next = Array.from(this.foldersToEnter(open, folder, device), ([index, isLink]): Visit => {
      const name = nameAt(folder.names, index);
      const ignoreRules = rules && rulesInside(rules, name);
      return {
        path: joinPath(visit.path, name),
        depth: visit.depth + 1,
        isLink,
        ancestors,
        device,
        ignoreRules,
      };
    });
    return { folder, next };
  }

  private *foldersToEnter(
    open: OpenFolder,
    folder: Folder,
    device: string | undefined,
  ): Generator<[index: number, isLink: boolean]> {
    if (folder.folders.length === 0 || folder.depth + 1 >= (this.plan.depth ?? Infinity)) return;
    const links = new Set(folder.links);
    const stat = new Stat();
    for (const index of folder.folders) {
      const isLink = links.has(index);
      if (isLink && !this.plan.follow) continue;
      // If this stat fails, so will the visit, which reports it.
      if (device && !open.stat(folder.names, index, isLink, stat.table, 0) && stat.device !== device)
        continue;
      yield [index, isLink];
    }
  }

  private rulesFor(folder: Folder, visit: Visit, problems: Problem[]): IgnoreRules {
    const path = joinPath(this.plan.root, visit.path);
    let rules = visit.ignoreRules ?? rulesAbove(path, problems);
    const repository = hasName(folder, ".git") && repositoryAt(path);
    if (repository) rules = rulesOfRepository(rules, repository, problems);
    return hasName(folder, ".gitignore") ? withOwnRules(rules, path, visit.path, problems) : rules;
  }
}
