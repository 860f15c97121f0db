// Opens a bag (RFC 8493 and its drafts), or one of its manifests, as a checksum list.
import { readdirSync, statSync } from "node:fs";
import { attempt, causeOf } from "../../../fs/errors.ts";
import { isLink, joinPath, nameOf, parentOf } from "../../../fs/paths.ts";
import type { Problem } from "../../../fs/problem.ts";
import { isRegularFile } from "../../../fs/text-file.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError } from "../../../text/lines.ts";
import { systemPath } from "../../../text/names.ts";
import { quoteName } from "../../../text/quote.ts";
import { ownFilePattern } from "../../../walk/own-files.ts";
import type { SourceEntry } from "../../entry.ts";
import { listOf } from "../lists/checksum-list.ts";
import { ComparedFolder } from "../lists/compared-folder.ts";
import { ListEntries } from "../lists/entries.ts";
import { atLine, type ListOptions } from "../lists/listed.ts";
import { problemWith, type Source } from "../source.ts";
import { Bag, DECLARATION } from "./declaration.ts";
import { FETCH, readFetch } from "./fetch.ts";
import { isPayload, MANIFEST_NAME, type Manifest, readManifest } from "./manifest.ts";
import { checkOxum, readOxum } from "./oxum.ts";

const LACKED = "dirlog lacks the algorithm of this manifest, so it cannot be checked";
const AS_BAG = { selection: { all: true }, checksItself: true };

function namesIn({ folder }: Bag): string[] {
  try {
    return readdirSync(systemPath(folder || ".")).sort();
  } catch (error) {
    throw new FileError(folder || ".", undefined, `cannot be read: ${causeOf(error)}`);
  }
}

function entriesOf(bag: Bag, manifests: Manifest[]): ListEntries {
  const entries = new ListEntries();
  for (const { name, algorithm, sums } of manifests) {
    // An entry gets no line, since it stands in several files.
    for (const [path, { sum, line }] of sums)
      atLine(bag.fileOf(name), line, () => entries.add(path, undefined, [algorithm, sum]));
  }
  return entries;
}

/** In BagIt 1.0 every payload manifest must list every payload file. In the drafts, one that does is enough. */
function checkAgreement(bag: Bag, manifests: Manifest[], payload: string[]): Problem[] {
  return manifests.flatMap(({ name, isTag, sums }) => {
    const listed = new Set([...sums.keys()].map((path) => path.normalize()));
    const wanted = isTag ? manifests.filter((other) => !other.isTag).map((other) => other.name) : payload;
    const lacking = wanted.filter((path) => !listed.has(path.normalize()));
    if (lacking.length === 0) return [];
    const more = lacking.length > 1 ? ` and ${countOf(lacking.length - 1, "other file")}` : "";
    const rule = isTag
      ? "each tag manifest to list every payload manifest"
      : "each manifest to list the whole payload";
    const cause = `it lacks ${quoteName(lacking[0]!)}${more}, and BagIt 1.0 wants ${rule}`;
    return problemWith(bag.fileOf(name), isTag ? "warning" : "error", cause);
  });
}

