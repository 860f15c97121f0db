import { systemError } from "../fs/errors.ts";
import type { Problem } from "../fs/problem.ts";
import type { HashProgress } from "../hash/hasher.ts";
import { describeTopFailure } from "../listing/top-folder.ts";
import { isPast } from "../schedule/schedule.ts";
import type { Folder } from "./folder.ts";

/** Whoever asked for long work: it hears how that goes, and may stop it. */
export interface Observer {
  report(problem: Problem): void;
  /** Called for each folder that is read, before its problems are reported. */
  see?(folder: Folder): void;
  /** Called when the first file is to be hashed. */
  watchHashing?(progress: HashProgress): void;
  /** Called after each group. The work does not go on until the promise that it may return has resolved. */
  holdBack?(): Promise<void> | undefined;
  signal?: AbortSignal | undefined;
}

/** The problem of a top folder that could not be read, which names it as the caller did. */
export function topFailureOf({ depth, unread }: Folder, directory: string): Problem | undefined {
  if (depth > 0 || !unread) return undefined;
  return { ...unread, message: describeTopFailure(directory, systemError(unread.code)) };
}

/** Shows each folder of a walk to the observer on its way. It throws if the top one could not be read. */
export function* observed(
  walk: Iterable<Folder[]>,
  directory: string,
  observer: Observer,
): Generator<Folder[]> {
  for (const folders of walk) {
    for (let at = 0; at < folders.length; at++) {
      const folder = folders[at]!;
      if (folder.unread && folder.depth === 0) throw new Error(topFailureOf(folder, directory)!.message);
      observer.see?.(folder);
      if (folder.problems.length > 0) for (const problem of folder.problems) observer.report(problem);
    }
    yield folders;
  }
}

/** Lets signals, timers and other callers through. Throws if the work has been called off. */
export async function yieldToEventLoop({ signal }: Pick<Observer, "signal">): Promise<void> {
  await new Promise((resume) => setImmediate(resume));
  signal?.throwIfAborted();
}

const LONGEST_TURN_MS = 15;

/** The stages of a run are synchronous. This draws their groups, and leaves the event loop its turns. */
export async function* paced<Group>(
  groups: Iterable<Group>,
  observer: Pick<Observer, "holdBack" | "signal">,
): AsyncGenerator<Group> {
  let last = performance.now();
  for (const group of groups) {
    yield group;
    const held = observer.holdBack?.();
    if (held) await held;
    if (!isPast("yield", last + LONGEST_TURN_MS)) continue;
    await yieldToEventLoop(observer);
    last = performance.now();
  }
}
