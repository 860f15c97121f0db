import { defineCommand, runCommand } from "citty";
import { causeOf } from "../fs/errors.ts";
import { escapeText } from "../fs/quote.ts";
import { writeToConsole } from "../logging/console-reporter.ts";
import { readArguments, spellForCitty } from "./arguments.ts";
import { Exit, ReaderClosed, UsageError } from "./exit.ts";
import { FLAGS, META } from "./flags.ts";
import { resolveOptions } from "./options.ts";
import { runPlain } from "./run-plain.ts";
import { Session } from "./session.ts";
import type { Environment } from "./terminal.ts";

async function dispatch(argv: string[], env: Environment, session: Session): Promise<number> {
  const settings = readArguments(argv);
  const command = defineCommand({
    meta: META,
    args: FLAGS,
    async run({ args }): Promise<number> {
      if (args.help || args.version) {
        session.out.write((await import("./about/index.ts")).about(args, env));
        return Exit.complete;
      }
      const options = resolveOptions(args, settings);
      session.begin(options, argv);
      return runPlain(options, session);
    },
  });
  return (await runCommand(command, { rawArgs: spellForCitty(settings) })).result as number;
}

/** Runs dirlog and gives its exit code. It never throws, and all output has been written when it returns. */
export async function runDirlog(argv: string[], env: Environment): Promise<number> {
  const session = new Session();
  try {
    const code = await dispatch(argv, env, session);
    session.out.flush();
    return code;
  } catch (error) {
    if (error instanceof ReaderClosed) return Exit.readerClosed;
    if (error instanceof UsageError) {
      writeToConsole(`dirlog: ${escapeText(error.message)}\n`);
      return Exit.usage;
    }
    session.fail(causeOf(error));
    return Exit.error;
  }
}
