// A record as a back end, so that the one walk can select, order and add up its entries as it does a folder's.
// Walk order gives a folder's subfolders only after all that lies in them, so the record is held in memory.
import type { Backend, FolderHandle } from "../../fs/backend.ts";
import { type Batch, batchOfByteStrings, Kind, nameAt } from "../../fs/batch.ts";
import { systemError } from "../../fs/errors.ts";
import { nameOf, parentOf } from "../../fs/paths.ts";
import { Column, STAT_WIDTH, Stat } from "../../fs/stat.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import { byteString } from "../../text/names.ts";
import { goodContentOf, newEntry, type SourceEntry } from "../entry.ts";
import { forEachIn, type Work } from "../groups.ts";
import type { Source } from "./source.ts";

/** The numbers kept for an entry. Its type and its nanoseconds share one, to save memory. */
const Field = { size: 0, seconds: 1, typeAndNanoseconds: 2 };
const FIELDS = 3;
const TYPES = ["file", "folder", "other"] as const;
const MODES = { file: 0o100644, folder: 0o040755, other: 0o120777 };

/** Entries of one folder that follow each other in the record, with no object for each. */
interface Run {
  /** With one character a byte, and a slash between two names. */
  names: string;
  numbers: Float64Array;
  /** The position of the first among the record's entries, or -1 for a folder that has no line there. */
  first: number;
}

interface RecordedFolder {
  /** Serves as its inode number. */
  id: number;
  isLink: boolean;
  runs: Run[];
}

const typeAt = (numbers: Float64Array, index: number) =>
  TYPES[Math.floor(numbers[index * FIELDS + Field.typeAndNanoseconds]! / 1e9)]!;

function noFiles(): never {
  throw systemError("ENOENT");
}

function failingFolder(code: string): FolderHandle {
  const fail = (): never => {
    throw systemError(code);
  };
  return { read: fail, stat: () => code, statSelf: fail, readLink: fail, close() {} };
}

export class RecordTree implements Backend {
  /** Whether there is a folder without a time: in version 1, or where only entries below it were selected. */
  lacksFolderTimes = false;
  /** The positions of the files that are known to be damaged. */
  readonly damaged = new Set<number>();
  private readonly folders = new Map<string, RecordedFolder>([["", { id: 0, isLink: false, runs: [] }]]);
  private readonly links = new Map<number, string>();
  private readonly hardLinked = new Set<number>();
  /** By position. */
  private readonly sums: (string | undefined)[] = [];
  private readonly verified: number[] = [];
  /** For each hard link, the position of the first link to its file. */
  private readonly firstLinks = new Map<number, number>();
  private indexed: { path: string; indexes: Map<string, number> } | undefined;
  private count = 0;
  private open = { path: "", first: 0, names: [] as string[], numbers: [] as number[] };

  constructor(
    readonly source: Source,
    /** That of the sums to keep, if any. */
    private readonly algorithm: Algorithm | undefined,
  ) {}

  /** Reads the record. A damaged one throws. */
  *load(): Work {
    const { source, algorithm } = this;
    yield* source.prepare?.(algorithm ? [algorithm] : []) ?? [];
    yield* forEachIn(source.entries(), (entry) => {
      this.add(entry, this.count++);
      if (!algorithm) return;
      this.sums.push(goodContentOf(entry).sums?.[algorithm]);
      this.verified.push(entry.verified ?? Number.NaN);
    });
    this.closeRun();
  }

  /** The recorded sum of a file that this back end has given `stat` for. */
  sumOf({ position }: Stat): string | undefined {
    return this.sums[position];
  }

  /** When that file was last verified, in milliseconds since 1970. NaN if the record does not say. */
  verifiedOf({ position }: Stat): number {
    return this.verified[position]!;
  }

