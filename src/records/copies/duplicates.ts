// `--duplicates`: the groups of equal files and equal folders in some folders, or in a record.
import { joinPath } from "../../fs/paths.ts";
import { type Algorithm, type AnyAlgorithm, loadAlgorithms } from "../../hash/algorithms.ts";
import { Hasher } from "../../hash/hasher.ts";
import type { Selection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import { ownFilePattern } from "../../walk/own-files.ts";
import type { Work } from "../groups.ts";
import { FolderSource } from "../sources/folder.ts";
import { openInPlaceOfFolder } from "../sources/open.ts";
import { notice, type Source } from "../sources/source.ts";
import { type Group, Grouping } from "./duplicate-groups.ts";
import { EqualFiles } from "./equal-files.ts";
import { findEqualFolders } from "./equal-folders.ts";
import { openFolder, type SearchContext } from "./folders.ts";
import { Inventory, whyPartial } from "./inventory.ts";
import { checkHasSums } from "./places.ts";
import { FileReader, strongAlgorithm } from "./reader.ts";

export interface DuplicatesRequest {
  current: { folders: string[] } | { record: string };
  /** Its `only` chooses the kind of group. */
  selection: Selection;
  /** Compares the files of a folder or an archive, if it is a strong one. */
  algorithm?: Algorithm | undefined;
  /** What the paths in a folder start with, given the folder's name. */
  baseOf(folder: string): string;
}

/** Files with the same content, or folders with the same names and contents throughout. */
export interface DuplicateGroup {
  type: "file" | "folder";
  /** The size of one of them. */
  size: number;
  /** In walk order. A file with several hard links has only the first. */
  paths: string[];
}

export interface RankedGroup extends DuplicateGroup {
  /** The bytes that it takes beyond its first copy. */
  extra: number;
}

export class DuplicatesRun {
  readonly sources: Source[] = [];
  /** This is known once `open` has resolved. */
  algorithm!: AnyAlgorithm;
  /** These three are known once `run` has ended. */
  files = 0;
  groupCount = 0;
  extra = 0;
  private ranking: Group[] = [];
  private members: Uint32Array = new Uint32Array(0);
  private readonly inventory: Inventory;
  readonly selection: Selection;

  /** Whoever makes one must call {@link close}. */
  constructor(
    private readonly request: DuplicatesRequest,
    private readonly context: SearchContext,
  ) {
    const { only, sort, reverse, limit, ...selection } = request.selection;
    this.selection = selection;
    this.inventory = new Inventory(selection);
  }

  async open(): Promise<void> {
    const { current, algorithm } = this.request;
    if ("record" in current) this.sources.push(await openInPlaceOfFolder(current.record));
    else {
      const options = { isNamed: current.folders.length > 1, see: this.inventory.see.bind(this.inventory) };
      for (const name of current.folders)
        this.sources.push(openFolder(name, { ...this.selection, all: true }, this.context, options));
    }
    this.sources.forEach(checkHasSums);
    const recorded = this.sources[0]?.algorithms?.[0];
    this.algorithm = recorded ?? (await strongAlgorithm([algorithm]));
    if (!recorded) await loadAlgorithms([this.algorithm]);
  }

  *run(): Work {
    const { inventory } = this;
    const { pool, observer } = this.context;
    const files = new EqualFiles(inventory);
    for (const source of this.sources) {
      if (source.progress) observer.watchHashing?.(source.progress);
      yield* source.prepare?.([this.algorithm]) ?? [];
      source.problems?.forEach(observer.report);
      const own = source instanceof FolderSource ? source.plan.omit : source.own;
      yield* inventory.add(source, ownFilePattern(own ?? { logs: [], records: [] }), (item, entry) => {
        if (inventory.isShown(item)) this.files++;
        files.add(item, entry);
      });
    }
    inventory.problems.forEach(observer.report);
    if (this.sources[0]?.disk)
      yield* files.read(new FileReader(new Hasher(pool, observer), [this.algorithm]));
    files.end();

    const { only } = this.request.selection;
    const folders = only === "files" ? new Map() : yield* findEqualFolders(inventory, files.contentOf);
    const [first] = this.sources as [Source];
    const gap = !first.disk && only !== "files" && whyPartial(first);
    if (gap)
      observer.report(
        notice("EPARTIAL", `${quoteName(first.name)} ${gap}, so it cannot show that two folders are equal`),
      );
    const grouping = new Grouping(inventory, files, folders);
    yield* grouping.addFolders();
    yield* only === "folders" ? grouping.addUpFolders() : grouping.addFiles();
    this.ranking = grouping.groups.sort((a, b) => b.extra - a.extra);
    this.members = grouping.members;
    [this.groupCount, this.extra] = [this.ranking.length, grouping.extra];
  }

  /** The group that takes the most space beyond its first copy comes first. */
  *groups(top = Infinity): Generator<RankedGroup> {
    const { inventory } = this;
    const bases = new Map(this.sources.map((source) => [source, this.request.baseOf(source.name)]));
    const shown = (source: Source, path: string) => joinPath(bases.get(source)!, path) || ".";
    for (const group of this.ranking.slice(0, top)) {
      const { type, size, extra } = group;
      const paths =
        group.type === "file"
          ? Array.from(this.members.subarray(group.from, group.to), (item) =>
              shown(inventory.folderOf(item).source, inventory.at(item).path),
            )
          : group.members.map(({ source, path }) => shown(source, path));
      yield { type, size, paths, extra };
    }
  }

  close(): void {
    for (const source of this.sources) source.close?.();
  }
}
