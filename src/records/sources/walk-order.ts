import { sortKey } from "../../order/alphabetical.ts";
import type { Selection } from "../../select/selection.ts";
import { byteString } from "../../text/names.ts";
import type { SourceEntry } from "../entry.ts";

const RANK = { file: 0, other: 1, folder: 2 };

const compareText = (a: string, b: string) => (a < b ? -1 : a > b ? 1 : 0);

/** Whether a selection leaves the order within each folder alphabetical, which is the order that can be merged. */
export const isAlphabetical = ({ sort, reverse }: Selection) => sort === undefined && !reverse;

/** Which of two entries an alphabetical walk meets first. Two Unicode normalization forms of a name count as equal. */
export function compareInWalkOrder(a: SourceEntry, b: SourceEntry): number {
  const [partsOfA, partsOfB] = [a.path.normalize().split("/"), b.path.normalize().split("/")];
  for (let at = 0; ; at++) {
    const [nameA, nameB] = [partsOfA[at], partsOfB[at]];
    if (nameA === undefined || nameB === undefined) return partsOfA.length - partsOfB.length;
    const rankA = at === partsOfA.length - 1 ? RANK[a.type] : RANK.folder;
    const rankB = at === partsOfB.length - 1 ? RANK[b.type] : RANK.folder;
    if (rankA !== rankB) return rankA - rankB;
    if (nameA === nameB) continue;
    return (
      compareText(byteString(sortKey(nameA)), byteString(sortKey(nameB))) ||
      compareText(byteString(nameA), byteString(nameB))
    );
  }
}
