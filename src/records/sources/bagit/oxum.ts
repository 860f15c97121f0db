// Payload-Oxum, in which a bag's metadata states the payload's bytes and its number of files.
import type { Problem } from "../../../fs/problem.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError } from "../../../text/lines.ts";
import { ownFilePattern } from "../../../walk/own-files.ts";
import type { SourceEntry } from "../../entry.ts";
import { problemWith } from "../source.ts";
import type { Bag } from "./declaration.ts";

export interface Oxum {
  file: string;
  line: number;
  bytes: number;
  files: number;
}

/** `names` are those of the files at the top of the bag. */
export function readOxum(bag: Bag, names: string[]): Oxum | undefined {
  const name =
    Number(bag.version) < 0.96 && names.includes("package-info.txt") ? "package-info.txt" : "bag-info.txt";
  const file = bag.fileOf(name);
  let oxum: Oxum | undefined;
  for (const [text, line] of names.includes(name) ? bag.linesOf(name) : []) {
    if (bag.isRfc && !/^[ \t]|^[^:]+:/.test(text))
      throw new FileError(
        file,
        line,
        'this line must have the form "Label: value", or be indented to go on from the last',
      );
    const value = /^Payload-Oxum\s*:(.*)$/i.exec(text)?.[1];
    if (value === undefined) continue;
    const numbers = /^(\d+)\.(\d+)$/.exec(value.trim());
    if (!numbers)
      throw new FileError(file, line, "Payload-Oxum must have the form BYTES.FILES, such as 2048.3");
    const [bytes, files] = [Number(numbers[1]), Number(numbers[2])];
    if (oxum && (bag.isRfc || oxum.bytes !== bytes || oxum.files !== files))
      throw new FileError(file, line, `Payload-Oxum is already given on line ${oxum.line}`);
    oxum = { file, line, bytes, files };
  }
  return oxum;
}

/**
 * Reports an Oxum that contradicts a payload whose `listed` files are all `intact`. Where one is not, that is
 * reported already, and explains the other totals.
 */
export function checkOxum(oxum: Oxum, listed: string[], intact: SourceEntry[]): Problem[] {
  const isOwn = ownFilePattern({ logs: [], records: [] });
  const found = new Set(intact.map(({ path }) => path.normalize()));
  if (!listed.every((path) => found.has(path.normalize()) || isOwn.test(path))) return [];
  // A log of dirlog's that was bagged with the payload may have grown since.
  const logs = listed.filter((path) => isOwn.test(path)).length;
  const [files, bytes] = [intact.length + logs, intact.reduce((sum, { size }) => sum + size!, 0)];
  if (files === oxum.files && (logs > 0 ? bytes <= oxum.bytes : bytes === oxum.bytes)) return [];
  const totals = (size: number, count: number) => `${countOf(size, "byte")} in ${countOf(count, "file")}`;
  const cause = `Payload-Oxum states ${totals(oxum.bytes, oxum.files)}, but the payload has ${totals(bytes, files)}`;
  return [problemWith(oxum.file, "error", cause, { path: "", line: oxum.line })];
}
