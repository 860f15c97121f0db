// What the readers of tar and zip have in common: the members that they give, their faults and their limits.
import { countOf, formatCount } from "../../../text/counts.ts";

/** A name in a zip that may be in any code page. */
export interface LegacyName {
  /** One character for each byte. */
  bytes: string;
  /** Whether it was written on DOS or Windows, where a backslash may separate folders. */
  isFromDos: boolean;
}

export interface Member {
  /** "special" is a pipe, a socket or a device. */
  type: "file" | "folder" | "symlink" | "hardlink" | "special";
  /** As the archive has it, so it may be absolute or contain `..`. */
  path: string;
  /** If this is set, `path` is good only for messages. */
  legacyName?: LegacyName | undefined;
  /** The text of a symbolic link, or the path of the earlier member that a hard link stands for. */
  target: string;
  /** Of the content, with the holes of a sparse file. */
  size: number;
  /** Whether the content must be read to be sure of the size. Reading it corrects `size`. */
  isSizeInDoubt?(): boolean;
  seconds: number;
  nanoseconds: number;
  /** A file's bytes, to be read before the next member or not at all. A piece is valid until the next one. */
  content(): Iterable<Buffer>;
}

export type MemberFacts = Omit<Member, "content" | "isSizeInDoubt">;

/** A reader gives `undefined` after work that has led to no member, so that its caller can pause. */
export type Members = Iterable<Member | undefined>;

/** Takes what a user should know of an archive that can be read, in words that follow its name and a colon. */
export type Warn = (text: string) => void;

/** Ends a warning that names the first of `count` paths. */
export const andOthers = (count: number) =>
  count > 1 ? `, and likewise for ${countOf(count - 1, "other path")}` : "";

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
