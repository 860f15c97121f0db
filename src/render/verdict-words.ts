// The words that the verdicts of a comparison and of a search for copies share.
import type { Source } from "../records/sources/source.ts";
import { countOf } from "../text/counts.ts";
import { quoteName } from "../text/quote.ts";

/** False for none, so that the part can be left out of a list. */
export const counted = (count: number, noun: string, plural?: string) =>
  count > 0 && countOf(count, noun, plural);

export const nameOf = ({ name }: Source) => (name === "-" ? "stdin" : quoteName(name));
