// The forms that spread a name and its sum over several lines.
import type { LineReader, Listed } from "./listed.ts";
import { HEX, TAG } from "./sums.ts";

const CERTUTIL_HEADING = new RegExp(String.raw`^(${TAG}) hash of (.+):\s*$`, "i");

/** `certutil -hashfile` writes a heading, the sum and a closing line. */
export function certutilReader(): LineReader {
  let open: Listed | undefined;
  return (text, line) => {
    const waiting = open;
    const heading = CERTUTIL_HEADING.exec(text);
    open = heading ? { line, name: heading[2], sum: "", tag: heading[1] } : undefined;
    if (open) return [open];
    if (/^CertUtil: .*FAILED/.test(text)) throw new Error("certutil has failed here, and has given no sum");
    if (text.startsWith("CertUtil: ")) return [];
    if (!waiting || !/^[0-9a-f ]+$/i.test(text)) return undefined;
    waiting.sum = text.trim();
    // The versions that put spaces between the bytes also put this word before the name.
    if (waiting.sum.includes(" ")) waiting.name = waiting.name!.replace(/^file /, "");
    return [];
  };
}

const GROUPS = "[0-9A-F]{2,8}(?: {1,2}[0-9A-F]{2,8})";
const GPG_START = new RegExp(String.raw`^(.+?): +(?:(\w+) = )?(${GROUPS}{3,})\s*$|^(\S+\.\w+): *$`);
const GPG_SEQUEL = new RegExp(String.raw`^(?:(\w+) = )?(${GROUPS}*)\s*$`);

/** `gpg --print-md` writes a sum in groups and wraps it. After a long name, the sum starts on the next line. */
export function gpgReader(): LineReader {
  let open: Listed | undefined;
  return (text, line) => {
    const sequel = open && GPG_SEQUEL.exec(text);
    if (open && sequel && (!sequel[1] || open.sum === "")) {
      open.tag ??= sequel[1];
      open.sum = `${open.sum} ${sequel[2]}`.trim();
      return [];
    }
    const [, name, tag, sum = "", longName] = GPG_START.exec(text) ?? [];
    const isStart = longName !== undefined || sum.length >= 32;
    open = isStart ? { line, name: name ?? longName, sum, tag, mayBeProse: true } : undefined;
    return open && [open];
  };
}

const BARE_NAME = /^(?!.*[0-9a-f]{20})[\w./\\+-]+\.[a-z]\w*\s*$/i;
const LABELLED_SUM = new RegExp(
  String.raw`^(?:(${TAG})(?: ?(?:check)?sum| hash)?|hash|checksum)\s*:\s*(${HEX})\s*$`,
  "i",
);

/** `File: NAME` before lines such as `SHA256: SUM`. PowerShell's Format-List has `Algorithm`, `Hash`, then `Path`. */
export function labelReader(): LineReader {
  let name: string | undefined;
  let algorithm: string | undefined;
  let unnamed: Listed | undefined;
  return (text, line) => {
    const [, label, value] = /^(algorithm|path|file ?name|file)\s*: +(.*\S)/i.exec(text) ?? [];
    const sum = LABELLED_SUM.exec(text);
    if (sum) {
      const listed = { line, name, sum: sum[2]!, tag: sum[1] ?? algorithm };
      unnamed = name === undefined ? listed : undefined;
      return [listed];
    }
    if (BARE_NAME.test(text)) {
      name = undefined;
      return [{ line, name: text.trimEnd(), sum: "" }];
    }
    if (!label || /[0-9a-f]{32}$/i.test(value!)) return undefined;
    if (/^algorithm$/i.test(label)) {
      algorithm = value;
      return [];
    }
    if (unnamed) unnamed.name = value;
    else name = value;
    // A name that no sum follows is counted among the skipped lines.
    const found = unnamed ? [] : [{ line, name, sum: "" }];
    unnamed = undefined;
    return found;
  };
}
