// Looks at entries of a folder one by one: what kind they are, their stats, and what links hold.
import type { FolderHandle } from "./backend.ts";
import { type Batch, Kind } from "./batch.ts";
import { codeOf } from "./errors.ts";
import { Column, kindOfMode, STAT_WIDTH, Stat } from "./stat.ts";
import type { Steps } from "./steps.ts";

/** The result of a stat of one entry, and of a readlink if it is a link. Plain data, so that it can cross between threads. */
export interface Probe {
  /** Of a link's target. It is 0 after a failure. */
  mode: number;
  /** Why the stat failed. */
  code: string | undefined;
  isLink: boolean;
  /** What a link holds, or why that could not be read. */
  link?: string;
  linkCode?: string;
}

export interface Inspection {
  names: Batch;
  /** Takes each entry's stat, in the row of its index. Without it, stats are not kept. */
  table: Float64Array | undefined;
  /** With "kinds", links are followed, and with "links" they are also read. "stats" takes entries as they are. */
  purpose: "kinds" | "links" | "stats";
  /** By index. Under "stats", only an entry whose stat fails, or shows another kind than its batch, gets one. */
  probes: Map<number, Probe>;
}

/** Inspects the entries at the positions `from` up to `to` of `indexes`. */
export function* inspect(
  folder: FolderHandle<boolean>,
  { names, table, purpose, probes }: Inspection,
  indexes: ArrayLike<number>,
  from = 0,
  to = indexes.length,
): Steps<void> {
  const rows = table ?? new Float64Array(STAT_WIDTH);
  for (let at = from; at < to; at++) {
    const index = indexes[at]!;
    const row = table ? index : 0;
    let isLink = purpose !== "stats" && names.kinds[index] === Kind.link;
    // This is the busiest loop of a walk, so it does not yield an answer that it already has.
    const answer = folder.stat(names, index, isLink, rows, row);
    let code = (typeof answer === "object" ? yield answer : answer) as string | undefined;
    const mode = row * STAT_WIDTH + Column.mode;
    if (purpose === "stats" && !code && kindOfMode(rows[mode]!) === names.kinds[index]) continue;

    if (purpose !== "stats" && !code && !isLink && kindOfMode(rows[mode]!) === Kind.link) {
      isLink = true;
      code = (yield folder.stat(names, index, true, rows, row)) as string | undefined;
    }
    const probe: Probe = { mode: code ? 0 : rows[mode]!, code, isLink };
    if (code) rows[mode] = 0;
    probes.set(index, probe);
    try {
      if (isLink && purpose === "links") probe.link = (yield folder.readLink(names, index)) as string;
    } catch (error) {
      // Windows lists OneDrive and deduplicated entries as links, though they hold no path and lstat calls them none.
      const own = new Stat();
      if ((yield folder.stat(names, index, false, own.table, 0)) || own.kind === Kind.link)
        probe.linkCode = codeOf(error);
      else probe.isLink = false;
    }
  }
}
