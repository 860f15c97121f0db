// A name is any run of bytes. As a string, each byte that is not part of valid UTF-8 stands as the lone
// surrogate U+DC80 to U+DCFF. Valid UTF-8 never decodes to one of those, so the mapping loses nothing.

const ESCAPED_BYTES = /([\udc80-\udcff]+)/u;

/** Matches, in Latin-1 text, a run of valid UTF-8 sequences or else one stray byte. */
const UTF8_RUN =
  /((?:[\0-\x7f]|[\xc2-\xdf][\x80-\xbf]|\xe0[\xa0-\xbf][\x80-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]{2}|\xed[\x80-\x9f][\x80-\xbf]|\xf0[\x90-\xbf][\x80-\xbf]{2}|[\xf1-\xf3][\x80-\xbf]{3}|\xf4[\x80-\x8f][\x80-\xbf]{2}){1,512})|[\x80-\xff]/g;

/** The same memory as a Buffer. A Buffer that crosses to another thread arrives as a plain Uint8Array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The inverse of {@link nameToBytes}. */
export function bytesToName(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const buffer = asBuffer(bytes);
  const text = buffer.toString("utf8", start, end);
  if (!text.includes("\ufffd")) return text;
  return buffer
    .toString("latin1", start, end)
    .replace(UTF8_RUN, (match, valid?: string) =>
      valid ? Buffer.from(valid, "latin1").toString() : String.fromCharCode(0xdc00 + match.charCodeAt(0)),
    );
}

/**
 * Gives the exact bytes of a name or path that dirlog handed out.
 *
 * In such a string, a byte that is not valid UTF-8 stands as a lone surrogate (U+DC80 to U+DCFF), which
 * `node:fs` would turn into another name. Pass `Buffer.from(nameToBytes(path))` instead.
 */
export function nameToBytes(name: string): Uint8Array {
  if (name.isWellFormed()) return Buffer.from(name);
  const parts = name
    .split(ESCAPED_BYTES)
    .map((part, at) => Buffer.from(part, at % 2 === 1 ? "latin1" : "utf8"));
  return Buffer.concat(parts);
}

/** A path in the form that `node:fs` takes without loss. */
export function systemPath(path: string): string | Buffer {
  return path.isWellFormed() ? path : asBuffer(nameToBytes(path));
}

/** One character per byte, so that string comparison and patterns work on bytes. */
export function byteString(name: string): string {
  return /^[\0-\x7f]*$/.test(name) ? name : asBuffer(nameToBytes(name)).toString("latin1");
}

/** Whether a name could be written in another Unicode normalization form. */
export const hasUnicodeForms = (name: string) => /[^\0-\x7f]/.test(name);
