import { expect, test } from "bun:test";
import { dirname, join } from "node:path";
import { PROJECT } from "./support/run.ts";
import { read } from "./support/tree.ts";

const files = [...new Bun.Glob("**/*.{ts,cts}").scanSync(`${PROJECT}/src`)];
const textOf = (file) => read(`${PROJECT}/src/${file}`);

/** Imports of every kind: of values, of types, for side effects, and on first use. */
function importsOf(file) {
  const sources = [...textOf(file).matchAll(/(?:from |import |import\(\s*|require\(\s*)"(\.[^"]+)"/g)];
  return sources
    .map(([, source]) => join(dirname(file), source.replace(/\.cjs$/, ".cts")))
    .filter((source) => files.includes(source));
}

test("each folder of src imports only from those above it in the table of docs/architecture.md", () => {
  const order = [...read(`${PROJECT}/docs/architecture.md`).matchAll(/^\| `src\/(\w+)` /gm)].map(
    ([, name]) => name,
  );
  const rank = (file) => ["lazy.cts", ...order, "index.ts"].indexOf(file.split("/")[0]);
  expect(files.filter((file) => rank(file) < 0)).toEqual([]);
  const upward = files.flatMap((file) =>
    importsOf(file).flatMap((to) => (rank(to) > rank(file) ? `${file} ${to}` : [])),
  );
  expect(upward).toEqual([]);
});

test("no files import each other in a circle, not even for their types or on first use", () => {
  const cleared = new Set();
  const visit = (file, way) => {
    expect(way).not.toContain(file);
    if (cleared.has(file)) return;
    for (const to of importsOf(file)) visit(to, [...way, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});

test("a file that times its work leaves its choices to src/schedule", () => {
  /** These only measure. The choice is made where their result is used. */
  const measuring = ["hash/pace.ts", "pool/serve-async.ts", "schedule/schedule.ts"];
  const timed = files.filter((file) => /performance\.now|hrtime|Bun\.nanoseconds/.test(textOf(file)));
  expect(timed.filter((file) => !importsOf(file).includes("schedule/schedule.ts")).sort()).toEqual(measuring);
});
