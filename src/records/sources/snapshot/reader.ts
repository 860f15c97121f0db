// Reads a snapshot as a stream, in memory that follows its largest folder.
import { attempt, causeOf } from "../../../fs/errors.ts";
import { type Input, isRegularFile, linesOf, readLines } from "../../../fs/text-file.ts";
import type { Algorithm } from "../../../hash/algorithms.ts";
import { checkSelection, type Selection } from "../../../select/selection.ts";
import { FileError, type NumberedLine } from "../../../text/lines.ts";
import type { OwnFiles } from "../../../walk/own-files.ts";
import { isCompanion, type SourceEntry } from "../../entry.ts";
import { EntryList } from "../../entry-list.ts";
import { forEachIn, type Work } from "../../groups.ts";
import { coverageOf, type EntryTest } from "../coverage.ts";
import type { FolderIdentity } from "../identity.ts";
import {
  ALL_FACTS,
  type Asked,
  type Facts,
  type Gap,
  type Ledger,
  nothingLeftOut,
  type Source,
} from "../source.ts";
import { isAlphabetical } from "../walk-order.ts";
import { addToChecksum, matchesChecksum, readClosingLine } from "./closing.ts";
import { checkAllForDuplicates, DuplicateCheck } from "./duplicates.ts";
import { readEntry } from "./entry-line.ts";
import { parseLine } from "./fields.ts";
import { type Header, readHeader } from "./header.ts";

const LINES_PER_GROUP = 1024;

/** Every line is well formed, but one of them is not as it was written. */
class ChecksumError extends FileError {}

const atLine = (file: string, line: number, error: unknown) =>
  error instanceof FileError ? error : new FileError(file, line, causeOf(error));

const ignore = () => {};

function rethrow(fault: Error): never {
  throw fault;
}

function nextWithText(lines: Generator<NumberedLine>): NumberedLine {
  for (let next = lines.next(); !next.done; next = lines.next())
    if (/\S/.test(next.value[0])) return next.value;
  return ["", 1];
}

export class Snapshot implements Source {
  readonly noun = "snapshot";
  readonly has: Facts;
  readonly algorithms: Algorithm[];
  readonly selection: Selection;
  readonly created: number;
  readonly own: OwnFiles | undefined;
  readonly top: string | undefined;
  readonly identity: FolderIdentity | undefined;
  readonly ledger: Ledger | undefined;
  readonly leftOut = nothingLeftOut();
  readonly linkedFolders = new Set<string>();
  readonly mounts: string[] = [];
  readonly header: Header;
  private readonly first: NumberedLine;
  private readonly past = new EntryList();
  private covers: EntryTest | undefined;

  /**
   * Reads the header, or throws. If `onFault` returns after a later fault, the other lines are still read.
   * After a fatal one, there is no telling which sums are lost or wrong.
   */
  constructor(
    readonly name: string,
    private readonly lines = readLines(name),
    private readonly onFault: (fault: FileError, isFatal: boolean) => void = rethrow,
  ) {
    this.first = nextWithText(lines);
    try {
      this.header = readHeader(parseLine(this.first[0]));
    } catch (error) {
      this.close();
      throw atLine(name, this.first[1], error);
    }
    const { version, algorithm, kept, selection, created, own, isOfArchive, top, runs } = this.header;
    [this.selection, this.created, this.own, this.top] = [selection, created, own, top];
    this.identity = this.header.folder;
    this.has = {
      ...ALL_FACTS,
      links: version >= 2,
      linkTargets: !isOfArchive,
      walkOrder: isAlphabetical(selection),
    };
    this.algorithms = algorithm ? [algorithm] : [];
    const algorithms = [...this.algorithms, ...kept];
    this.ledger = algorithms.length > 0 ? { algorithms, past: this.past, runs } : undefined;
  }

  *check(): Work {
    if (isRegularFile(this.name))
      yield* forEachIn(new Snapshot(this.name, undefined, this.onFault).entries(ignore), ignore);
  }

  *entries(
    onPast: (version: SourceEntry) => unknown = (version) => this.past.add(version),
  ): Generator<SourceEntry[]> {
    try {
      yield* this.readOn(onPast);
    } catch (error) {
      // After a line that is too long, or a fault in the file's gzip data, no more can be read.
      this.onFault(atLine(this.name, this.first[1], error), true);
    }
  }

