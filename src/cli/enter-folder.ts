import { enterTopFolder } from "../listing/top-folder.ts";
import type { Options } from "./options/resolve.ts";
import type { Session } from "./session.ts";

/** Follows the error for a file that was given as the folder. */
export const FROM_HINT = "; if it is a snapshot or an archive, give it to --from";

/** Checks the folder and opens its log. Returns false, after an error, if it cannot be listed. */
export async function enterFolder(options: Options, session: Session): Promise<boolean> {
  const { directory, logFile, selection } = options;
  if (!enterTopFolder(directory, session.logger, logFile, FROM_HINT)) {
    session.hasFailed = true;
    return false;
  }
  if (selection.glob || selection.exclude)
    (await import("./pattern-advice.ts")).warnOfPatterns(options, session);
  return true;
}
