import { joinPath } from "../../fs/paths.ts";
import type { SourceEntry } from "../sources/source.ts";

export const CHANGE_KINDS = ["added", "removed", "changed", "moved"] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** One difference between how a folder was and how it is. */
export interface Change {
  change: ChangeKind;
  /** Relative to the folder. For a move, the new path. */
  path: string;
  /** The type "other" is a link that leads to neither a file nor a folder. */
  type: "file" | "folder" | "other";
  /** For a move, the old path. */
  from?: string;
  /** Set for a changed file that has other content under the same size and time. */
  damaged?: true;
}

/** A change, with the entries that it was found from. */
export interface Difference {
  kind: ChangeKind;
  was: SourceEntry | undefined;
  now: SourceEntry | undefined;
  isDamage?: boolean;
  /** Its place among the differences of its kind. */
  position: number;
}

/** `base` is what the paths start with. */
export function changeOf({ kind, was, now, isDamage }: Difference, base = ""): Change {
  const { path, type } = now ?? was!;
  const change: Change = { change: kind, path: joinPath(base, path), type };
  if (kind === "moved") change.from = joinPath(base, was!.path);
  if (isDamage) change.damaged = true;
  return change;
}

/** Added, removed, changed, then moved. Removed entries keep the earlier order, and the others the current one. */
export function inReportOrder(differences: Difference[]): Difference[] {
  const rank = ({ kind }: Difference) => CHANGE_KINDS.indexOf(kind);
  return differences.sort((a, b) => rank(a) - rank(b) || a.position - b.position);
}
