// A bag's payload manifests and tag manifests.
import type { Problem } from "../../../fs/problem.ts";
import { ALGORITHMS, type AnyAlgorithm } from "../../../hash/algorithms.ts";
import { quoteName } from "../../../text/quote.ts";
import { isInward } from "../../entry.ts";
import { type ComparedFolder, tidy } from "../lists/compared-folder.ts";
import { atLine } from "../lists/listed.ts";
import { algorithmOfTag } from "../lists/sums.ts";
import { problemWith } from "../source.ts";
import type { Bag } from "./declaration.ts";

export const MANIFEST_NAME = /^(tag)?manifest-([\w-]+)\.txt$/;

export interface Manifest {
  name: string;
  isTag: boolean;
  algorithm: AnyAlgorithm;
  sums: Map<string, { sum: string; line: number }>;
}

export const isPayload = (path: string) => path.startsWith("data/");

const decode = (name: string, codes: RegExp) =>
  name.replace(codes, (code) => String.fromCharCode(Number.parseInt(code.slice(1), 16)));

/**
 * The path that a manifest or fetch.txt means. Throws unless it lies in the part of the bag that it must.
 * `onLiteral` is called if BagIt 1.0 wants the name decoded, and only the file with the literal name exists.
 */
export function readBagPath(
  name: string,
  isTag: boolean,
  bag: Bag,
  folder: ComparedFolder,
  onLiteral?: (path: string) => void,
): string {
  const literal = tidy(name);
  // The drafts have no percent-encoding. The common tools use it for line ends only, whatever version they declare.
  const ofTools = decode(literal, /%0[ad]/gi);
  const meant = bag.isRfc ? decode(literal, /%(0a|0d|25)/gi) : literal;
  const path = (name.includes("%") && [meant, literal, ofTools].find(folder.exists)) || meant;
  if (bag.isRfc && path !== meant) onLiteral?.(path);
  const shown = `the path ${quoteName(name)}`;
  if (!isInward(path) || /^(~[^/]*|[a-z]:)\//i.test(path))
    throw new Error(`${shown} is refused: it leads outside the bag`);
  if (isTag && isPayload(path)) throw new Error(`${shown} is payload, which a tag manifest must not list`);
  if (!isTag && !isPayload(path))
    throw new Error(`${shown} is no payload, since it does not start with data/`);
  return path;
}

/** Undefined for a manifest of an algorithm that dirlog lacks. */
export function readManifest(
  bag: Bag,
  name: string,
  folder: ComparedFolder,
  problems: Problem[],
): Manifest | undefined {
  const [, prefix, tag] = MANIFEST_NAME.exec(name)!;
  const algorithm = algorithmOfTag(tag!);
  if (!algorithm) return undefined;
  const { title, digits } = ALGORITHMS[algorithm];
  const file = bag.fileOf(name);
  const manifest: Manifest = { name, isTag: prefix !== undefined, algorithm, sums: new Map() };
  const warnings = new Map<string, Problem>();
  const warnOnce = (kind: string, cause: string, path: string, line: number) =>
    warnings.has(kind) || warnings.set(kind, problemWith(file, "warning", cause, { path, line }));

  for (const [text, line] of bag.linesOf(name)) {
    atLine(file, line, () => {
      const [, written, star, listed] = /^([0-9a-f]+)(?:( \*)|[ \t]+)([^\0]+)$/i.exec(text) ?? [];
      if (!written) throw new Error('this is no manifest line, which has the form "SUM PATH"');
      if (written.length !== digits) throw new Error(`a sum of ${written.length} digits is not ${title}`);
      const path = readBagPath(listed!, manifest.isTag, bag, folder, (literal) => {
        const cause = `${quoteName(literal)} is taken literally, though BagIt 1.0 wants its % written as %25`;
        warnOnce("percent", cause, literal, line);
      });
      const sum = written.toLowerCase();
      if (star) warnOnce("star", "the * before the path is md5sum's, and is no part of BagIt", path, line);
      const earlier = manifest.sums.get(path);
      if (!earlier) return void manifest.sums.set(path, { sum, line });
      if (earlier.sum !== sum) throw new Error(`${quoteName(path)} has another sum on line ${earlier.line}`);
      const cause = `${quoteName(path)} is already listed on line ${earlier.line}`;
      if (bag.isRfc) throw new Error(`${cause}, which BagIt 1.0 forbids`);
      warnOnce("twice", cause, path, line);
    });
  }
  problems.push(...warnings.values());
  return manifest;
}
