// Puts together the view of rows that the options ask for.
import { AccountNames } from "../../fs/accounts.ts";
import { withFolder } from "../../fs/choose-backend.ts";
import { causeOf } from "../../fs/errors.ts";
import type { GitStatus } from "../../git/status.ts";
import { DEFAULT_ALGORITHM } from "../../hash/algorithms.ts";
import lazy from "../../lazy.cjs";
import { columnsFor } from "../../render/columns.ts";
import { gatherOwners } from "../../render/gather-owners.ts";
import { Grid } from "../../render/grid.ts";
import { directLines, loadMeasure } from "../../render/layout.ts";
import { createPalette } from "../../render/palette.ts";
import { rankingView, sectionsView } from "../../render/sections.ts";
import { Style } from "../../render/style.ts";
import { Table } from "../../render/table.ts";
import { treeView } from "../../render/tree.ts";
import type { Details, View } from "../../render/view.ts";
import { headingsFor } from "../../text/quote.ts";
import type { Row } from "../../walk/stages/rows.ts";
import { isTerminal, terminalWidth } from "../terminal.ts";
import type { Listing } from "./plan.ts";

/** How many lines of a walk are aligned with each other before the first is written. */
const ALIGNED_LINES = 20_000;

async function gitStatus({ plan, options, session }: Listing): Promise<GitStatus | undefined> {
  try {
    return (await import("../../git/status.ts")).readGitStatus(plan.root);
  } catch (error) {
    session.logger.warn(`no git status: ${causeOf(error)}`);
    // The next folder may have one, and all rows of a stream have the same fields.
    return options.directories.length > 1 ? () => undefined : undefined;
  }
}

function topRow({ plan, options, base }: Listing): Row {
  const stat = plan.stats && !options.from ? withFolder(plan.root, (folder) => folder.statSelf()) : undefined;
  return {
    type: "folder",
    path: "",
    name: base || options.directory,
    depth: 0,
    isLast: true,
    link: undefined,
    stat,
  };
}

async function textView(listing: Listing, details: Details): Promise<View> {
  const { options, plan, session } = listing;
  const { out, env } = session;
  const style = new Style({
    palette: options.color ? createPalette(env.LS_COLORS) : undefined,
    icons: options.icons,
    hyperlinks: options.hyperlink ? { host: lazy.os().hostname(), root: plan.root } : undefined,
    headings: headingsFor(options.others),
  });
  const columns = columnsFor(details, options.exactSizes, style);
  const width = options.grid || options.bars ? terminalWidth(1, env) : Infinity;
  const output = options.grid ? new Grid(out, await loadMeasure(), width) : directLines(out);
  // Git states and sums have one width, so they need no waiting.
  const varies = details.accounts || details.totals || details.counts || details.rankedBy;
  const held = !varies ? 1 : plan.depth === 1 || options.top ? Infinity : ALIGNED_LINES;
  const lines = columns.length > 0 ? new Table(output, columns, await loadMeasure(), held, width) : output;
  if (options.top) return rankingView(lines, style, details);
  return options.tree
    ? treeView(lines, style, topRow(listing))
    : sectionsView(lines, style, details, options.others);
}

async function continueStream({ options, session, shared }: Listing, details: Details): Promise<View> {
  const { dataView } = await import("../../render/data.ts");
  const format = options.format as Parameters<typeof dataView>[1];
  shared.stream ??= { details, view: dataView(session.out, format, details, isTerminal(1)) };
  const { view } = shared.stream;
  Object.assign(shared.stream.details, details);
  return { add: view.add, end() {} };
}

/** `whole` is the size that bars show shares of. */
export async function createView(listing: Listing, whole: number | undefined): Promise<View> {
  const { options, plan, base, counts, shared } = listing;
  const { long, top, selection } = options;
  const { tree } = listing.run;
  if (long) shared.accounts ??= { users: new AccountNames("passwd"), groups: new AccountNames("group") };
  const { accounts } = shared;
  const details: Details = {
    base,
    accounts: accounts && { user: accounts.users.nameOf, group: accounts.groups.nameOf },
    allocated: options.diskUsage,
    totals: plan.totals,
    counts,
    rankedBy: top && (selection.sort === "size" || selection.sort === "time") ? selection.sort : undefined,
    whole: options.bars ? whole : undefined,
    follows: plan.follow,
    git: options.git ? await gitStatus(listing) : undefined,
    verified: options.hash && tree?.source.ledger ? ({ stat }) => tree.verifiedOf(stat!) : undefined,
    isDamaged: tree?.damaged.size
      ? ({ type, stat }) => type === "file" && tree.damaged.has(stat!.position)
      : undefined,
    sums: options.hash ? (options.algorithm ?? DEFAULT_ALGORITHM) : undefined,
  };
  const view = await (options.format === "text" ? textView : continueStream)(listing, details);
  return accounts ? gatherOwners(view, accounts.users, accounts.groups) : view;
}
