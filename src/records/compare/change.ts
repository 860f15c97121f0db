import { joinPath } from "../../fs/paths.ts";
import type { SourceEntry } from "../entry.ts";

/** In the order of a report. */
export const CHANGE_KINDS = ["added", "removed", "changed", "moved"] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

/** One difference between how a folder was and how it is. */
export interface Change {
  change: ChangeKind;
  /** Relative to the folder. For a move, the new path. */
  path: string;
  /** The type "other" is a link that leads to neither a file nor a folder. */
  type: "file" | "folder" | "other";
  /** For a move, and for a damaged file that has also moved, the old path. */
  from?: string;
  /** Set for a changed file that has other content under its old time, and was not edited. */
  damaged?: true;
  /** Set for a changed file that holds an earlier version, which the snapshot remembers. */
  earlier?: true;
}

/** A change, with the entries that it was found from. */
export interface Difference {
  kind: ChangeKind;
  was: SourceEntry | undefined;
  now: SourceEntry | undefined;
  isDamage?: boolean;
  isEarlier?: boolean;
  /** Whether `was` stood at another path. */
  hasMoved?: boolean;
  /** For a folder that has moved and stands for its files, their number. */
  files?: number;
}

/** `base` is what the paths start with. */
export function changeOf({ kind, was, now, isDamage, isEarlier, hasMoved }: Difference, base = ""): Change {
  const { path, type } = now ?? was!;
  const change: Change = { change: kind, path: joinPath(base, path), type };
  if (hasMoved) change.from = joinPath(base, was!.path);
  if (isDamage) change.damaged = true;
  if (isEarlier) change.earlier = true;
  return change;
}
