import { type ConsolaInstance, LogLevels } from "consola/core";
import { nameReader } from "../fs/batch.ts";
import { joinPath } from "../fs/paths.ts";
import { quoteName } from "../fs/quote.ts";
import { inBatch } from "../logging/batch.ts";
import { type Contents, LOOPING_LINK } from "./contents.ts";

const MESSAGES_PER_WRITE = 1000;

/**
 * Logs at info each entry that a listing leaves out. Below that level no message is even built. A looping link
 * is a warning to someone who has asked to `follow` links.
 */
export function logLeftOut(contents: Contents, logger: ConsolaInstance, follow = false): void {
  const atInfo = logger.level >= LogLevels.info;
  const isWarning = (is: string) => follow && is === LOOPING_LINK;
  const hidden = atInfo ? contents.hidden : [];
  const others = atInfo ? contents.others : contents.others.filter(({ is }) => isWarning(is));
  if (hidden.length + others.length === 0) return;

  const nameAt = nameReader(contents.names);
  const log = (index: number, is: string) =>
    logger[isWarning(is) ? "warn" : "info"](
      `left out ${quoteName(joinPath(contents.path, nameAt(index)))}: it is ${is}`,
    );
  for (let start = 0; start < hidden.length; start += MESSAGES_PER_WRITE) {
    inBatch(() => {
      for (const index of hidden.slice(start, start + MESSAGES_PER_WRITE)) log(index, "hidden");
    });
  }
  for (const { index, is } of others) log(index, is);
}

export function warnOfNoEntries(directory: string, logger: ConsolaInstance, isFiltered = false): void {
  logger.warn(`no visible entries in ${quoteName(directory)}${isFiltered ? " match" : ""}`);
}
