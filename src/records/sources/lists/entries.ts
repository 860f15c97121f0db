// Gathers the sums of a list into one entry a file.
import { type AnyAlgorithm, algorithmsOf } from "../../../hash/algorithms.ts";
import { hasUnicodeForms } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import { newEntry, type SourceEntry } from "../../entry.ts";
import { type ListClaims, sourceOfList } from "../list.ts";
import type { Source } from "../source.ts";

export class ListEntries {
  readonly byPath = new Map<string, SourceEntry>();

  /** Throws if the file already has another sum of that algorithm, or another size. */
  add(path: string, line: number | undefined, [algorithm, sum]: [AnyAlgorithm, string], size?: number): void {
    const entry = this.byPath.get(path) ?? newEntry("file", path, line);
    const where = entry.line === undefined ? "further up" : `on line ${entry.line}`;
    if ((entry.sums?.[algorithm] ?? sum) !== sum)
      throw new Error(`${quoteName(path)} has another sum ${where}`);
    entry.size ??= size;
    if (entry.size !== (size ?? entry.size)) throw new Error(`${quoteName(path)} has another size ${where}`);
    entry.sums = { ...entry.sums, [algorithm]: sum };
    this.byPath.set(path, entry);
  }

  /** Finds the names that are listed in several Unicode forms with sums that agree, and gives each all those sums. */
  private joinUnicodeForms(): string[][] {
    const groups = new Map<string, SourceEntry[]>();
    for (const [path, entry] of this.byPath) {
      if (hasUnicodeForms(path) && !groups.get(path.normalize())?.push(entry))
        groups.set(path.normalize(), [entry]);
    }
    return [...groups.values()].flatMap((group) => {
      const all = Object.assign({}, ...group.map(({ sums }) => sums));
      const agrees = ({ sums }: SourceEntry) => algorithmsOf(sums).every((name) => sums![name] === all[name]);
      if (group.length === 1 || !group.every(agrees)) return [];
      for (const entry of group) entry.sums = all;
      return [group.map(({ path }) => path)];
    });
  }

  toSource(name: string, claims: ListClaims): Source {
    return sourceOfList(name, [...this.byPath.values()], this.joinUnicodeForms(), claims);
  }
}
