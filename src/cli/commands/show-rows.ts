import { paced } from "../../walk/observer.ts";
import type { Rows } from "../../walk/stages/rows.ts";
import type { Listing } from "./plan.ts";
import { createView } from "./views.ts";

export { rowsOf } from "../../walk/stages/rows.ts";

/** Shows a listing that has more than names in it. `whole` is the size that bars show shares of. */
export async function showRows(
  groups: Iterable<Rows>,
  listing: Listing,
  whole = listing.plan.totals?.get(""),
) {
  const { options, run, session } = listing;
  const view = await createView(listing, whole);
  const show = async (shown: Iterable<Rows>) => {
    for await (const rows of paced(shown, run.observer)) {
      view.add(rows);
      if (session.out.isDue()) session.out.flush();
    }
    run.progress.stop();
  };
  if (options.hash) await (await import("./show-sums.ts")).showWithSums(groups, show, listing);
  else await show(groups);
  view.end();
}
