import { failure } from "../../fs/problem.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import { LONGEST_LINE_BYTES } from "../../text/lines.ts";
import type { OwnFiles } from "../../walk/own-files.ts";
import type { FolderSource } from "../sources/folder.ts";
import { closingLine, entryLine, headerLine } from "../sources/snapshot/format.ts";
import { bytesOf, type SourceEntry } from "../sources/source.ts";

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
  /** Each file counts once, however many names it has. */
  bytes: number;
}

/** Writes the entries of a folder as a snapshot. */
export class SnapshotWriter {
  private readonly counts: Counts = { files: 0, folders: 0, bytes: 0 };
  private entries = 0;

  constructor(
    private readonly destination: Destination,
    private readonly source: FolderSource,
    private readonly algorithm: Algorithm | undefined,
    own: OwnFiles,
  ) {
    source.findsHardLinks = true;
    destination.write(headerLine({ created: Date.now(), algorithm, selection: source.selection, own }));
  }

  readonly add = (entry: SourceEntry): void => {
    const { source, counts } = this;
    // The walk goes on after an error, so that one run names all that is unreadable.
    if (source.unreadable.size > 0) return;
    const line = entryLine(entry, this.algorithm);
    if (line.length > LONGEST_LINE_BYTES / 3 && Buffer.byteLength(line) > LONGEST_LINE_BYTES) {
      source.observer.report(failure("record", entry.path, "ENAMETOOLONG"));
    }
    this.destination.write(line);
    this.entries++;
    if (entry.type === "file") counts.files++;
    else if (entry.type === "folder") counts.folders++;
    counts.bytes += bytesOf(entry, source.selection);
  };

  /** Closes and commits the snapshot. If part of the folder could not be read, it gives undefined instead. */
  end(): Counts | undefined {
    if (this.source.unreadable.size > 0) return undefined;
    this.destination.write(closingLine(this.entries, this.source.leftOut));
    this.destination.commit();
    return this.counts;
  }
}
