// Reads a snapshot as a stream, in memory that follows its largest folder.
import { causeOf } from "../../../fs/errors.ts";
import { isRegularFile, readLines } from "../../../fs/text-file.ts";
import { FileError, type NumberedLine } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import { nothingLeftOut, type SnapshotSource, type SourceEntry } from "../source.ts";
import { type Header, parseLine, readClosingLine, readEntry, readHeader } from "./format.ts";

const ENTRIES_PER_GROUP = 1024;

const recordedTwice = (path: string) =>
  new Error(`${quoteName(path)} is recorded twice; the snapshot is damaged`);

/** Finds a path that is recorded twice. In walk order, only the folders that we are inside need remembering. */
class DuplicateCheck {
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
function checkAllForDuplicates(file: string): void {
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

const atLine = (file: string, line: number, error: unknown) =>
  error instanceof FileError ? error : new FileError(file, line, causeOf(error));

/** Reads the header from `first`, and leaves `rest`, the lines after it, for the source's entries. */
export function openSnapshot(
  file: string,
  first: NumberedLine,
  rest: Generator<NumberedLine>,
): SnapshotSource {
  let header: Header;
  try {
    header = readHeader(parseLine(first[0]));
  } catch (error) {
    throw atLine(file, first[1], error);
  }
  const leftOut = nothingLeftOut();

  function* entries(): Generator<SourceEntry[]> {
    let duplicates: DuplicateCheck | undefined = new DuplicateCheck();
    let group: SourceEntry[] = [];
    let [count, last, hasEnded] = [0, first[1], false];
    for (const [text, line] of rest) {
      if (!text.startsWith("{") && !/\S/.test(text)) continue;
      last = line;
      try {
        if (hasEnded) throw new Error("text follows the closing line; the snapshot is damaged");
        const fields = parseLine(text);
        hasEnded = fields.end === true;
        if (hasEnded) Object.assign(leftOut, readClosingLine(fields, count));
        else {
          const entry = readEntry(fields, header, line, count++);
          if (duplicates?.check(entry.path) === false) {
            duplicates = undefined;
            checkAllForDuplicates(file);
          }
          group.push(entry);
        }
      } catch (error) {
        // The whole lines before a fault are still of use to a save that replaces this snapshot.
        yield group;
        throw atLine(file, line, error);
      }
      if (group.length < ENTRIES_PER_GROUP) continue;
      yield group;
      group = [];
    }
    yield group;
    if (!hasEnded) throw new FileError(file, last, "no closing line follows; the snapshot is truncated");
  }

  const { algorithm, ...fields } = header;
  const close = () => void rest.return(undefined);
  return {
    kind: "snapshot",
    name: file,
    ...fields,
    algorithms: algorithm ? [algorithm] : [],
    leftOut,
    entries,
    close,
  };
}
