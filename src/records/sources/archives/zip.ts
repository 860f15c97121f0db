// Reads a zip: the central directory says what the members are, and their data is read only if it is asked for.
//
// No library does this job. yauzl and zip.js are asynchronous, which the stages of a run are not, and fflate's
// stream goes by the members' own headers, which do not tell a link from a file.
import { bytesToName } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import type { ArchiveFile } from "./file.ts";
import { ArchiveFault, andOthers, checkLimit, type Member, type Members, type Warn } from "./member.ts";
import { DataReader } from "./zip-data.ts";
import { type DirectoryEntry, readDirectory } from "./zip-directory.ts";
import { findDirectory, warnOfPrefix } from "./zip-layout.ts";
import { unwrapped } from "./zip-wrap.ts";

const WRAPPED =
  "the zip lacks Zip64, which it needs for sizes over 4 GiB; dirlog has worked them out, but other programs may fail to unpack it";

/** A link's text is its content. */
function targetOf(entry: DirectoryEntry, data: DataReader): string {
  let text = Buffer.alloc(0);
  for (const piece of data.content(entry)) {
    checkLimit("path", text.length + piece.length);
    text = Buffer.concat([text, piece]);
  }
  return bytesToName(text);
}

function memberOf(entry: DirectoryEntry, data: DataReader): Member {
  const { type, path, legacyName, size, seconds, nanoseconds } = entry;
  const member: Member = {
    type,
    path,
    legacyName,
    target: type === "symlink" ? targetOf(entry, data) : "",
    size,
    seconds,
    nanoseconds,
    isSizeInDoubt: () => data.mayHaveWrapped(entry),
    content: () => data.content(entry, member),
  };
  return member;
}

function warnOfOddities({ oddities }: DataReader, warn: Warn): void {
  const warnOf = (paths: Set<string>, what: string) => {
    const [first] = paths;
    if (first !== undefined) warn(`${quoteName(first)} ${what}${andOthers(paths.size)}`);
  };
  warnOf(oddities.names, "is spelled otherwise in its header than in the central directory, which counts");
  warnOf(oddities.descriptors, "is intact, but some programs will refuse the CRC and sizes behind its data");
}

export function* readZip(file: ArchiveFile, fileName: string, warn: Warn): Members {
  const directory = findDirectory(file, warn);
  const data = new DataReader(file, fileName, directory);
  const entries = readDirectory(file, directory, warn);
  let [firstOffset, hasWrapped] = [directory.start, directory.wraps];
  try {
    for (const entry of directory.wraps ? unwrapped(file, directory, entries) : entries) {
      if (!data.claim(entry)) {
        // The member's own header may show a more exact cause.
        for (const _ of data.content(entry)) yield;
        throw new ArchiveFault(`by the central directory, ${quoteName(entry.path)} overlaps other data`);
      }
      firstOffset = Math.min(firstOffset, entry.offset);
      const member = memberOf(entry, data);
      yield member;
      hasWrapped ||= member.size !== entry.size;
    }
  } finally {
    data.close();
  }
  warnOfPrefix(file, firstOffset, warn);
  if (hasWrapped) warn(WRAPPED);
  warnOfOddities(data, warn);
}
