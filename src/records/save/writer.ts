// Writes a snapshot in walk order, as its entries come. Some are decided only later, such as a file that proves to
// be another one that has moved and is damaged. If there are any, what has been written becomes a draft, which is
// copied with those amendments.
import { readLines } from "../../fs/text-file.ts";
import { LONGEST_LINE_BYTES } from "../../text/lines.ts";
import { bytesOf, type SourceEntry } from "../entry.ts";
import { forEach, inGroups, type Work } from "../groups.ts";
import {
  addToChecksum,
  type Closing,
  closingLine,
  entryLine,
  type Header,
  headerLine,
  parseLine,
  readEntry,
  VERIFIED_KEY,
  verifiedField,
} from "../sources/snapshot/format.ts";
import { Renumbering } from "./renumbering.ts";

/** Where a snapshot's text goes. */
export interface Destination {
  write(text: string): void;
  /** Starts afresh, and gives the path at which what has been written can be read. Only a file can do that. */
  setDraftAside?(): string;
  /** Makes what has been written the snapshot. */
  commit(): void;
  /** Takes back what it can. It does nothing after a commit. */
  discard(): void;
}

export interface Counts {
  files: number;
  folders: number;
  /** The hard links to a file count once. */
  bytes: number;
}

/** The files that one run has verified last. */
export interface Cohort {
  files: number;
  bytes: number;
}

export type Placed = [position: number, entry: SourceEntry];

const withoutNote = (line: string) => (line.endsWith("}") ? line : line.slice(0, line.lastIndexOf("\t")));

export class SnapshotWriter {
  readonly counts: Counts = { files: 0, folders: 0, bytes: 0 };
  /** By the time of that run. Files that have never been verified are under undefined. */
  readonly cohorts = new Map<number | undefined, Cohort>();
  /** How many positions the draft has. One without an entry has an empty line. */
  length = 0;
  private lines = 0;
  private checksum = 0;
  private hasNotes = false;
  private draft: string | undefined;
  private readonly amendments = new Map<number, SourceEntry | undefined>();
  /** By position, whether a file has been verified since its line was written. */
  private verified: Uint8Array | undefined;

  /** `onTooLong` is told of an entry that no line can hold. */
  constructor(
    private readonly destination: Destination,
    readonly header: Header,
    private readonly onTooLong: (entry: SourceEntry) => void,
  ) {
    this.write(headerLine(header));
  }

  /** When the file was verified that has waited longest since. Undefined if none ever was. */
  get oldestCheck(): number | undefined {
    const times = [...this.cohorts].flatMap(([time, { files }]) => (files > 0 ? (time ?? []) : []));
    return times.length > 0 ? times.reduce((a, b) => Math.min(a, b)) : undefined;
  }

  get neverVerified(): number {
    return this.cohorts.get(undefined)?.files ?? 0;
  }

  /**
   * Takes the entry for the next position, if there is one. If the file `mayBeDue`, the draft also has its inode
   * number and ctime after a tab, which its reading needs.
   */
  add(entry: SourceEntry | undefined, mayBeDue = false): void {
    this.hasNotes ||= mayBeDue;
    if (!entry || !this.writeEntry(entry, mayBeDue ? `\t${entry.inode} ${entry.ctime}` : "")) {
      this.amendments.set(this.length, undefined);
      this.destination.write("\n");
    }
    this.length++;
  }

  amend(position: number, entry: SourceEntry | undefined): void {
    if (position < this.length) this.amendments.set(position, entry);
  }

  /** The cheap amendment for a file that has proved to be as its line says. */
  markVerified(position: number, recorded: SourceEntry): void {
    this.verified ??= new Uint8Array(this.length);
    this.verified[position] = 1;
    this.count(recorded, -1);
    this.count({ ...recorded, verified: this.header.created }, 1);
  }

