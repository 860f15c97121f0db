// Reads a checksum list. The forms of its lines, and the rules for its paths, are in the folder `lists`.
import { nameOf } from "../../../fs/paths.ts";
import type { Problem } from "../../../fs/problem.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError, type NumberedLine } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import type { SourceEntry } from "../../entry.ts";
import { type ListSource, problemWith } from "../source.ts";
import { ComparedFolder } from "./compared-folder.ts";
import { ListEntries } from "./entries.ts";
import { atLine, type Listed, type ListOptions } from "./listed.ts";
import { adviseOnPrefix, pathsOf } from "./paths.ts";
import { scanList } from "./scan.ts";
import { withoutSignature } from "./signed.ts";
import { algorithmOfFile, algorithmOfTag, readSum, TAG } from "./sums.ts";

const SIGNATURE = /\.(asc|sig|sign|gpg|minisig)$/i;
const SIDECAR = new RegExp(
  String.raw`(?<=[^/])\.(?:(${TAG}|b[23])(?:sums?)?|sha|checksum|sum|hash|digest)(?:\.txt|\.asc)?$`,
  "i",
);

/** Throws for a name that starts with a mode of shasum. */
function checkMode({ mayHaveMode }: Listed, path: string, { exists }: ComparedFolder): void {
  if (mayHaveMode && /^[U^?]./.test(path) && !exists(path) && exists(path.slice(1)))
    throw new Error(
      `the ${path[0]} before the name is a mode of shasum, whose sums are not those of the file's bytes`,
    );
}

/** A sum of an algorithm that dirlog lacks is an error, unless its file has another one to be checked by. */
function gather(
  file: string,
  listed: Listed[],
  paths: string[],
  options: ListOptions,
  problems: Problem[],
): ListEntries {
  const entries = new ListEntries();
  const ofFile = algorithmOfFile(file);
  const lacking = listed.flatMap((item, at) =>
    atLine(file, item.line, () => {
      const sum = readSum(item, [options.algorithm, ofFile]);
      if (sum) entries.add(paths[at]!, item.line, sum, item.size);
      return sum ? [] : { ...item, path: paths[at]! };
    }),
  );
  const unchecked = lacking.find(({ path }) => !entries.byPath.has(path));
  if (unchecked) {
    const cause = `dirlog lacks the algorithm ${quoteName(unchecked.tag!)}, and ${quoteName(unchecked.path)} has no other sum`;
    throw new FileError(file, unchecked.line, cause);
  }
  if (lacking.length > 0) {
    const tags = quoteName([...new Set(lacking.map(({ tag }) => tag))].join(", "));
    const cause = `not checked: ${countOf(lacking.length, "sum")} of algorithms that dirlog lacks (${tags})`;
    problems.push(problemWith(file, "warning", `${cause}; each file is checked by its other sums`));
  }
  return entries;
}

/** A file such as `a.sha256` whose sum stands alone checks `a`, and nothing else. */
function sidecarOf(
  file: string,
  listed: Listed[],
  options: ListOptions,
  problems: Problem[],
): ListSource | undefined {
  const folder = new ComparedFolder(options);
  const own = folder.pathOfList(file);
  const suffix = SIDECAR.exec(own);
  // A tool that has read standard input gives that as the name.
  const isAlone = ({ name }: Listed) =>
    name === undefined || (/^(-|stdin)$/.test(name) && !folder.exists(name));
  if (suffix && listed.every(isAlone)) {
    const path = own.slice(0, suffix.index);
    // The extension serves as a tag where it names an algorithm that dirlog lacks.
    const lacked = suffix[1] && !algorithmOfTag(suffix[1]) ? suffix[1] : undefined;
    const tagged = listed.map((sum) => ({ ...sum, tag: sum.tag ?? lacked }));
    const entries = gather(
      file,
      tagged,
      listed.map(() => path),
      options,
      problems,
    );
    const glob = [nameOf(path).replace(/[\\*?[\]{}!]/g, "\\$&")];
    return entries.toSource(file, { problems, selection: { depth: 1, glob }, expects: () => false });
  }
  const nameless = listed.find(({ name }) => name === undefined);
  if (!nameless) return undefined;
  const rule = "a sum may stand alone only in a file that is named after its subject, such as NAME.sha256";
  throw new FileError(file, nameless.line, `the sum has no file name beside it; ${rule}`);
}

/** Makes a list out of sums that all have a name. */
export function listOf(
  file: string,
  listed: Listed[],
  options: ListOptions,
  problems: Problem[],
): ListSource {
  const folder = new ComparedFolder(options);
  const paths = pathsOf(file, listed, folder, options.stripPrefix, problems);
  for (const [at, sum] of listed.entries()) atLine(file, sum.line, () => checkMode(sum, paths[at]!, folder));
  const entries = gather(file, listed, paths, options, problems);
  // A list cannot name its own signature, and a signed copy of a list does not name the plain one.
  const own = folder.pathOfList(file);
  const unsigned = own.replace(SIGNATURE, "");
  return entries.toSource(file, {
    problems,
    expects: (path) => path === own || path.replace(SIGNATURE, "") !== unsigned,
    explainMissing(missing) {
      const isAll = missing.length === entries.byPath.size && options.stripPrefix === undefined;
      const advice = isAll && adviseOnPrefix(paths, folder);
      return advice ? [problemWith(file, "warning", advice)] : explainMissing(file, missing);
    },
  });
}

/** Reads a list of sums. Throws a {@link FileError} at the first fault. */
export function readChecksumList(
  file: string,
  lines: Generator<NumberedLine>,
  options: ListOptions,
): ListSource {
  const problems: Problem[] = [];
  const { exists } = new ComparedFolder(options);
  const listed = scanList(file, withoutSignature(file, lines, problems), exists, problems);
  return sidecarOf(file, listed, options, problems) ?? listOf(file, listed, options, problems);
}

/** Why a listed file that is not in the folder may only seem to be gone: one warning for each likely cause. */
function explainMissing(file: string, missing: SourceEntry[]): Problem[] {
  const causes: [(path: string) => boolean, string][] = [
    [
      (path) => !path.isWellFormed(),
      "its name is not UTF-8; if the list is in a legacy code page, save it as UTF-8",
    ],
    [(path) => /[ \t]$/.test(path), "its name ends in white space, which an editor may have added"],
    [
      (path) => /(\.\.\.|…)$/.test(path),
      "its name seems cut short, as in PowerShell's tables; use Export-Csv",
    ],
    [
      (path) => path.includes("?"),
      "its name has a ?, which may stand for a letter that the list's encoding lacks",
    ],
  ];
  return causes.flatMap(([applies, why]) => {
    const entry = missing.find(({ path }) => applies(path));
    return entry
      ? problemWith(file, "warning", `${quoteName(entry.path)} is not in the folder, and ${why}`, entry)
      : [];
  });
}
