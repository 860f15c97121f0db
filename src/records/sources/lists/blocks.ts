// The forms that need no table: a tagged or escaped line, and a block of lines about one file.
import type { List, Listed, Row } from "./listed.ts";
import { form } from "./sums.ts";

const TAGGED = form`(?<tag>[\w/-]+) *\((?<name>.+)\) ?= ?(?<sum>[\da-f:]{8,}|[a-z\d+/]{22}[a-z\d+/=]{2,})\s*`;
const ESCAPED = form`(?<sum>SUM)[ \t][ *]?(?<name>.+)`;
const ESCAPES: Record<string, string> = { "\\n": "\n", "\\r": "\r", "\\\\": "\\" };

function decodeEscape(code: string): string {
  if (!ESCAPES[code]) throw new Error("the name has a backslash that is not part of \\\\, \\n or \\r");
  return ESCAPES[code];
}

/** Reads BSD's `SHA256 (NAME) = SUM`, and the lines that GNU tools start with a backslash to escape the name. */
export function readMarkedLine({ text, line, heading }: Row): Listed | undefined {
  const isEscaped = text.startsWith("\\");
  const found = isEscaped ? (TAGGED.exec(text.slice(1)) ?? ESCAPED.exec(text.slice(1))) : TAGGED.exec(text);
  const { name, sum, tag } = found?.groups ?? {};
  const plain = isEscaped ? name?.replace(/\\.?/gs, decodeEscape) : name;
  return sum ? { line, heading, name: plain, sum, tag, isEscaped } : undefined;
}

const LONE_NAME = form`(?!.*[\da-f]{20})(?:[\w./\\+\x80-\uffff-]+\.[a-z]\w*|\S+\.\w+:)`;
const LONE_SUM = form`(?:- )?(?:(TAG)(?: ?(?:check)?sum| hash)?\s*[:=]?|(?:hash|checksum) *:|\(stdin\)=)?\s*(SUM)`;
const LABEL = form`(?:- )?(?:(?:path|file ?name|file|name(?=.*\.[a-z]\w*$))\s*:\s+(?!.*[\da-f]{32}$)(.+)|algorithm\s*:\s+(.+)|(?:size|certutil) *: .*)`;
const CERTUTIL = form`(TAG) hash of (.+):`;
/** gpg writes a sum in groups of digits and wraps it. Old versions of certutil put a blank after each byte. */
const GROUPS =
  /^(?:(.+?): +)?(?:(\w+) = )?([\dA-F]{2,8}(?: {1,2}[\dA-F]{2,8})*|(?:[\da-f]{2} ){15,}[\da-f]{2})$/;

/**
 * Reads a name and the sums below it, as release notes, certutil and `gpg --print-md` have them. Only PowerShell's
 * Format-List has the name last. The reader adds to `found`, and tells whether the line is part of a block.
 */
export function blockReader({ folder }: List, found: Listed[]): (row: Row) => boolean {
  let algorithm: string | undefined;
  /** The last line on which the block may go on. One that starts with `File:` may have gaps. */
  let end = 0;
  return ({ text: whole, line, heading }) => {
    const text = whole.trim();
    const open = line <= end ? found.at(-1) : undefined;
    const add = (fields: Partial<Listed>, last = Math.max(end, line + 1)) => {
      end = last;
      return found.push({ line, heading, name: open?.name, sum: "", ...fields }) > 0;
    };
    if (/^CertUtil: .*FAILED/.test(text)) throw new Error("certutil has failed here, and has given no sum");
    const [, tag = open?.sum ? undefined : open?.tag, sum] = LONE_SUM.exec(text) ?? [];
    if (sum && !folder.exists(text.slice(0, -sum.length - 1))) return add({ sum, tag: tag ?? algorithm });

    const [, owner, title, digits = ""] = GROUPS.exec(text) ?? [];
    const grouped = { sum: digits, tag: title, mayBeProse: true };
    if (owner && digits.length >= 32) return add({ ...grouped, name: owner }, line + 1);
    if (digits && !owner && (open?.mayBeProse || open?.sum === "")) {
      if (tag) return add({ name: open.name!.replace(/^file /, ""), sum: digits, tag: found.pop()!.tag });
      return add(title || !open.sum ? grouped : { ...found.pop(), sum: `${open.sum} ${digits}` });
    }
    const [label, path, named] = LABEL.exec(text) ?? [];
    algorithm = named ?? algorithm;
    if (path && open && !open.name) return add({ ...found.pop(), name: path }, 0);
    if (path) return add({ name: path }, Infinity);
    if (label) return !open || add(found.pop()!);
    const [, by, subject] = CERTUTIL.exec(text) ?? [];
    // A name with blanks looks like a sentence, unless it exists or follows another file's block.
    const name = subject ?? text.replace(/:$/, "");
    const isName = subject || LONE_NAME.test(found.at(-1)?.sum ? text.replace(/(?<=\S) (?=\S)/g, "") : text);
    const isFile = () => !/[\da-f]{32}/i.test(text) && folder.exists(name) && folder.find(name)?.isFile();
    return !!(isName || isFile()) && add({ name, tag: by }, line + 1);
  };
}
