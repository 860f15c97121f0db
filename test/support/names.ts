import fc from "fast-check";
import { RUNS, replayCommand, SEED } from "./seeds.ts";
import { bytes } from "./tree.ts";

const SHRINK_MILLISECONDS = 10_000;

/** A fast-check plugin. It ends the search for a smaller failing case in good time, and says how to replay. */
function reportFailure() {
  let deadline = Infinity;
  const note = (failure) => {
    if (failure && !fc.PreconditionFailure.isFailure(failure))
      deadline = Math.min(deadline, performance.now() + SHRINK_MILLISECONDS);
    return failure;
  };
  return {
    decorateRun: (run) => (value) => {
      if (performance.now() > deadline) return new fc.PreconditionFailure(true);
      const outcome = run(value);
      return outcome instanceof Promise ? outcome.then(note) : note(outcome);
    },
    onAllRunsComplete({ failed }) {
      if (failed) console.error(`To replay: ${replayCommand()}`);
    },
  };
}

/** The parameters for `fc.assert` or `fc.sample`. DIRLOG_TEST_SEED sets the seed, and DIRLOG_TEST_RUNS multiplies the runs. */
export const seeded = (numRuns) => ({
  seed: SEED,
  numRuns: Math.ceil(numRuns * RUNS),
  plugins: [reportFailure],
});

const PIECES = [
  ..."aAbBzZ019 ._-~'\"\\$:*?[]#!%=+@,",
  ..."äÄéßẞıİΣσςǅﬁ①½한漢😀\u0301\u0327\u0345\u05b0\u05b4\u3099\ufdfa\ufffd\ufeff",
  ..."\n\r\t\x1b\x7f\x85\u061c\u200f\u2028\u202e\u2066\udc80\udcf8\udcfe\udcff",
  "$'",
  "%0A",
  "FILES:",
  "FOLDERS:",
];

/** Names made of awkward pieces, as Buffers. */
const awkward = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 })
  .map((p) => bytes(p.join("")));
const arbitrary = fc.uint8Array({ min: 1, minLength: 1, maxLength: 8 }).map((array) => Buffer.from(array));

export const nameBytes = fc
  .oneof(awkward, awkward, arbitrary)
  .filter((name) => !name.includes("/") && !/^\.\.?$/.test(name.toString()));

export const distinctNames = (maxLength) =>
  fc.uniqueArray(nameBytes, { maxLength, size: "max", selector: (name) => name.toString("hex") });

/** A slow, plain decoder: the shortest valid character at each place, or else one raw byte. */
export function decode(name) {
  let text = "";
  for (let at = 0; at < name.length; ) {
    const pieces = [1, 2, 3, 4].map((length) => name.subarray(at, at + length));
    const valid = pieces.find((piece) => Buffer.from(piece.toString()).equals(piece));
    text += valid ? valid.toString() : String.fromCharCode(0xdc00 + name[at]);
    at += valid?.length ?? 1;
  }
  return text;
}

/** The definition of alphabetical order, word for word. */
export function inReferenceOrder(names) {
  const key = (name) =>
    bytes(
      decode(name)
        .normalize("NFKD")
        .replace(/[\u0300-\u036f]/g, "")
        .toLowerCase()
        .replaceAll("ß", "ss"),
    );
  const keyed = names.map((name) => [key(name), name]);
  return keyed
    .sort((a, b) => Buffer.compare(a[0], b[0]) || Buffer.compare(a[1], b[1]))
    .map(([, name]) => name);
}
