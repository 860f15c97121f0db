// `--from`: a snapshot in the folder's place, and what it cannot stand in for.
import { openSnapshotFile } from "../../records/sources/open.ts";
import type { SnapshotSource } from "../../records/sources/source.ts";
import { SnapshotTree } from "../../records/sources/tree.ts";
import { describeLimits, selectsByTime } from "../../select/selection.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import { type Observer, paced } from "../../walk/observer.ts";
import { UsageError } from "../exit.ts";
import { isSumsFormat } from "../options/combinations.ts";
import type { FlagName } from "../options/flags.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";

/** What each flag needs that no snapshot has. The same key in the config file is passed over. */
const NEEDS_THE_DISK: Partial<Record<FlagName, string>> = {
  long: "permissions and owners",
  "disk-usage": "the room that files take on the disk",
  git: "a git repository",
  gitignore: "git's ignore files",
  hyperlink: "the folder's place on a disk",
  "one-file-system": "file systems",
};

function lacks({ name }: SnapshotSource, flag: string, what: string, advice = ""): UsageError {
  return new UsageError(
    `${flag} needs ${what}, which the snapshot ${quoteName(name)} lacks${advice && `; ${advice}`}`,
  );
}

/** Throws a usage error for a flag that needs what the snapshot's header shows it to lack. */
export function checkFlagsFor(
  snapshot: SnapshotSource,
  { given, idleFlags, format, hash, algorithm, since, paths }: Options,
): void {
  const { selection, algorithms } = snapshot;
  for (const [flag, what] of Object.entries(NEEDS_THE_DISK) as [FlagName, string][]) {
    const wasHeeded =
      (flag === "gitignore" && selection.gitignore) ||
      (flag === "one-file-system" && selection.oneFileSystem);
    if (given.get(flag) && !idleFlags.includes(flag) && !wasHeeded) throw lacks(snapshot, `--${flag}`, what);
  }
  if (given.get("paths") && paths !== "relative")
    throw lacks(snapshot, `--paths ${paths}`, NEEDS_THE_DISK.hyperlink!);
  if (given.get("follow") && !selection.follow) {
    throw lacks(snapshot, "--follow", "the contents of linked folders", "save it with --follow");
  }
  const flag = given.get("algorithm") ? "--algorithm" : given.get("hash") ? "--hash" : `--format ${format}`;
  const isAsked = hash && (given.get("algorithm") || given.get("hash") || isSumsFormat(format));
  if (isAsked && algorithms.length === 0) throw lacks(snapshot, flag, "sums", "save it with --hash");
  const isNamed = given.get("algorithm") || format === "sha256sum";
  if (isAsked && isNamed && since === undefined && algorithm !== algorithms[0]) {
    throw lacks(snapshot, flag, `${algorithm} sums`, `it has ${algorithms[0]} sums`);
  }
}

/** The same for what shows only once the whole snapshot has been read. What is merely missing is a warning. */
function checkContents(
  { snapshot, lacksFolderTimes, damaged }: SnapshotTree,
  options: Options,
  { logger }: Session,
) {
  const { selection, given, hash, totalSize, count, others } = options;
  const name = quoteName(snapshot.name);
  const limits = describeLimits(snapshot.selection);
  const lacksHidden = !snapshot.selection.all && (snapshot.version < 2 || snapshot.leftOut.hidden > 0);
  if (lacksHidden && given.get("all")) throw lacks(snapshot, "--all", "hidden entries", "save it with -a");
  if (
    lacksFolderTimes &&
    selection.only !== "files" &&
    (selectsByTime(selection) || selection.sort === "time")
  ) {
    const flag = selectsByTime(selection) ? `--${selection.newer ? "newer" : "older"}` : "--sort time";
    throw lacks(snapshot, flag, "the times of folders", "--only files does without them");
  }
  if (limits) logger.warn(`${name} holds only what was selected by ${limits}`);
  if (lacksHidden && (totalSize || count))
    logger.warn(`${name} was saved without -a, so its totals lack hidden entries`);
  if (others && snapshot.version < 2 && given.get("others"))
    throw lacks(snapshot, "--others", "broken links", "save it again");
  if (others && snapshot.leftOut.special > 0) {
    logger.warn(
      `${name} lacks ${countOf(snapshot.leftOut.special, "pipe, socket or device", "pipes, sockets or devices")}`,
    );
  }
  if (damaged > 0 && hash) logger.warn(`${name} has the good sums of ${countOf(damaged, "damaged file")}`);
}

/** Reads the snapshot that a listing is of. It gives the options less those defaults that it cannot serve. */
export async function loadSnapshot(
  options: Options,
  observer: Observer,
  session: Session,
): Promise<[SnapshotTree, Options]> {
  const snapshot = openSnapshotFile(options.from!);
  checkFlagsFor(snapshot, options);
  const [algorithm] = snapshot.algorithms as Options["algorithm"][];
  const { gitignore: _, oneFileSystem: __, ...selection } = options.selection;
  const hash = options.hash && algorithm !== undefined;
  const served: Options = {
    ...options,
    selection,
    hash,
    algorithm,
    long: false,
    git: false,
    hyperlink: false,
    diskUsage: false,
  };
  const tree = new SnapshotTree(snapshot, hash);
  for await (const _ of paced(tree.load(), observer));
  checkContents(tree, served, session);
  return [tree, served];
}
