import { type ConsolaInstance, LogLevels } from "consola/core";
import { nameReader } from "../fs/batch.ts";
import { joinPath } from "../fs/paths.ts";
import { quoteName } from "../fs/quote.ts";
import { inBatch } from "../logging/batch.ts";
import type { Contents } from "./contents.ts";

/** Logs at info each entry that a listing leaves out. Below that level no message is even built. */
export function logLeftOut(contents: Contents, logger: ConsolaInstance): void {
  if (logger.level < LogLevels.info || contents.hidden.length + contents.others.length === 0) return;
  const nameAt = nameReader(contents.names);
  const log = (index: number, is: string) =>
    logger.info(`left out ${quoteName(joinPath(contents.path, nameAt(index)))}: it is ${is}`);
  inBatch(() => {
    for (const index of contents.hidden) log(index, "hidden");
    for (const { index, is } of contents.others) log(index, is);
  });
}

export function warnOfNoEntries(directory: string, logger: ConsolaInstance): void {
  logger.warn(`no visible entries in ${quoteName(directory)}`);
}
