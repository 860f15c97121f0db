// CRC-32, for the lines of a snapshot, for keys and for the members of a zip. It is synchronous.
import lazy from "../lazy.cjs";

/** A text counts as its UTF-8. `soFar` is the CRC of the bytes that came before. */
type Crc32 = (data: string | Uint8Array, soFar?: number) => number;

let table: Int32Array | undefined;

export const crc32ByTable: Crc32 = (data, soFar = 0) => {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  let crc = ~soFar;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 0xff]!;
  return ~crc >>> 0;
};

/** Node has a function for it only from 20.15 on. */
export const crc32: Crc32 = process.versions.bun
  ? Bun.hash.crc32
  : (data, soFar) => (lazy.zlib().crc32 ?? crc32ByTable)(data, soFar);
