import { anchoredPath, pathInside, realPath } from "../fs/paths.ts";
import { LOG_NAME } from "../logging/log-file.ts";

const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** The ending of the file that a snapshot is written to before it takes its name. */
export const UNFINISHED = ".dirlog-unfinished";

/**
 * Matches the relative paths under `root` of what dirlog itself writes: the logs of any folder with their
 * rotated copies and locks, unfinished snapshots, and the given log and records if they lie inside.
 */
export function ownFiles(root: string, logFile: string | false | undefined, records: string[] = []): RegExp {
  const inside = (files: string[]) =>
    files
      .flatMap((file) => [anchoredPath(file), realPath(file) ?? []].flat())
      .flatMap((path) => pathInside(root, path) ?? []);
  const logs = [
    `(?:^|/)${literal(LOG_NAME)}`,
    ...inside(logFile ? [logFile] : []).map((path) => `^${literal(path)}`),
  ];
  const others = [literal(UNFINISHED), ...inside(records).map((path) => `^${literal(path)}`)];
  return new RegExp(`(?:(?:${logs.join("|")})(?:\\.\\d+|\\.lock\\d+)?|${others.join("|")})$`);
}
