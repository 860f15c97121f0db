import { flagOf, META } from "../options/flags.ts";
import {
  COMMON_FLAGS,
  EXAMPLES,
  EXIT_CODES,
  FIRST_EXAMPLES,
  type FlagLine,
  flagGroups,
  labelOf,
  linesOf,
  NOTES,
  USAGE,
} from "./describe.ts";

const WIDEST = 100;
const NARROWEST_TEXT = 30;

function wrap(text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.split(" ")) {
    const line = lines.at(-1)!;
    if (line !== "" && line.length + 1 + word.length > width) lines.push(word);
    else lines[lines.length - 1] = line === "" ? word : `${line} ${word}`;
  }
  return lines;
}

/** Two columns or, where the second would be too narrow, the text under its label. */
function table(
  rows: [string, string][],
  width: number,
  labelWidth = Math.max(...rows.map(([label]) => label.length)),
): string[] {
  const textWidth = width - labelWidth - 4;
  return rows.flatMap(([label, text]) =>
    textWidth < NARROWEST_TEXT
      ? [`  ${label}`, ...wrap(text, width - 8).map((line) => `        ${line}`)]
      : wrap(text, textWidth).map((line, at) => `  ${(at === 0 ? label : "").padEnd(labelWidth)}  ${line}`),
  );
}

const alignedLabel = (line: FlagLine) => labelOf(line, "    ");

const flagRow = (line: FlagLine): [string, string] => [alignedLabel(line), line.text];
const page = (blocks: string[][]) => `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;

/** For -h: one screen of at most 40 lines, at 80 columns. */
export function shortHelpText(terminalWidth: number): string {
  const width = Math.min(terminalWidth, WIDEST);
  const core = (["input-folder", "log", "log-file"] as const).flatMap((name) => linesOf(name, flagOf(name)));
  const common = COMMON_FLAGS.map(([name, text]) => ({ ...linesOf(name, flagOf(name))[0]!, text }));
  return page([
    wrap(META.description, width),
    [`Usage: ${USAGE}`],
    ["Options:", ...table([...core, ...common].map(flagRow), width)],
    ["Examples:", ...table(FIRST_EXAMPLES, width)],
    wrap("dirlog --help lists every option, and the exit codes.", width),
  ]);
}

/** For --help: the reference. */
export function helpText(terminalWidth: number): string {
  const width = Math.min(terminalWidth, WIDEST);
  const groups = flagGroups();
  const labelWidth = Math.max(
    ...groups.flatMap(([, lines]) => lines.map((line) => alignedLabel(line).length)),
  );
  return page([
    wrap(META.description, width),
    [`Usage: ${USAGE}`],
    ...groups.map(([title, lines]) => [`${title}:`, ...table(lines.map(flagRow), width, labelWidth)]),
    ...NOTES.map((note) => wrap(note, width)),
    ["Examples:", ...table(EXAMPLES, width)],
    ["Exit codes:", ...table(EXIT_CODES, width)],
  ]);
}
