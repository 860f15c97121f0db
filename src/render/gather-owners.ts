import type { AccountNames } from "../fs/accounts.ts";
import { isPast } from "../schedule/schedule.ts";
import type { Rows } from "../walk/stages/rows.ts";
import type { View } from "./view.ts";

const MOST_HELD_ROWS = 20_000;
const LONGEST_HOLD_MS = 1000;

/**
 * Asking the system for a name starts a program. So from the first unknown owner on, rows are held back for a
 * while, and one call then asks for the owners of them all. Rows whose owners are known pass straight through.
 */
export function gatherOwners(view: View, users: AccountNames, groups: AccountNames): View {
  let held: Rows[] = [];
  let heldRows = 0;
  let heldSince = 0;
  const release = () => {
    for (const rows of held) view.add(rows);
    held = [];
    heldRows = 0;
  };
  return {
    add(rows) {
      let mustAsk = false;
      let lastUser = -1;
      let lastGroup = -1;
      for (const row of rows) {
        if (row.type === "more" || !row.stat) continue;
        const { uid, gid } = row.stat;
        if (uid !== lastUser && users.want(uid)) mustAsk = true;
        if (gid !== lastGroup && groups.want(gid)) mustAsk = true;
        lastUser = uid;
        lastGroup = gid;
      }
      if (held.length === 0 && !mustAsk) return view.add(rows);
      if (held.push(rows) === 1) heldSince = performance.now();
      heldRows += rows.length;
      if (heldRows >= MOST_HELD_ROWS || isPast("flush", heldSince + LONGEST_HOLD_MS)) release();
    },
    end() {
      release();
      view.end();
    },
  };
}
