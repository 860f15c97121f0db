// Opens the folders that a search for copies walks.

import { rootOf } from "../../fs/paths.ts";
import type { Problem } from "../../fs/problem.ts";
import { checkTopFolder } from "../../listing/top-folder.ts";
import type { Selection } from "../../select/selection.ts";
import { quoteName } from "../../text/quote.ts";
import type { Folder } from "../../walk/folder.ts";
import { ownFilesInside } from "../../walk/own-files.ts";
import { FolderSource, type WalkContext } from "../sources/folder.ts";

export interface SearchContext extends Omit<WalkContext, "own" | "reword"> {
  /** The run's own log, which is never a file to compare. */
  logFile?: string | false | undefined;
}

interface FolderOptions {
  /** Whether its problems say which folder they are in. Their paths are relative. */
  isNamed?: boolean;
  /** Is shown each folder that the walk reads. */
  see?(folder: Folder): void;
}

export function openFolder(
  name: string,
  selection: Selection,
  context: SearchContext,
  { isNamed, see }: FolderOptions,
): FolderSource {
  checkTopFolder(name);
  const own = ownFilesInside(rootOf(name), context.logFile);
  const reword = (problem: Problem) =>
    isNamed ? { ...problem, message: `in ${quoteName(name)}: ${problem.message}` } : problem;
  const observer = {
    ...context.observer,
    see(folder: Folder) {
      context.observer.see?.(folder);
      see?.(folder);
    },
  };
  return new FolderSource(name, selection, { ...context, own, observer, reword }, { hardLinks: true });
}
