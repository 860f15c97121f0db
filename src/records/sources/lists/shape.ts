// Finds the columns of a table without a header, by the shape of all its rows and by what the folder holds.
import { inQuotes } from "../../../text/quote.ts";
import { BLANKS, cellsOf, kindOf, looksLikeFile, nameIn, sizeIn, split, textOf, WIDE } from "./cells.ts";
import { sampleOf } from "./compared-folder.ts";
import { fault, type List, type Row, warn } from "./listed.ts";

/** How many columns are looked for, and how many where names hold the delimiter. */
const [MOST_COLUMNS, MOST_MERGED] = [100, 10];
/** How coreutils and SFV write a name and its sum. To find more columns in such lines takes proof. */
const USUAL = /^[\da-f]{8,}(?: [ *]|\t)\S|^\S+( \S+)* [0-9a-f]{8}$/i;
const isRowNumber = (cells: string[]) => cells.every((n, at) => (at ? +n > +cells[at - 1]! : +n <= 1));
const ADVICE = 'a header such as "md5,size,name", over columns with commas or tabs, would settle that';

/** Weighs one reading of the rows: `width` columns, with the name in column `name`. Undefined if it is ruled out. */
function weigh({ folder }: List, sample: string[][], delimiter: string, width: number, name: number) {
  const rows = sample.filter((parts) => parts.length + 1 >= 2 * width);
  const table = rows.map((parts) => cellsOf(parts, width, name));
  const cells = table[0]!.map((_, at) => table.map((row) => textOf(row[at])));
  const names = table.map((row) => nameIn(row[name]!, delimiter, folder));
  const kinds = cells.map((column, at) => (at === name ? "name" : kindOf(column)));
  const where = (kind: string) => [...kinds.keys()].filter((at) => kinds[at] === kind);
  const sums = [...where("sum"), ...where("shortSum"), ...(width === 2 ? where("eightDigits") : [])];
  // An address names the file only where no other column does.
  const isOrigin = kindOf(names) === "address" && where("text").some((at) => cells[at]!.some(looksLikeFile));
  if (sums.length === 0 || isOrigin || !names.some(Boolean)) return undefined;

  const sizes = names.map((path) => folder.find(path)).map((stats) => (stats?.isFile() ? stats.size : -1));
  const found = sizes.filter((size) => size >= 0).length;
  const matches = cells.map((column) => column.filter((text, row) => sizeIn(text) === sizes[row]).length);
  const confirmed = Math.max(0, ...matches.filter((n, at) => n === found || !isRowNumber(cells[at]!)));
  if (rows.length < sample.length && found * 2 <= sample.length && !confirmed) return undefined;
  // A number that is the size of few files may be an ID or a time. It takes two files to show that.
  const numbers = where("number").filter((at) => found < 2 && !isRowNumber(cells[at]!));
  const size = confirmed * 2 >= (found || 1) ? matches.indexOf(confirmed) : numbers[numbers[1] ? -1 : 0];

  // A single blank does not show where a name ends, and neither do the blanks that pad a number.
  const gaps = rows.flatMap((row) => [row[2 * name - 1], row[row.length + 2 * (name + 1 - width)]]);
  const isPadded = gaps[0] && gaps.join().includes("   ") && names.every((text) => /^\d+ /.test(text));
  const isApart = !isPadded && gaps.every((gap = "\t") => /^(\s\s+|[\t,;|:])$/.test(gap));
  // These columns could as well be parts of the name, and this name could as well be several columns.
  const words = [...where("text"), ...(found || isApart ? [] : where("number"))].filter((at) => at !== size);
  const isGlued = names.every((text) => /\t| {2}/.test(text) || text.replace(/,? /g, "").includes(delimiter));
  const isClear = isApart && !isGlued && (found > 0 || words.length === 0);
  // Of two readings, the better one has the higher number at the first place where they differ.
  const likeness = [+!isGlued, +names.every(looksLikeFile), +(kindOf(names) !== "sum"), new Set(names).size];
  const tidiness = [-words.length, +(kinds[0] === "tag"), +isApart, where("sum").length && width];
  const merit = [found, confirmed, ...likeness, ...tidiness];
  const columns = { delimiter, width, name, sums: sums.map((at) => ({ at })), size, tag: where("tag")[0] };
  return {
    ...columns,
    first: names[0]!,
    found,
    confirmed,
    hasWords: words.length > 0,
    isGlued,
    isClear,
    merit,
  };
}
type Reading = NonNullable<ReturnType<typeof weigh>>;
const byMerit = (a: Reading, b: Reading) => b.merit.map((n, at) => n - a.merit[at]!).find(Boolean) ?? 0;

