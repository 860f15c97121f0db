import { Kind } from "./batch.ts";

/** The columns of a stat table: a Float64Array with one row of `STAT_WIDTH` numbers per entry. */
export const Column = {
  mode: 0,
  uid: 1,
  gid: 2,
  links: 3,
  size: 4,
  blocks: 5,
  seconds: 6,
  nanoseconds: 7,
  ctime: 8,
  device: 9,
  // An inode number has 64 bits, more than one double holds.
  inodeHigh: 10,
  inodeLow: 11,
  position: 12,
} as const;
export const STAT_WIDTH = 13;

const TYPE_BITS = 0o170000;

/** Whole seconds, rounded down also before 1970, and the nanoseconds past them. */
export function splitTime(total: bigint): [seconds: number, nanoseconds: number] {
  const billion = 1_000_000_000n;
  const nanoseconds = ((total % billion) + billion) % billion;
  return [Number((total - nanoseconds) / billion), Number(nanoseconds)];
}

export function kindOfMode(mode: number): Kind {
  const type = mode & TYPE_BITS;
  if (type === 0o100000) return Kind.file;
  return type === 0o040000 ? Kind.folder : type === 0o120000 ? Kind.link : Kind.special;
}

/** The letter for a mode's kind, as `ls -l` shows it. */
export const typeLetter = (mode: number) => "?pc?d?b?-?l?s???"[(mode & TYPE_BITS) >> 12]!;

/** What an entry of the special kind is, in words. */
export function describeSpecial(mode: number): string {
  const type = mode & TYPE_BITS;
  return type === 0o010000 ? "a named pipe" : type === 0o140000 ? "a socket" : "a device";
}

/** A view of one row of a stat table. */
export class Stat {
  private readonly at: number;

  constructor(
    readonly table: Float64Array = new Float64Array(STAT_WIDTH),
    row = 0,
  ) {
    this.at = row * STAT_WIDTH;
  }

  /** The same values in a table of their own. */
  copy(): Stat {
    return new Stat(this.table.slice(this.at, this.at + STAT_WIDTH));
  }

  private column(column: number): number {
    return this.table[this.at + column]!;
  }

  /** Zero in a row that no stat has filled. */
  get mode(): number {
    return this.column(Column.mode);
  }
  get kind(): Kind {
    return kindOfMode(this.mode);
  }
  get uid(): number {
    return this.column(Column.uid);
  }
  get gid(): number {
    return this.column(Column.gid);
  }
  get links(): number {
    return this.column(Column.links);
  }
  get size(): number {
    return this.column(Column.size);
  }
  /** The bytes that it takes on the disk. */
  get allocated(): number {
    return this.column(Column.blocks) * 512;
  }
  /** When the system last noted any change to it, in microseconds since 1970. No program can set this time. */
  get ctime(): number {
    return this.column(Column.ctime);
  }
  /** The modification time: whole seconds since 1970, rounded down. */
  get seconds(): number {
    return this.column(Column.seconds);
  }
  get nanoseconds(): number {
    return this.column(Column.nanoseconds);
  }
  get milliseconds(): number {
    return this.seconds * 1000 + Math.floor(this.nanoseconds / 1e6);
  }
  /** Takes the size and time that a later look at the file gave. */
  update(size: number, seconds: number, nanoseconds: number): void {
    this.table[this.at + Column.size] = size;
    this.table[this.at + Column.seconds] = seconds;
    this.table[this.at + Column.nanoseconds] = nanoseconds;
  }
  /** Where a record stands in for the disk, the entry's position in it. */
  get position(): number {
    return this.column(Column.position);
  }
  get device(): number {
    return this.column(Column.device);
  }
  /** The inode number, which is rounded if it has more than 53 bits. */
  get inode(): number {
    return this.column(Column.inodeHigh) * 2 ** 32 + this.column(Column.inodeLow);
  }
  /** Some network drives give every file the number 0, and so the same identity. */
  get hasInode(): boolean {
    return this.column(Column.inodeHigh) + this.column(Column.inodeLow) > 0;
  }
  /** Equal for two names of one file, whichever back end gave them. */
  get identity(): string {
    return `${this.device}:${this.column(Column.inodeHigh)}:${this.column(Column.inodeLow)}`;
  }
}
