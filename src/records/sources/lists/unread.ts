// Tells what a line is that no form has read: prose, a damaged sum line, or part of another kind of file.
import { isMostlyHex, TAG } from "./sums.ts";

type Kind = [sign: RegExp, name: string];

/** One such line settles it. They are looked for first, since some would pass for a name and its sum. */
const OTHER_FORMS: Kind[] = [
  [
    /^\/set \w+=|\s(type=(file|dir|link)\b|(md5|sha\d+)(digest)?=[0-9a-f]{32}.* \w+=|\w+digest=)/,
    "an mtree specification",
  ],
  [/^(magnet:\?|ed2k:\/\/)/, "a list of magnet or ed2k links"],
  [/^(DIST|EBUILD|AUX|MISC) \S+ \d+ [A-Z]/, "a Gentoo Manifest"],
  [/^Checksums-Sha\d+:\s*$/, "a Debian control file"],
  [/^\S+ v\S+ h1:/, "a go.sum file, whose sums are not those of files"],
  [/,sha256=[\w-]{43},\d+$/, "the RECORD of a Python package"],
  [/^BagIt-Version\s*:/, "a bag's declaration; give it as the file bagit.txt in its bag"],
  [/[\0-\x08\x0e-\x19]/, "binary data"],
];

/** These only explain why a list has failed, since such a line may also stand among sums. */
const LIKELY_FORMS: Kind[] = [
  [/^\d{5,10} +\d+ \S/, "the output of cksum or sum, whose algorithms dirlog lacks"],
  [/^-----BEGIN PGP SIGNATURE|^untrusted comment:/, "a signature; give the list that it signs"],
  [/^-----BEGIN PGP/, "a PGP key or message"],
  [/^<(!doctype html|html)/i, "a web page"],
  [/^<(\?xml|\w+>)/, "XML"],
  [/^\[\s*(\{|$)/, "JSON"],
];

const nameIn = (kinds: Kind[], text: string) => kinds.find(([sign]) => sign.test(text))?.[1];
export const otherFormOf = (text: string) => nameIn(OTHER_FORMS, text);
export const likelyFormOf = (text: string) => nameIn(LIKELY_FORMS, text);

const DAMAGED = [
  // The start or the end of a line is lost.
  /^\\?(?=[a-f]*\d)(?!\d{1,4}\b|\d{8}$|\d{8} \w)[0-9a-f]{4,}( [ *]|\t|$)/i,
  new RegExp(String.raw`^\\?${TAG} *\((.*\) ?=|[^)]*$)|\) ?= ?[0-9a-f]{4,}$`, "i"),
  /^\d+ {2}[0-9a-f]{6,}$/i,
  new RegExp(String.raw`^${TAG}\s+\S.*\s(?=\d*[a-f])(?=[a-f]*\d)[0-9a-f]{6,}$`, "i"),
  // The sum is in another alphabet, or is split into groups.
  /^(?=\S*[a-z\d])[\w+/=-]{24,} [ *]\S/i,
  /^([0-9a-f]{2,8} +){7,}[0-9a-f]{2,8}$/i,
  /[0-9a-f]{32}/i,
];

/** Whether a line that could not be read seems to have held a sum. */
export function looksDamaged(text: string): boolean {
  const plain = text.trim().replace(/\bhttps?:\S+|\b(commit|revision):? [0-9a-f]{7,64}\b/gi, "");
  const words = plain.split(/[\s:,;"]+/).filter((word) => /\w/.test(word));
  const isSum = (word = "", least: number) => word.length >= least && isMostlyHex(word);
  // A key's ID of 16 digits often ends a sentence.
  return DAMAGED.some((sign) => sign.test(plain)) || isSum(words[0], 12) || isSum(words.at(-1), 20);
}
