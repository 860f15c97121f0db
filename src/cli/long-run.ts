import { LogLevels } from "consola/core";
import { logLeftOut } from "../listing/messages.ts";
import { collectGarbageIfDue } from "../pool/garbage.ts";
import type { Pool } from "../pool/pool.ts";
import type { RecordTree } from "../records/sources/tree.ts";
import { createPool } from "../walk/create-pool.ts";
import type { Observer } from "../walk/observer.ts";
import { releaseCompiler } from "./jit.ts";
import type { Options } from "./options/resolve.ts";
import { Progress } from "./progress.ts";
import type { Session } from "./session.ts";

/** What every command that walks needs. */
export interface LongRun {
  pool: Pool;
  /** Turns what the work meets into log messages and progress. */
  observer: Observer;
  progress: Progress;
  /** Under `--from`, what a listing walks in place of the disk. */
  tree?: RecordTree;
}

export async function withLongRun<T>(
  { jobs }: Options,
  session: Session,
  use: (run: LongRun) => Promise<T>,
): Promise<T> {
  const { logger, out } = session;
  const logsLeftOut = logger.level >= LogLevels.info;
  releaseCompiler();
  const pool = createPool({ jobs, ownsProcess: true });
  const progress = new Progress(session);
  const observer: Observer = {
    report: session.report,
    see(folder) {
      progress.count(folder);
      if (logsLeftOut) logLeftOut(folder, logger);
    },
    watchHashing: (hashing) => progress.watchHashing(hashing),
    holdBack() {
      collectGarbageIfDue();
      return out.drain();
    },
  };
  try {
    return await use({ pool, observer, progress });
  } finally {
    progress.stop();
    pool.close();
  }
}
