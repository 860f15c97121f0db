// The folder that a list is compared with, as far as reading the list needs it.
import { anchoredPath, exists, joinPath, nameOf, pathInside, rootOf } from "../../../fs/paths.ts";
import { isAbsolute } from "../../../fs/platform.ts";
import { STDIN } from "../../../fs/text-file.ts";
import { isInward } from "../../entry.ts";
import type { ListOptions } from "./listed.ts";

/** The path without `./` and doubled slashes. */
export function tidy(path: string): string {
  if (isInward(path)) return path;
  const parts = path.split("/").filter((part) => part !== "" && part !== ".");
  return (path.startsWith("/") ? "/" : "") + parts.join("/");
}

/** Beside a snapshot there is no folder. Then nothing exists here, and the disk is never asked. */
export class ComparedFolder {
  readonly root: string | undefined;
  /** The folder's own name, as it was given and as it is without links. */
  readonly names: string[];

  constructor({ folder }: ListOptions) {
    this.root = folder === undefined ? undefined : rootOf(folder);
    this.names = folder === undefined ? [] : [nameOf(tidy(folder)), nameOf(this.root!)].filter(isInward);
  }

  /** False for any path that leads outside the folder by its text. */
  readonly exists = (name: string): boolean => {
    const path = tidy(name);
    if (this.root === undefined || !isInward(path)) return false;
    return exists(joinPath(this.root, path));
  };

  /** An absolute path inside the folder becomes relative. Any other path is only tidied. */
  relative(path: string): string {
    const { root } = this;
    if (root === undefined || !isAbsolute(path)) return tidy(path);
    return tidy(pathInside(root, path) ?? pathInside(root, anchoredPath(path)) ?? path);
  }

  /** The path of a file in the folder, or just its name if it lies elsewhere. */
  pathOfList(file: string): string {
    const isLocal = this.root !== undefined && file !== STDIN;
    return (isLocal && pathInside(this.root!, anchoredPath(file))) || nameOf(file);
  }
}
