// Under every schedule, on every source and back end, dirlog must say what a plain reference says.
import { beforeAll, describe, expect, test } from "bun:test";
import { chmodSync, copyFileSync } from "node:fs";
import { seeded } from "../support/names.ts";
import { BACKENDS, dirlog, have, LIBRARY, run, sections, shell } from "../support/run.ts";
import { EXTREMES, seededSchedules, underSchedules } from "../support/schedules.ts";
import { lines, read, tree } from "../support/tree.ts";
import { editModel, randomModel, rowsOf, totalOf, writeModel } from "./model.ts";

const { seed } = seeded(1);
const model = randomModel(seed);
const { edited, differences } = editModel(model, seed);
const rows = rowsOf(model);
const editedRows = rowsOf(edited);
const ofType = (wanted) => rows.filter(({ type }) => type === wanted);
const pathsOf = (some) => some.map(({ path }) => path);
const sumLines = (files) => files.map(({ sha256, path }) => `${sha256}  ${path}`);

const HAS_PACKERS = have("tar", "zip");
const RECORDS = HAS_PACKERS ? ["snapshot", "tar", "zip"] : ["snapshot"];
const places = {};

beforeAll(() => {
  const files = ofType("file");
  const records = tree({
    sums: `${sumLines(files).join("\n")}\n`,
    "bag/bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
    "bag/manifest-sha256.txt": files.map(({ sha256, path }) => `${sha256}  data/${path}\n`).join(""),
  });
  Object.assign(places, { folder: writeModel(model), edited: writeModel(edited) });
  for (const name of ["snapshot", "tar", "zip", "sums", "bag"]) places[name] = `${records}/${name}`;
  const pack = `tar -cf ${places.tar} . && zip -qry0 ${places.zip}.zip . && mv ${places.zip}.zip ${places.zip}`;
  const script = [
    `$D --no-log-file --hash --save ${places.snapshot}`,
    `cp -a ${places.edited} ${places.bag}/data`,
    ...(HAS_PACKERS ? [pack] : []),
  ];
  expect(shell(script.join(" && "), { cwd: places.folder })).toMatchObject({ code: 0 });
});

/** Tests that call `check` under the extremes, and under seeds that no other property has. */
function property(place, name, check, extremes = Object.values(EXTREMES)) {
  test(`${name}, under the extremes`, () => underSchedules(check, extremes));
  test(`${name}, under seeds`, () => underSchedules(check, seededSchedules(1, `${place} ${name}`)));
}

const parse = (jsonLines) => jsonLines.map((line) => JSON.parse(line));

/** What the reference knows of an entry in a listing or a snapshot. */
function rowOf({ path, type, link, size, modified, sha256 }) {
  return type === "file"
    ? { path, type, link, size, time: Date.parse(modified), sha256 }
    : { path, type, link };
}

const currentEntries = (snapshot) => parse(lines(read(snapshot))).filter(({ path }) => path !== undefined);

/** The report has the differences by kind, and each kind in walk order. Only a source with times tells damage. */
function expectReport({ code, lines, err }, { hasTimes = true, base = "" } = {}) {
  const { added, removed, changed, moved, damaged } = differences;
  const linesOf = (change, paths, side) =>
    pathsOf(side)
      .filter((path) => paths.includes(path))
      .map((path) => ({
        change,
        path: base + path,
        type: "file",
        from: change === "moved" ? base + path.replace(/ moved$/, "") : undefined,
        damaged: (hasTimes && damaged.includes(path)) || undefined,
      }));
  const report = [
    ...linesOf("added", added, editedRows),
    ...linesOf("removed", removed, rows),
    ...linesOf("changed", [...changed, ...damaged], rows),
    ...linesOf("moved", moved, editedRows),
  ];
  expect({ code, report: parse(lines) }, err).toEqual({ code: 3, report });
}

