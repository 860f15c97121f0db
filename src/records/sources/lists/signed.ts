// Takes the text out of an OpenPGP clear-signed message (RFC 9580, section 7).
import { countOf } from "../../../text/counts.ts";
import type { NumberedLine } from "../../../text/lines.ts";
import { fault, type List, warn } from "./listed.ts";

/** How many lines are searched for the start of a signed message before any is read as a sum. */
const LOOKAHEAD = 1000;

/** Yields only the signed text of a list that is clear-signed, and warns. Any other list passes unchanged. */
export function* withoutSignature(list: List, lines: Iterable<NumberedLine>): Generator<NumberedLine> {
  let part = "before" as "before" | "header" | "text" | "signature" | "after";
  const outside: NumberedLine[] = [];
  let line = 0;
  for (const numbered of lines) {
    // A signature does not cover the space at the end of a line.
    const text = numbered[0].trimEnd();
    line = numbered[1];
    const begins = text === "-----BEGIN PGP SIGNED MESSAGE-----";
    if (part === "before" && line > LOOKAHEAD) {
      if (begins) throw fault(list, "a signed message follows unsigned sums", line);
      if (outside.length > 0) yield* outside.splice(0);
      yield numbered;
    } else if (part === "before" || part === "after") {
      if (begins) part = "header";
      else if (text !== "") outside.push(numbered);
    } else if (part === "header") {
      if (text === "") part = "text";
      else if (!/^(Hash|Charset|Comment|Version|NotDashEscaped): /.test(text))
        throw fault(list, "an empty line must end the header of the signed message", line);
    } else if (text === "-----BEGIN PGP SIGNATURE-----") part = "signature";
    else if (part === "text") yield [text.replace(/^- /, ""), line];
    else if (text === "-----END PGP SIGNATURE-----") part = "after";
  }
  if (part === "before") return yield* outside;
  if (part !== "after")
    throw fault(list, "the signed message is truncated: its signature does not end", line);
  const unread = outside[0] ? `; not read: ${countOf(outside.length, "line")} outside the signed text` : "";
  warn(list, `its PGP signature is not checked (gpg --verify does that)${unread}`);
}
