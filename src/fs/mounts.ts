// Which folders are mount points.
import { readFileSync, statSync } from "node:fs";
import { bytesToName, systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";
import { realPath } from "./paths.ts";

/** The real paths of all mount points. Only Linux tells. */
export function mountPoints(): Set<string> | undefined {
  const table = attempt(() => bytesToName(readFileSync("/proc/self/mountinfo")));
  // The table has blanks, line ends and backslashes as octal escapes.
  const decode = (path: string) =>
    path.replace(/\\([0-7]{3})/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 8)));
  return table ? new Set(table.split("\n").map((line) => decode(line.split(" ")[4] ?? "/"))) : undefined;
}

/** A bind mount may have the device of the folder above it, so only the table shows that one. */
export function isMountPoint(folder: string, table = mountPoints()): boolean {
  const real = realPath(folder) ?? folder;
  const deviceOf = (path: string) => attempt(() => statSync(systemPath(path)).dev);
  const above = deviceOf(`${real}/..`);
  return table?.has(real) === true || (above !== undefined && above !== deviceOf(real));
}
