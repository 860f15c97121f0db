// The CRC-32 of a short text, for the lines of a snapshot and for keys. It is synchronous and loads nothing.

let table: Int32Array | undefined;

function byTable(text: string): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    return crc;
  });
  let crc = -1;
  for (const byte of Buffer.from(text)) crc = (crc >>> 8) ^ table[(crc ^ byte) & 0xff]!;
  return ~crc >>> 0;
}

/** That of the text's UTF-8. Node has a function for it only from 20.15 on. */
export const crc32: (text: string) => number = process.versions.bun ? Bun.hash.crc32 : byTable;
