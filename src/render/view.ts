import { joinPath } from "../fs/paths.ts";
import type { GitStatus } from "../git/status.ts";
import type { Algorithm } from "../hash/algorithms.ts";
import type { Row, Rows } from "../walk/stages/rows.ts";

/** Takes rows in their order, and writes as early as its layout allows. */
export interface View {
  add(rows: Rows): void;
  end(): void;
}

/** What to tell about each entry beyond its name. */
export interface Details {
  /** What each path starts with. It is empty for relative paths. */
  base: string;
  /** Permissions, owner and group; in text also size, time and link target. */
  accounts?: { user(id: number): string; group(id: number): string } | undefined;
  /** Whether a file's size is its allocated size. */
  allocated?: boolean | undefined;
  /** The sizes of folders, and the numbers of files below them, by relative path. */
  totals?: Map<string, number> | undefined;
  counts?: Map<string, number> | undefined;
  /** The value that ranks the entries, which text then shows. */
  rankedBy?: "size" | "time" | undefined;
  /** With this, text shows each size as a share of that many bytes. */
  whole?: number | undefined;
  /** Whether links are followed, and so have a share in the whole. */
  follows?: boolean | undefined;
  git?: GitStatus | undefined;
  sums?: Algorithm | undefined;
  /** For a snapshot with sums, when a file was last verified, in milliseconds since 1970. NaN if that is unknown. */
  verified?: ((row: Row) => number) | undefined;
  /** For a snapshot that knows of damage, whether a file is damaged. */
  isDamaged?: ((row: Row) => boolean) | undefined;
}

/** A folder has a size only if its total is known, and an entry that is neither file nor folder has none. */
export function sizeOf({ type, stat, path }: Row, { totals, allocated }: Details): number | undefined {
  if (type === "file") return allocated ? stat?.allocated : stat?.size;
  return type === "folder" ? totals?.get(path) : undefined;
}

export function shownPath({ path }: { path: string }, { base }: Details): string {
  return joinPath(base, path);
}