  private *readOn(onPast: (version: SourceEntry) => unknown): Generator<SourceEntry[]> {
    const { name, header, onFault } = this;
    const counted = { entries: 0, gone: 0, replaced: 0 };
    let duplicates: DuplicateCheck | undefined = new DuplicateCheck();
    let group: SourceEntry[] = [];
    let read = 0;
    let checksum = addToChecksum(0, this.first[0].trim());
    let [last, hasEnded, isWhole] = [this.first[1], false, true];
    for (const [whole, line] of this.lines) {
      const text = whole.trim();
      if (text === "") continue;
      last = line;
      try {
        if (hasEnded) throw new Error("text follows the closing line; the snapshot is damaged");
        const fields = parseLine(text);
        if (fields.end === true) {
          hasEnded = true;
          const { hidden, special, overLimit, mounts } = readClosingLine(fields, counted);
          Object.assign(this.leftOut, { hidden, special, overLimit });
          for (const path of mounts) this.mounts.push(path);
          if (!isWhole || header.version < 3 || matchesChecksum(text, fields, checksum)) continue;
          throw new ChecksumError(
            name,
            line,
            'its checksum does not match its lines; the snapshot is damaged (with "checksum":null there, it is used anyway)',
          );
        }
        checksum = addToChecksum(checksum, text);
        const entry = readEntry(fields, header, line, counted.entries);
        if (entry.past) {
          counted[entry.past.isReplaced ? "replaced" : "gone"]++;
          onPast(entry);
        } else {
          counted.entries++;
          if (duplicates?.check(entry.path) === false) {
            duplicates = undefined;
            checkAllForDuplicates(name);
          }
          if (entry.type === "folder" && entry.link !== undefined) this.linkedFolders.add(entry.path);
          group.push(entry);
        }
      } catch (error) {
        isWhole = false;
        onFault(atLine(name, line, error), error instanceof ChecksumError);
      }
      if (++read % LINES_PER_GROUP !== 0) continue;
      yield group;
      group = [];
    }
    yield group;
    if (!hasEnded)
      onFault(new FileError(name, last, "no closing line follows; the snapshot is truncated"), false);
  }

  gapAt(entry: SourceEntry, other: Source): Gap | undefined {
    if (entry.type === "other" && !this.has.links) return "brokenLink";
    // A folder has been walked under the snapshot's own selection, which means the same unless a top is entered.
    if (other.disk && this.top === undefined) return undefined;
    this.covers ??= coverageOf(this, other);
    return this.covers(entry) ? undefined : "unselected";
  }

  isOptional(entry: SourceEntry): boolean {
    return this.header.isOfArchive && isCompanion(entry);
  }

  /** A folder is walked under the snapshot's own selection. Another order changes nothing in that. */
  walkSelection({ given, sizesOnly }: Asked): ReturnType<NonNullable<Source["walkSelection"]>> {
    // Inside the top folder, a pattern for a whole path would match nothing.
    const { glob, ...withoutGlob } = this.selection;
    const selection =
      this.top && glob?.some((pattern) => pattern.includes("/")) ? withoutGlob : this.selection;
    // A limit depends on the order. So do sizes, since hard links count under the first of them.
    if (selection.limit || sizesOnly) return { selection, narrowing: {} };
    const { sort = selection.sort, reverse = selection.reverse } = given;
    return { selection: checkSelection({ ...selection, sort, reverse }), narrowing: {} };
  }

  close(): void {
    this.lines.return(undefined);
  }
}

/** A snapshot whose header is damaged or lost is still known by some of its fields, and JSON of other tools is not. */
const SIGNS = /"dirlog-snap|"selection":\s*\{|"modified":\s*"[^"]+\.\d{9}Z"|^\{"format(":("[dirlog-]*)?)?$/;
const LINES_TO_TELL = 3;

export function openSnapshot(input: Input): Snapshot | undefined {
  const start: string[] = [];
  attempt(() => {
    for (const [text] of linesOf({ ...input, chunks: [input.head], close() {} }))
      if (/\S/.test(text) && start.push(text.trim()) === LINES_TO_TELL) break;
  });
  const isSnapshot = start[0]?.startsWith("{") && start.some((text) => SIGNS.test(text));
  return isSnapshot ? new Snapshot(input.file, linesOf(input)) : undefined;
}