function openWholeBag(file: string, options: ListOptions): Source {
  const { folder: given, stripPrefix, follow } = options;
  const [bag, folder] = [new Bag(file), new ComparedFolder(options)];
  const fault = (cause: string) => new FileError(file, undefined, cause);
  if (given !== undefined && !folder.exists(DECLARATION))
    throw fault(
      `${quoteName(given)} has no ${DECLARATION}; give the bag's own folder, ${quoteName(bag.folder || ".")}`,
    );
  if (given !== undefined) {
    const data = joinPath(given, "data");
    if (!attempt(() => statSync(systemPath(data)).isDirectory()))
      throw fault("the bag lacks its payload folder, data");
    if (isLink(data) && !follow) throw fault("the payload folder, data, is a link; --follow enters it");
  }

  const problems: Problem[] = [];
  if (stripPrefix !== undefined)
    problems.push(problemWith(file, "warning", "--strip-prefix has no effect on a bag"));
  const names = namesIn(bag);
  const manifestNames = names.filter((name) => MANIFEST_NAME.test(name));
  const manifests = manifestNames.flatMap((name) => {
    const manifest = readManifest(bag, name, folder, problems);
    if (!manifest) problems.push(problemWith(bag.fileOf(name), "error", LACKED));
    return manifest ?? [];
  });
  if (manifests.every(({ isTag }) => isTag)) {
    const lacked = manifestNames.find((name) => name.startsWith("manifest"));
    if (lacked) throw new FileError(bag.fileOf(lacked), undefined, LACKED);
    throw fault("the bag has no payload manifest, such as manifest-sha512.txt");
  }

  const entries = entriesOf(bag, manifests);
  const payload = [...entries.byPath.keys()].filter(isPayload);
  if (bag.isRfc) problems.push(...checkAgreement(bag, manifests, payload));
  const isLog = ownFilePattern({ logs: [], records: [] });
  for (const path of payload.filter((path) => isLog.test(path)))
    problems.push(
      problemWith(file, "warning", `${quoteName(path)} is a log of dirlog's, and is not checked`),
    );
  const oxum = readOxum(bag, names);
  const fetched = names.includes(FETCH)
    ? readFetch(bag, folder, (path) => entries.byPath.has(path))
    : undefined;
  const warnOfFetch = (cause: string) => [problemWith(bag.fileOf(FETCH), "warning", cause)];
  const inPayload = ({ path }: SourceEntry) => isPayload(path);

  return entries.toSource(file, {
    ...AS_BAG,
    problems,
    expects: isPayload,
    explainMissing(missing) {
      const count = missing.filter(({ path }) => fetched?.has(path)).length;
      return count > 0
        ? warnOfFetch(`it names ${count} of the missing files; dirlog never fetches anything`)
        : [];
    },
    checkTotals(intact, unlisted) {
      const odd = intact.find(({ path, size }) => (fetched?.get(path) ?? size) !== size);
      return [
        ...(odd ? warnOfFetch(`it states a wrong length for ${quoteName(odd.path)}, whose sum matches`) : []),
        ...(oxum && !unlisted.some(inPayload) ? checkOxum(oxum, payload, intact.filter(inPayload)) : []),
      ];
    },
  });
}

/** Checks the files of one manifest, and what the tag manifests say of that manifest and of the declaration. */
function openManifest(file: string, options: ListOptions): Source {
  const [bag, folder, name] = [new Bag(file), new ComparedFolder(options), nameOf(file)];
  const problems: Problem[] = [];
  const manifest = readManifest(bag, name, folder, problems);
  if (!manifest) throw new FileError(file, undefined, LACKED);

  // Beside a folder that is no bag, such as the payload alone, a manifest is a list like any other.
  const isElsewhere =
    options.stripPrefix !== undefined || (folder.root !== undefined && !folder.exists(DECLARATION));
  if (isElsewhere && manifest.sums.size > 0) {
    const listed = [...manifest.sums].map(([path, sum]) => ({ ...sum, name: path, tag: manifest.algorithm }));
    return listOf({ file, options, folder, problems }, listed);
  }
  const tagNames = manifest.isTag ? [] : namesIn(bag).filter((other) => MANIFEST_NAME.exec(other)?.[1]);
  const tags = tagNames.flatMap((other) => readManifest(bag, other, folder, problems) ?? []);
  for (const tag of tags)
    tag.sums = new Map([...tag.sums].filter(([path]) => path === name || path === DECLARATION));
  const expects = (path: string) => !manifest.isTag && isPayload(path);
  return entriesOf(bag, [manifest, ...tags]).toSource(file, { ...AS_BAG, problems, expects });
}

/** Undefined unless the file is a bag's declaration, or a manifest that has one beside it. */
export function openBag(file: string, options: ListOptions): Source | undefined {
  if (nameOf(file) === DECLARATION) return openWholeBag(file, options);
  const isManifest = MANIFEST_NAME.test(nameOf(file)) && isRegularFile(joinPath(parentOf(file), DECLARATION));
  return isManifest ? openManifest(file, options) : undefined;
}
