// hashdeep names its columns in a header. It quotes nothing, so the last column takes the rest of the line.
import type { LineReader } from "./listed.ts";

export function hashdeepReader(): LineReader {
  let tags: string[] | undefined;
  return (text, line) => {
    if (text.startsWith("%%%% ")) {
      tags = /^%%%% size,(.+),filename\s*$/.exec(text)?.[1]?.split(",");
      return tags || text.startsWith("%%%% HASHDEEP-") ? [] : undefined;
    }
    if (!tags || !/^\d+(,|$)/.test(text)) return undefined;
    const [size, ...fields] = text.split(",");
    const name = fields.slice(tags.length).join(",");
    if (name === "" || fields.slice(0, tags.length).includes(""))
      throw new Error(`the line lacks one of hashdeep's columns: size, ${tags.join(", ")} and filename`);
    return tags.map((tag, at) => ({ line, name, sum: fields[at]!, tag, size: Number(size) }));
  };
}
