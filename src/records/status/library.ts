import { causeOf } from "../../fs/errors.ts";
import { checkSelection, type Selection } from "../../select/selection.ts";
import { DEFAULT_MAX_AGE, readAge } from "../../select/time.ts";
import { quoteName } from "../../text/quote.ts";
import { completed } from "../groups.ts";
import { pathOf } from "../library.ts";
import { readStatus, type SnapshotStatus } from "./status.ts";
import { type KnownVersion, Versions } from "./versions.ts";

export interface StatusOptions extends Pick<Selection, "glob"> {
  /** How long ago the last run may be, and how long a warning needs attention. Default: `"8d"`. */
  maxAge?: string;
  /** Stops the work. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

function ageOf(text: string): number {
  try {
    return readAge(text);
  } catch (error) {
    throw new TypeError(`maxAge cannot be ${quoteName(text)}: ${causeOf(error)}`);
  }
}

/**
 * Says how the folder is that the snapshot at `file` guards. It reads only that file, and takes no lock. With `glob`,
 * `versions` holds every version that it knows of the matching paths, and is else empty.
 *
 * It rejects if the snapshot cannot be read or is damaged.
 */
export async function snapshotStatus(
  file: string | URL,
  { glob, maxAge = DEFAULT_MAX_AGE, signal }: StatusOptions = {},
): Promise<SnapshotStatus & { versions: KnownVersion[] }> {
  const selection = checkSelection({ glob });
  const versions = selection.glob && new Versions(selection);
  const request = { now: Date.now(), maxAge: ageOf(String(maxAge)), versions };
  signal?.throwIfAborted();
  const [status] = await completed(readStatus(pathOf(file), request), { signal });
  return { ...status, versions: [...(versions ?? [])] };
}
