// The last line of a snapshot, with its counts and its checksum.
import { crc32 } from "../../../hash/crc32.ts";
import { isInward } from "../../entry.ts";
import type { LeftOut } from "../source.ts";
import { damaged, type Fields, isStrings, readCount } from "./fields.ts";

/** How many lines of each kind a snapshot has. */
export interface LineCounts {
  entries: number;
  gone: number;
  replaced: number;
}

/** What the closing line says, apart from its checksum. */
export interface Closing extends LeftOut, LineCounts {
  mounts: readonly string[];
}

/** The lines' CRC-32 values are added up, so that their order and their line ends do not matter. */
export const addToChecksum = (checksum: number, line: string) => (checksum + crc32(line)) >>> 0;

const inHex = (checksum: number) => checksum.toString(16).padStart(8, "0");

/** `checksum` is that of all lines before this one. */
export function closingLine(closing: Closing, checksum: number): string {
  const { entries, overLimit, hidden, special, gone, replaced, mounts } = closing;
  const line = JSON.stringify({
    end: true,
    entries,
    overLimit,
    hidden: hidden || undefined,
    special: special || undefined,
    gone: gone || undefined,
    replaced: replaced || undefined,
    mounts: mounts.length > 0 ? mounts : undefined,
  });
  return `${line.slice(0, -1)},"checksum":"${inHex(addToChecksum(checksum, line))}"}`;
}

/** Whether a closing line's checksum is that of the lines before it and of itself, or has been turned off. */
export function matchesChecksum(text: string, { checksum: stated }: Fields, checksum: number): boolean {
  return stated === null || stated === inHex(addToChecksum(checksum, text.replace(/,"checksum":"\w*"/, "")));
}

/** `counted` says how many lines of each kind stand before this one. */
export function readClosingLine(fields: Fields, counted: LineCounts): Closing {
  const { entries, overLimit = 0, hidden = 0, special = 0, gone = 0, replaced = 0, mounts = [] } = fields;
  const miscounted = (count: number, noun: string, stated: unknown) =>
    new Error(
      `${count} ${noun} stand before a closing line that counts ${JSON.stringify(stated)}; the snapshot is damaged`,
    );
  if (entries !== counted.entries) throw miscounted(counted.entries, "entries", entries);
  if (gone !== counted.gone) throw miscounted(counted.gone, "files that have gone", gone);
  if (replaced !== counted.replaced) throw miscounted(counted.replaced, "replaced versions", replaced);
  if (!isStrings(mounts) || !mounts.every((path) => path === "" || isInward(path))) throw damaged("mounts");
  return {
    ...counted,
    hidden: readCount(hidden, "hidden"),
    special: readCount(special, "special"),
    overLimit: readCount(overLimit, "overLimit"),
    mounts,
  };
}
