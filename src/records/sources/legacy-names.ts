// A zip may have its names in a code page that it does not state. The other side of a comparison tells which.
import { nameOf } from "../../fs/paths.ts";
import { hasUnicodeForms } from "../../text/names.ts";
import { forEach, type Work } from "../groups.ts";
import { keepEntries } from "./derived.ts";
import type { Source } from "./source.ts";

/** The names in a path that tell code pages apart, in one Unicode normalization form. */
export const tellingNames = (path: string) =>
  hasUnicodeForms(path) ? path.normalize().split("/").filter(hasUnicodeForms) : [];

/** Lets `own` take the code page that fits `other`. It gives the source that is to be used in the place of `other`. */
export function* matchNames(own: Source, other: Source): Work<Source> {
  if (!own.legacyNames) return other;
  // Single names are compared, and not paths, since files may have moved and either side may have a wrapper.
  const names = new Set(other.disk ? tellingNames(nameOf(other.disk.root)) : []);
  const note = (path: string) => {
    for (const name of tellingNames(path)) names.add(name);
  };
  let kept = other;
  if (other.legacyNames) yield* forEach(other.legacyNames.current(), note);
  else kept = yield* keepEntries(other, ({ path }) => note(path));
  yield* own.legacyNames.match(names);
  return kept;
}
