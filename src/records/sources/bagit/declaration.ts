// A bag's declaration, bagit.txt, and the way to its other tag files.
import { readFileSync, statSync } from "node:fs";
import { causeOf } from "../../../fs/errors.ts";
import { joinPath, parentOf, rootOf } from "../../../fs/paths.ts";
import { readLines } from "../../../fs/text-file.ts";
import { detectEncoding, encodingNamed, FileError, type NumberedLine } from "../../../text/lines.ts";
import { systemPath } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import { outsideTest } from "../look-up.ts";

export const DECLARATION = "bagit.txt";
const VERSIONS = ["0.93", "0.94", "0.95", "0.96", "0.97", "1.0"];
const LARGEST_DECLARATION_BYTES = 4096;

export class Bag {
  /** The bag's folder as it was given, which may be empty. */
  readonly folder: string;
  readonly version: string;
  /** Whether the rules of RFC 8493 apply, which are stricter than those of its drafts. */
  readonly isRfc: boolean;
  private readonly encoding: string;
  private readonly leadsOutside: (path: string) => boolean;

  /** Reads the declaration that lies beside `tagFile`. */
  constructor(tagFile: string) {
    this.folder = parentOf(tagFile);
    this.leadsOutside = outsideTest(rootOf(this.folder || "."));
    const file = this.fileOf(DECLARATION);
    const fault = (line: number | undefined, cause: string) => new FileError(file, line, cause);
    const bytes = this.reach(DECLARATION, (size) =>
      size > LARGEST_DECLARATION_BYTES ? undefined : readFileSync(systemPath(file)),
    );
    if (!bytes) throw fault(undefined, "it is too large for a bag's declaration, which has two lines");
    const text = bytes.toString();
    if (text.startsWith("\ufeff") || detectEncoding(bytes) !== "utf-8")
      throw fault(1, "a bag's declaration must be UTF-8 without a byte-order mark");

    const lines = text.trimEnd().split(/\r\n|\r|\n/);
    const isRfc = /:\s*1\./.test(lines[0]!);
    const readField = (line: number, label: string, value: string, example: string) => {
      const found = new RegExp(
        `^${label}${isRfc ? ": " : "\\s*:\\s*"}(${value})\\s*$`,
        isRfc ? "" : "i",
      ).exec(lines[line - 1] ?? "");
      if (!found) throw fault(line, `this line must have the form "${label}: ${example}"`);
      return found[1]!;
    };
    this.isRfc = isRfc;
    this.version = readField(1, "BagIt-Version", "\\d+\\.\\d+", "1.0");
    if (!VERSIONS.includes(this.version))
      throw fault(1, `dirlog reads BagIt 0.93 to 0.97 and 1.0, and not ${this.version}`);
    this.encoding = readField(2, "Tag-File-Character-Encoding", "\\S+", "UTF-8");
    if (!encodingNamed(this.encoding))
      throw fault(2, `dirlog cannot read the encoding ${quoteName(this.encoding)}`);
    if (lines.length > 2) throw fault(3, "a bag's declaration must have just two lines");
  }

  fileOf(name: string): string {
    return joinPath(this.folder, name);
  }

  /** The lines of a tag file that are not empty. */
  *linesOf(name: string): Generator<NumberedLine> {
    const lines = this.reach(name, () => readLines(this.fileOf(name), { encoding: this.encoding }));
    for (const line of lines) if (/\S/.test(line[0])) yield line;
  }

  /** Calls `read` with the size of a tag file, but only if that is an ordinary file inside the bag. */
  private reach<T>(name: string, read: (size: number) => T): T {
    const file = this.fileOf(name);
    try {
      if (this.leadsOutside(name)) throw new Error("a link takes it outside the bag");
      const stats = statSync(systemPath(file));
      if (!stats.isFile()) throw new Error("it is no ordinary file");
      return read(stats.size);
    } catch (error) {
      throw new FileError(file, undefined, `cannot be read: ${causeOf(error)}`);
    }
  }
}
