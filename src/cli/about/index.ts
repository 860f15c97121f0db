import type { ParsedArgs } from "citty";
import { type FLAGS, META } from "../options/flags.ts";
import { type Environment, terminalWidth } from "../terminal.ts";
import { bashCompletions } from "./completions/bash.ts";
import { fishCompletions } from "./completions/fish.ts";
import { powershellCompletions } from "./completions/powershell.ts";
import { zshCompletions } from "./completions/zsh.ts";
import { helpText, shortHelpText } from "./help.ts";
import { manPage } from "./man.ts";

const SHELLS = {
  bash: bashCompletions,
  zsh: zshCompletions,
  fish: fishCompletions,
  powershell: powershellCompletions,
};

/** Whether the last request for help was `-h`. After `--`, that is the name of a folder. */
function asksForShortHelp(argv: string[]): boolean {
  const flags = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
  return flags.lastIndexOf("-h") > flags.lastIndexOf("--help");
}

/** The text for a flag that asks about dirlog itself. */
export function about(args: ParsedArgs<typeof FLAGS>, argv: string[], env: Environment): string {
  if (args.help) return (asksForShortHelp(argv) ? shortHelpText : helpText)(terminalWidth(1, env));
  if (args.man) return manPage();
  if (args.completions) return SHELLS[args.completions]();
  return `${META.name} ${META.version}\n`;
}