/** `ask` runs dirlog on the source with more arguments. */
function listings(place, ask, extremes) {
  const answer = (args, env) => {
    const { code, err, lines } = ask(args, env);
    expect({ code, err }).toEqual({ code: 0, err: "" });
    return lines;
  };
  const listing = (name, check) => property(place, name, check, extremes);

  listing("names", (env) => {
    expect(answer(["-R"], env)).toEqual(sections(pathsOf(ofType("file")), pathsOf(ofType("folder"))));
  });
  listing("sizes, times, links and sums", (env) => {
    expect(parse(answer(["-R", "--hash", "--others", "--format=jsonl"], env)).map(rowOf)).toEqual(rows);
  });
  listing("totals", (env) => {
    const args = ["-R", "--total-size", "--count", "--only=folders", "--format=jsonl"];
    expect(parse(answer(args, env)).map(({ path, size, files }) => ({ path, size, files }))).toEqual(
      pathsOf(ofType("folder")).map((path) => ({ path, ...totalOf(model, path, place !== "zip") })),
    );
  });
  listing("a ranking", (env) => {
    const largest = ofType("file").sort((a, b) => b.size - a.size);
    expect(answer(["--top=40", "--format=paths"], env)).toEqual(pathsOf(largest.slice(0, 40)));
  });
}

describe.each(BACKENDS)("a folder on the %s back end", (backend) => {
  const on = (folder, args, env, more) =>
    dirlog([folder, "--no-log-file", ...args], { backend, env, ...more });

  listings(backend, (args, env) => on(places.folder, args, env));

  property(backend, "a save", (env) => {
    const snapshot = `${tree()}/s`;
    expect(on(places.folder, ["--hash", "--save", snapshot], env).code).toBe(0);
    expect(currentEntries(snapshot).map(rowOf)).toEqual(rows);
  });

  // Against any record, the folder is read as in an update, which runs under all the extremes.
  for (const source of [...RECORDS, "folder", "sums"]) {
    property(
      backend,
      `a comparison with its ${source}`,
      (env) => {
        const result = on(places.edited, ["--since", places[source], "--format=jsonl"], env);
        expectReport(result, { hasTimes: source !== "sums" });
      },
      source === "folder" ? undefined : ["always"],
    );
  }

  property(
    backend,
    "a comparison with its bag",
    (env) => {
      const result = on(places.bag, ["--since", `${places.bag}/bagit.txt`, "--format=jsonl"], env);
      expectReport(result, { hasTimes: false, base: "data/" });
    },
    ["always"],
  );

  property(backend, "an update", (env) => {
    const snapshot = `${tree()}/s`;
    copyFileSync(places.snapshot, snapshot);
    expectReport(on(places.edited, ["--update", snapshot, "--format=jsonl"], env));
    // The new snapshot lists the edited folder, with the good sums of the damaged files.
    const good = new Map([...edited, ...differences.damaged.map((path) => [path, model.get(path)])]);
    const listed = dirlog(["--from", snapshot, "-R", "--hash", "--others", "--format=jsonl"]);
    expect(parse(listed.lines).map(rowOf)).toEqual(rowsOf(good));
  });

  property(backend, "sums, where files and a folder cannot be read", (env) => {
    const files = ofType("file").filter(({ size }) => size > 16);
    const closed = [files[0], files.find(({ size }) => size > 2e6), ofType("folder").at(-1)];
    const setModes = (mode) => closed.map(({ path }) => chmodSync(`${places.folder}/${path}`, mode));
    setModes(0);
    const { code, lines, err } = on(places.folder, ["-R", "--format=sums"], env, { unprivileged: true });
    setModes(0o755);
    const isClosed = (row) => closed.some(({ path }) => row.path === path || row.path.startsWith(`${path}/`));
    expect([code, lines]).toEqual([1, sumLines(ofType("file").filter((row) => !isClosed(row)))]);
    expect(err).toContain(closed[2].path);
  });

  property(backend, "the library's walk", (env) => {
    const source = `import { walk } from "${LIBRARY}";
      for (const entry of walk(".", { details: true })) console.log(JSON.stringify(entry))`;
    const { code, lines } = run([process.execPath, "-e", source], { cwd: places.folder, backend, env });
    const entries = rows.filter(({ type }) => type !== "other").map(({ sha256, ...row }) => row);
    expect([code, parse(lines).map(rowOf)]).toEqual([0, entries]);
  });
});

describe.each(RECORDS)("a %s in a folder's place", (source) => {
  const ask = (args, env) => dirlog(["--from", places[source], "--no-log-file", ...args], { env });
  // A record is walked by the main thread alone, so the other extremes add nothing.
  const extremes = ["never", "always", EXTREMES["blocking workers"]];

  listings(source, ask, extremes);

  const compare = (env) => {
    expect(ask(["--since", places.folder], env)).toMatchObject({ code: 0, out: "" });
  };
  property(source, "a comparison with its folder", compare, extremes);
});