  folder(path: string, follow: boolean): FolderHandle {
    const folder = this.folders.get(path);
    if (!folder) return failingFolder(this.has(path) ? "ENOTDIR" : "ENOENT");
    if (folder.isLink && !follow) return failingFolder("ENOTDIR");
    const { id, runs } = folder;
    const numbers = new Float64Array(runs.reduce((length, run) => length + run.numbers.length, 0));
    const positions = new Float64Array(numbers.length / FIELDS);
    let index = 0;
    for (const run of runs) {
      numbers.set(run.numbers, index * FIELDS);
      for (let at = 0; at < run.numbers.length / FIELDS; at++) positions[index++] = run.first + at;
    }
    const linkAt = (index: number) => this.links.get(positions[index]!);
    let listed: Batch | undefined;
    // A caller may pass any batch, such as a chunk of this folder's names. Only in our own is the index enough.
    const find = (names: Batch, index: number) =>
      names === listed ? index : this.indexesIn(path, runs).get(byteString(nameAt(names, index)));
    return {
      read: () => {
        listed = this.namesOf(runs, numbers, linkAt);
        return listed;
      },
      stat: (names, at, followsLink, table, row) => {
        const index = find(names, at);
        if (index === undefined || (followsLink && typeAt(numbers, index) === "other")) return "ENOENT";
        this.fillRow(numbers, index, positions[index]!, table, row);
        // A link's line describes its target.
        const link = followsLink ? undefined : linkAt(index);
        if (link === undefined) return undefined;
        table[row * STAT_WIDTH + Column.mode] = MODES.other;
        table[row * STAT_WIDTH + Column.size] = byteString(link).length;
        return undefined;
      },
      statSelf() {
        const stat = new Stat();
        stat.table[Column.mode] = MODES.folder;
        stat.table[Column.inodeHigh] = id + 1;
        return stat;
      },
      readLink(names, at) {
        const index = find(names, at);
        if (index === undefined) throw systemError("ENOENT");
        const link = linkAt(index);
        if (link === undefined) throw systemError("EINVAL");
        return link;
      },
      close() {},
    };
  }

  readonly openFile = noFiles;
  readonly statOpen = noFiles;
  readonly read = noFiles;
  close(): void {}
  sleep(): void {}

  private has(path: string): boolean {
    const parent = this.folders.get(parentOf(path));
    return parent !== undefined && this.indexesIn(parentOf(path), parent.runs).has(byteString(nameOf(path)));
  }

  /** The index of each name in a folder. Chunks of one folder come in a row, so the last folder's are kept. */
  private indexesIn(path: string, runs: Run[]): Map<string, number> {
    if (this.indexed?.path !== path) {
      const names = runs.flatMap((run) => run.names.split("/"));
      this.indexed = { path, indexes: new Map(names.map((name, index) => [name, index])) };
    }
    return this.indexed.indexes;
  }

  private namesOf(runs: Run[], numbers: Float64Array, linkAt: (index: number) => string | undefined): Batch {
    const batch = batchOfByteStrings(runs.flatMap(({ names }) => names.split("/")));
    for (let index = 0; index < batch.count; index++) {
      const isFolder = typeAt(numbers, index) === "folder";
      batch.kinds[index] = linkAt(index) !== undefined ? Kind.link : isFolder ? Kind.folder : Kind.file;
    }
    return batch;
  }

  private fillRow(
    numbers: Float64Array,
    index: number,
    position: number,
    table: Float64Array,
    row: number,
  ): void {
    const [from, to] = [index * FIELDS, row * STAT_WIDTH];
    const file = this.firstLinks.get(position) ?? position;
    table[to + Column.mode] = MODES[typeAt(numbers, index)];
    table[to + Column.size] = numbers[from + Field.size]!;
    table[to + Column.seconds] = numbers[from + Field.seconds]!;
    table[to + Column.nanoseconds] = numbers[from + Field.typeAndNanoseconds]! % 1e9;
    table[to + Column.position] = position;
    table[to + Column.inodeLow] = file + 1;
    table[to + Column.links] = this.hardLinked.has(file) ? 2 : 1;
  }

  private add(entry: SourceEntry, position: number): void {
    const { type, path, link, size = 0, seconds = Number.NaN, nanoseconds, sameAs } = entry;
    if (type === "folder" && this.folders.has(path)) return;
    const parent = parentOf(path);
    // Under a selection, a snapshot has no line for a folder that was only passed through.
    if (!this.folders.has(parent)) this.add(newEntry("folder", parent), -1);
    if (type === "folder")
      this.folders.set(path, { id: this.folders.size, isLink: link !== undefined, runs: [] });
    const { open } = this;
    if (parent !== open.path || position <= 0 || position !== open.first + open.names.length)
      this.closeRun(parent, position);
    this.open.names.push(byteString(nameOf(path)));
    this.open.numbers.push(size, seconds, TYPES.indexOf(type) * 1e9 + nanoseconds);

    if (link !== undefined) this.links.set(position, link);
    if (sameAs !== undefined) {
      this.firstLinks.set(position, sameAs);
      this.hardLinked.add(sameAs);
    }
    if (Number.isNaN(seconds)) this.lacksFolderTimes = true;
    if (entry.good) this.damaged.add(position);
  }

  private closeRun(nextPath = "", nextPosition = 0): void {
    const { path, first, names, numbers } = this.open;
    if (names.length > 0)
      this.folders
        .get(path)!
        .runs.push({ names: names.join("/"), numbers: Float64Array.from(numbers), first });
    this.open = { path: nextPath, first: nextPosition, names: [], numbers: [] };
  }
}
