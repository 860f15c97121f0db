// Takes the text out of an OpenPGP clear-signed message (RFC 9580, section 7).
import type { Problem } from "../../../fs/problem.ts";
import { countOf } from "../../../text/counts.ts";
import { FileError, type NumberedLine } from "../../../text/lines.ts";
import { problemWith } from "../source.ts";

const BEGIN = "-----BEGIN PGP SIGNED MESSAGE-----";
/** How many lines are searched for the start of a signed message before any is read as a sum. */
const LOOKAHEAD = 1000;

const begins = ([text]: NumberedLine) => text.startsWith(BEGIN);

function* signedLines(
  file: string,
  lines: Iterable<NumberedLine>,
  problems: Problem[],
): Generator<NumberedLine> {
  let part = "outside" as "outside" | "header" | "text" | "signature";
  let [unsigned, last] = [0, 0];
  for (const [whole, line] of lines) {
    // A signature does not cover the space at the end of a line.
    const text = whole.trimEnd();
    last = line;
    if (part === "outside") {
      if (text === BEGIN) part = "header";
      else if (text !== "") unsigned++;
    } else if (part === "header") {
      if (text === "") part = "text";
      else if (!/^(Hash|Charset|Comment|Version|NotDashEscaped): /.test(text))
        throw new FileError(file, line, "an empty line must end the header of the signed message");
    } else if (part === "signature") {
      if (text === "-----END PGP SIGNATURE-----") part = "outside";
    } else if (text === "-----BEGIN PGP SIGNATURE-----") part = "signature";
    else yield [text.replace(/^- /, ""), line];
  }
  if (part !== "outside")
    throw new FileError(file, last, "the signed message is truncated: its signature does not end");
  const ignored = unsigned > 0 ? `; not read: ${countOf(unsigned, "line")} outside the signed text` : "";
  problems.push(
    problemWith(file, "warning", `its PGP signature is not checked (gpg --verify does that)${ignored}`),
  );
}

/** Yields only the signed text of a list that is clear-signed, and adds a warning. Any other list passes unchanged. */
export function* withoutSignature(
  file: string,
  lines: Generator<NumberedLine>,
  problems: Problem[],
): Generator<NumberedLine> {
  const head: NumberedLine[] = [];
  while (head.length < LOOKAHEAD) {
    const next = lines.next();
    if (next.done) break;
    head.push(next.value);
  }
  const isSigned = head.some(begins);
  function* all() {
    yield* head;
    for (const line of lines) {
      if (!isSigned && begins(line))
        throw new FileError(file, line[1], "a signed message follows unsigned sums");
      yield line;
    }
  }
  yield* isSigned ? signedLines(file, all(), problems) : all();
}
