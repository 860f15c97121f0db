// Finds the folders that have moved as a whole, so that a report can have one line for each, and then only what
// differs inside it.
import { parentOf } from "../../fs/paths.ts";
import type { SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import type { ChangeKind, Difference } from "./change.ts";

type Differences = (kind: ChangeKind) => Iterable<Difference>;

interface MovedFolder {
  was: SourceEntry;
  now: SourceEntry;
  files: number;
}

export class MovedFolders {
  private readonly byOldPath = new Map<string, MovedFolder>();
  /** The entries that were removed from a folder that has moved and added at the same place in it, by both paths. */
  private readonly successors = new Map<string, { was: SourceEntry; isSame: boolean }>();
  private readonly succeeded = new Map<string, boolean>();

  constructor(private readonly differences: Differences) {}

  *find(): Work {
    const { differences } = this;
    const [gone, come] = [new Map<string, SourceEntry>(), new Map<string, SourceEntry>()];
    const lost = new Map<string, number>();
    if (differences("moved")[Symbol.iterator]().next().done) return;
    yield* forEach(differences("added"), ({ now }) => now!.type === "folder" && come.set(now!.path, now!));
    if (come.size === 0) return;
    yield* forEach(differences("removed"), ({ was }) => {
      if (was!.type === "folder") gone.set(was!.path, was!);
      else
        for (let path = parentOf(was!.path); path !== ""; path = parentOf(path))
          lost.set(path, (lost.get(path) ?? 0) + 1);
    });

    // Each moved file speaks for the highest removed folder that would explain its move.
    const candidates = new Map<string, MovedFolder>();
    yield* forEach(differences("moved"), ({ was, now }) => {
      let found: [string, string] | undefined;
      for (let [from, to] = [was!.path, now!.path]; ; ) {
        const [fromParent, toParent] = [parentOf(from), parentOf(to)];
        if (!fromParent || !toParent || from.slice(fromParent.length) !== to.slice(toParent.length)) break;
        [from, to] = [fromParent, toParent];
        if (gone.has(from) && come.has(to)) found = [from, to];
      }
      if (!found) return;
      const key = found.join("\0");
      if (!candidates.has(key))
        candidates.set(key, { was: gone.get(found[0])!, now: come.get(found[1])!, files: 0 });
      candidates.get(key)!.files++;
    });
    for (const folder of [...candidates.values()].sort((a, b) => b.files - a.files)) {
      const { was, now, files } = folder;
      if (files < (lost.get(was.path) ?? 0) || this.byOldPath.has(was.path) || !come.delete(now.path))
        continue;
      this.byOldPath.set(was.path, folder);
    }
    if (this.byOldPath.size > 0) yield* this.findSuccessors();
  }

  /** What a difference is, seen from inside the folders that have moved. */
  kindOf({ kind, was, now }: Difference): ChangeKind {
    if (kind !== "added" && kind !== "removed") return kind;
    const isSame =
      kind === "added" ? this.successors.get(keyOf(now!))?.isSame : this.succeeded.get(keyOf(was!));
    return isSame === undefined ? kind : isSame ? "moved" : "changed";
  }

  /** The differences of one kind, with one line for each folder that has moved. */
  *folded(kind: ChangeKind): Generator<Difference> {
    if (kind === "moved")
      for (const { was, now, files } of this.byOldPath.values())
        yield { kind, was, now, files, hasMoved: true };
    for (const difference of this.differences(kind)) {
      const isImplied = kind === "moved" && this.isImplied(difference.was!.path, difference.now!.path);
      if (!isImplied && this.kindOf(difference) === kind) yield difference;
    }
    for (const difference of kind === "changed" && this.successors.size > 0
      ? this.differences("added")
      : []) {
      if (this.kindOf(difference) === kind)
        yield { ...difference, kind, was: this.successors.get(keyOf(difference.now!))!.was };
    }
  }

  private *findSuccessors(): Work {
    const expected = new Map<string, SourceEntry>();
    yield* forEach(this.differences("removed"), ({ was }) => {
      const [path] = this.newPathsOf(was!.path);
      if (path !== undefined) expected.set(keyOf({ ...was!, path }), was!);
    });
    yield* forEach(this.differences("added"), ({ now }) => {
      const was = expected.get(keyOf(now!));
      if (!was) return;
      // A file that had kept its content would have been found to have moved.
      const isSame = now!.type !== "file" && was.link === now!.link;
      this.successors.set(keyOf(now!), { was, isSame });
      this.succeeded.set(keyOf(was), isSame);
    });
  }

  private isImplied(from: string, to: string): boolean {
    for (const path of this.newPathsOf(from)) if (path === to) return true;
    return false;
  }

  /** Where each moved folder above a path, from the nearest up, would have taken it. */
  private *newPathsOf(path: string): Generator<string> {
    for (let folder = this.byOldPath.size > 0 ? path : ""; folder !== ""; folder = parentOf(folder)) {
      const moved = this.byOldPath.get(folder);
      if (moved) yield moved.now.path + path.slice(folder.length);
    }
  }
}

const keyOf = ({ type, path }: SourceEntry) => `${type}/${path}`;
