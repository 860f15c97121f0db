import { defineCommand, runCommand } from "citty";
import { causeOf } from "../fs/errors.ts";
import { writeToConsole } from "../logging/console-reporter.ts";
import { holdFolderLog } from "../logging/folder-log.ts";
import { escapeText } from "../text/quote.ts";
import { runList } from "./commands/list.ts";
import { enterFolder } from "./enter-folder.ts";
import { Exit, ReaderClosed, UsageError } from "./exit.ts";
import { flagsInPlay, readArguments, spellForCitty } from "./options/arguments.ts";
import { withDefaults } from "./options/defaults.ts";
import { flagOf, META } from "./options/flags.ts";
import { type Options, resolveOptions } from "./options/resolve.ts";
import { Session } from "./session.ts";
import type { Environment } from "./terminal.ts";

/** A folder's log may be written only once it is known that the folder is no part of the original. */
async function checkOriginal({ directory, since }: Options): Promise<void> {
  const { checkApart, isFolder } = await import("../records/sources/open.ts");
  try {
    if (isFolder(since!) && isFolder(directory)) checkApart(directory, since!);
  } catch (error) {
    throw new UsageError(causeOf(error));
  }
}

async function runOptions(options: Options, session: Session): Promise<number> {
  const { command, directory, logFile, from } = options;
  if (command === "list") return runList(options, session);
  if (command === "several") return (await import("./commands/several.ts")).runSeveral(options, session);
  if (command === "duplicates")
    return (await import("./commands/duplicates.ts")).runDuplicates(options, session);
  if (from !== undefined) holdFolderLog(session.logger, directory, logFile).open();
  else {
    if (options.since !== undefined) await checkOriginal(options);
    if (!(await enterFolder(options, session))) return Exit.error;
  }
  if (command === "status") return (await import("./commands/status.ts")).runStatus(options, session);
  if (command === "not-in") return (await import("./commands/not-in.ts")).runNotIn(options, session);
  if (command === "save") return (await import("./commands/save.ts")).runSave(options, session);
  if (command === "compare") return (await import("./commands/compare.ts")).runCompare(options, session);
  return (await import("./commands/walk.ts")).runWalk(options, session);
}

async function dispatch(argv: string[], session: Session): Promise<number> {
  const { env } = session;
  const given = readArguments(argv, session.earlyWarnings);
  // A broken config file must not keep the user from the help.
  const isAbout = [...given].some(([name, value]) => value && flagOf(name).group === "Help");
  const settings = isAbout ? given : await withDefaults(given, env, session.earlyWarnings);
  const command = defineCommand({
    meta: META,
    args: flagsInPlay(settings),
    async run({ args }): Promise<number> {
      if (isAbout) {
        session.out.write((await import("./about/index.ts")).about(args, argv, env));
        return Exit.complete;
      }
      // citty's arguments are a proxy that respells each name it lacks, twice. A copy is spared that.
      const options = resolveOptions({ ...args }, settings, given, env);
      session.begin(options, argv);
      return runOptions(options, session);
    },
  });
  return (await runCommand(command, { rawArgs: spellForCitty(settings) })).result as number;
}

/** Runs dirlog and gives its exit code. It never throws, and all output has been written when it returns. */
export async function runDirlog(argv: string[], env: Environment): Promise<number> {
  const session = new Session(env);
  try {
    const code = await dispatch(argv, session);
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
