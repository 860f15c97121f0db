// `--top`: one ranking of the whole tree.
import { paced } from "../../walk/observer.ts";
import { Ranking } from "../../walk/stages/ranking.ts";
import type { Slice } from "../../walk/stages/slices.ts";
import type { Listing } from "./plan.ts";
import { showRows } from "./show-rows.ts";
import type { Tally } from "./tally.ts";

export async function showTop(groups: Iterable<Slice[]>, listing: Listing, tally: Tally): Promise<void> {
  const { options, plan, run } = listing;
  const ranking = new Ranking(options.top!, { ...options.selection, locale: options.locale }, plan);
  for await (const slices of paced(groups, run.observer)) for (const slice of slices) ranking.add(slice);
  const rows = ranking.rows();
  tally.addRows(rows);
  const ranksFiles = plan.only === "files" && options.selection.sort === "size";
  await showRows([rows], listing, ranksFiles ? ranking.size.bytes : plan.totals?.get(""));
}