  /** The files of some cohorts, as they were first written. No entry can be added after this. */
  *recorded(times: (number | undefined)[]): Generator<Placed[]> {
    const fields = new Set(times.map((time) => `${verifiedField(time)}}`));
    for (const lines of inGroups(this.draftLines())) {
      yield lines.flatMap(([position, drafted]): Placed[] => {
        const text = withoutNote(drafted);
        if (text === drafted || !fields.has(text.slice(text.lastIndexOf(VERIFIED_KEY)))) return [];
        const [inode, ctime] = drafted
          .slice(text.length + 1)
          .split(" ")
          .map(Number);
        return [[position, { ...this.parse(text), inode: inode!, ctime: ctime! }]];
      });
    }
  }

  /** Completes the snapshot. Each of the `inserted` entries, which come in order, stands before its position. */
  *end(
    inserted: Iterator<Placed>,
    gone: Iterable<SourceEntry>,
    closing: Omit<Closing, "entries" | "gone">,
  ): Work {
    const first = inserted.next();
    if (this.draft || this.hasNotes || this.amendments.size > 0 || !first.done)
      yield* this.copyDraft(first, inserted);
    const entries = this.lines - 1;
    yield* forEach(gone, (entry) => this.write(entryLine(entry, this.header, entry.goneSince)));
    this.destination.write(
      `${closingLine({ ...closing, entries, gone: this.lines - 1 - entries }, this.checksum)}\n`,
    );
  }

  private *copyDraft(first: IteratorResult<Placed>, inserted: Iterator<Placed>): Work {
    const { amendments, verified } = this;
    const lines = this.draftLines();
    const renumbering = new Renumbering();
    let next = first;
    const insertBefore = (position: number) => {
      for (; !next.done && next.value[0] <= position; next = inserted.next())
        this.writeEntry({ ...next.value[1], sameAs: undefined });
    };
    [this.lines, this.checksum] = [0, 0];
    this.write(headerLine(this.header));
    yield* forEach(lines, ([position, drafted]) => {
      insertBefore(position);
      let text = verified?.[position]
        ? `${drafted.slice(0, drafted.lastIndexOf(VERIFIED_KEY))}}`
        : withoutNote(drafted);
      if (amendments.has(position)) {
        if (text !== "") this.count(this.parse(text), -1);
        const entry = amendments.get(position);
        if (entry) this.count(entry, 1);
        text = entry ? entryLine(entry, this.header) : "";
      }
      if (text === "") renumbering.drop(position);
      else this.write(renumbering.place(text, position, this.lines - 1));
    });
    insertBefore(Infinity);
  }

  private draftLines(): Generator<[position: number, text: string]> {
    this.draft ??= this.destination.setDraftAside!();
    return (function* (path) {
      for (const [text, line] of readLines(path)) if (line > 1) yield [line - 2, text];
    })(this.draft);
  }

  private parse(text: string): SourceEntry {
    return readEntry(parseLine(text), this.header, 0, Infinity);
  }

  private writeEntry(entry: SourceEntry, note = ""): boolean {
    const line = entryLine(entry, this.header) + note;
    if (line.length > LONGEST_LINE_BYTES / 3 && Buffer.byteLength(line) >= LONGEST_LINE_BYTES) {
      this.onTooLong(entry);
      return false;
    }
    this.write(line);
    this.count(entry, 1);
    return true;
  }

  private write(line: string): void {
    this.checksum = addToChecksum(this.checksum, line);
    this.lines++;
    this.destination.write(`${line}\n`);
  }

  private count(entry: SourceEntry, sign: 1 | -1): void {
    const { counts, cohorts, header } = this;
    if (entry.type === "folder") counts.folders += sign;
    if (entry.type !== "file") return;
    counts.files += sign;
    counts.bytes += sign * bytesOf(entry, header.selection);
    if (!header.algorithm) return;
    let cohort = cohorts.get(entry.verified);
    if (!cohort) {
      cohort = { files: 0, bytes: 0 };
      cohorts.set(entry.verified, cohort);
    }
    cohort.files += sign;
    cohort.bytes += sign * entry.size!;
  }
}
