// How lists write sums and name their algorithms.
import { nameOf } from "../../../fs/paths.ts";
import { ALGORITHMS, ANY_ALGORITHM_NAMES, type AnyAlgorithm } from "../../../hash/algorithms.ts";
import type { Listed } from "./listed.ts";

/** A pattern for the names of algorithms, also of those that dirlog lacks. */
export const TAG = String.raw`(?:md[245]|sha[-_]?\d[\d/-]*|blake-?[23][bs]?(?:-?\d+)?|xxh\d+|crc-?32c?|(?:rmd|ripemd)-?160|sm3|tiger|whirlpool)`;
const BASE64 = "(?:[a-z0-9+/]{22}==|[a-z0-9+/]{27}=|[a-z0-9+/]{38}==|[a-z0-9+/]{43}=|[a-z0-9+/]{86}==)";
/** A pattern for sums of at least 128 bits, in hex or Base64. */
export const SUM = `(?:[0-9a-f]{32}(?:[0-9a-f]{32}){0,3}|[0-9a-f]{40}|[0-9a-f]{56}|${BASE64})`;

/** A pattern for a whole text in either case, in which the words SUM and TAG stand for the patterns above. */
export const form = ({ raw }: TemplateStringsArray) =>
  RegExp(`^(?:${raw[0]!.replaceAll("SUM", SUM).replaceAll("TAG", TAG)})$`, "is");

const IN_BASE64 = form`SUM|[a-z\d+/]{64}`;
const HEADING = form`\W*(TAG)[ -]?(?:(?:check)?sums?|hash(?:es)?|digests?)?\W*`;

export function algorithmOfTag(tag: string): AnyAlgorithm | undefined {
  const plain = tag.toLowerCase().replace(/(?<=^sha)2-|[-_]/g, "");
  return ANY_ALGORITHM_NAMES.find((name) => name === plain || ALGORITHMS[name].aliases?.includes(plain));
}

/** The algorithm of a heading such as `BLAKE3 sums:`. A sentence that only mentions one decides nothing. */
export const algorithmOfHeading = (text: string) => algorithmOfTag(HEADING.exec(text)?.[1] ?? "");

/** The algorithm that the name of a list tells, as `B2SUMS`, `x.b3` and `sums-blake3.txt` do. */
export function algorithmOfFile(file: string): AnyAlgorithm | undefined {
  const name = nameOf(file).replace(/(\.(txt|asc|gz))+$/i, "");
  const word = /(?:^|[_-])([a-z0-9]+?)([_-]?(?:check)?sums?)?$/i.exec(name.split(".").at(-1)!);
  // On its own, a word as short as b3 counts only as an extension.
  if (!word || (word[1]!.length === 2 && !word[2] && !name.endsWith(`.${word[1]}`))) return undefined;
  return algorithmOfTag(word[1]!);
}

/** Whether a word is a sum in hex, or was one before a few of its characters were spoiled. */
export const isMostlyHex = (word: string) => word.replace(/[0-9a-f]/gi, "").length <= word.length / 8;

function inHex(sum: string): string {
  if (/^[0-9a-f]+$/i.test(sum)) return sum.toLowerCase();
  if (/^[0-9a-f]{2,8}(?:[ :-]+[0-9a-f]{2,8})+$/i.test(sum)) return sum.replace(/[ :-]/g, "").toLowerCase();
  if (IN_BASE64.test(sum) && !isMostlyHex(sum)) return Buffer.from(sum, "base64").toString("hex");
  throw new Error("the sum is damaged: it is neither hex nor Base64");
}

/**
 * Gives the algorithm and the sum in lower-case hex, or undefined if the tag names an algorithm that dirlog lacks.
 * Without a tag, it takes the first algorithm of that length: the one asked for, that of the file name or the heading.
 */
export function readSum({ sum, tag, heading }: Listed, asked?: AnyAlgorithm, ofFile?: AnyAlgorithm) {
  const tagged = tag === undefined ? undefined : algorithmOfTag(tag);
  if (tag !== undefined && !tagged) return undefined;
  const hex = inHex(sum);
  const fits = (name: AnyAlgorithm | undefined) => name && ALGORITHMS[name].digits === hex.length;
  const fault = (cause: string) => new Error(`a sum of ${hex.length} digits is ${cause}`);
  if (tagged && !fits(tagged)) throw fault(`not ${tag}`);
  const stated = tagged ?? [asked, ofFile, heading].find(fits);
  if (!stated && ofFile === "blake2b" && hex.length % 8 === 0)
    throw fault("not BLAKE2b of 512 bits, the only length of it that dirlog has");
  // The table of algorithms has the usual one of each length first.
  const algorithm = stated ?? ANY_ALGORITHM_NAMES.find(fits);
  if (algorithm) return [algorithm, hex] as [AnyAlgorithm, string];
  const other = hex.length === 16 ? "XXH64 or another algorithm" : "an algorithm";
  throw fault(`damaged, or is of ${other} that dirlog lacks`);
}
