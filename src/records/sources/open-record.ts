import { readLines } from "../../fs/text-file.ts";
import type { NumberedLine } from "../../text/lines.ts";
import { openBag } from "./bagit/bag.ts";
import { readChecksumList } from "./lists/checksum-list.ts";
import type { ListOptions } from "./lists/listed.ts";
import { openSnapshot } from "./snapshot/reader.ts";
import type { RecordSource } from "./source.ts";

function nextWithText(lines: Generator<NumberedLine>): NumberedLine | undefined {
  for (let next = lines.next(); !next.done; next = lines.next())
    if (/\S/.test(next.value[0])) return next.value;
  return undefined;
}

/**
 * Opens a snapshot, a checksum list or a bag. It reads `file` in one pass, so that may be a pipe. A list is read
 * whole here, and a snapshot as its entries are asked for. A fault in any of them is a `FileError`.
 */
export function openRecord(file: string, options: ListOptions = {}): RecordSource {
  const bag = openBag(file, options);
  if (bag) return bag;
  const lines = readLines(file, { allowsNul: true });
  try {
    const first = nextWithText(lines);
    if (first && /^\s*\{\s*(?:["}]|$)/.test(first[0])) return openSnapshot(file, first, lines);
    const all = (function* () {
      if (first) yield first;
      yield* lines;
    })();
    return readChecksumList(file, all, options);
  } catch (error) {
    lines.return(undefined);
    throw error;
  }
}
