// Where no header says which column has the names, a row is read by its shape. A size or the label of a commit has
// the same shape beside its sum as a file's name, so such a guess needs evidence, or it would invent a file.
import { inQuotes } from "../../../text/quote.ts";
import { kindOf, mayNameFile } from "./cells.ts";
import { fault, type List, type Listed, type Row } from "./listed.ts";
import { warnOfSkipped } from "./prose.ts";
import { form } from "./sums.ts";

/** The rows of a table without a header, and the sums that have been read from them. */
export interface Guess {
  rows: Row[];
  listed: Listed[];
  /** Whether the rows stand below titles, none of which is about names. */
  isTitledOtherwise: boolean;
}

/** What release notes call the sums that are of no file. */
const LABEL = form`(?:\w+ )?(?:commit|revision|fingerprint|digest|(?:build|image|key)[ -]id|signing key)(?: (?:id|hash|sha))?:?`;
/** A version, or the number of an item. */
const NUMBERING = form`v?\d[\d.]*\)?|#\d+`;
const ADVICE = 'if these are names, a header such as "name,sha256" says so';

/** Two blanks or a star behind the sum leave no doubt that a name follows. */
const isAsCoreutils = ({ name, sum, text }: Row) =>
  name !== undefined && /^ [ *]/.test(text.slice(sum.length));

function hasEvidence({ folder }: List, { rows, listed, isTitledOtherwise }: Guess): boolean {
  if (!isTitledOtherwise && rows.some(isAsCoreutils)) return true;
  return listed.some(({ name }) => mayNameFile(name)) || listed.some(({ name }) => folder.find(name!));
}

/** Whether the would-be names are sizes, dates, sums or the like. A lone dash stands for standard input. */
function areNoNames({ listed, isTitledOtherwise }: Guess): boolean {
  const isFact = (name: string) => name !== "-" && (kindOf([name]) !== "text" || NUMBERING.test(name));
  return isTitledOtherwise || listed.every(({ name }) => isFact(name!) || LABEL.test(name!));
}

/** Takes out the rows whose name is a guess without evidence, with a warning. It throws if no other sum is left. */
export function withoutInventedNames(list: List, all: Listed[], guesses: Guess[]): Listed[] {
  const unproven = guesses.filter((guess) => guess.listed[0] && !hasEvidence(list, guess));
  const labelled = guesses
    .filter(({ rows }) => !rows.every(isAsCoreutils))
    .flatMap(({ listed }) => listed.filter(({ name }) => LABEL.test(name!) && !list.folder.find(name!)));
  if (unproven.length + labelled.length === 0) return all;

  const doubted = new Set([...unproven.flatMap(({ listed }) => listed), ...labelled]);
  const others = all.filter((item) => item.sum !== "" && !doubted.has(item));
  // A list may well have only names such as README. Then it takes more to reject them.
  const rejected = others[0]
    ? [...doubted]
    : [...unproven.filter(areNoNames).flatMap(({ listed }) => listed), ...labelled];
  const named = new Set(others.map(({ name }) => name));
  const lengths = new Set(others.map(({ sum }) => sum.length));
  // `withoutProse` knows more of the lines that could be sentences, and passes over those whose sum is unlike the rest.
  const isLeftToProse = ({ mayBeProse, sum }: Listed) => mayBeProse && others[0] && !lengths.has(sum.length);
  const invented = new Set(rejected.filter((item) => !named.has(item.name) && !isLeftToProse(item)));
  const kept = all.filter((item) => !invented.has(item));

  const [first] = invented;
  if (first && !kept.some(({ sum }) => sum !== "")) {
    const cause = `the sums have no file names beside them, only such cells as ${inQuotes(first.name!)}`;
    throw fault(list, `${cause}; ${ADVICE}`, first.line);
  }
  const byLine = new Map(Array.from(invented, (item) => [item.line, item]));
  warnOfSkipped(list, [...byLine.values()], "whose sum seems to be of no file");
  return kept;
}
