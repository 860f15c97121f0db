// Each stage of a run is a generator of small groups. Between two groups, signals and timers get their turn.
import { paced } from "../walk/observer.ts";

const ITEMS_PER_GROUP = 1024;

/** Work that has nothing to hand on. It yields only to let others have their turn. */
export type Work<Result = void> = Generator<never[], Result>;

/** Does the work to its end, and gives its result. */
export async function completed<Result>(
  work: Work<Result>,
  observer: Parameters<typeof paced>[1],
): Promise<Result> {
  let result!: Result;
  const groups = (function* () {
    result = yield* work;
  })();
  for await (const _ of paced(groups, observer));
  return result;
}

/** The items are drawn only as the groups are. */
export function* inGroups<Item>(items: Iterable<Item>): Generator<Item[]> {
  let group: Item[] = [];
  for (const item of items) {
    if (group.push(item) < ITEMS_PER_GROUP) continue;
    yield group;
    group = [];
  }
  if (group.length > 0) yield group;
}

export function* mapGroups<From, To>(groups: Iterable<From[]>, map: (item: From) => To): Generator<To[]> {
  for (const group of groups) yield group.map(map);
}

export function* forEach<Item>(items: Iterable<Item>, use: (item: Item) => unknown): Work {
  let count = 0;
  for (const item of items) {
    use(item);
    if (++count % ITEMS_PER_GROUP === 0) yield [];
  }
}

export function* forEachIn<Item>(groups: Iterable<Item[]>, use: (item: Item) => unknown): Work {
  for (const group of groups) {
    for (const item of group) use(item);
    yield [];
  }
}
