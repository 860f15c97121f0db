// Where no header says which column has the names, a row is read by its shape. A size or the label of a commit has
// the same shape beside its sum as a file's name, so such a guess needs evidence, or it would invent a file.
import { inQuotes } from "../../../text/quote.ts";
import { kindOf, looksLikeFile, mayNameFile } from "./cells.ts";
import { ADDRESS } from "./compared-folder.ts";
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

function hasEvidence({ folder }: List, guess: Guess, isLikeFile: (name: string) => boolean): boolean {
  const { rows, listed, isTitledOtherwise } = guess;
  if (!isTitledOtherwise && rows.some(isAsCoreutils)) return true;
  return listed.some(({ name }) => isLikeFile(name!)) || listed.some(({ name }) => folder.find(name!));
}

/** Whether a name with a slash could as well be a branch, a tag or a repository, such as `github.com/x/y`. */
function mayBeReference({ folder }: List, name: string): boolean {
  const [top = "", ...rest] = name.split("/");
  if (rest.length === 0 || /^(\.{0,2}|[a-z]:)$/i.test(top) || folder.find(top)) return false;
  const startsWithHost = /\w\.[a-z]{2,}$/i.test(top) && !ADDRESS.test(name);
  return startsWithHost || !looksLikeFile(rest.at(-1));
}

/** A slash is evidence enough only in a list that has no rows with better evidence. */
function withoutEvidence(list: List, all: Listed[], guesses: Guess[]): Guess[] {
  const isSurelyPath = (name: string) => mayNameFile(name) && !mayBeReference(list, name);
  const weak = guesses.filter((guess) => guess.listed[0] && !hasEvidence(list, guess, isSurelyPath));
  if (weak.length === 0) return weak;
  const weakItems = new Set(weak.flatMap(({ listed }) => listed));
  const proven = all.filter((item) => item.sum !== "" && !weakItems.has(item));
  if (proven.length === 0) return weak.filter((guess) => !hasEvidence(list, guess, mayNameFile));
  const topOf = (name = "") => name.slice(0, name.indexOf("/") + 1);
  const tops = new Set(proven.map(({ name }) => topOf(name)));
  return weak.filter(({ listed }) => !listed.some(({ name }) => topOf(name) !== "" && tops.has(topOf(name))));
}

/** Whether the would-be names are sizes, dates, sums or the like. A lone dash stands for standard input. */
function areNoNames({ listed, isTitledOtherwise }: Guess): boolean {
  const isFact = (name: string) => name !== "-" && (kindOf([name]) !== "text" || NUMBERING.test(name));
  return isTitledOtherwise || listed.every(({ name }) => isFact(name!) || LABEL.test(name!));
}

/** Takes out the rows whose name is a guess without evidence, with a warning. It throws if no other sum is left. */
export function withoutInventedNames(list: List, all: Listed[], guesses: Guess[]): Listed[] {
  const unproven = withoutEvidence(list, all, guesses);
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
  const isLeftToProse = ({ mayBeProse, name, sum }: Listed) =>
    mayBeProse && !looksLikeFile(name) && others[0] && !lengths.has(sum.length);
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
