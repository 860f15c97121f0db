// A save without a comparison. Where it replaces a snapshot that has sums, those are still of use: `quick` trusts
// them, and the good sum of a damaged file outlives the save.
import { attempt, causeOf } from "../../fs/errors.ts";
import { isRegularFile } from "../../fs/text-file.ts";
import type { Algorithm } from "../../hash/algorithms.ts";
import type { Hasher } from "../../hash/hasher.ts";
import type { Observer } from "../../walk/observer.ts";
import type { Judge } from "../compare/classify.ts";
import { mergeOf } from "../compare/pair.ts";
import { requestSums } from "../compare/plan-reads.ts";
import type { FolderSource } from "../sources/folder.ts";
import { openRecord } from "../sources/open-record.ts";
import { notice, type SnapshotSource, type SourceEntry } from "../sources/source.ts";

/** The snapshot that a save to `file` would replace, if there is one with sums. */
export function openEarlier(file: string): SnapshotSource | undefined {
  const earlier = isRegularFile(file) ? attempt(() => openRecord(file)) : undefined;
  if (earlier?.kind !== "snapshot") return undefined;
  if (earlier.algorithms.length === 0) earlier.close();
  return earlier.algorithms.length > 0 ? earlier : undefined;
}

/** A damaged snapshot may be replaced. Its lines are of use as far as they are whole. */
function* asFarAsWhole(earlier: SnapshotSource, observer: Observer): Generator<SourceEntry[]> {
  try {
    yield* earlier.entries();
  } catch (error) {
    observer.report(notice("ERECORD", `${causeOf(error)}; the rest of its sums are made anew`));
  }
}

export function* saveAfresh(
  folder: FolderSource,
  save: (entry: SourceEntry) => void,
  hasher: Hasher,
  algorithm: Algorithm | undefined,
): Generator<never[]> {
  const wanted = algorithm ? [algorithm] : [];
  const hashed = () =>
    hasher.inOrder(
      folder.entries(),
      (entry, reader) => entry.type === "file" && requestSums(folder, entry, wanted, reader),
    );
  for (const entries of algorithm ? hashed() : folder.entries()) {
    for (const entry of entries) save(entry);
    yield [];
  }
}

export function* saveOver(
  earlier: SnapshotSource,
  folder: FolderSource,
  save: (entry: SourceEntry) => void,
  hasher: Hasher,
  judge: Judge,
): Generator<never[]> {
  const merge = mergeOf(earlier, folder, asFarAsWhole(earlier, folder.observer));
  for (const pairs of hasher.inOrder(merge.pairs(folder.entries()), judge.reads.request)) {
    for (const pair of pairs) save(judge.entryToSave(pair, pair.was && judge.judge(pair)));
    yield [];
  }
}
