// Writes the lines of a snapshot, each once and in their order, and counts what they hold.
import { bytesOf, type SourceEntry } from "../entry.ts";
import { addToChecksum, type Closing, closingLine, type LineCounts } from "../sources/snapshot/closing.ts";
import { entryLine } from "../sources/snapshot/entry-line.ts";
import { type Header, headerLine } from "../sources/snapshot/header.ts";

/** Where a snapshot's text goes. */
export interface Destination {
  write(text: string): void;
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

export class SnapshotWriter {
  readonly counts: Counts = { files: 0, folders: 0, bytes: 0 };
  /** When the file was verified that has waited longest since. Undefined if none ever was. */
  oldestCheck: number | undefined;
  neverVerified = 0;
  private readonly lines: LineCounts = { entries: 0, gone: 0, replaced: 0 };
  private checksum = 0;

  constructor(
    private readonly destination: Destination,
    readonly header: Header,
  ) {
    this.write(headerLine(header));
  }

  /** Takes the entries, and then the past versions. */
  readonly add = (entry: SourceEntry): void => {
    const { counts, header, lines } = this;
    const { type, past, verified } = entry;
    this.write(entryLine(entry, header));
    if (past) return void lines[past.isReplaced ? "replaced" : "gone"]++;
    lines.entries++;
    if (type === "folder") counts.folders++;
    if (type !== "file") return;
    counts.files++;
    counts.bytes += bytesOf(entry, header.selection);
    if (!header.algorithm) return;
    if (verified === undefined) this.neverVerified++;
    else this.oldestCheck = Math.min(verified, this.oldestCheck ?? verified);
  };

  end(closing: Omit<Closing, keyof LineCounts>): void {
    this.destination.write(`${closingLine({ ...closing, ...this.lines }, this.checksum)}\n`);
  }

  private write(line: string): void {
    this.checksum = addToChecksum(this.checksum, line);
    this.destination.write(`${line}\n`);
  }
}
