// A name before its sum has the shape of a sentence. Only the rest of the list can tell the two apart.
import type { Listed } from "./listed.ts";

export const looksLikeFile = (name: string) => /\.[a-z]\w*$|[/\\]/i.test(name) && !name.includes("://");

/** A last word that is hex but for one character, which may be all that is left of a sum. */
const LAST_WORD = /(?<=\S)[\s:]+((?=[a-z]*\d)[0-9a-f]*[g-z]?[0-9a-f]*)\s*$/i;

const LABEL = /\b(commit|revision|fingerprint)$/i;

export function nameFirstTests(file: string, all: Listed[], exists: (name: string) => boolean) {
  const doubtful = all.filter(({ mayBeProse, sum }) => mayBeProse && sum !== "");
  const certain = all.filter(({ mayBeProse, sum }) => !mayBeProse && sum !== "");
  const models = certain.length > 0 ? certain : doubtful.filter(({ name }) => looksLikeFile(name!));
  const lengths = new Set(models.map(({ sum }) => sum.length));
  const files = new Set(doubtful.filter(({ sum }) => lengths.has(sum.length)).map(({ name }) => name));
  // SFV has comments for its prose.
  const isSfv =
    certain.length === 0 && (/\.sfv$/i.test(file) || doubtful.every(({ sum }) => sum.length === 8));

  /** Beside lines that are surely sums, eight digits of another kind are more likely a date than a CRC. */
  const isDate = (sum: string) => certain.length > 0 && /^\d{8}$/.test(sum) && !lengths.has(8);

  return {
    isSfv,

    /** A date, a commit or a fingerprint in a heading is unlike the list's sums, and follows no file's name. */
    isProse({ mayBeProse, name, sum }: Listed): boolean {
      if (!mayBeProse || isSfv || lengths.size === 0) return false;
      const isUnlike = !files.has(name) && !looksLikeFile(name!);
      return (isUnlike || isDate(sum) || (certain.length > 0 && LABEL.test(name!))) && !exists(name!);
    },

    /** Whether a line that no form has read is a name and the rest of its sum. */
    hasLostSum(text: string): boolean {
      const spoiled = isSfv && /^(.+) \w{8}$/.exec(text.trimEnd());
      if (spoiled && (looksLikeFile(spoiled[1]!) || exists(spoiled[1]!))) return true;
      const last = doubtful.length > 0 && LAST_WORD.exec(text);
      if (!last) return false;
      const name = text.slice(0, last.index);
      const isLong = last[1]!.length > 4;
      return exists(name) || (isSfv ? isLong || looksLikeFile(name) : isLong && looksLikeFile(name));
    },
  };
}
