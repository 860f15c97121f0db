// Each object and typed array in a message costs microseconds, and a folder has a dozen. So the arrays of many
// folders cross between threads in one block of memory, and other fields only where a folder has any.
import type { Batch } from "../../fs/batch.ts";
import { NONE } from "../../fs/contents.ts";
import { STAT_WIDTH } from "../../fs/stat.ts";
import { type Folder, newFolder, type Size } from "../folder.ts";

type Extras = Pick<Folder, "hidden" | "unlisted" | "problems" | "unread" | "links" | "branches" | "more"> &
  Pick<Batch, "wide">;

export interface Packed {
  /** For each folder: a header, its stats, its names, and its lists of indexes. */
  memory: ArrayBuffer;
  paths: string[];
  sizes: Size[];
  extras: Map<number, Extras>;
}

/** The words of a folder's header. */
const Header = { depth: 0, index: 1, names: 2, nameBytes: 3, files: 4, folders: 5, others: 6, flags: 7 };
const Flag = { hasStats: 1, hasDotNames: 2 };
const HEADER_WORDS = 8;

/** Every part of the block starts at a multiple of 8 bytes. */
const wordsFor = (bytes: number) => ((bytes + 7) >> 3) * 2;
const bytesOf = ({ starts, count }: Batch) => starts[count]! - starts[0]!;

function wordsOfFolder({ names, files, folders, others, stats }: Folder): number {
  const indexes = names.count + 1 + files.length + folders.length + others.length;
  return (
    HEADER_WORDS +
    (stats ? names.count * STAT_WIDTH * 2 : 0) +
    wordsFor(bytesOf(names)) +
    wordsFor(indexes * 4)
  );
}

function extrasOf({
  names,
  hidden,
  unlisted,
  problems,
  unread,
  links,
  branches,
  more,
}: Folder): Extras | undefined {
  const hasAny =
    names.wide.length + hidden.length + unlisted.length + problems.length > 0 || links || branches || more;
  return hasAny ? { wide: names.wide, hidden, unlisted, problems, unread, links, branches, more } : undefined;
}

function packFolder(
  folder: Folder,
  doubles: Float64Array,
  words: Uint32Array,
  bytes: Buffer,
  first: number,
): void {
  const { depth, index, names, files, folders, others, stats } = folder;
  const { count, starts } = names;
  const flags = (stats ? Flag.hasStats : 0) | (folder.hasDotNames ? Flag.hasDotNames : 0);
  words.set([depth, index, count, bytesOf(names), files.length, folders.length, others.length, flags], first);
  let word = first + HEADER_WORDS;
  if (stats) {
    doubles.set(stats, word / 2);
    word += stats.length * 2;
  }
  names.bytes.copy(bytes, word * 4, starts[0], starts[count]);
  const shift = word * 4 - starts[0]!;
  word += wordsFor(bytesOf(names));
  for (let at = 0; at <= count; at++) words[word++] = starts[at]! + shift;
  words.set(files, word);
  words.set(folders, word + files.length);
  words.set(others, word + files.length + folders.length);
}

export function pack(folders: Folder[]): Packed {
  const memory = new ArrayBuffer(folders.reduce((sum, folder) => sum + wordsOfFolder(folder) * 4, 0));
  const [doubles, words, bytes] = [new Float64Array(memory), new Uint32Array(memory), Buffer.from(memory)];
  const packed: Packed = { memory, paths: [], sizes: [], extras: new Map() };
  let word = 0;
  for (const folder of folders) {
    packFolder(folder, doubles, words, bytes, word);
    word += wordsOfFolder(folder);
    const extras = extrasOf(folder);
    if (extras) packed.extras.set(packed.paths.length, extras);
    if (folder.size) packed.sizes[packed.paths.length] = folder.size;
    packed.paths.push(folder.path);
  }
  return packed;
}

/** The kinds of the names are left behind, since the entries have been sorted into lists by kind. */
const NO_KINDS = new Uint8Array(0);

export function unpack({ memory, paths, sizes, extras }: Packed): Folder[] {
  const [header, bytes, words] = [new Uint32Array(memory), Buffer.from(memory), new DataView(memory)];
  let word = 0;
  const nextList = (length: number) => {
    word += length;
    return length === 0 ? NONE : new Uint32Array(memory, (word - length) * 4, length);
  };
  return paths.map((path, at) => {
    const first = word;
    const count = header[first + Header.names]!;
    word += HEADER_WORDS;
    const flags = header[first + Header.flags]!;
    const stats = flags & Flag.hasStats ? new Float64Array(memory, word * 4, count * STAT_WIDTH) : undefined;
    word += (stats?.length ?? 0) * 2 + wordsFor(header[first + Header.nameBytes]!);
    const names: Batch = { count, bytes, words, starts: nextList(count + 1), kinds: NO_KINDS, wide: [] };
    const folder = newFolder(path, header[first + Header.depth]!, header[first + Header.index]!, names);
    folder.stats = stats;
    folder.hasDotNames = (flags & Flag.hasDotNames) !== 0;
    folder.size = sizes[at];
    folder.files = nextList(header[first + Header.files]!);
    folder.folders = nextList(header[first + Header.folders]!);
    folder.others = nextList(header[first + Header.others]!);
    word += word % 2;
    if (!extras.has(at)) return folder;
    const { wide, ...rest } = extras.get(at)!;
    names.wide = wide;
    return Object.assign(folder, rest);
  });
}
