import { expect, test } from "bun:test";
import { dirname, join } from "node:path";
import { PROJECT } from "./support/run.ts";
import { read } from "./support/tree.ts";

const files = [...new Bun.Glob("*/**/*.ts").scanSync(`${PROJECT}/src`)];

function importsOf(file, pattern) {
  const sources = [...read(`${PROJECT}/src/${file}`).matchAll(pattern)];
  return sources.map(([, source]) => join(dirname(file), source)).filter((source) => files.includes(source));
}

test("each folder of src imports only from those above it in the table of docs/architecture.md", () => {
  const order = [...read(`${PROJECT}/docs/architecture.md`).matchAll(/^\| `src\/(\w+)` /gm)].map(
    ([, name]) => name,
  );
  const rank = (file) => order.indexOf(file.split("/")[0]);
  expect(files.filter((file) => rank(file) < 0)).toEqual([]);
  const upward = files.flatMap((file) =>
    importsOf(file, /(?:from |import\()"(\.[^"]+)"/g).flatMap((to) =>
      rank(to) > rank(file) ? `${file} ${to}` : [],
    ),
  );
  expect(upward).toEqual([]);
});

test("no files import each other in a circle, not even for their types", () => {
  const cleared = new Set();
  const visit = (file, way) => {
    expect(way).not.toContain(file);
    if (cleared.has(file)) return;
    const pattern = /^(?:import|export) [^;]* from "(\.[^"]+)"/gm;
    for (const to of importsOf(file, pattern)) visit(to, [...way, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
});
