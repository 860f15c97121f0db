import type { ParsedArgs } from "citty";
import type { FLAGS } from "./flags.ts";
import type { Settings } from "./settings.ts";

/** Everything that flags decide, resolved once. */
export interface Options {
  directory: string;
  logLevel: string;
  logFile: string | false | undefined;
}

export function resolveOptions(args: ParsedArgs<typeof FLAGS>, settings: Settings): Options {
  return {
    directory: args["input-folder"] ?? ".",
    logLevel: args.log,
    logFile: settings.get("log-file") === false ? false : args["log-file"],
  };
}
