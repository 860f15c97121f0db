// A member's own header, which repeats much of its entry in the central directory. unzip goes by the header, and most
// other programs go by the directory, so a zip is sound only if the two agree.
import type { ByteReader } from "./byte-reader.ts";
import type { ArchiveFile } from "./file.ts";
import { type DirectoryEntry, Flag, IN_ZIP64, Method, widen } from "./zip-directory.ts";
import { areWholeFields } from "./zip-fields.ts";

export const HEADER = { signature: 0x04034b50, text: "PK\x03\x04", bytes: 30 };
const DESCRIPTOR = { signature: 0x08074b50, longest: 24 };

/** The newest version of the format that unzip reads, in tenths. */
const UNZIP_VERSION = 46;

export interface Header
  extends Pick<DirectoryEntry, "name" | "version" | "flags" | "method" | "crc" | "size" | "storedBytes"> {
  hasWholeFields: boolean;
}

/** Where the data starts of a member whose header lies at this position. Undefined if no header lies there. */
export function dataStartAt(file: ArchiveFile, position: number): number | undefined {
  if (position < 0 || position + HEADER.bytes > file.size) return undefined;
  const fixed = file.bytesAt(position, HEADER.bytes);
  if (fixed.readUInt32LE(0) !== HEADER.signature) return undefined;
  return position + HEADER.bytes + fixed.readUInt16LE(26) + fixed.readUInt16LE(28);
}

/** Reads an entry's header, and leaves `input` at the data. What the header leaves open is taken from the entry. */
export function readHeader(input: ByteReader, entry: DirectoryEntry): Header | undefined {
  if (entry.offset < 0) return undefined;
  input.jumpTo(entry.offset);
  const fixed = input.take(HEADER.bytes);
  if (fixed?.readUInt32LE(0) !== HEADER.signature) return undefined;
  const [version, flags, method] = [fixed[4]!, fixed.readUInt16LE(6), fixed.readUInt16LE(8)];
  const ownCrc = fixed.readUInt32LE(14);
  const sizes = [fixed.readUInt32LE(22), fixed.readUInt32LE(18)];
  const nameEnd = fixed.readUInt16LE(26);
  const rest = input.take(nameEnd + fixed.readUInt16LE(28));
  if (!rest) return undefined;
  const [name, extra] = [rest.toString("latin1", 0, nameEnd), rest.subarray(nameEnd)];

  let { crc, size, storedBytes } = entry;
  if (!(flags & Flag.sizesFollowData)) {
    if (sizes.includes(IN_ZIP64)) widen(sizes, extra);
    // A header keeps only the lower 32 bits of a size if its writer did not foresee the need for more.
    const whole = (own: number, listed: number) => (own === IN_ZIP64 || own === listed >>> 0 ? listed : own);
    crc = ownCrc;
    storedBytes = whole(sizes[1]!, storedBytes);
    // The size of a compressed member is not needed to unpack it, and some writers leave it out.
    if (sizes[0] !== 0 || method === Method.stored) size = whole(sizes[0]!, size);
  }
  return { name, version, flags, method, crc, size, storedBytes, hasWholeFields: areWholeFields(extra) };
}

const withSlashes = (name: string) => name.replaceAll("\\", "/");

/** The first fact on which the two disagree so that a program may fail, if there is any. */
export function disagreement(header: Header, entry: DirectoryEntry): string | undefined {
  if (header.name !== entry.name && withSlashes(header.name) !== withSlashes(entry.name)) return "name";
  if (header.method !== entry.method) return "compression method";
  if (header.size !== entry.size || header.storedBytes !== entry.storedBytes) return "size";
  if (header.crc !== entry.crc) return "CRC";
  if (header.version !== entry.version && entry.version > UNZIP_VERSION) return "format version";
  if (header.flags & Flag.encrypted) return "encryption";
  return header.hasWholeFields ? undefined : "extra fields";
}

/** Whether the two give the same name with other separators, or with another claim that it is UTF-8. */
export const isSpelledOtherwise = (header: Header, entry: DirectoryEntry) =>
  header.name !== entry.name || ((header.flags ^ entry.flags) & Flag.utf8) !== 0;

/** Whether the CRC and the sizes that follow a member's data are those of its entry. Their signature is optional. */
export function hasRightDescriptor(input: ByteReader, { crc, storedBytes, size }: DirectoryEntry): boolean {
  const bytes = input.take(DESCRIPTOR.longest);
  if (!bytes) return false;
  const has = (at: number, value: number) => bytes.readUInt32LE(at) === value >>> 0;
  const fitsAt = (at: number) =>
    has(at, crc) && has(at + 4, storedBytes) && (has(at + 8, size) || has(at + 12, size));
  return (has(0, DESCRIPTOR.signature) && fitsAt(4)) || fitsAt(0);
}
