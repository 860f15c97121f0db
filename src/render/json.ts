import { jsonName, jsonString } from "../text/json.ts";
import { type Encoder, eachOnItsOwn } from "./encoder.ts";
import type { Field } from "./fields.ts";

export function objectOf<Item>(fields: Field<Item>[], item: Item): string {
  let text = "";
  for (const field of fields) {
    const value = field.value(item);
    if (value === undefined) continue;
    text += text === "" ? "{" : ",";
    if (field.isPath) text += jsonName(field.key, value as string);
    else text += `"${field.key}":${typeof value === "string" ? jsonString(value) : value}`;
  }
  return `${text}}`;
}

export function jsonLines<Item>(jsonOf: (item: Item) => string): Encoder<Item> {
  return eachOnItsOwn((item) => `${jsonOf(item)}\n`);
}

/** One object a line. Each is held until the next shows whether a comma follows. */
export function jsonArray<Item>(jsonOf: (item: Item) => string): Encoder<Item> {
  let held: string | undefined;
  return {
    start: "",
    item(item) {
      const text = held === undefined ? "[\n" : `${held},\n`;
      held = jsonOf(item);
      return text;
    },
    end: () => (held === undefined ? "[]\n" : `${held}\n]\n`),
  };
}
