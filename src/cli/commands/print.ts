// Prints a report, which may be long, while signals and the garbage collector get their turns.
import { collectGarbageIfDue } from "../../pool/garbage.ts";
import type { Encoder } from "../../render/encoder.ts";
import { createPalette } from "../../render/palette.ts";
import { Style } from "../../render/style.ts";
import { paced } from "../../walk/observer.ts";
import type { Options } from "../options/resolve.ts";
import type { Session } from "../session.ts";

/** A long report makes garbage, as the work did. */
export const PACE = { holdBack: () => void collectGarbageIfDue() };

export const styleFor = ({ color }: Options) =>
  new Style({ palette: color ? createPalette(undefined) : undefined });

export async function print<Item>(
  encoder: Encoder<Item>,
  items: Iterable<Item[]>,
  { out }: Session,
): Promise<void> {
  out.write(encoder.start);
  for await (const group of paced(items, PACE)) {
    for (const item of group) out.write(encoder.item(item));
    await out.drain();
  }
  out.write(encoder.end());
  out.flush();
  await out.drain();
}
