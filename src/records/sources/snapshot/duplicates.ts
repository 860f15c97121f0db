// Finds a path that a snapshot records twice.
import { isRegularFile, readLines } from "../../../fs/text-file.ts";
import { FileError } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import { parseLine } from "./fields.ts";

const recordedTwice = (path: string) =>
  new Error(`${quoteName(path)} is recorded twice; the snapshot is damaged`);

/** In walk order, only the folders that we are inside need remembering. */
export class DuplicateCheck {
  private readonly inside = [{ prefix: "", paths: new Set<string>() }];

  /** Returns false if the entry lies in a folder that has been left, where there is no telling. */
  check(path: string): boolean {
    const end = path.lastIndexOf("/") + 1;
    let folder = this.inside[this.inside.length - 1]!;
    if (folder.prefix.length !== end || !path.startsWith(folder.prefix)) {
      while (!path.startsWith(this.inside.at(-1)!.prefix)) this.inside.pop();
      for (folder = this.inside.at(-1)!; folder.prefix.length < end; this.inside.push(folder)) {
        const prefix = path.slice(0, path.indexOf("/", folder.prefix.length) + 1);
        if (folder.paths.has(prefix)) return false;
        folder.paths.add(prefix);
        folder = { prefix, paths: new Set() };
      }
    }
    const { size } = folder.paths;
    if (folder.paths.add(path).size === size) throw recordedTwice(path);
    return true;
  }
}

/** For a snapshot whose lines someone has put in another order. This reads it again, and remembers every path. */
export function checkAllForDuplicates(file: string): void {
  if (!isRegularFile(file))
    throw new Error("the entries are not in walk order; the snapshot is damaged or rearranged");
  const paths = new Set<string>();
  for (const [text, line] of readLines(file)) {
    const { path, pathBase64 = "" } = /\S/.test(text) ? parseLine(text) : { path: undefined };
    if (typeof path !== "string") continue;
    const { size } = paths;
    if (paths.add(`${pathBase64}/${path}`).size === size)
      throw new FileError(file, line, recordedTwice(path).message);
  }
}
