// Opens a record by its content. A new kind of record is a line in the table below.
import { type Input, linesOf, openInput } from "../../fs/text-file.ts";
import { openArchive } from "./archives/recognise.ts";
import { openBag } from "./bagit/bag.ts";
import { readChecksumList } from "./lists/checksum-list.ts";
import { openSnapshot } from "./snapshot/reader.ts";
import type { OpenOptions, Source } from "./source.ts";

/** Gives undefined, and leaves the input's chunks alone, unless its head is of this format. */
type Format = (input: Input, options: OpenOptions) => Source | undefined | Promise<Source | undefined>;

const openList: Format = (input, options) =>
  readChecksumList(input.file, linesOf(input, { allowsNul: true }), options);

/** The last one takes whatever is left, and says what that is if it is no list. */
const FORMATS: Format[] = [openArchive, openSnapshot, openList];

/** It reads `file` in one pass, so that may be a pipe. A fault in the file is a `FileError`. */
export async function openRecord(file: string, options: OpenOptions = {}): Promise<Source> {
  // A bag is a folder of files, which is known by their names.
  const bag = openBag(file, options);
  if (bag) return bag;
  const input = openInput(file);
  try {
    let source: Source | undefined;
    for (const open of FORMATS) source ??= await open(input, options);
    return source!;
  } catch (error) {
    input.close();
    throw error;
  }
}
