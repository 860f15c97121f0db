import { describe, expect, test } from "bun:test";
import { linkSync, lstatSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { openRecord } from "../../../src/records/sources/formats.ts";
import { FileError } from "../../../src/text/lines.ts";
import { seeded } from "../../support/names.ts";
import { trees } from "../../support/random-trees.ts";
import { add, bytes } from "../../support/tree.ts";
import { HAVE_WRITERS, inData, place, SAME, WRITERS } from "./writers.ts";

const EDITS = [
  (path) => rmSync(bytes(path)),
  (path) => renameSync(bytes(path), bytes(`${path} moved`)),
  (path) => writeFileSync(bytes(path), "another size"),
  (path) => writeFileSync(bytes(path), readFileSync(bytes(path)).reverse()),
  (path) => writeFileSync(bytes(`${path} new`), "new"),
  (path) => {
    rmSync(bytes(path));
    add(path, { inside: "now a folder" });
  },
];
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(EDITS.length - 1)), { minLength: 4, maxLength: 10 });

describe.if(HAVE_WRITERS)("random trees", () => {
  test.each(Object.entries(WRITERS))(
    "%s: a tree equals its archive, and differs from it as from a copy",
    (_, command) => {
      const property = fc.property(trees, edits, (entries, edits) => {
        const { cwd, sh, ask } = place(inData(entries));
        const files = Object.keys(entries).flatMap((path) =>
          path.endsWith("f") ? `${cwd}/data/${path}` : [],
        );
        linkSync(bytes(files[0]), `${cwd}/data/hard link`);
        sh(`cp -a data copy; ${command}`);
        expect(ask("data --since a")).toMatchObject(SAME);

        for (const [pick, edit] of edits) {
          const path = files[pick % files.length];
          if (lstatSync(bytes(path), { throwIfNoEntry: false })?.isFile()) EDITS[edit](path);
        }
        const report = (line) => {
          const { code, raw } = ask(line);
          return [code, raw.toString("latin1")];
        };
        expect(report("data --since a")).toEqual([3, report("data --since copy")[1]]);
        expect(report("--from a --since data")).toEqual([3, report("copy --since data")[1]]);
      });
      fc.assert(property, { ...seeded(2), seed: seeded(2).seed + command.length, endOnFailure: true });
    },
  );
});

/** The path and sum of each entry, or the message of the error. Any other kind of error fails the test. */
async function read(file, algorithms) {
  try {
    const source = await openRecord(file);
    for (const _ of source.prepare?.(algorithms) ?? []);
    return new Map([...source.entries()].flat().map(({ path, link, sums }) => [path, !link && sums?.md5]));
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return error.message;
  }
}

const MUTATIONS = [
  (data, at, value) => data.fill(data[at] ^ (1 << (value % 8)), at, at + 1),
  (data, at, value) => data.fill(value, at, at + 1),
  (data, at, value) => data.fill(value % 2 ? 0xff : 0, at, Math.min(data.length, at + 2 ** (value % 11))),
  (data, at) => data.subarray(0, at),
  (data, at, value) => Buffer.concat([data.subarray(0, at), data.subarray(at + value + 1)]),
  (data, at, value) => Buffer.concat([data.subarray(0, at + value + 1), data.subarray(at)]),
];

/** Gives each tar header a right checksum again, so that the damage gets past that check. */
function mendChecksums(data) {
  for (let at = 0; at + 512 <= data.length; at += 512) {
    const header = data.subarray(at, at + 512);
    if (header.toString("latin1", 257, 262) !== "ustar") continue;
    const sum = header.fill(" ", 148, 156).reduce((sum, byte) => sum + byte);
    header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  }
}

describe.if(HAVE_WRITERS)("seeded mutations", () => {
  const mutations = fc.tuple(
    fc.noBias(fc.nat()),
    fc.noBias(fc.nat(255)),
    fc.constantFrom(...MUTATIONS),
    fc.boolean(),
  );

  test.each(Object.entries(WRITERS))("%s: each gives a result or a clear error", async (name, command) => {
    const { cwd, sh } = place(
      inData({
        [`sub/${"long".repeat(30)}`]: "text ".repeat(40),
        é: "1",
        link: { link: "sub" },
        "empty/": "",
      }),
    );
    sh(`ln data/é data/hard; truncate -s 20k data/sparse; echo end >> data/sparse; ${command}`);
    const file = `${cwd}/a`;
    const original = readFileSync(file);
    const sound = await read(file, ["md5"]);
    expect(sound.size).toBeGreaterThan(6);
    // Most of a small tar is zeros, which are not worth as many tries.
    const places = [...original.keys()].filter((at) => original[at] !== 0 || at % 16 === 0);
    const checksContent = /zip|with zstd|Python, pax/.test(name);
    let errors = 0;

    for (const [pick, value, mutate, mends] of fc.sample(mutations, seeded(300))) {
      const data = mutate(Buffer.from(original), places[pick % places.length], value);
      if (mends) mendChecksums(data);
      writeFileSync(file, data);
      await read(file, []);
      const result = await read(file, ["md5"]);
      if (typeof result === "string") errors++;
      else if (checksContent) {
        expect([...result.keys()].sort()).toEqual([...sound.keys()].sort());
        // No check covers the type of a zip's member, so a file may turn into a link, and the reverse.
        for (const [path, sum] of result) if (sum && sound.get(path)) expect(sum).toBe(sound.get(path));
      }
    }
    expect(errors).toBeGreaterThan(100);
  });
});
