// `--strip-prefix`: one folder of a snapshot or an archive, as if that folder had been recorded by itself.
import { joinPath } from "../../fs/paths.ts";
import { parseGlob, patternsIn } from "../../select/glob.ts";
import type { Selection } from "../../select/selection.ts";
import { FileError } from "../../text/lines.ts";
import { quoteName } from "../../text/quote.ts";
import type { SourceEntry } from "../entry.ts";
import { withMembers } from "./derived.ts";
import { nothingLeftOut, type Source } from "./source.ts";

/** The patterns that mean inside a folder what these mean at the top. */
function patternsInside(patterns: string[] | undefined, names: string[]): string[] | undefined {
  const inside = patterns?.flatMap((text) => {
    if (!text.slice(0, -1).includes("/")) return text;
    return patternsIn(parseGlob(text), names.join("/")).flatMap(({ parts, next, foldersOnly }) =>
      next.map((at) => `/${parts.slice(at).join("/")}${foldersOnly ? "/" : ""}`),
    );
  });
  return inside?.length ? inside : undefined;
}

function selectionInside(selection: Selection, names: string[]): Selection {
  const { depth, glob, exclude } = selection;
  return {
    ...selection,
    depth: depth && Math.max(1, depth - names.length),
    glob: patternsInside(glob, names),
    exclude: patternsInside(exclude, names),
  };
}

/** The folder that an archive wraps all its entries in may be left out of the prefix. */
function withWrapper(names: string[], { top }: Source): string[] {
  const wrapper = top?.split("/")[0];
  return wrapper === undefined || wrapper.normalize() === names[0]!.normalize() ? names : [wrapper, ...names];
}

export function partOf(source: Source, prefix: string): Source {
  const given = prefix.split("/").filter((name) => name !== "" && name !== ".");
  if (given.length === 0) return source;
  // An archive knows its wrapper only once it has been prepared.
  const names = () => withWrapper(given, source);
  /** Gives a path as seen from the folder, which is empty for the folder itself. Undefined for one outside it. */
  const stripper = () => {
    const [count, start] = [names().length, `${names().join("/")}/`.normalize()];
    return (path: string) =>
      `${path}/`.normalize().startsWith(start) ? path.split("/").slice(count).join("/") : undefined;
  };
  const stripAll = (paths: Iterable<string> = []) =>
    [...paths].map(stripper()).filter((path) => path !== undefined);
  function* within(entries: Iterable<SourceEntry>): Generator<SourceEntry> {
    const strip = stripper();
    for (const entry of entries) {
      const path = strip(entry.path);
      if (path) yield { ...entry, path };
    }
  }

  const { ledger, own, identity } = source;
  const [linkedFolders, mounts]: [Set<string>, string[]] = [new Set(), []];
  const selection = selectionInside(source.selection, names());
  return withMembers(source, {
    ...{ selection, linkedFolders, mounts, leftOut: nothingLeftOut() },
    ...{ top: undefined, hasFolder: undefined, legacyNames: undefined },
    identity: identity && { volume: identity.volume, path: joinPath(identity.path, given.join("/")) },
    own: own && { logs: stripAll(own.logs), records: stripAll(own.records) },
    ledger: ledger && { ...ledger, past: { [Symbol.iterator]: () => within(ledger.past) } },
    prepare: source.prepare?.bind(source),
    gapAt: (entry, ...rest) =>
      source.gapAt?.({ ...entry, path: [...names(), entry.path].join("/") }, ...rest),
    *entries() {
      const strip = stripper();
      const isRecorded = (source.selection.depth ?? Infinity) > names().length;
      let isFound = false;
      for (const entries of source.entries()) {
        const inside = [...within(entries)];
        isFound ||=
          inside.length > 0 || entries.some(({ type, path }) => type === "folder" && strip(path) === "");
        yield inside;
      }
      // A folder that has been removed may still have past versions.
      isFound ||= !within(ledger?.past ?? []).next().done;
      if (!isFound || !isRecorded)
        throw new FileError(
          source.name,
          undefined,
          `it records no folder ${quoteName(prefix)} for --strip-prefix`,
        );
      for (const path of stripAll(source.linkedFolders)) linkedFolders.add(path);
      mounts.push(...stripAll(source.mounts));
    },
  });
}
