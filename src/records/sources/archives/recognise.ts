// Tells an archive by its content. The readers are loaded only once a file has turned out to be one.
import { attempt } from "../../../fs/errors.ts";
import { gunzip, isGzip } from "../../../fs/gzip.ts";
import type { Input } from "../../../fs/text-file.ts";
import { FileError } from "../../../text/lines.ts";
import type { OpenOptions, Source } from "../source.ts";
import { isAllZeros } from "./byte-reader.ts";
import { ArchiveFile } from "./file.ts";
import { describeByName, describeForeign, FOREIGN_HEAD_BYTES } from "./foreign.ts";
import type { ArchiveFormat } from "./format.ts";
import { BLOCK, looksLikeTar, TAR_HEAD_BYTES } from "./tar-header.ts";
import { holdsZip, LONGEST_TRAILER, startsLikeZip } from "./zip-end.ts";

const ZSTD = /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/;

/** It stops at damage, which the reader of the tar or the text then reports. Small pieces lose little to that. */
function unpackedHead(head: Buffer): Buffer {
  const pieces: Buffer[] = [];
  let length = 0;
  attempt(() => {
    for (const piece of gunzip([head], BLOCK)) {
      pieces.push(Buffer.from(piece));
      length += piece.length;
      if (length >= Math.max(TAR_HEAD_BYTES, FOREIGN_HEAD_BYTES)) break;
    }
  });
  return Buffer.concat(pieces);
}

function formatOf(input: Input): ArchiveFormat | undefined {
  const { file, head } = input;
  const refuse = (cause: string | undefined | false) => {
    if (cause) throw new FileError(file, undefined, cause);
  };
  if (looksLikeTar(head)) return "tar";
  if (startsLikeZip(head)) return "zip";
  if (isGzip(head)) {
    const inner = unpackedHead(head);
    if (looksLikeTar(inner)) return "tar.gz";
    refuse(startsLikeZip(inner) && "it is a zip inside gzip; unpack the gzip first");
    refuse(describeForeign(inner, file, "gzip -d"));
    return undefined;
  }
  if (ZSTD.test(head.toString("latin1", 0, 4))) return "tar.zst";
  refuse(describeForeign(head, file));
  // A zip that unpacks itself starts with a program, and the last part of a split one with anything. Text is most
  // likely a snapshot or a list, so only its very end is searched.
  const isBinary = head.includes(0);
  const seekable = ArchiveFile.of(input);
  if (seekable && holdsZip(seekable, isBinary ? LONGEST_TRAILER : 0)) return "zip";
  refuse(/[\0-\x08]/.test(head.toString("latin1", 0, 4096)) && describeByName(file));
  const isWiped = isAllZeros(head.subarray(0, BLOCK)) && !isAllZeros(head);
  refuse(isWiped && "it starts with a block of zeros; if it is a tar, its first header is wiped");
  return undefined;
}

export async function openArchive(input: Input, options: OpenOptions): Promise<Source | undefined> {
  const format = formatOf(input);
  return format && new (await import("./source.ts")).ArchiveSource(input, format, options);
}
