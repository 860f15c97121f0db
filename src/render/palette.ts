import { Kind } from "../fs/batch.ts";
import { typeLetter } from "../fs/stat.ts";
import type { Row } from "../walk/stages/rows.ts";
import { fileTypeOf } from "./file-types.ts";

/** The SGR parameters for an entry's name, such as `1;34`, or none. */
export type Palette = (row: Row) => string | undefined;

const DEFAULTS = { di: "1;34", ln: "36", ex: "32", or: "31", pi: "35", so: "35", bd: "35", cd: "35" };
/** What GNU ls takes for the keys that LS_COLORS does not name. */
const LS_DEFAULTS = {
  di: "01;34",
  ln: "01;36",
  ex: "01;32",
  su: "37;41",
  sg: "30;43",
  st: "37;44",
  ow: "34;42",
  tw: "30;42",
  pi: "33",
  so: "01;35",
  bd: "01;33",
  cd: "01;33",
};

/** The keys for pipes, sockets and devices, by their letters in a long listing. Any other is a broken link. */
const OTHER_KEYS: Record<string, string> = { p: "pi", s: "so", b: "bd", c: "cd" };

/** The keys of LS_COLORS that may apply to an entry, strongest first, as ls ranks them. */
function keysOf({ type, stat }: Row): (string | false)[] {
  const has = (bits: number) => ((stat?.mode ?? 0) & bits) !== 0;
  if (type === "folder")
    return [has(0o1000) && has(0o2) && "tw", has(0o2) && "ow", has(0o1000) && "st", "di"];
  return [has(0o4000) && "su", has(0o2000) && "sg", has(0o111) && "ex", (stat?.links ?? 0) > 1 && "mh"];
}

/** The palette that ls would make of `lsColors`, or else our own. Only values made of digits and semicolons reach the terminal. */
export function createPalette(lsColors: string | undefined): Palette {
  const kinds = new Map(Object.entries(lsColors ? LS_DEFAULTS : DEFAULTS));
  const endings: [ending: string, color: string][] = [];
  for (const [, key, color] of (lsColors ?? "").matchAll(/(?:^|:)([^:=]+)=([\d;]*|target)(?=:|$)/g)) {
    const visible = /^0*$/.test(color!) || (color === "target" && key !== "ln") ? "" : color!;
    if (key!.startsWith("*")) endings.unshift([key!.slice(1), visible]);
    else kinds.set(key!, visible);
  }
  const lowerEndings = endings.map(([ending, color]) => [ending.toLowerCase(), color] as const);

  const byEnding = (name: string) => {
    if (!lsColors) return fileTypeOf(name).color;
    const lower = name.toLowerCase();
    return (endings.find(([end]) => name.endsWith(end)) ??
      lowerEndings.find(([end]) => lower.endsWith(end)))?.[1];
  };
  return (row) => {
    const ofOther =
      row.type === "other" ? kinds.get(OTHER_KEYS[typeLetter(row.stat?.mode ?? 0)] ?? "or") : undefined;
    if (ofOther && (row.link === undefined || row.stat?.kind !== Kind.special)) return ofOther;
    if (row.link !== undefined && kinds.get("ln") !== "target") return kinds.get("ln");
    if (row.type === "other") return ofOther;
    const key = keysOf(row).find((key) => key && kinds.get(key));
    if (key) return kinds.get(key);
    return row.type === "file" ? (byEnding(row.name) ?? kinds.get("fi") ?? kinds.get("no")) : undefined;
  };
}
