// Reads a checksum list: `scan.ts` finds its names and sums, and `paths.ts` turns the names into paths.
import { nameOf } from "../../../fs/paths.ts";
import { countOf } from "../../../text/counts.ts";
import type { NumberedLine } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import type { Source } from "../source.ts";
import { ComparedFolder } from "./compared-folder.ts";
import { ListEntries } from "./entries.ts";
import { atLine, fault, type List, type Listed, type ListOptions, warn } from "./listed.ts";
import { explainMissing, pathsOf } from "./paths.ts";
import { scanList } from "./scan.ts";
import { withoutSignature } from "./signed.ts";
import { algorithmOfFile, algorithmOfTag, readSum, TAG } from "./sums.ts";

const SIGNATURE = /\.(asc|sig|sign|gpg|minisig)$/i;
const SIDECAR = `(?<=[^/])[.](?:(${TAG}|b[23])(?:sums?)?|sha|checksum|sum|hash|digest)(?:[.]txt|[.]asc)?$`;

/** Reads a list of sums. Throws a `FileError` at the first fault. */
export function readChecksumList(file: string, lines: Iterable<NumberedLine>, options: ListOptions) {
  const list: List = { file, options, folder: new ComparedFolder(options), problems: [] };
  const listed = scanList(list, withoutSignature(list, lines));
  return sidecarOf(list, listed) ?? listOf(list, listed);
}

/** A file such as `a.sha256` whose sum stands alone checks `a`, and nothing else. */
function sidecarOf(list: List, listed: Listed[]): Source | undefined {
  const { file, folder, problems } = list;
  const own = folder.pathOfList(file);
  const suffix = RegExp(SIDECAR, "i").exec(own);
  // A tool that has read standard input gives that as the name.
  if (!suffix || listed.some(({ name }) => name && (!/^(-|stdin)$/.test(name) || folder.exists(name))))
    return;
  const path = own.slice(0, suffix.index);
  // The extension serves as a tag where it names an algorithm that dirlog lacks.
  if (suffix[1] && !algorithmOfTag(suffix[1])) for (const sum of listed) sum.tag ??= suffix[1];
  const selection = { depth: 1, glob: [nameOf(path).replace(/[\\*?[\]{}!]/g, "\\$&")] };
  return gather(list, listed, () => path).toSource(file, { problems, selection, expects: () => false });
}

/** Makes a source of sums that should all have a name. */
export function listOf(list: List, listed: Listed[]): Source {
  const { file, folder, problems } = list;
  const nameless = listed.find(({ name }) => name === undefined);
  const rule = "a sum may stand alone only in a file that is named after its subject, such as NAME.sha256";
  if (nameless) throw fault(list, `the sum has no file name beside it; ${rule}`, nameless.line);
  const paths = pathsOf(list, listed);
  const entries = gather(list, listed, (at) => paths[at]!);
  // A list cannot name its own signature, and a signed copy of a list does not name the plain one.
  const own = folder.pathOfList(file);
  return entries.toSource(file, {
    problems,
    expects: (path) => path === own || path.replace(SIGNATURE, "") !== own.replace(SIGNATURE, ""),
    explainMissing: (missing) => explainMissing(list, missing, missing.length === entries.byPath.size),
  });
}

/** A sum of an algorithm that dirlog lacks is an error, unless its file has another one to be checked by. */
function gather(list: List, listed: Listed[], pathAt: (at: number) => string): ListEntries {
  const entries = new ListEntries();
  const ofFile = algorithmOfFile(list.file);
  const lacking: (Listed & { path: string })[] = [];
  for (const [at, item] of listed.entries()) {
    const sum = atLine(list.file, item.line, () => readSum(item, list.options.algorithm, ofFile));
    if (sum) atLine(list.file, item.line, () => entries.add(pathAt(at), item.line, sum, item.size));
    else lacking.push({ ...item, path: pathAt(at) });
  }
  for (const { path, tag, line } of lacking.filter(({ path }) => !entries.byPath.has(path))) {
    const cause = `dirlog lacks the algorithm ${quoteName(tag!)}, and ${quoteName(path)} has no other sum`;
    throw fault(list, cause, line);
  }
  const tags = quoteName([...new Set(lacking.map(({ tag }) => tag))].join(", "));
  const cause = `not checked: ${countOf(lacking.length, "sum")} of algorithms that dirlog lacks (${tags})`;
  if (lacking.length > 0) warn(list, `${cause}; each file is checked by its other sums`);
  return entries;
}
