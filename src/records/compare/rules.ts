// What a comparison goes by. It is worked out once, from what the user has asked for and what the sources can do.
import type { Algorithm, AnyAlgorithm } from "../../hash/algorithms.ts";
import type { EntryTest } from "../sources/coverage.ts";
import type { Source } from "../sources/source.ts";

export interface Choices {
  /** What two sources are compared with that can both make any sums. */
  algorithm: Algorithm;
  /** The algorithm of the snapshot that is being saved. Every current file needs a sum of that. */
  saved?: Algorithm | undefined;
  /** Trust a file whose size and time are unchanged. */
  quick?: boolean | undefined;
  /** Whether the trusted files get their turn to be verified afterwards. */
  hasTurns?: boolean | undefined;
  /** Picks the files that are read although they could be trusted. */
  mustRead?: EntryTest | undefined;
  /** Read no file, and let sizes alone decide. */
  sizesOnly?: boolean | undefined;
  /** Read no file, and let sizes and times decide. */
  readsNothing?: boolean | undefined;
  /** Let the kernel's cache answer where a file is verified. */
  cached?: boolean | undefined;
  /** Whether this is an update, to which a file that vanishes or is being written is no error. */
  isUpdate?: boolean | undefined;
  /** When the run began, in milliseconds since 1970. */
  began: number;
}

export interface Rules extends Choices {
  /** The algorithms that both sides have sums of, or can make. Without any, size and time decide. */
  algorithms: AnyAlgorithm[];
  /** A file is trusted only if it was last written before this time. With NaN, none is. */
  trustedBefore: number;
  /** Whether both sides say what their links hold. */
  comparesLinks: boolean;
  /** Whether a link of the type "other" is known to have lost a target whose sum is on record. */
  seesTargets: boolean;
  /** Whether links are followed, so that what they lead to is the data. */
  follow: boolean;
}

/** FAT keeps times to two seconds. A file written this close to a run may have been written again under that time. */
const COARSEST_TIME_MS = 2000;

export function sharedAlgorithms(
  before: Source,
  now: Source,
  choices: Omit<Choices, "began">,
): AnyAlgorithm[] {
  const [first, second] = [before.algorithms, now.algorithms].filter((names) => names !== undefined);
  if (choices.sizesOnly || choices.readsNothing) return [];
  return first?.filter((name) => second?.includes(name) ?? true) ?? [choices.algorithm];
}

/** For a first save, there is nothing `before`. */
export function rulesFor(before: Source | undefined, now: Source, choices: Choices): Rules {
  const mayTrust = choices.quick && before?.has.times && (before.disk || now.disk);
  const recorded = Math.min(before?.created ?? now.created ?? choices.began, choices.began);
  return {
    ...choices,
    algorithms: before ? sharedAlgorithms(before, now, choices) : [],
    trustedBefore: mayTrust ? recorded - COARSEST_TIME_MS : Number.NaN,
    comparesLinks: before?.has.folders === true,
    seesTargets: now.has.linkTargets && before?.algorithms !== undefined,
    follow: now.selection.follow === true,
  };
}
