import type { ParsedArgs } from "citty";
import { type FLAGS, META } from "../flags.ts";
import { type Environment, terminalWidth } from "../terminal.ts";
import { helpText } from "./help.ts";

/** The text for a flag that asks about dirlog itself. */
export function about(args: ParsedArgs<typeof FLAGS>, env: Environment): string {
  if (args.help) return helpText(terminalWidth(1, env));
  return `${META.name} ${META.version}\n`;
}
