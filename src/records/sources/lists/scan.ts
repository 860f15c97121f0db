// Offers each line of a list to the forms, and decides what becomes of a line that none of them reads.
import type { Problem } from "../../../fs/problem.ts";
import type { AnyAlgorithm } from "../../../hash/algorithms.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError, type NumberedLine } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import { problemWith } from "../source.ts";
import { certutilReader, gpgReader, labelReader } from "./blocks.ts";
import { csvReader } from "./csv.ts";
import { hashdeepReader } from "./hashdeep.ts";
import { atLine, type LineReader, type Listed } from "./listed.ts";
import { existingNameReader, readNameFirst, readOtherLine, readStandardLine } from "./one-line.ts";
import { looksLikeFile, nameFirstTests } from "./prose.ts";
import { algorithmOfHeading } from "./sums.ts";
import { likelyFormOf, looksDamaged, otherFormOf } from "./unread.ts";

/** The readers for lines that are not standard, in the order in which they are asked. */
const createReaders = (readExisting: LineReader): LineReader[] => [
  hashdeepReader(),
  csvReader(),
  readExisting,
  certutilReader(),
  gpgReader(),
  labelReader(),
  readOtherLine,
  readNameFirst,
];

/** The looser patterns backtrack, so they are not tried on longer lines. */
const LONGEST_LOOSE_LINE = 5000;
/** A file that has no sum in this many lines is not read to its end. */
const MOST_LEADING_PROSE = 10_000;
const IS_SUM = /^[0-9a-f]{8,}$/i;
const NO_LINE =
  'this is no checksum line, such as "SUM  NAME"; it is damaged, or of a form that dirlog does not read';

const notAList = (form: string) => `this is no checksum list that dirlog reads, but ${form}`;

function readLines(
  file: string,
  lines: Iterable<NumberedLine>,
  exists: (name: string) => boolean,
): [Listed[], NumberedLine[]] {
  const readExisting = existingNameReader(exists);
  const readers = createReaders(readExisting);
  const [listed, skipped]: [Listed[], NumberedLine[]] = [[], []];
  let heading: AnyAlgorithm | undefined;
  let title: Listed | undefined;
  let likely: string | undefined;

  const read: LineReader = (text, line) => {
    if (text.includes("\0"))
      throw new Error(
        listed.length > 0 || /^[^\x01-\x08]*[0-9a-f]{32}/i.test(text)
          ? "the line is damaged: it holds a NUL"
          : notAList("binary data"),
      );
    const standard = readStandardLine(text, line);
    // A file may be named after a sum, and stand before its own.
    if (standard)
      return (
        (IS_SUM.test(standard[0]!.name!) && !exists(standard[0]!.name!) && readExisting(text, line)) ||
        standard
      );
    if (text.length > LONGEST_LOOSE_LINE) throw new Error(NO_LINE);
    const other = otherFormOf(text);
    if (other) throw new Error(listed.length > 0 ? NO_LINE : notAList(other));
    for (const reader of readers) {
      const found = reader(text, line);
      if (found) return found;
    }
    likely ??= likelyFormOf(text);
    if (looksDamaged(text)) throw new Error(likely && listed.length === 0 ? notAList(likely) : NO_LINE);
    return undefined;
  };

  for (const [whole, line] of lines) {
    const text = whole.trimStart();
    if (text === "") continue;
    const isComment = text[0] === "#" || text[0] === ";";
    const found = isComment ? readExisting(text, line) : atLine(file, line, () => read(text, line));
    for (const sum of found ?? []) {
      // A name that stands alone on its line is that of the sums right below it.
      if (sum.name === undefined && title?.line === line - 1) sum.name = title.name;
      if (sum.sum === "" || (title && sum.name === title.name)) title = sum;
      listed.push(Object.assign(sum, { heading }));
    }
    if (found) continue;
    heading = algorithmOfHeading(text) ?? heading;
    // What seems a comment may be the line of a missing file whose name starts like one.
    if (isComment && !(/^.\S/.test(text) && text.length <= LONGEST_LOOSE_LINE && readNameFirst(text, line)))
      continue;
    if (skipped.push([text, line]) > MOST_LEADING_PROSE && listed.length === 0) break;
  }
  if (listed.some(({ sum }) => sum !== "")) return [listed, skipped];
  const cause = likely ? notAList(likely) : "there is neither a snapshot nor a checksum in this file";
  throw new FileError(file, 1, cause);
}

/** Gives the sums of a list, and adds a warning for its other lines. `exists` tests for a file in the folder. */
export function scanList(
  file: string,
  lines: Iterable<NumberedLine>,
  exists: (name: string) => boolean,
  problems: Problem[],
): Listed[] {
  const [all, unread] = readLines(file, lines, exists);
  const { isSfv, isProse, hasLostSum } = nameFirstTests(file, all, exists);
  const listed = all.filter((item) => item.sum !== "" && !isProse(item));
  const damaged = unread.find(([text]) => !/^[#;]/.test(text) && hasLostSum(text));
  if (damaged) throw new FileError(file, damaged[1], NO_LINE);

  const skipped = unread.map(([, line]) => line);
  const named = new Set(listed.length < all.length ? listed.map(({ name }) => name) : []);
  for (const { line, name, sum, tag } of listed.length < all.length ? all : []) {
    if (named.has(name)) continue;
    if (sum === "" && (tag !== undefined || isSfv) && (looksLikeFile(name!) || exists(name!)))
      throw new FileError(file, line, `no sum follows for ${quoteName(name!)}`);
    skipped.push(line);
  }
  if (skipped.length > 0) {
    const first = `${skipped.length > 1 ? "the first is " : ""}line ${skipped.reduce((a, b) => Math.min(a, b))}`;
    const cause = `skipped ${countOf(skipped.length, "line")} without a checksum (${first})`;
    problems.push(problemWith(file, "warning", cause));
  }
  return listed;
}
