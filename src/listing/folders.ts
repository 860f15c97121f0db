import type { Folder, Plan } from "./folder.ts";
import { TOP, Visitor } from "./visit.ts";

/** Yields the folders of a tree, each before those inside it, and reads each only when it is asked for. */
export function* walkFolders(plan: Plan): Generator<Folder> {
  const visitor = new Visitor(plan);
  const stack = [TOP];
  for (let visit = stack.pop(); visit; visit = stack.pop()) {
    const { folder, next } = visitor.visit(visit);
    for (let at = next.length - 1; at >= 0; at--) stack.push(next[at]!);
    yield folder;
  }
}

/** Shows each folder to `see` on its way. */
export function* watched(folders: Iterable<Folder>, see: (folder: Folder) => void): Generator<Folder> {
  for (const folder of folders) {
    see(folder);
    yield folder;
  }
}
