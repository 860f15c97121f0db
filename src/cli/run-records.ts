import { rootOf } from "../fs/paths.ts";
import { escapeText, quoteName } from "../fs/quote.ts";
import { paced } from "../listing/observer.ts";
import type { Rows } from "../listing/rows.ts";
import { writeToConsole } from "../logging/console-reporter.ts";
import { changeSections } from "../render/changes.ts";
import { type DataFormat, encoderFor } from "../render/data.ts";
import { CHANGE_FIELDS } from "../render/fields.ts";
import { createPalette } from "../render/palette.ts";
import { Style } from "../render/style.ts";
import { describeCounts } from "../render/units.ts";
import type { Change } from "../snapshot/changes.ts";
import { Comparer } from "../snapshot/compare.ts";
import { type Draft, withDraft } from "../snapshot/draft.ts";
import { readRecord } from "../snapshot/read.ts";
import type { FolderRecord } from "../snapshot/record.ts";
import { rowsToSave, writeSnapshot } from "../snapshot/save.ts";
import { Scope } from "../snapshot/scope.ts";
import { Exit } from "./exit.ts";
import { onInterrupt } from "./interrupts.ts";
import { observerFor } from "./observer.ts";
import type { Options } from "./options.ts";
import type { Session } from "./session.ts";
import { isTerminal } from "./terminal.ts";

/** One run of `--save`, `--since` or both. */
class RecordRun {
  private readonly record: FolderRecord | undefined;
  private readonly scope: Scope;
  private readonly hasSums: boolean;
  private differs = false;

  constructor(
    private readonly options: Options,
    private readonly session: Session,
  ) {
    const { directory, save, since, logFile } = options;
    this.record = since === undefined ? undefined : readRecord(since, rootOf(directory));
    this.hasSums = options.hash || this.record?.hasSums === true;
    const selection = this.record?.selection ?? options.selection;
    const records = [save, since].filter((file) => file !== undefined);
    this.scope = new Scope(
      directory,
      selection,
      { logFile, records },
      observerFor({ ...options, selection }, session),
    );
    if (this.record?.selection) this.warnOfMismatch(this.record);
  }

  async run(): Promise<number> {
    const { save } = this.options;
    if (save === undefined) await this.report(new Comparer(this.record!, this.scope), this.scope.rows());
    else {
      const interrupt = new AbortController();
      const withdraw = onInterrupt(() => interrupt.abort());
      await withDraft(save, interrupt.signal, (draft) => this.save(draft, save)).finally(withdraw);
    }
    return this.session.exitCode(this.differs ? Exit.differences : Exit.complete);
  }

  private warnOfMismatch({ file, selection, hasSums }: FolderRecord): void {
    const { logger } = this.session;
    const { options } = this;
    const unheeded = options.givenFields.filter(
      (key) => String(options.selection[key]) !== String(selection![key]),
    );
    if (unheeded.length > 0) {
      logger.warn(
        `${quoteName(file)} is compared under its own selection, ${JSON.stringify(selection)}; ignoring ${unheeded.join(", ")}`,
      );
    }
    if (options.hash && !hasSums)
      logger.warn(`${quoteName(file)} has no sums, so sizes and times are compared`);
    if (selection?.limit) logger.warn(`${quoteName(file)} covers only ${selection.limit} entries a folder`);
  }

  private async report(comparer: Comparer, groups: Iterable<Rows>): Promise<void> {
    const changes: Change[] = await comparer.compare(groups);
    const { format, color } = this.options;
    const { out } = this.session;
    const encoder =
      format === "text"
        ? changeSections(new Style({ palette: color ? createPalette(undefined) : undefined }))
        : encoderFor(format as DataFormat, CHANGE_FIELDS, isTerminal(1));
    out.write(encoder.start);
    for (const change of changes) out.write(encoder.item(change));
    out.write(encoder.end());
    out.flush();
    this.differs = changes.length > 0;
  }

  /**
   * The report and the new snapshot come from one walk, so no change slips between them. A report that cannot
   * be written throws before the snapshot has forgotten what it says.
   */
  private async reportAndKeepRows(record: FolderRecord): Promise<AsyncIterable<Rows>> {
    const groups: Rows[] = [];
    for await (const rows of paced(this.scope.rows(), this.scope.observer)) groups.push(rows);
    const comparer = new Comparer(record, this.scope);
    await this.report(comparer, groups);
    if (this.hasSums)
      await comparer.hash(
        groups.flat().filter((row) => row.type !== "more"),
        "sha256",
      );
    return paced(groups, this.scope.observer);
  }

  private async save(draft: Draft, file: string): Promise<void> {
    const { record, scope, session, hasSums } = this;
    const groups = record ? await this.reportAndKeepRows(record) : rowsToSave(scope, hasSums);
    const counts = await writeSnapshot(draft, scope, groups, hasSums);
    if (!counts) {
      session.fail(`${quoteName(file)} was not saved, because part of the folder could not be read`);
      return;
    }
    const selected =
      Object.keys(scope.selection).length > 0
        ? `, selected by ${escapeText(JSON.stringify(scope.selection))}`
        : "";
    const summary = `Saved ${quoteName(file)}: ${describeCounts(counts)}${hasSums ? ", with sums" : ""}${selected}\n`;
    // After a report, stdout holds the differences alone.
    if (record) writeToConsole(summary);
    else session.out.write(summary);
  }
}

export function runRecords(options: Options, session: Session): Promise<number> {
  return new RecordRun(options, session).run();
}
