// A link has the content of its target. Where that is another file than before, the link has changed, and nothing
// is damaged, even if both files have one size and time.
import { joinPath, parentOf, pathInside, realPath } from "../../fs/paths.ts";
import { newEntry } from "../entry.ts";
import { selectionTest } from "../sources/coverage.ts";
import type { Source } from "../sources/source.ts";
import type { Held } from "./held.ts";

export function clearLinks(held: Held, { disk, selection }: Source): void {
  const { arrivals, findings } = held;
  const pathOf = (arrival: number) => arrivals.entry(arrival).path;
  const damaged = new Map(held.damaged().map((arrival) => [pathOf(arrival), arrival]));
  if (damaged.size === 0) return;
  const relinked = new Set(
    [...findings].flatMap(([arrival, { basis }]) => (basis === "link" ? pathOf(arrival) : [])),
  );
  const isRelinked = (path: string): boolean =>
    path !== "" && (relinked.has(path) || isRelinked(parentOf(path)));
  const isSelected = selectionTest({ ...selection, leavesOutHidden: !selection.all });
  // A target that is an entry itself has its own good sum, and the link is damaged only if that entry is.
  const leadsToSoundEntry = (path: string) => {
    const real = disk && !disk.mayMissFiles ? realPath(joinPath(disk.root, path)) : undefined;
    const target = real && pathInside(disk!.root, real);
    return (
      Boolean(target) && target !== path && !damaged.has(target!) && isSelected(newEntry("file", target!))
    );
  };
  for (const [path, arrival] of damaged) {
    if (isRelinked(path) || leadsToSoundEntry(path))
      findings.set(arrival, { state: "changed", basis: "content" });
  }
}
