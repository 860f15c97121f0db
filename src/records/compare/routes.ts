// The ways that files have gone together, as those of a renamed folder do. They say which version a file should be
// where its time cannot.
import { joinPath, nameOf, parentOf } from "../../fs/paths.ts";
import { pathKey, type SourceEntry } from "../entry.ts";

/** So many files show a route, however many others have arrived in its folder. */
const FILES_THAT_SHOW_ROUTE = 8;

/** The two folders between which a file has moved, without the folder names that both paths end in. */
function routeOf(was: SourceEntry, now: SourceEntry): [from: string, to: string] {
  let [from, to] = [parentOf(pathKey(was)), parentOf(pathKey(now))];
  while (from !== "" && nameOf(from) === nameOf(to)) [from, to] = [parentOf(from), parentOf(to)];
  return [from, to];
}

function* foldersAbove(path: string): Generator<string> {
  for (let folder = path; folder !== ""; ) {
    folder = parentOf(folder);
    yield folder;
  }
}

function increment(counts: Map<string, number>, key: string, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}

export class Routes {
  /** For each folder that files have moved to, how many have come from each other one. */
  private readonly votes = new Map<string, Map<string, number>>();
  /** How many files have arrived directly in each folder. */
  private readonly arrivals = new Map<string, number>();
  /** For each folder, where the established routes to it start. */
  private readonly starts = new Map<string, string[]>();

  get isEmpty(): boolean {
    return this.starts.size === 0;
  }

  /** Takes each file that has arrived, with the version that it seems to be, if any. */
  add(file: SourceEntry, version: SourceEntry | undefined): void {
    increment(this.arrivals, parentOf(pathKey(file)));
    const [from, to] = version ? routeOf(version, file) : ["", ""];
    if (from === to) return;
    if (!this.votes.has(to)) this.votes.set(to, new Map());
    increment(this.votes.get(to)!, from);
  }

  /**
   * Keeps the routes that eight files have taken, or most of a file's fellow arrivals below the route's end. `own` is 1
   * if the files that will be asked about have voted too, and else 0.
   */
  establish(own: 0 | 1): void {
    const below = new Map<string, number>();
    for (const [folder, files] of this.votes.size > 0 ? this.arrivals : [])
      for (const above of [folder, ...foldersAbove(folder)]) increment(below, above, files);
    for (const [to, votes] of this.votes) {
      const needed = Math.min(FILES_THAT_SHOW_ROUTE, Math.floor((below.get(to)! - 1) / 2) + 1);
      const starts = [...votes].flatMap(([from, files]) => (files - own >= needed ? from : []));
      if (starts.length > 0) this.starts.set(to, starts);
    }
  }

  /** The paths that the established routes would have brought this file from. */
  *originsOf(file: SourceEntry): Generator<string> {
    const path = pathKey(file);
    for (const to of this.starts.size > 0 ? foldersAbove(path) : [])
      for (const from of this.starts.get(to) ?? []) yield joinPath(from, path.slice(to ? to.length + 1 : 0));
  }

  readonly hasFollowedNeighbours = (version: SourceEntry, file: SourceEntry): boolean => {
    const [from, to] = routeOf(version, file);
    return nameOf(pathKey(version)) === nameOf(pathKey(file)) && this.starts.get(to)?.includes(from) === true;
  };
}
