// How lists write sums and name their algorithms.
import { nameOf } from "../../../fs/paths.ts";
import { ALGORITHMS, type AnyAlgorithm } from "../../../hash/algorithms.ts";
import type { Listed } from "./listed.ts";

/** A pattern for the names of algorithms, also of those that dirlog lacks. */
export const TAG = String.raw`(?:md[245]|sha[-_]?\d[\d/-]*|blake-?[23][bs]?(?:-?\d+)?|xxh\d+|crc-?32c?|(?:rmd|ripemd)-?160|sm3|tiger|whirlpool)`;
/** Patterns for sums of at least 128 bits. */
export const HEX = "(?:[0-9a-f]{128}|[0-9a-f]{96}|[0-9a-f]{64}|[0-9a-f]{56}|[0-9a-f]{40}|[0-9a-f]{32})";
export const BASE64 =
  "(?:[a-z0-9+/]{22}==|[a-z0-9+/]{27}=|[a-z0-9+/]{38}==|[a-z0-9+/]{43}=|[a-z0-9+/]{86}==)";

const NAMES = Object.keys(ALGORITHMS) as AnyAlgorithm[];
/** The table of algorithms has the usual one of each length first. */
const BY_DIGITS = new Map(NAMES.toReversed().map((name) => [ALGORITHMS[name].digits, name]));
const HEADING = new RegExp(String.raw`^\W*(${TAG})[ -]?(?:(?:check)?sums?|hash(?:es)?|digests?)?\W*$`, "i");

export function algorithmOfTag(tag: string): AnyAlgorithm | undefined {
  const plain = tag
    .toLowerCase()
    .replace(/^sha2-/, "sha")
    .replace(/[-_]/g, "");
  return NAMES.find((name) => name === plain || ALGORITHMS[name].aliases?.includes(plain));
}

/** The algorithm of a heading such as `BLAKE3 sums:`. A sentence that only mentions one decides nothing. */
export function algorithmOfHeading(text: string): AnyAlgorithm | undefined {
  const tag = HEADING.exec(text)?.[1];
  return tag === undefined ? undefined : algorithmOfTag(tag);
}

/** The algorithm that the name of a list tells, as `B2SUMS`, `x.b3` and `sums-blake3.txt` do. */
export function algorithmOfFile(file: string): AnyAlgorithm | undefined {
  const name = nameOf(file).replace(/(\.(txt|asc|gz))+$/i, "");
  const word = /(?:^|[._-])([a-z0-9]+?)([._-]?(?:check)?sums?)?$/i.exec(
    name.slice(name.lastIndexOf(".") + 1),
  );
  // On its own, a word as short as b3 counts only as an extension.
  if (!word || (word[1]!.length === 2 && !word[2] && !name.endsWith(`.${word[1]}`))) return undefined;
  return algorithmOfTag(word[1]!);
}

/** Whether a word is a sum in hex, or was one before a few of its characters were spoiled. */
export const isMostlyHex = (word: string) => word.replace(/[0-9a-f]/gi, "").length <= word.length / 8;

const IN_BASE64 = new RegExp(`^(?:${BASE64}|[a-z0-9+/]{64})$`, "i");

function inHex(sum: string): string {
  if (/^[0-9a-f]+$/i.test(sum)) return sum.toLowerCase();
  if (/^[0-9a-f]{2,8}(?:[ :-]+[0-9a-f]{2,8})+$/i.test(sum)) return sum.replace(/[ :-]/g, "").toLowerCase();
  if (IN_BASE64.test(sum) && !isMostlyHex(sum)) return Buffer.from(sum, "base64").toString("hex");
  throw new Error("the sum is damaged: it is neither hex nor Base64");
}

/**
 * Gives the algorithm and the sum in lower-case hex, or undefined if the tag names an algorithm that dirlog lacks.
 * Without a tag, it takes the first `preferred` algorithm of that length: the one asked for, or that of the file name.
 */
export function readSum(
  { sum, tag, heading }: Listed,
  preferred: [asked?: AnyAlgorithm | undefined, ofFile?: AnyAlgorithm | undefined],
): [AnyAlgorithm, string] | undefined {
  const tagged = tag === undefined ? undefined : algorithmOfTag(tag);
  if (tag !== undefined && !tagged) return undefined;
  const hex = inHex(sum);
  const fits = (name: AnyAlgorithm | undefined) => name && ALGORITHMS[name].digits === hex.length;
  const digits = `a sum of ${hex.length} digits`;
  if (tagged && !fits(tagged)) throw new Error(`${digits} is not ${tag}`);
  const algorithm = tagged ?? preferred.find(fits) ?? (fits(heading) ? heading : undefined);
  if (algorithm) return [algorithm, hex];
  if (preferred[1] === "blake2b" && hex.length % 8 === 0)
    throw new Error(`${digits} is not BLAKE2b of 512 bits, the only length of it that dirlog has`);
  const usual = BY_DIGITS.get(hex.length);
  if (usual) return [usual, hex];
  const other = hex.length === 16 ? "XXH64 or another algorithm" : "an algorithm";
  throw new Error(`${digits} is damaged, or is of ${other} that dirlog lacks`);
}
