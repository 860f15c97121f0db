// Looks at single paths that a record names and the walk did not bring up.
import { existsSync } from "node:fs";
import { batchOfOne, Kind } from "../../fs/batch.ts";
import { withFolder } from "../../fs/choose-backend.ts";
import { codeOf, isAbsent, systemError } from "../../fs/errors.ts";
import { joinPath, nameOf, parentOf, passesLink, pathInside, realPath } from "../../fs/paths.ts";
import { failure } from "../../fs/problem.ts";
import { Stat } from "../../fs/stat.ts";
import type { FileVersion } from "../../hash/hash-file.ts";
import { clampSeconds } from "../../text/json.ts";
import { systemPath } from "../../text/names.ts";
import { newEntry, type SourceEntry } from "../entry.ts";
import type { Disk } from "./source.ts";

/** Makes the test whether links take a path out of the folder. It resolves them without opening anything. */
export function outsideTest(root: string): (path: string) => boolean {
  // Without real paths there is no telling where a link leads.
  const test = realPath(root) === root ? leadsOutside : passesLink;
  return (path) => test(root, path);
}

function leadsOutside(root: string, path: string): boolean {
  for (let part = path; part !== ""; part = parentOf(part)) {
    const real = realPath(joinPath(root, part));
    if (real !== undefined) return pathInside(root, real) === undefined;
    // It exists, but has no real path: a link to a pipe, or into another mount namespace.
    if (existsSync(systemPath(joinPath(root, part)))) return true;
  }
  return false;
}

/** Takes what a stat says of a file. A time that no snapshot could hold is cut to one that it can. */
export function copyVersion(entry: SourceEntry, { size, seconds, nanoseconds, ctime }: FileVersion): void {
  entry.size = size;
  entry.seconds = clampSeconds(seconds);
  entry.nanoseconds = nanoseconds;
  entry.ctime = ctime;
}

/** The entry at a path, unless nothing is there or a pipe, socket or device. A failure to look is reported. */
export function lookUp({ root, observer }: Disk, path: string): SourceEntry | undefined {
  try {
    return withFolder(joinPath(root, parentOf(path)), (folder) => {
      const names = batchOfOne(nameOf(path));
      const stat = new Stat();
      let code = folder.stat(names, 0, false, stat.table, 0);
      const link = !code && stat.kind === Kind.link ? folder.readLink(names, 0) : undefined;
      if (link !== undefined) code = folder.stat(names, 0, true, stat.table, 0);
      if (code && (link === undefined || !isAbsent(code))) throw systemError(code);
      const type = code || stat.kind === Kind.special ? "other" : stat.kind === Kind.file ? "file" : "folder";
      if (type === "other" && link === undefined) return undefined;
      const entry = newEntry(type, path);
      entry.link = link;
      copyVersion(entry, stat);
      return entry;
    });
  } catch (error) {
    if (!isAbsent(codeOf(error))) observer.report(failure("look at", path, codeOf(error)));
    return undefined;
  }
}
