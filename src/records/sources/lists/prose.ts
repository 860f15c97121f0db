// Tells prose, which is skipped, from lines with a sum and from damaged ones, which are an error.
import { countOf } from "../../../text/counts.ts";
import { quoteName } from "../../../text/quote.ts";
import { looksLikeFile, TOTAL } from "./cells.ts";
import { fault, type List, type Listed, type Row, warn } from "./listed.ts";
import { likelyForm, NO_LINE } from "./other-forms.ts";
import { hasLostItsSum, type Table } from "./sumless-rows.ts";
import { form, isMostlyHex } from "./sums.ts";

/** Hex that is no file's sum: in a sentence, or in a field of a Debian control file. */
const OTHER_HEX = /(^|\s)(commit|revision|fingerprint):? +[\da-f]{7,64}\b|^(Dgit|Git-Tag-\w+|Build-Ids): .*/i;

/** Whether a line with a `sum` is a comment, markup or a sentence. A file's name may look like any of them. */
export function isRemark({ folder: { exists } }: List, text: string, sum: string): boolean {
  const isFile = () => exists(text.slice(0, text.lastIndexOf(sum) - 1)) || exists(text.split(/[\s,|]/)[0]!);
  return (/^[#;]|^<.*>\s*$/.test(text) || OTHER_HEX.test(text)) && !isFile();
}

const DAMAGED = [
  // The start or the end of a line is lost.
  form`\\?(?=[a-f]*\d)(?!\d{1,4}\b|\d{8}$|\d{8} \w)[\da-f]{4,}(?: [ *].*|\t.*)?|\d+  [\da-f]{6,}`,
  form`\\?TAG *\((?:.*\) ?=.*|[^)]*)|.*\) ?= ?[\da-f]{4,}|TAG\s+\S.*\s(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{6,}`,
  form`(?:.*[\t,;|]|.*\.[a-z]\w*:? +(?:\d+ +)?|\d+ )(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{8,}`,
  // The row of a table has a file's name, and nothing else but numbers.
  form`(?=.*[\t,;|])(?:[-\d "]*[\t,;|])*[^\t,;|]+\.[a-z]\w*(?:[\t,;|"][-\d\s,;|"]*)?`,
  // The sum is in another alphabet, or is split into groups.
  form`(?=\S*[a-z\d])[\w+/=-]{24,} [ *]\S.*|(?:[\da-f]{2,8} +){7,}[\da-f]{2,8}|.*[\da-f]{32}.*`,
];

/** Whether a line that could not be read seems to have held a sum. A key's ID of 16 digits is none. */
function looksDamaged(text: string): boolean {
  const plain = text.replace(OTHER_HEX, "").replace(/\bhttps?:\S+/gi, "");
  const isSum = (word: string, at: number) => word.length >= (at === 0 ? 12 : 20) && isMostlyHex(word);
  return DAMAGED.some((sign) => sign.test(plain.trim())) || !!plain.match(/[^\s:,;"|]+/g)?.some(isSum);
}

const causeOfDamage = ({ text }: Row) =>
  /\b[\da-f]{32}-\d+\b/.test(text) ? "the ETag of an upload in several parts is no sum of the file" : NO_LINE;

/** A last word that is hex but for one character, which may be all that is left of a sum. */
const LAST_WORD = /(?<=\S)[\s:]+((?=[a-z]*\d)[0-9a-f]*[g-z]?[0-9a-f]*)\s*$/i;

/** A name before its sum has the shape of a sentence, and only the rest of the list can tell the two apart. */
export function withoutProse(list: List, all: Listed[], unread: Row[], tables: Table[]): Listed[] {
  const { folder } = list;
  const certain = all.filter(({ mayBeProse, sum }) => !mayBeProse && sum !== "");
  if (certain.length === all.length && all.length > 0 && unread.length === 0) return all;
  const doubtful = all.filter(({ mayBeProse }) => mayBeProse);
  const models = certain[0] ? certain : doubtful.filter(({ name }) => looksLikeFile(name));
  const lengths = new Set(models.map(({ sum }) => sum.length));
  const files = new Set(doubtful.filter(({ sum }) => lengths.has(sum.length)).map(({ name }) => name));
  // SFV has comments for its prose.
  const isSfv = !certain[0] && (/\.sfv$/i.test(list.file) || doubtful.every(({ sum }) => sum.length === 8));
  const isFile = (name: string) => (looksLikeFile(name) && !/\s\w+:\/\//.test(name)) || folder.exists(name);
  // A date or a key in a heading is unlike the list's sums, and follows no file's name.
  const isDate = (sum: string) => certain[0] && /^\d{8}$/.test(sum) && !lengths.has(8);
  const isProse = ({ name, sum }: Listed) =>
    isDate(sum) ? !folder.exists(name!) : !files.has(name) && !isFile(name!);
  const sentences = new Set(isSfv || !models[0] ? [] : doubtful.filter(isProse));
  const listed = all.filter((item) => item.sum !== "" && !sentences.has(item));

  function hasLostSum(text: string): boolean {
    const last = doubtful[0] && (LAST_WORD.exec(text) ?? (isSfv && / ()\w{8}\s*$/.exec(text)));
    if (!last) return false;
    const [name, isLong] = [text.slice(0, last.index), last[1]!.length > 4];
    return folder.exists(name) || (isSfv ? isLong || isFile(name) : isLong && isFile(name));
  }
  const isComment = ({ text }: Row) => /^[#;]/.test(text);
  const prose = unread.filter((row) => !isComment(row) && !TOTAL.test(row.text));
  const damaged = prose.find(({ text }) => looksDamaged(text) || hasLostSum(text));
  const cause = damaged ? causeOfDamage(damaged) : "there is neither a snapshot nor a checksum in this file";
  if (!listed[0]) throw fault(list, likelyForm(prose) ?? cause, damaged?.line ?? 1);
  if (damaged) throw fault(list, cause, damaged.line);

  const named = new Set(listed.length < all.length ? listed.map(({ name }) => name) : []);
  const unused = listed.length < all.length ? all.filter(({ name }) => !named.has(name)) : [];
  const lost = unused.find(({ name, sum, tag }) => !sum && (tag || isSfv) && isFile(name!));
  if (lost) throw fault(list, `no sum follows for ${quoteName(lost.name!)}`, lost.line);
  for (const { line } of sentences) for (const table of tables) table.rows.delete(line);
  const loneNames = unused.flatMap((item) => (item.sum ? [] : { ...item, text: item.name! }));
  const broken = [...prose, ...loneNames].find((row) =>
    tables.some((table) => hasLostItsSum(list, table, row)),
  );
  if (broken) throw fault(list, "this row of the table has no sum, or a damaged one", broken.line);

  const isFolder = (text: string) =>
    folder.find(text.replace(/^[-\d\s,;|"]*[\s,;|"]|[\s,;|"][-\d\s,;|"]*$/g, ""))?.isDirectory();
  warnOfSkipped(list, [...unused, ...prose.filter(({ text }) => !isFolder(text))], "without a checksum");
  warnOfSkipped(list, unread.filter(isComment), "with a checksum, taken to be commented out");
  return listed;
}

export function warnOfSkipped(list: List, skipped: Listed[], kind: string): void {
  const [first, second] = skipped.map(({ line }) => line).sort((a, b) => a - b);
  const where = `${second ? "the first is " : ""}line ${first}`;
  if (first) warn(list, `skipped ${countOf(skipped.length, "line")} ${kind} (${where})`);
}
