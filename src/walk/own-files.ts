// The files that dirlog itself writes. They are no part of a record, a total or a list of sums.
import { anchoredPath, pathInside, targetOf } from "../fs/paths.ts";
import { KEPT_LOGS, LOG_NAME } from "../logging/log-file.ts";

/** Those with names of the user's choice, by their paths relative to the listed folder. */
export interface OwnFiles {
  logs: string[];
  records: string[];
}

export const hasOwnFiles = ({ logs, records }: OwnFiles) => logs.length + records.length > 0;

const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** The name under which a snapshot is written before it takes its place. It has its process's mark. */
export const unfinishedName = (mark: string) =>
  `.${mark}.${Math.random().toString(36).slice(2)}.dirlog-unfinished`;
const UNFINISHED = String.raw`\.(\d+@[\w-]*)\.\w*\.dirlog-unfinished`;

const UNFINISHED_NAME = new RegExp(`^${UNFINISHED}$`);

/** The mark in the name of an unfinished snapshot. Undefined for any other name. */
export function markOfUnfinished(name: string): string | undefined {
  return UNFINISHED_NAME.exec(name)?.[1];
}

/** The name of one run's claim to the lock of a snapshot. The token tells the runs apart. */
export const claimName = (snapshot: string, token: string) => `.${snapshot}.${token}.dirlog-lock`;
const CLAIM = String.raw`\.[^/]*\.([0-9a-f]{12})\.dirlog-lock`;

const CLAIM_NAME = new RegExp(`^${CLAIM}$`);

/** The token in the name of a claim. Undefined for any other name. */
export function tokenOfClaim(name: string): string | undefined {
  return CLAIM_NAME.exec(name)?.[1];
}

/** Those of a run's log and records that lie inside `root`, added to the ones known `before`. */
export function ownFilesInside(
  root: string,
  logFile: string | false | undefined,
  records: string[] = [],
  before?: OwnFiles,
): OwnFiles {
  const inside = (files: string[], known: string[] = []) => {
    const spellings = files.flatMap((file) => [anchoredPath(file), targetOf(file)]);
    return [...new Set([...known, ...spellings.flatMap((path) => pathInside(root, path) ?? [])])];
  };
  return { logs: inside(logFile ? [logFile] : [], before?.logs), records: inside(records, before?.records) };
}

/** Matches their relative paths, and those of any folder's `.basic.log`, of rotated copies, locks and unfinished snapshots. */
export function ownFilePattern({ logs, records }: OwnFiles): RegExp {
  const patterns = [
    String.raw`(?:^|/)(?:${literal(LOG_NAME)}(?:\.\d+|\.lock\d+)?|${UNFINISHED}|${CLAIM})`,
    ...logs.map((path) => String.raw`^${literal(path)}(?:\.[1-${KEPT_LOGS}]|\.lock\d+)?`),
    ...records.map((path) => `^${literal(path)}`),
  ];
  return new RegExp(`(?:${patterns.join("|")})$`);
}
