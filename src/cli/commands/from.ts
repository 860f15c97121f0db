// `--from`: a snapshot or an archive in the folder's place, and what it cannot stand in for.
import { type Algorithm, DEFAULT_ALGORITHM, loadAlgorithms } from "../../hash/algorithms.ts";
import { openInPlaceOfFolder } from "../../records/sources/open.ts";
import type { Source } from "../../records/sources/source.ts";
import { RecordTree } from "../../records/sources/tree.ts";
import { checkSelection, describeLimits, selectsByTime } from "../../select/selection.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import { type Observer, paced } from "../../walk/observer.ts";
import { UsageError } from "../exit.ts";
import { isSumsFormat } from "../options/combinations.ts";
import type { FlagName } from "../options/flags.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";

/** What each flag needs that no record has. The same key in the config file is passed over. */
const NEEDS_THE_DISK: Partial<Record<FlagName, string>> = {
  long: "permissions and owners",
  "disk-usage": "allocated sizes",
  git: "a git repository",
  gitignore: "git's ignore files",
  hyperlink: "the folder's place on a disk",
  "one-file-system": "file systems",
};

function lacks({ name, noun }: Source, flag: string, what: string, advice = ""): UsageError {
  return new UsageError(
    `${flag} needs ${what}, which the ${noun} ${quoteName(name)} lacks${advice && `; ${advice}`}`,
  );
}

/** Throws a usage error for a flag that needs what the record's header shows it to lack. */
export function checkFlagsFor(
  record: Source,
  { given, idleFlags, format, hash, algorithm, since, paths }: Options,
): void {
  const { selection, algorithms } = record;
  for (const [flag, what] of Object.entries(NEEDS_THE_DISK) as [FlagName, string][]) {
    const wasHeeded =
      (flag === "gitignore" && selection.gitignore) ||
      (flag === "one-file-system" && selection.oneFileSystem);
    if (given.get(flag) && !idleFlags.includes(flag) && !wasHeeded) throw lacks(record, `--${flag}`, what);
  }
  if (given.get("paths") && paths !== "relative")
    throw lacks(record, `--paths ${paths}`, NEEDS_THE_DISK.hyperlink!);
  if (given.get("follow") && !selection.follow) {
    throw lacks(record, "--follow", "the contents of linked folders", "save it with --follow");
  }
  // An archive makes whatever sums are asked for.
  if (!algorithms) return;
  const flag = given.get("algorithm") ? "--algorithm" : given.get("hash") ? "--hash" : `--format ${format}`;
  const isAsked = hash && (given.get("algorithm") || given.get("hash") || isSumsFormat(format));
  if (isAsked && algorithms.length === 0) throw lacks(record, flag, "sums", "save it with --hash");
  const isNamed = given.get("algorithm") || format === "sha256sum";
  if (isAsked && isNamed && since === undefined && algorithm !== algorithms[0]) {
    throw lacks(record, flag, `${algorithm} sums`, `it has ${algorithms[0]} sums`);
  }
}

/** The same for what shows only once the whole record has been read. What is merely missing is a warning. */
function checkContents(
  { source: record, lacksFolderTimes, damaged }: RecordTree,
  options: Options,
  { logger }: Session,
) {
  const { selection, given, hash, totalSize, count, others } = options;
  const name = quoteName(record.name);
  const limits = describeLimits(record.selection);
  const lacksHidden = !record.selection.all && (!record.has.links || record.leftOut.hidden > 0);
  if (lacksHidden && given.get("all")) throw lacks(record, "--all", "hidden entries", "save it with -a");
  if (
    lacksFolderTimes &&
    selection.only !== "files" &&
    (selectsByTime(selection) || selection.sort === "time")
  ) {
    const flag = selectsByTime(selection) ? `--${selection.newer ? "newer" : "older"}` : "--sort time";
    throw lacks(record, flag, "the times of folders", "--only files does without them");
  }
  if (limits) logger.warn(`${name} holds only what was selected by ${limits}`);
  if (lacksHidden && (totalSize || count))
    logger.warn(`${name} was saved without -a, so its totals lack hidden entries`);
  if (others && !record.has.links && given.get("others"))
    throw lacks(record, "--others", "broken links", "save it again");
  if (others && record.leftOut.special > 0) {
    logger.warn(
      `${name} lacks ${countOf(record.leftOut.special, "pipe, socket or device", "pipes, sockets or devices")}`,
    );
  }
  if (damaged.size === 0) return;
  const files = countOf(damaged.size, "damaged file");
  logger.warn(
    `${name} ${hash ? "has the good sums of" : "records"} ${files}; dirlog --status ${name} says more`,
  );
}

/** Reads the record that a listing is of. It gives the options less those defaults that it cannot serve. */
export async function loadRecord(
  options: Options,
  observer: Observer,
  session: Session,
): Promise<[RecordTree, Options]> {
  const record = await openInPlaceOfFolder(options.from!, {
    selection: checkSelection({ all: true, follow: options.selection.follow }),
  });
  checkFlagsFor(record, options);
  const [algorithm] = (record.algorithms as Algorithm[] | undefined) ?? [
    options.algorithm ?? DEFAULT_ALGORITHM,
  ];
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
  if (hash && !record.algorithms) await loadAlgorithms([algorithm]);
  const tree = new RecordTree(record, hash ? algorithm : undefined);
  if (record.progress) observer.watchHashing?.(record.progress);
  for await (const _ of paced(tree.load(), observer));
  record.problems?.forEach(observer.report);
  checkContents(tree, served, session);
  return [tree, served];
}
