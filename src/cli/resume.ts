import type { Journal, JournalOptions } from "../hash/journal.ts";
import { onInterrupt } from "./interrupts.ts";
import type { Options } from "./options/resolve.ts";
import type { Session } from "./session.ts";

/** Tells the user when a run that ends early has kept its sums. */
export class ResumeNotice {
  readonly journalOptions: Omit<JournalOptions, "roots" | "command">;
  private readonly advice: string;
  private withdraw: (() => void) | undefined;

  constructor(
    { resume, isUpdate }: Options,
    private readonly session: Session,
    journal: () => Journal | undefined,
  ) {
    const { logger } = session;
    this.advice = `the sums so far are kept, and the same command ${isUpdate ? "" : "with --resume "}reads only what is left`;
    const onKept = () => {
      this.withdraw = onInterrupt(() => {
        journal()?.close(false);
        logger.warn(`interrupted; ${this.advice}`);
      });
    };
    // Only someone who counts on resuming needs a warning that it will not work. An update is to be quiet.
    this.journalOptions = {
      resume,
      onKept,
      onTrouble: (text) => logger[resume && !isUpdate ? "warn" : "info"](text),
    };
  }

  /** To be called once the journal has been closed. `isLeftUndone` says whether the work ran to its end, and yet failed. */
  end(isLeftUndone: boolean): void {
    if (this.withdraw && isLeftUndone) this.session.logger.warn(this.advice);
    this.withdraw?.();
  }
}
