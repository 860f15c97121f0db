// What the forms of checksum lists have in common.
import { causeOf } from "../../../fs/errors.ts";
import type { Algorithm, AnyAlgorithm } from "../../../hash/algorithms.ts";
import { FileError } from "../../../text/lines.ts";

export interface ListOptions {
  /** The folder that the list is compared with, as it was given. There is none beside a snapshot. */
  folder?: string | undefined;
  /** Decides between algorithms whose sums have one length. */
  algorithm?: Algorithm | undefined;
  stripPrefix?: string | undefined;
  follow?: boolean | undefined;
}

/** One sum, as a list has it. */
export interface Listed {
  line: number;
  /** Undefined where the sum stands alone. */
  name: string | undefined;
  /** Empty until a later line brings it. */
  sum: string;
  /** The name of the algorithm. */
  tag?: string | undefined;
  /** The algorithm that a heading above has named. */
  heading?: AnyAlgorithm | undefined;
  size?: number | undefined;
  /** Whether the name had GNU's escapes. */
  isEscaped?: boolean;
  /** Whether one space is all that stands before the name, which may then start with a mode of shasum. */
  mayHaveMode?: boolean;
  /** Whether a sentence could have the same shape, as `Commit: SUM` does. */
  mayBeProse?: boolean;
}

/**
 * Gives the sums on a line, or undefined if the line is not of its form. It may complete sums that it has given
 * for earlier lines. It throws for a line of its form that is damaged.
 */
export type LineReader = (text: string, line: number) => Listed[] | undefined;

/** Gives the result of `action`, and puts the file and line before the cause of its error. */
export function atLine<T>(file: string, line: number, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new FileError(file, line, causeOf(error));
  }
}
