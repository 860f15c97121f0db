/** A format for scripts. Each call gives the next whole lines of the output, or nothing. */
export interface Encoder<Item> {
  start: string;
  item(item: Item): string;
  end(): string;
}

export function eachOnItsOwn<Item>(item: (item: Item) => string, start = ""): Encoder<Item> {
  return { start, item, end: () => "" };
}
