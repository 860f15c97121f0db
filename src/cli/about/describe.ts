// What help, the man page and the options reference say. They differ only in layout.
import { FLAG_LIST, type Flag, type FlagName, GROUPS } from "../flags.ts";
import { listChoices } from "../settings.ts";

export interface FlagLine {
  short: string | undefined;
  long: string;
  value: string | undefined;
  text: string;
}

export const USAGE = "dirlog [OPTIONS] [DIR]";

export const NOTES = ["Every switch has a --no- form. Where a flag is given twice, the last one wins."];

export const EXAMPLES: [command: string, purpose: string][] = [
  ["dirlog -i data", "List the files and folders in data"],
  ["dirlog data --log info", "Also say what was left out"],
];

export const EXIT_CODES: [code: string, meaning: string][] = [
  ["0", "Done, and complete"],
  ["1", "An error; what could be listed has been printed"],
  ["2", "Wrong usage"],
  ["141", "The reader of the output closed it early"],
];

export function choicesOf(flag: Flag): string[] | undefined {
  return flag.options ?? flag.suggestions;
}

function linesOf(name: FlagName, flag: Flag): FlagLine[] {
  const choices = choicesOf(flag);
  const fallback = flag.default ?? flag.defaultText;
  const remarks = [
    flag.repeatable && "repeatable",
    fallback && `default: ${fallback}`,
    flag.spellings && `also ${flag.spellings.join(", ")}`,
  ].filter(Boolean);
  const text = `${flag.description}${choices ? `: ${listChoices(choices)}` : ""}${remarks.length > 0 ? ` (${remarks.join("; ")})` : ""}`;
  const lines = [{ short: flag.alias && `-${flag.alias}`, long: `--${name}`, value: flag.valueHint, text }];
  if (flag.negativeDescription) {
    lines.push({ short: undefined, long: `--no-${name}`, value: undefined, text: flag.negativeDescription });
  }
  return lines;
}

export function flagGroups(): [title: string, lines: FlagLine[]][] {
  return GROUPS.map((group) => [
    group,
    FLAG_LIST.filter(([, flag]) => flag.group === group).flatMap(([name, flag]) => linesOf(name, flag)),
  ]);
}
