// The damaged files that a snapshot knows of. Whatever replaces that snapshot must not forget their good sums, also
// if it is compared with something else, or if such a file has been moved.
import { causeOf } from "../../fs/errors.ts";
import { isRegularFile, readLines } from "../../fs/text-file.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import { countOf } from "../../text/counts.ts";
import { quoteName } from "../../text/quote.ts";
import type { Observer } from "../../walk/observer.ts";
import { compareTimes } from "../compare/times.ts";
import { type Header, isHeader, parseLine, readEntry, readHeader } from "../sources/snapshot/format.ts";
import { notice, type SourceEntry } from "../sources/source.ts";

export const damageOf = (path: string) =>
  `${quoteName(path)} is damaged: it has other content under the same size and time`;
export const GOOD_SUM_IS_KEPT = "its good sum is kept until --accept-damage is given";

export class KnownDamage {
  /** By the sum that each file really had. */
  private readonly files = new Map<string, SourceEntry[]>();
  private algorithm: Algorithm | undefined;

  /** Reads what it can of `file`, which need not exist or be whole. */
  constructor(
    private readonly file: string,
    private readonly observer: Observer,
  ) {
    try {
      if (isRegularFile(file)) this.read();
    } catch {
      // Whoever reads the whole snapshot, or replaces it, reports what is wrong with it.
    }
  }

  /** Throws if a snapshot with sums of this algorithm, or without any, has no place for the good sums. */
  checkKeptBy(algorithm: Algorithm | undefined): void {
    if (this.files.size === 0 || algorithm === this.algorithm) return;
    const files = countOf([...this.files.values()].flat().length, "damaged file");
    const cause = `${quoteName(this.file)} holds the good sum of ${files}, which this save would lose`;
    throw new Error(`${cause}; give --algorithm ${this.algorithm}, or --accept-damage`);
  }

  /** The entry as it is to be saved. A moved file is known by its damaged content and its time. */
  keep(now: SourceEntry): SourceEntry {
    if (this.files.size === 0 || now.damagedSum !== undefined) return now;
    const damagedSum = now.sums?.[this.algorithm!];
    const was = this.files
      .get(damagedSum ?? "")
      ?.find((known) => known.path === now.path || compareTimes(known, now) === "same");
    if (!was) return now;
    this.observer.report(notice("EDAMAGED", `${damageOf(now.path)}; ${GOOD_SUM_IS_KEPT}`, now.path));
    return { ...now, sums: was.sums, damagedSum };
  }

  private read(): void {
    let header: Header | undefined;
    for (const [text, line] of readLines(this.file)) {
      if (!header) {
        if (!/\S/.test(text)) continue;
        header = isHeader(text) ? this.readHeader(text) : undefined;
        this.algorithm = header?.algorithm;
        if (!this.algorithm) return;
      } else if (text.includes('"damagedSum"')) {
        const entry = readEntry(parseLine(text), header, line, Infinity);
        const { damagedSum } = entry;
        if (damagedSum && !this.files.get(damagedSum)?.push(entry)) this.files.set(damagedSum, [entry]);
      }
    }
  }

  private readHeader(text: string): Header | undefined {
    try {
      return readHeader(parseLine(text));
    } catch (error) {
      const message = `nothing is kept of the earlier ${quoteName(this.file)}: ${causeOf(error)}`;
      this.observer.report(notice("ERECORD", message));
      return undefined;
    }
  }
}
