import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { SECTIONS } from "../../scripts/bench/cases/index.ts";
import { PAGE, pageWith } from "../../scripts/bench/page.ts";

const page = readFileSync(PAGE, "utf8");
const cases = SECTIONS.flatMap(({ cases }) => cases);
const rowOf = (name) => `| **${name}** | 1 | 2 | $& |`;
const rows = Object.fromEntries(cases.map(({ name }) => [name, rowOf(name)]));

test("no two cases share a name, since their figures are kept by it", () => {
  expect(Object.keys(rows)).toHaveLength(cases.length);
});

test("the page gets the rows of the shown cases and no others", () => {
  const written = pageWith(page, SECTIONS, rows, "A machine.");
  expect(written.match(/^\| \*\*.*/gm)).toEqual(
    cases.flatMap(({ name, isShown }) => (isShown ? rowOf(name) : [])),
  );
  expect(written.match(/A machine\.|The figures come from/g)).toEqual(["A machine."]);
});

test("the rest of the page stays, and a section without figures is left out", () => {
  const prose = (text) => text.replace(/<!-- (tables|set-up):.*?<!-- end of \1 -->/gs, "");
  const written = pageWith(page, SECTIONS, { "100 names": rowOf("100 names") }, "A machine.");
  expect(prose(written)).toBe(prose(page));
  expect(SECTIONS.map(({ title }) => title).filter((title) => written.includes(`## ${title}\n`))).toEqual([
    "Listing a local disk",
  ]);
});

test("a page that has lost its markers is an error", () => {
  expect(() => pageWith("# Performance\n", SECTIONS, rows, "")).toThrow(
    "lacks the comments around its tables",
  );
});
