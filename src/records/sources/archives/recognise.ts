// Tells an archive by its content. The readers are loaded only once a file has turned out to be one.
import { attempt } from "../../../fs/errors.ts";
import { gunzip, isGzip } from "../../../fs/gzip.ts";
import type { Input } from "../../../fs/text-file.ts";
import { FileError } from "../../../text/lines.ts";
import type { OpenOptions, Source } from "../source.ts";
import { isAllZeros } from "./byte-reader.ts";
import { ArchiveFile } from "./file.ts";
import { type ArchiveFormat, pipeAdvice } from "./format.ts";
import { BLOCK, looksLikeTar, TAR_HEAD_BYTES } from "./tar-header.ts";
import { findEnd, startsLikeZip } from "./zip-end.ts";

const ZSTD = /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/;

/** What dirlog cannot unpack itself: how it starts, what it is, and a command that writes it out as a tar. */
const FOREIGN: [start: RegExp, what: string, command: string][] = [
  [/^\xfd7zXZ\0/, "compressed with xz", "xz -dc "],
  [/^BZh[1-9](1AY&SY|\x17rE8P)/, "compressed with bzip2", "bzip2 -dc "],
  [/^\x04\x22\x4d\x18/, "compressed with LZ4", "lz4 -dc "],
  [/^LZIP\x01/, "compressed with lzip", "lzip -dc "],
  [/^\x1f\x9d/, "compressed with compress", "gzip -dc "],
  [/^7z\xbc\xaf\x27\x1c/, "a 7z archive", "bsdtar -cf - @"],
  [/^Rar!\x1a\x07/, "a RAR archive", "bsdtar -cf - @"],
];

/** How encrypted files start: those of age and OpenSSL, and those of GnuPG in text, for a password or for a key. */
const ENCRYPTED =
  /^(age-encryption\.org\/|Salted__|-----BEGIN (PGP MESSAGE|AGE ENCRYPTED FILE)-----|[\x8c\xc3].[\x04-\x06]|(\x84.|\x85..)\x03)/s;

/** A middle part of a split archive has no mark, so only its name tells. */
const PART_NAME = /\.(z\d{2,}|(zip|7z|tar|tgz|gz|zst)\.\d{2,})$/i;

function unpackedHead(head: Buffer): Buffer | undefined {
  for (const piece of gunzip([head], TAR_HEAD_BYTES)) return piece;
  return undefined;
}

function formatOf(input: Input): ArchiveFormat | undefined {
  const { file, head } = input;
  const refusal = (cause: string) => new FileError(file, undefined, cause);
  if (looksLikeTar(head)) return "tar";
  if (startsLikeZip(head)) return "zip";
  if (isGzip(head)) {
    // Damage this early is left to the reader of text, which reports it as damaged gzip data.
    const inner = attempt(() => unpackedHead(head));
    if (inner && startsLikeZip(inner)) throw refusal("it is a zip inside gzip; unpack the gzip first");
    return inner && looksLikeTar(inner) ? "tar.gz" : undefined;
  }
  const start = head.toString("latin1", 0, 64);
  if (ZSTD.test(start)) return "tar.zst";
  const [, what, command] = FOREIGN.find(([pattern]) => pattern.test(start)) ?? [];
  if (command) throw refusal(`it is ${what}; ${pipeAdvice(command, file)}`);
  if (ENCRYPTED.test(start))
    throw refusal("it is encrypted; decrypt it into a pipe, and give `-` in its place");
  // A zip that unpacks itself starts with a program, and the last part of a split one with anything.
  const seekable = head.includes(0) && ArchiveFile.of(input);
  if (seekable && findEnd(seekable) !== undefined) return "zip";
  if (PART_NAME.test(file) && head.includes(0))
    throw refusal("by its name, it is one part of several of an archive; join the parts first");
  if (isAllZeros(head.subarray(0, BLOCK)) && !isAllZeros(head))
    throw refusal("it starts with a block of zeros; if it is a tar, its first header is wiped");
  return undefined;
}

export async function openArchive(input: Input, options: OpenOptions): Promise<Source | undefined> {
  const format = formatOf(input);
  return format && new (await import("./source.ts")).ArchiveSource(input, format, options);
}
