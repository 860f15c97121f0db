import { causeOf } from "../../fs/errors.ts";
import { quoteName } from "../../text/quote.ts";
import { UsageError } from "../exit.ts";
import { type FlagName, flagOf } from "./flags.ts";

/** Checked flags from one source: a switch's state, a flag's values, or false for a `--no-` form. */
export type Settings = Map<FlagName, boolean | string[]>;

export function listChoices(choices: readonly string[]): string {
  return `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`;
}

/** The values that one use of a flag gives it. Throws a usage error that starts with `source` for a wrong one. */
export function valuesOf(name: FlagName, text: string, source: string): string[] {
  const values = flagOf(name).takesList ? text.split(/ *, */) : [text];
  for (const value of values) checkValue(name, value, source);
  return values;
}

/** Throws a usage error that starts with `source`, unless the flag takes this value. */
function checkValue(name: FlagName, value: string, source: string): void {
  const { options, check, valueHint } = flagOf(name);
  if (value === "")
    throw new UsageError(`${source} needs a value: ${options ? listChoices(options) : valueHint}`);
  try {
    if (value.includes("\0")) throw new Error("it holds a NUL character");
    if (options && !options.includes(value)) throw new Error(`use ${listChoices(options)}`);
    check?.(value);
  } catch (error) {
    throw new UsageError(`${source} cannot be ${quoteName(value)}: ${causeOf(error)}`);
  }
}

/** Edits between two words, where swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1]!;
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2]![j - 2]! + 1 : Infinity;
      row[j] = Math.min(
        above[j]! + 1,
        row[j - 1]! + 1,
        above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped,
      );
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

/** The name that the user most likely meant, if any is close. */
export function nearest(typed: string, names: string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 40);
  const score = (name: string) =>
    Math.min(distance(word, name), word.length > 2 && name.startsWith(word) ? 1.5 : 99);
  const best = names.reduce((a, b) => (score(b) < score(a) ? b : a));
  return score(best) <= Math.max(2, word.length / 2) ? best : undefined;
}
