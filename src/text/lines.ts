// Splits text in any of the encodings that people save into lines.
import { bytesToName } from "./names.ts";
import { quoteName } from "./quote.ts";

export const LONGEST_LINE_BYTES = 1024 * 1024;

export type NumberedLine = [text: string, number: number];

/** A fault in a file, with the place where it stands. */
export class FileError extends Error {
  constructor(file: string, line: number | undefined, cause: string) {
    super(`${quoteName(file)}${line === undefined ? "" : `, line ${line}`}: ${cause}`);
  }
}

/** Goes by a byte-order mark or, in UTF-16 that lacks one, by the zero half of an ASCII character. */
export function detectEncoding(head: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const [a, b, c, d] = head;
  if ((a === 0 && b === 0 && (c === 0xfe || (c === 0 && d))) || (a && c === 0 && d === 0)) return "utf-32";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return "utf-16be";
  return "utf-8";
}

export interface LineOptions {
  /** The encoding that the text is declared to have. Without this, it is detected. */
  encoding?: string | undefined;
  /** Whether lines may end in NUL, as those of `sha256sum -z` do. */
  allowsNul?: boolean;
}

/** Takes the next bytes, or nothing at the end. */
type Decode = (bytes?: Buffer) => string;

/** The standard name of an encoding that can be read, or else undefined. */
export function encodingNamed(label: string): string | undefined {
  // To a TextDecoder, this name means Windows-1252.
  if (/^(iso[-_]?8859-1|latin-?1)$/i.test(label)) return "latin1";
  try {
    return new TextDecoder(label as "utf-8").encoding;
  } catch {
    return undefined;
  }
}

/** Undefined for UTF-8, whose bytes are kept as they are. */
function decoderFor(file: string, head: Buffer, declared: string | undefined): Decode | undefined {
  const detected = detectEncoding(head);
  if (detected === "utf-32") throw new FileError(file, 1, "the text is UTF-32; save it as UTF-8");
  const named = declared && encodingNamed(declared);
  if (named && head.length > 0 && named.startsWith("utf-16") !== (detected !== "utf-8"))
    throw new FileError(file, 1, `the text is not in ${declared}, which is its declared encoding`);
  const encoding = detected === "utf-8" ? (named ?? detected) : detected;
  if (encoding === "utf-8") return undefined;
  if (encoding === "latin1") return (bytes) => bytes?.toString("latin1") ?? "";
  const decoder = new TextDecoder(encoding as "utf-16");
  return (bytes) => (bytes ? decoder.decode(bytes, { stream: true }) : decoder.decode());
}

function* asUtf8(file: string, chunks: Iterable<Buffer>, declared: string | undefined): Generator<Buffer> {
  let decode: Decode | undefined;
  let isFirst = true;
  for (const chunk of chunks) {
    if (isFirst) decode = decoderFor(file, chunk, declared);
    isFirst = false;
    yield decode ? Buffer.from(decode(chunk)) : chunk;
  }
  if (decode) yield Buffer.from(decode());
}

/** Zeros in a run, or among sums that line feeds keep apart, are damage and no line ends. */
const hasNulEnds = (text: string) =>
  /^[^\0{#;][^\0]*\0/.test(text) && !/\0[\0#;]|\n[^\0\n]*[0-9a-f]{32}| [0-9a-f]{8}\r?\n/i.test(text);

function detectLineEnd(head: Buffer, allowsNul: boolean | undefined): "\n" | "\r" | "\0" {
  if (allowsNul && head.includes(0) && hasNulEnds(head.toString("latin1"))) return "\0";
  return !head.includes("\n") && head.subarray(0, -1).includes("\r") ? "\r" : "\n";
}

/**
 * Yields each line without its end, and its number. The text may be UTF-8 or UTF-16, with or without a
 * byte-order mark. Lines end in LF or CRLF, or in CR where the file has no LF at its start. Bytes that are
 * not UTF-8 are kept, as in names. Throws a {@link FileError} as soon as a line passes the limit.
 */
export function* splitLines(
  file: string,
  chunks: Iterable<Buffer>,
  { encoding, allowsNul }: LineOptions = {},
): Generator<NumberedLine> {
  let rest: Buffer = Buffer.alloc(0);
  let lineEnd: ReturnType<typeof detectLineEnd> | undefined;
  let number = 0;
  const tidy = (line: string) =>
    line.slice(line.startsWith("\ufeff") ? 1 : 0, line.endsWith("\r") && lineEnd !== "\0" ? -1 : undefined);
  for (const chunk of asUtf8(file, chunks, encoding)) {
    lineEnd ??= detectLineEnd(chunk, allowsNul);
    const firstEnd = chunk.indexOf(lineEnd);
    // Only the line that spans two chunks is copied.
    const first = Buffer.concat([rest, firstEnd < 0 ? chunk : chunk.subarray(0, firstEnd)]);
    if (first.length > LONGEST_LINE_BYTES) {
      // Other tools write a whole document on one line.
      const kind = number === 0 && { "{": "JSON", "[": "JSON", "<": "XML" }[String.fromCharCode(first[0]!)];
      const hint = kind ? `; this seems to be ${kind} of another tool` : "";
      throw new FileError(file, number + 1, `the line is longer than the limit of 1 MiB${hint}`);
    }
    const lastEnd = chunk.lastIndexOf(lineEnd);
    rest = lastEnd < 0 ? first : chunk.subarray(lastEnd + 1);
    if (lastEnd < 0) continue;
    yield [tidy(bytesToName(first)), ++number];
    if (lastEnd === firstEnd) continue;
    for (const line of bytesToName(chunk, firstEnd + 1, lastEnd).split(lineEnd)) yield [tidy(line), ++number];
  }
  if (rest.length > 0) yield [tidy(bytesToName(rest)), ++number];
}
