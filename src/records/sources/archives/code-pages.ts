// A zip does not say which code page its names are in, unless that is UTF-8. This guesses the code page from the
// names alone, or finds the one under which they match other names.
import { isUtf8 } from "node:buffer";
import { bytesToName } from "../../../text/names.ts";
import { forEach, type Work } from "../../groups.ts";
import { tellingNames } from "../legacy-names.ts";
import iconv from "./iconv.cjs";
import type { LegacyName } from "./member.ts";
import { withSlashes } from "./zip-fields.ts";

/** One way to read all legacy names of a zip. */
export interface Reading {
  /** Such as `CP932`. Without a code page, the names keep their bytes. */
  codePage: string | undefined;
  /** Whether a name that is valid UTF-8 is taken as that. A short name in a code page may be so by chance. */
  prefersUtf8: boolean;
}

/** The share of a name's bytes above ASCII that stand for likely text. It gets the bytes and what they decode to. */
type Likelihood = (bytes: string, text: string) => number;

const countHigh = (text: string) => text.replace(/[\0-\x7f]/g, "").length;

/** A word of an alphabet is likely if it fits `letters`, and has no capital behind a small letter. */
function wordsOf(letters: RegExp): Likelihood {
  return (_, text) => {
    let likely = 0;
    for (const [, word = "", next] of text.matchAll(/([a-zA-Z\x80-\uffff]+)(?=(\\?))/g)) {
      if (!letters.test(word) || /\p{Ll}\p{Lu}/u.test(word)) continue;
      // That backslash could as well be the second byte of a character.
      likely += countHigh(word) - (next && countHigh(word.at(-1)!) ? 0.5 : 0);
    }
    return likely / countHigh(text);
  };
}

/** East Asian code pages keep their common characters in ranges of their own. A rare one counts a little. */
function pairsOf(common: RegExp, character = /[\x81-\xfe]./gs): Likelihood {
  return (bytes) => {
    const characters = bytes.match(character) ?? [];
    const likely = characters.filter((pair) => common.test(pair)).length;
    return likely / (characters.length || 1) || 0.1;
  };
}

const LATIN = wordsOf(/^(?=.*[a-zA-Z])\p{Script=Latin}+$/u);
const CYRILLIC = wordsOf(/^[ЁёА-я]{2,}$/u);

/** The code pages that may be guessed. Of two that are equally likely, the earlier is taken. */
const GUESSES: [codePage: string, Likelihood][] = [
  ["CP437", LATIN],
  [
    "CP932",
    pairsOf(/^(\x81[\x40-\x5b\x69-\x7a]|[\x82\x83\x88-\x98].)/s, /[\x81-\x9f\xe0-\xfc].|[\xa1-\xdf]/gs),
  ],
  ["CP949", pairsOf(/^[\xb0-\xc8][\xa1-\xfe]/)],
  ["CP936", pairsOf(/^[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/)],
  ["CP950", pairsOf(/^[\xa1\xa4-\xc6]/)],
  ["CP866", CYRILLIC],
  ["CP850", LATIN],
  ["CP852", LATIN],
  ["CP1252", LATIN],
  ["CP1251", CYRILLIC],
];

/** A comparison also tries the other code pages of DOS and Windows, and those that were common on Unix and the Mac. */
const CODE_PAGES = [
  ...GUESSES.map(([codePage]) => codePage),
  ...[720, 737, 775, 855, 857, 858, 860, 861, 862, 863, 865, 869, 874].map((number) => `CP${number}`),
  ...[1250, 1253, 1254, 1255, 1256, 1257, 1258].map((number) => `CP${number}`),
  ...["GB18030", "EUC-JP", "KOI8-R", "KOI8-U", "ISO-8859-2", "ISO-8859-15", "MacRoman"],
];

const MOST_SAMPLED = 2000;

const bytesOf = ({ bytes }: LegacyName) => Buffer.from(bytes, "latin1");

/** Undefined if the code page has no such characters. */
function decode(name: LegacyName, codePage: string): string | undefined {
  const text = iconv().decode(bytesOf(name), codePage);
  return text.includes("\ufffd") ? undefined : text;
}

/** A name is split only after it has been decoded. One that cannot be decoded keeps its bytes. */
export function pathUnder({ codePage, prefersUtf8 }: Reading, name: LegacyName): string {
  const bytes = bytesOf(name);
  const isDecoded = codePage !== undefined && !(prefersUtf8 && isUtf8(bytes));
  const path = (isDecoded && decode(name, codePage)) || bytesToName(bytes);
  return name.isFromDos ? withSlashes(path) : path;
}

/** Programs on Unix write a name's bytes as they are, so only the names from DOS and Windows get a code page. */
export function guessReading(names: LegacyName[]): Reading {
  const coded = names.filter((name) => name.isFromDos && !isUtf8(bytesOf(name)));
  if (coded.length === 0) return { codePage: undefined, prefersUtf8: true };
  const sample = coded.filter((_, at) => at % Math.ceil(coded.length / MOST_SAMPLED) === 0);
  const scores = GUESSES.map(([codePage, likelihood]) =>
    sample.reduce((score, name) => {
      const text = decode(name, codePage);
      return score + (text === undefined ? -1 : likelihood(name.bytes, text));
    }, 0),
  );
  const [codePage, likelihood] = GUESSES[scores.indexOf(Math.max(...scores))]!;
  // Chance makes valid UTF-8 of likely text only in the code pages with two bytes for a character.
  const prefersUtf8 = likelihood === LATIN || coded.length * 2 < names.length;
  return { codePage, prefersUtf8 };
}

/** The reading under which the most of `others` appear, if any do. The guess wins a tie. */
export function* matchReading(
  names: LegacyName[],
  guess: Reading,
  others: ReadonlySet<string>,
): Work<Reading | undefined> {
  if (others.size === 0) return undefined;
  const preferences = names.some((name) => isUtf8(bytesOf(name))) ? [true, false] : [true];
  const readings = [undefined, ...CODE_PAGES].flatMap((codePage) =>
    preferences.map((prefersUtf8) => ({ codePage, prefersUtf8 })),
  );
  let best: { reading?: Reading; matches: number } = { matches: 0 };
  for (const reading of [guess, ...readings]) {
    const found = new Set<string>();
    let isComplete = true;
    yield* forEach(names, (name) => {
      for (const part of tellingNames(pathUnder(reading, name))) {
        if (others.has(part)) found.add(part);
        else isComplete = false;
      }
    });
    if (found.size > best.matches) best = { reading, matches: found.size };
    if (isComplete || found.size === others.size) break;
  }
  return best.reading;
}
