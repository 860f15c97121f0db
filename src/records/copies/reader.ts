// Reads the files that may be copies of each other: a sample of the large ones, and then whole.
import { ALGORITHMS, type AnyAlgorithm } from "../../hash/algorithms.ts";
import type { FileVersion, Hashed } from "../../hash/hash-file.ts";
import type { FileRequest, Hasher } from "../../hash/hasher.ts";
import { SAMPLE_BYTES } from "../../hash/sample.ts";
import type { SourceEntry } from "../entry.ts";
import { inGroups, type Work } from "../groups.ts";
import { copyVersion } from "../sources/look-up.ts";
import type { Disk } from "../sources/source.ts";

/** A smaller file is read whole in about the time that its sample would take. */
const SAMPLED_FROM_BYTES = 256 * 1024;

export const isWorthSampling = (size: number) => size >= SAMPLED_FROM_BYTES;

/** Two different files with the same sum can be made for these. */
const WEAK: AnyAlgorithm[] = ["md5", "sha1", "xxh128", "crc32"];

/**
 * The algorithm that decides whether files are equal, where dirlog can choose it: the first strong one of those that
 * are `wanted` anyway, or else the fastest strong one.
 */
export async function strongAlgorithm(wanted: (AnyAlgorithm | undefined)[]): Promise<AnyAlgorithm> {
  const found = wanted.find((name) => name && !WEAK.includes(name));
  if (found) return found;
  await ALGORITHMS.blake3.load?.();
  return ALGORITHMS.blake3.hasAddon?.() ? "blake3" : "sha256";
}

/** A file to read. If it cannot be read, its disk's observer gets the problem, and `use` is not called. */
export interface Read<Result> {
  disk: Disk;
  entry: SourceEntry;
  fromStorage?: boolean;
  use(result: Result): void;
}

function requestOf({ disk, entry, fromStorage }: Read<never>): Omit<FileRequest, "algorithms" | "use"> {
  const { path, inode } = entry;
  return { source: disk, path, inode, isLink: false, version: entry as FileVersion, fromStorage };
}

export class FileReader {
  private bytesExpected = 0;

  constructor(
    private readonly hasher: Hasher,
    private readonly algorithms: AnyAlgorithm[],
  ) {
    hasher.prepare(algorithms, undefined);
  }

  /** Files whose samples differ are not equal. Equal samples prove nothing. */
  *sample(reads: Iterable<Read<string>>, count: number): Work {
    this.expect(count * SAMPLE_BYTES);
    yield* this.run(reads, (read) => ({
      ...requestOf(read),
      algorithms: [],
      isSample: true,
      use: ({ sums }) => read.use(sums.crc32!),
    }));
  }

  /** Gives each file's entry with its sums. `bytes` is their total size, for the progress bar. */
  *hash(reads: Iterable<Read<SourceEntry>>, bytes: number): Work {
    this.expect(bytes);
    yield* this.run(reads, (read) => ({
      ...requestOf(read),
      algorithms: this.algorithms,
      use(hashed: Hashed) {
        const entry = { ...read.entry, sums: hashed.sums };
        copyVersion(entry, hashed);
        read.use(entry);
      },
    }));
  }

  private expect(bytes: number): void {
    this.bytesExpected += bytes;
    this.hasher.expect([this.bytesExpected].values());
  }

  private *run<Item>(reads: Iterable<Item>, requestFor: (read: Item) => FileRequest): Work {
    for (const _ of this.hasher.inOrder(inGroups(reads), (read, reader) => reader.hash(requestFor(read))))
      yield [];
  }
}
