// What the readers of tar and zip have in common: the members that they give, their faults and their limits.
import { formatCount } from "../../../text/counts.ts";

export interface Member {
  /** "special" is a pipe, a socket or a device. */
  type: "file" | "folder" | "symlink" | "hardlink" | "special";
  /** As the archive has it, so it may be absolute or contain `..`. */
  path: string;
  /** The text of a symbolic link, or the path of the earlier member that a hard link stands for. */
  target: string;
  /** Of the content, with the holes of a sparse file. */
  size: number;
  seconds: number;
  nanoseconds: number;
  /** A file's bytes, to be read before the next member or not at all. A piece is valid until the next one. */
  content(): Iterable<Buffer>;
}

/** A reader gives `undefined` after work that has led to no member, so that its caller can pause. */
export type Members = Iterable<Member | undefined>;

/** Why an archive cannot be used, in words that follow its name and a colon. */
export class ArchiveFault extends Error {}

export const damaged = (cause: string) => new ArchiveFault(`the archive is damaged: ${cause}`);

/** The first part of a split archive cannot be told from a whole one that was cut. */
export const cutShort = (where: string) =>
  new ArchiveFault(`the archive is cut short, or is one part of several: ${where}`);

export const onePart = (advice: string) => new ArchiveFault(`the archive is one part of several; ${advice}`);

/** These bound the memory that an archive can claim. docs/archives.md states them. */
const LIMITS = {
  members: [5_000_000, "members"],
  path: [32 * 1024, "bytes in one path"],
  allPaths: [512 * 1024 * 1024, "bytes in all paths together"],
  header: [16 * 1024 * 1024, "bytes in one header"],
  regions: [1_000_000, "regions in one sparse file"],
} as const;

export function checkLimit(name: keyof typeof LIMITS, amount: number): void {
  const limit = LIMITS[name];
  if (amount > limit[0])
    throw new ArchiveFault(`the archive is over the limit of ${formatCount(limit[0])} ${limit[1]}`);
}
