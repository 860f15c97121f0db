// Reads a tar in one pass: V7, ustar, GNU and pax.
//
// No library does this job. The package `tar` decodes names as UTF-8, which loses other bytes, and neither it nor
// `tar-stream` reads sparse members.
import { formatCount } from "../../../text/counts.ts";
import { quoteName } from "../../../text/quote.ts";
import { type ByteReader, isAllZeros } from "./byte-reader.ts";
import {
  andOthers,
  checkLimit,
  cutShort,
  damaged,
  type Member,
  type Members,
  onePart,
  type Warn,
} from "./member.ts";
import { checkEnd, RecordBuffer } from "./tar-end.ts";
import {
  BLOCK,
  decimal,
  FIELDS,
  hasValidChecksum,
  numberAt,
  pathIn,
  paxTime,
  readPaxRecords,
  roundUpToBlock,
  textAt,
} from "./tar-header.ts";
import { isConsistent, readGnuMap, readPaxMap, sparseContent } from "./tar-sparse.ts";

/** By its type flag. POSIX has any other member read as a file. "D" is a folder of an incremental dump. */
const TYPES: Record<string, Member["type"]> = {
  1: "hardlink",
  2: "symlink",
  3: "special",
  4: "special",
  5: "folder",
  6: "special",
  D: "folder",
};

/** Headers that describe what follows: pax for one member or all, GNU's long names, a label, and a Solaris ACL. */
const EXTENSIONS = "xXgLKVA";

const laterVolume = () => onePart("dirlog cannot read the volumes of `tar --multi-volume`");
const invalidHeader = (start: number) => damaged(`the header at byte ${formatCount(start)} is invalid`);

/** What extension headers have said, by the keys of pax. */
interface Records {
  ofAll: Map<string, string>;
  ofNext: Map<string, string>;
}

function readExtension(input: ByteReader, header: Buffer, flag: string, records: Records): void {
  const start = input.position - BLOCK;
  const size = numberAt(header, FIELDS.size);
  if (!(size >= 0)) throw invalidHeader(start);
  if (flag === "V" && / Volume (?!1$)\d+$/.test(pathIn(header))) throw laterVolume();
  checkLimit("header", size);
  const data = input
    .takeAll(roundUpToBlock(size), () => cutShort("it ends inside a header"))
    .subarray(0, size);
  if (flag === "L" || flag === "K")
    records.ofNext.set(flag === "L" ? "path" : "linkpath", textAt(data, [0, size]));
  else if ("xXg".includes(flag)) {
    const target = flag === "g" ? records.ofAll : records.ofNext;
    if (!readPaxRecords(data, target)) throw invalidHeader(start);
    if (target.has("GNU.volume.filename")) throw laterVolume();
  }
}

/** Gives the member, and the position at which its data ends. */
function readMember(
  input: ByteReader,
  header: Buffer,
  flag: string,
  records: Map<string, string>,
): [Member, end: number] {
  const start = input.position - BLOCK;
  const path = records.get("GNU.sparse.name") || records.get("path") || pathIn(header);
  const target = records.get("linkpath") || textAt(header, FIELDS.target);
  // Before ustar, only a slash at the end marked a folder.
  const type = TYPES[flag] ?? (path.endsWith("/") ? "folder" : "file");
  const [paxSize, time] = [records.get("size"), records.get("mtime")];
  const [seconds, nanoseconds] = time ? paxTime(time) : [numberAt(header, FIELDS.time), 0];
  // Some programs give a folder, a link or a device a size, although no data follows.
  const hasData = type === "file" || flag === "D" || (type === "hardlink" && paxSize);
  const stored = !hasData ? 0 : paxSize ? decimal(paxSize) : numberAt(header, FIELDS.size);
  if (!(stored >= 0)) throw invalidHeader(start);

  const whenShort = () => endsInside(path);
  const nextBlock = () => input.takeAll(BLOCK, whenShort);
  // GNU's own map counts as header, and that of pax as data.
  const gnuMap = flag === "S" ? readGnuMap(header, nextBlock) : undefined;
  const end = input.position + stored;
  const map = gnuMap ?? (type === "file" ? readPaxMap(records, nextBlock) : undefined);
  if (map && !isConsistent(map, end - input.position))
    throw damaged(`the map of the sparse file ${quoteName(path)} is invalid`);
  const content = () => (map ? sparseContent(input, map, whenShort) : input.pieces(stored, whenShort));
  return [{ type, path, target, size: map?.size ?? stored, seconds, nanoseconds, content }, end];
}

const endsInside = (path: string) => cutShort(`it ends inside ${quoteName(path)}`);

export function* readTar(input: ByteReader, warn: Warn): Members {
  const buffer = new RecordBuffer();
  const timeless: string[] = [];
  const records: Records = { ofAll: new Map(), ofNext: new Map() };
  for (let last: string | undefined; ; ) {
    const header = input.take(BLOCK);
    if (!header) throw cutShort(`it has no end mark${last === undefined ? "" : ` after ${quoteName(last)}`}`);
    if (!hasValidChecksum(header)) {
      if (!isAllZeros(header) || records.ofNext.size > 0) throw invalidHeader(input.position - BLOCK);
      if (timeless[0] !== undefined)
        warn(
          `${quoteName(timeless[0])} has an invalid time, which is taken as 1970${andOthers(timeless.length)}`,
        );
      return yield* checkEnd(input, buffer, warn);
    }
    buffer.put(header, input.position - BLOCK);
    const flag = String.fromCharCode(header[FIELDS.type[0]]!);
    if (flag === "M") throw laterVolume();
    if (EXTENSIONS.includes(flag)) {
      readExtension(input, header, flag, records);
      yield;
      continue;
    }
    const { ofAll, ofNext } = records;
    const [member, end] = readMember(
      input,
      header,
      flag,
      ofAll.size ? new Map([...ofAll, ...ofNext]) : ofNext,
    );
    if (ofNext.size > 0) ofNext.clear();
    last = member.path;
    if (Number.isNaN(member.seconds)) {
      timeless.push(member.path);
      member.seconds = 0;
    }
    yield member;
    const next = roundUpToBlock(end);
    while (!input.jumpTo(next)) {
      if (input.some(next - input.position).length === 0) throw endsInside(last);
      yield;
    }
  }
}
