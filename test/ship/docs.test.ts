// The docs are run. A `console` block is a transcript in a folder that holds the sample, and a page's blocks go
// on from each other. A `ts` block is a program, and the `text` block after it is what that prints.
import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { optionsReference } from "../../scripts/docs/options.ts";
import { treePicture } from "../../scripts/docs/picture.ts";
import { makeSample } from "../../scripts/docs/sample.ts";
import { BINARY, ENV, have, LIBRARY, PROJECT, run, shell } from "../support/run.ts";
import { add, read, tree } from "../support/tree.ts";

const PAGES = [
  "README.md",
  ...readdirSync(`${PROJECT}/docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

/** Takes out what differs from run to run: the time of day, unless it is the sample's, a checksum over it, and the owner. */
const steady = (text) =>
  text
    .replace(/\d{4}-\d\d-\d\dT(?!09:30:00\.0+Z)[\d:.]+Z/g, "NOW")
    .replace(/\d{4}-\d\d-\d\d \d\d:\d\d(?<!2026-03-01 09:30)/g, "NOW")
    .replace(/^([-dl][-rwx]{9}) {2}\S+ +\S+/gm, "$1 OWNER")
    .replace(/\d+ (second|minute)s? ago/g, "AGO")
    .replace(/"checksum":"[0-9a-f]{8}"/, "CHECKSUM")
    .replaceAll("\r\n", "\n");

function besideSample() {
  const cwd = tree({ "node_modules/dirlog/index.ts": `export * from "${LIBRARY}";` });
  makeSample(cwd);
  return add(cwd, { "node_modules/consola": { link: `${PROJECT}/node_modules/consola` } });
}

describe.each([...PAGES, ".github/CONTRIBUTING.md"])("%s", (page) => {
  const text = read(`${PROJECT}/${page}`);
  const transcripts = [...text.matchAll(/^```console\n(.*?)^```/gms)].map(([, transcript]) => transcript);
  const programs = [...text.matchAll(/^```ts\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/gms)];

  if (transcripts.length > 0) {
    test.if(have("jq"))("its commands print what it shows", () => {
      const options = { cwd: besideSample(), env: { PATH: `${dirname(BINARY)}:${ENV.PATH}` } };
      for (const transcript of transcripts) {
        const replayed = transcript
          .match(/^\$ .*\n/gm)
          .map((line) => line + shell(`exec 2>&1; ${line.slice(2)}`, options).out);
        expect(steady(replayed.join(""))).toBe(steady(transcript));
      }
    });
  }

  for (const [at, [, source, printed = ""]] of programs.entries()) {
    test(`its program ${at + 1} prints what it shows`, () => {
      const cwd = add(besideSample(), { "example.ts": source });
      const { code, out } = run(["sh", "-c", '"$0" example.ts 2>&1', process.execPath], { cwd });
      expect([steady(out), code]).toEqual([steady(printed), 0]);
    });
  }

  test("its links to sections lead to headings", () => {
    const anchorsOf = (file) =>
      read(file)
        .match(/^#+ .*/gm)
        .map((heading) =>
          heading
            .replace(/^#+ |[^\w -]/g, "")
            .toLowerCase()
            .replaceAll(" ", "-"),
        );
    const broken = [...text.matchAll(/\]\(([^)#]*)#([^)]+)/g)].filter(
      ([, target, anchor]) =>
        !anchorsOf(target ? join(PROJECT, dirname(page), target) : `${PROJECT}/${page}`).includes(anchor),
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test("its links lead somewhere", () => {
    const targets = [...text.matchAll(/\]\(([^)#]+)/g)].map(([, target]) =>
      join(PROJECT, dirname(page), target),
    );
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});

test("the README links to every page", () => {
  expect(PAGES.slice(1).filter((page) => !read(`${PROJECT}/README.md`).includes(`(${page})`))).toEqual([]);
});

test("the options reference is current; `bun run docs` rewrites it", () => {
  expect(read(`${PROJECT}/docs/options.md`)).toBe(optionsReference());
});

test.if(have("git"))("the picture is current; `bun run docs` redraws it", () => {
  expect(read(`${PROJECT}/docs/tree.svg`)).toBe(treePicture(BINARY));
});
