// The folder that a list is compared with, as far as reading the list needs it.
import { type Stats, statSync } from "node:fs";
import { attempt } from "../../../fs/errors.ts";
import { anchoredPath, exists, joinPath, nameOf, pathInside, rootOf, toPath } from "../../../fs/paths.ts";
import { isAbsolute } from "../../../fs/platform.ts";
import { STDIN } from "../../../fs/text-file.ts";
import { systemPath } from "../../../text/names.ts";
import { isInward } from "../../entry.ts";

/** ENA leaves out the scheme. */
export const ADDRESS = /^(?:[a-z][\w+-]+:\/\/|doi:|(?=(ftp|fasp)\.[\w.-]+\.[a-z]+:?\/))(.+)/is;

/** At most 200 items, evenly spread. So many are tried on disk to choose between two readings of a list. */
export const sampleOf = <Item>(all: Item[]) => all.filter((_, at) => at % Math.ceil(all.length / 200) === 0);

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
  private readonly prefixes: string[];

  constructor({ folder, stripPrefix }: { folder?: string | undefined; stripPrefix?: string | undefined }) {
    this.root = folder === undefined ? undefined : rootOf(folder);
    this.names = folder === undefined ? [] : [nameOf(tidy(folder)), nameOf(this.root!)].filter(isInward);
    this.prefixes = [".", ...(stripPrefix ? [tidy(stripPrefix.replaceAll("\\", "/"))] : this.names)];
  }

  /** False for any path that leads outside the folder by its text. */
  readonly exists = (name: string): boolean =>
    this.root !== undefined && isInward(tidy(name)) && exists(joinPath(this.root, tidy(name)));

  /** Looks for what a cell would name. This is only evidence for a table's columns, and `pathsOf` has the last word. */
  find(name: string): Stats | undefined {
    const given = this.relative(this.downloaded(name).replaceAll("\\", "/"));
    const path = [name, ...this.prefixes.map((start) => pathInside(start, given) ?? "")].find(this.exists);
    return path ? attempt(() => statSync(systemPath(joinPath(this.root!, path)))) : undefined;
  }

  /** The file that a download of an address leaves: its last part, unless `wget -x` or the like has kept more. */
  downloaded(name: string): string {
    const [, bareHost, rest] = ADDRESS.exec(name) ?? [];
    if (!rest || this.exists(name) || (bareHost && this.exists(rest.split("/")[0]!))) return name;
    if (name.startsWith("file://")) return attempt(() => toPath(name)) ?? name;
    // A comma joins the mirrors of one file. Zenodo puts /content after a file's name.
    const written = rest.replace(/(,\w+:\/\/|;).*|(?<=\/files\/.+)\/content$/s, "");
    const bare = written.replace(bareHost ? /\?.*/ : /[?#].*/, "");
    const plain = attempt(() => decodeURIComponent(bare)) ?? bare;
    const tails = (path: string) => path.split("/").map((_, at, parts) => parts.slice(at).join("/"));
    return [plain, bare, written].flatMap(tails).find(this.exists) ?? (nameOf(plain) || name);
  }

  /** An absolute path inside the folder becomes relative. Any other path is only tidied. */
  relative(path: string): string {
    if (this.root === undefined || !isAbsolute(path)) return tidy(path);
    return tidy(pathInside(this.root, path) ?? pathInside(this.root, anchoredPath(path)) ?? path);
  }

  /** The path of a file in the folder, or just its name if it lies elsewhere. */
  pathOfList(file: string): string {
    const isLocal = this.root !== undefined && file !== STDIN;
    return (isLocal && pathInside(this.root!, anchoredPath(file))) || nameOf(file);
  }
}
