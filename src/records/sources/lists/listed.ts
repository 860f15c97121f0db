// What the forms of checksum lists have in common.
import { causeOf } from "../../../fs/errors.ts";
import type { Problem } from "../../../fs/problem.ts";
import type { Algorithm, AnyAlgorithm } from "../../../hash/algorithms.ts";
import { FileError } from "../../../text/lines.ts";
import { problemWith } from "../source.ts";
import type { ComparedFolder } from "./compared-folder.ts";

export interface ListOptions {
  /** The folder that the list is compared with, as it was given. There is none beside a snapshot. */
  folder?: string | undefined;
  /** Decides between algorithms whose sums have one length. */
  algorithm?: Algorithm | undefined;
  stripPrefix?: string | undefined;
  follow?: boolean | undefined;
}

/** A list while it is being read. */
export type List = { file: string; options: ListOptions; folder: ComparedFolder; problems: Problem[] };

export const warn = ({ file, problems }: List, cause: string, line?: number) =>
  problems.push(problemWith(file, "warning", cause, { path: "", line }));
export const fault = ({ file }: List, cause: string, line?: number) => new FileError(file, line, cause);

/** One sum, as a list has it. A sum that stands alone has no name, and a name that does has an empty sum. */
export interface Listed {
  line: number;
  name: string | undefined;
  sum: string;
  /** The name of the algorithm. */
  tag?: string | undefined;
  /** The algorithm that a heading above has named. */
  heading?: AnyAlgorithm | undefined;
  size?: number | undefined;
  /** Whether the name had GNU's escapes. */
  isEscaped?: boolean;
  /** Whether a sentence could have the same shape, as `Built on 20260301` does. */
  mayBeProse?: boolean;
}

/** A line of a table. If it starts with a sum and a blank, it has the name and sum that coreutils would read. */
export type Row = Listed & { text: string };

/** Gives the result of `action`, and puts the file and line before the cause of its error. */
export function atLine<T>(file: string, line: number, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new FileError(file, line, causeOf(error));
  }
}
