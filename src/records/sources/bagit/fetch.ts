// fetch.txt names payload files that may have been left out, and where to get them. Nothing is ever fetched.
import { quoteName } from "../../../text/quote.ts";
import type { ComparedFolder } from "../lists/compared-folder.ts";
import { atLine } from "../lists/listed.ts";
import type { Bag } from "./declaration.ts";
import { readBagPath } from "./manifest.ts";

export const FETCH = "fetch.txt";

/** Gives the length that it states for each path, if any. `isListed` tests whether the manifests have a path. */
export function readFetch(
  bag: Bag,
  folder: ComparedFolder,
  isListed: (path: string) => boolean,
): Map<string, number | undefined> {
  const lengths = new Map<string, number | undefined>();
  for (const [text, line] of bag.linesOf(FETCH)) {
    atLine(bag.fileOf(FETCH), line, () => {
      const [, length, name] = /^[a-z][\w+.-]*:\S+[ \t]+(\d+|-)[ \t]+(.+)$/is.exec(text) ?? [];
      if (!name) throw new Error('this line must have the form "URL LENGTH PATH", with an absolute URL');
      // In the drafts, a leading slash stands for the bag.
      const path = readBagPath(bag.isRfc ? name : name.replace(/^\/(?=data\/)/, ""), false, bag, folder);
      if (!isListed(path)) throw new Error(`${quoteName(path)} is in no payload manifest`);
      lengths.set(path, length === "-" ? undefined : Number(length));
    });
  }
  return lengths;
}