/** Tries each number of columns with the name in each of them, until a reading finds all files. */
function readingsOf(list: List, rows: Row[], delimiter: string): Reading[] {
  const sample = sampleOf(rows).map(({ text }) => split(text, delimiter));
  const most = (Math.max(...sample.map((parts) => parts.length)) + 1) / 2;
  const readings: (Reading | undefined)[] = [];
  for (let width = 2; width <= most && !readings.some((way) => way?.found === sample.length); width++) {
    if (width > MOST_MERGED && (width < most || most > MOST_COLUMNS || delimiter === BLANKS)) continue;
    for (let name = width - 1; name >= 0; name--) readings.push(weigh(list, sample, delimiter, width, name));
  }
  return readings.filter((way) => way !== undefined);
}

/** Warns if another reading is not ruled out, and throws if there is no telling. */
export function columnsByShape(list: List, rows: Row[], delimiter: string) {
  // What stands beside the sum may say little about what parts the other columns.
  const other = delimiter === BLANKS ? WIDE : /[\t:]/.test(delimiter) && BLANKS;
  const more = other ? readingsOf(list, rows, other).filter((way) => other === WIDE || !way.hasWords) : [];
  const all = readingsOf(list, rows, delimiter).concat(more.filter(({ width }) => width > 2));
  /** The reading that splits off no more than it must. */
  const whole = all.find((way) => !way.isGlued && !way.hasWords);
  const [best, next] = all.sort((a, b) => byMerit(a, b) || (a.found && b.first.length - a.first.length));
  const unclear = fault(list, `it is not clear which column has the names; ${ADVICE}`, rows[0]!.line);
  const isTie = next && next.width > 2 && byMerit(best!, next) === 0 && !best!.first.includes(next.first);
  const isUsual = whole?.width === 2 && rows.every(({ text }) => USUAL.test(text));
  const isNumber = best && !best.found && best.size !== undefined && /^\d[\d:-]*$/.test(best.first);
  if (!best || ((isTie || isNumber) && !isUsual)) throw unclear;

  const isGuess = best.found === 0 && best.hasWords;
  const isPlausible = !best.hasWords && !isUsual && (best.found > 0 || best.size === undefined);
  // In the usual lines, one number that equals a size may be chance.
  const isProven = best.isClear || best.confirmed > (isUsual ? 1 : 0);
  if (best === whole || isProven || isPlausible) return best;
  if (whole?.found) return whole;
  // Nothing is proven. The usual lines stay whole, and so does a single one, which shows no pattern.
  const isSingle = !rows[1] && (isGuess || rows[0]!.name !== undefined);
  const [chosen, rival] = whole && (isUsual || isSingle) ? [whole, best] : [best, whole];
  const isLikely = looksLikeFile(best.first) && (whole || delimiter !== BLANKS);
  if (chosen === best && isGuess && !isLikely) throw unclear;
  const doubt = rival && `is taken to be ${inQuotes(chosen.first)}, but could be ${inQuotes(rival.first)}`;
  if (doubt) warn(list, `the name ${doubt}; ${ADVICE}`, rows[0]!.line);
  return chosen;
}
