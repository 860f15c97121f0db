// What the file of a snapshot, a list or an archive tells about the record.
import { nameOf, realPath } from "../../fs/paths.ts";
import { isRegularFile, STDIN } from "../../fs/text-file.ts";
import type { Source } from "../sources/source.ts";

/** The real path of a record's own file, also where stdin is redirected from that file. A pipe has none. */
export function fileOfRecord({ name }: Source): string | undefined {
  const path = realPath(name === STDIN ? "/dev/stdin" : name);
  return path !== undefined && isRegularFile(path) ? path : undefined;
}

/** A snapshot that was saved inside its folder has noted its own path there. This gives that folder, if it still fits. */
export function folderAround(snapshot: Source): string | undefined {
  const file = fileOfRecord(snapshot) ?? "";
  const inside = snapshot.own?.records.find(
    (path) => nameOf(path) === nameOf(file) && file.endsWith(`/${path}`),
  );
  return inside === undefined ? undefined : file.slice(0, -inside.length - 1) || "/";
}
