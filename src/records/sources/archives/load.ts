// The one pass over an archive, which hashes its members and leaves a tree of them.
import { canDecode, DecodingError } from "../../../fs/decoder.ts";
import { causeOf, codeOf } from "../../../fs/errors.ts";
import { ALGORITHMS, type AnyAlgorithm } from "../../../hash/algorithms.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError } from "../../../text/lines.ts";
import type { Work } from "../../groups.ts";
import type { ReadOptions } from "../source.ts";
import { ByteReader, isAllZeros } from "./byte-reader.ts";
import { describeForeign } from "./foreign.ts";
import { type ArchiveFormat, pipeAdvice } from "./format.ts";
import { ungzip } from "./gzip.ts";
import type { ArchiveInput } from "./input.ts";
import { LegacyMembers } from "./legacy-members.ts";
import { ArchiveFault, cutShort, damaged, type Members, type Warn } from "./member.ts";
import { MemberTree } from "./member-tree.ts";
import { readTar } from "./tar.ts";
import { BLOCK, looksLikeTar } from "./tar-header.ts";
import { readZip } from "./zip.ts";
import { unzstd } from "./zstd.ts";

/** A step is a header, or a piece of content of at most 256 KiB. This many take a few milliseconds at most. */
const STEPS_PER_TURN = 32;

/** What the pass over an archive leaves. */
export interface Contents {
  /** It lacks the members in `legacy`, whose paths depend on a code page. */
  tree: MemberTree;
  legacy: LegacyMembers;
  warnings: string[];
}

function* readPackedTar(pieces: Generator<Buffer>, warn: Warn): Members {
  try {
    yield* readTar(ByteReader.of(pieces), warn);
  } finally {
    pieces.return(undefined);
  }
}

function* readGzippedTar(bytes: ByteReader, warn: Warn): Members {
  let trailer = 0;
  function* pieces() {
    trailer = yield* ungzip(bytes);
  }
  try {
    yield* readPackedTar(pieces(), warn);
  } catch (error) {
    // The tar needed more, so those bytes were meant to be a further stream.
    throw trailer > 0 ? damaged("its gzip data is invalid (incorrect header check)") : error;
  }
  if (trailer > 0) warn(`ignored ${countOf(trailer, "byte")} after the gzip data`);
}

/** zstd is taken for an archive unseen, since not every runtime can look inside. */
function* startingWithTar(pieces: Generator<Buffer>, name: string): Generator<Buffer> {
  const input = ByteReader.of(pieces);
  try {
    const first = input.take(BLOCK);
    if (!first || !(looksLikeTar(first) || isAllZeros(first))) {
      const advice = `if that is a snapshot or a list, ${pipeAdvice("zstd -dc ", name)}`;
      const foreign = describeForeign(first ?? input.remainder, name, "zstd -d");
      throw new ArchiveFault(foreign ?? `its zstd data holds no tar; ${advice}`);
    }
    yield first;
    yield* input.rest();
  } finally {
    pieces.return(undefined);
  }
}

function membersOf(format: ArchiveFormat, input: ArchiveInput, warn: Warn): Members {
  if (format === "zip") {
    if (input.file) return readZip(input.file, input.name, warn);
    throw new ArchiveFault(
      "a zip lists its members at its end, so it must be a file and cannot come from a pipe",
    );
  }
  const bytes = input.fromStart();
  if (format === "tar") return readTar(bytes, warn);
  if (format === "tar.gz") return readGzippedTar(bytes, warn);
  if (canDecode("ZstdDecompress")) return readPackedTar(startingWithTar(unzstd(bytes), input.name), warn);
  throw new ArchiveFault(
    `it is compressed with zstd, which this version of Node lacks; ${pipeAdvice("zstd -dc ", input.name)}`,
  );
}

function* gather(members: Members, { tree, legacy }: Contents, readsContent: boolean): Work {
  const { algorithms } = tree;
  let steps = 0;
  const isTurnOver = () => ++steps % STEPS_PER_TURN === 0;
  for (const member of members) {
    if (isTurnOver()) yield [];
    if (!member) continue;
    const digests = member.type === "file" ? algorithms.map((name) => ALGORITHMS[name].create()) : [];
    // Reading a member also checks it, so that is done for a folder too.
    if (readsContent || member.isSizeInDoubt?.()) {
      for (const piece of member.content()) {
        for (const digest of digests) digest.update(piece);
        if (isTurnOver()) yield [];
      }
    }
    const sums = digests.map((digest) => digest.digest("hex")).join("");
    (member.legacyName ? legacy : tree).add(member, sums);
  }
}

/** The cause of a fault in the archive or of a failed read. Anything else is thrown on. */
function causeOfFault(error: unknown, format: ArchiveFormat, name: string): string {
  if (error instanceof ArchiveFault) return error.message;
  if (error instanceof DecodingError) {
    if (error.code.endsWith("windowTooLarge"))
      return `its zstd window is over the limit of 128 MiB; ${pipeAdvice("zstd -dc --long=31 ", name)}`;
    const data = `its ${format === "tar.gz" ? "gzip" : "zstd"} data`;
    return (
      error.isCutShort ? cutShort(`${data} ends early`) : damaged(`${data} is invalid (${error.message})`)
    ).message;
  }
  if (/^E[A-Z0-9]+$/.test(codeOf(error))) return `cannot be read: ${causeOf(error)}`;
  throw error;
}

/** It passes over the members' data where nothing needs that. Any fault is a `FileError`. */
export function* loadArchive(
  input: ArchiveInput,
  format: ArchiveFormat,
  algorithms: AnyAlgorithm[],
  readOptions: ReadOptions | undefined,
): Work<Contents> {
  // A comparison or a save must not pass a zip that fails its own checks, even where it needs no sums.
  const testsCrcs = format === "zip" && readOptions?.sizesOnly === false;
  try {
    if (readOptions?.fromStorage) input.bypassCache();
    const contents: Contents = {
      tree: new MemberTree(algorithms),
      legacy: new LegacyMembers(),
      warnings: [],
    };
    const members = membersOf(format, input, (text) => contents.warnings.push(text));
    yield* gather(members, contents, algorithms.length > 0 || testsCrcs);
    if (input.file?.hasChanged()) throw new ArchiveFault("it changed while it was being read");
    return contents;
  } catch (error) {
    throw new FileError(input.name, undefined, causeOfFault(error, format, input.name));
  } finally {
    input.close();
  }
}
