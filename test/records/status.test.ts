import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { compareSnapshot, snapshotStatus } from "../../src/index.ts";
import { hugeFile, start, until } from "../support/faults.ts";
import { DAY, guard, oldFiles } from "../support/guarded.ts";
import { damage, file, rewrite } from "../support/records.ts";
import { dirlog, have, PROJECT } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { lines, messages, tree } from "../support/tree.ts";

const STATUS = "$D --status s";
const firstLine = ({ code, lines }) => [code, lines[0]];
const jsonOf = ({ script }, flags = "") => JSON.parse(script(`${STATUS} --format json ${flags}`).out);
const createdOf = ({ snapshot }) => JSON.parse(lines(snapshot())[0]).created;

test("all is well, without the disk, and nothing is written", () => {
  const folder = guard({ ...oldFiles(3), "sub/": "" });
  folder.script("ln d/f0 d/link; $U; rm -r d");
  const before = folder.snapshot();
  expect(folder.script(STATUS)).toMatchObject({
    code: 0,
    err: "",
    out: expect.stringMatching(/^All is well\n.*\nHolds +4 files, 12 B\n/),
  });
  expect([readdirSync(folder.cwd), folder.snapshot()]).toEqual([["s"], before]);
  const lastRun = createdOf(folder);
  expect(jsonOf(folder)).toMatchObject({
    ...{ lastRun, oldestCheck: lastRun, files: 4, bytes: 12, damaged: [], unreadable: [], alerts: [] },
    runs: [{ began: lastRun, added: 1, removed: 0, changed: 0, moved: 0 }, { added: 0 }],
  });
  expect(folder.script("gzip < s | $D --status -").lines[0]).toBe("All is well");
});

test("it works while an update holds the snapshot", async () => {
  const { cwd, script } = guard(oldFiles(1));
  hugeFile(`${cwd}/d`);
  const { child, finish } = start(["d", "--update", "s"], { cwd, env: { XDG_STATE_HOME: tree() } });
  await until(() => readdirSync(cwd).length > 3);
  expect(firstLine(script(STATUS))).toEqual([0, "All is well"]);
  child.kill();
  await finish();
});

test("a damaged file keeps both its dates through later runs, a rename and more damage", () => {
  const folder = guard(oldFiles(2));
  const lastGood = createdOf(folder);
  folder.script(`${damage("d/f0")}; $U`);
  const found = createdOf(folder);
  folder.script("$U; mv d/f0 d/g; $U; printf Y 1<> d/g; touch -d @1600000000.003 d/g; $U");
  expect(jsonOf(folder).damaged).toEqual([{ path: "g", lastGood, found }]);
  expect(firstLine(folder.script(STATUS))).toEqual([3, "Needs attention: 1 file is damaged"]);
});

test("unreadable files and folders are listed until they can be read", () => {
  const folder = guard({ a: file("1"), "sub/b": file("2") });
  const update = (mode) =>
    folder.script(`chmod ${mode} d/a d/sub; chmod 666 s`) && folder.script("$U", { unprivileged: true });
  update(0);
  expect(folder.script(STATUS)).toMatchObject({
    code: 3,
    out: expect.stringMatching(/2 paths are unreadable\n.*Unreadable:\n {2}a: last good .*\n {2}sub\/\n/s),
  });
  update(755);
  expect(folder.script(STATUS).code).toBe(0);
});

test("an error that left no entry needs attention, and a file that was being written does not", () => {
  const { cwd, script } = guard(oldFiles(1));
  rewrite(`${cwd}/s`, (text) => text.replace(',"sha256":"', ',"unreadable":true,"busy":true$&'));
  expect(script(STATUS).code).toBe(0);
  rewrite(`${cwd}/s`, (text) => text.replace('"errors":0', '"errors":1'));
  expect(firstLine(script(STATUS))).toEqual([3, "Needs attention: the last run had 1 error"]);
});

test.each([
  [7.9, "", 0],
  [8.1, "", 3],
  [400, "--max-age 2y", 0],
  [1, "--max-age 12h", 3],
  [-9, "", 3],
])("a last run %d days ago, with %p, gives %d", (days, flag, code) => {
  const { cwd, script } = guard(oldFiles(1));
  rewrite(`${cwd}/s`, (text) =>
    text.replace(/(?<="created":")[^"]+/, new Date(Date.now() - days * DAY).toISOString()),
  );
  expect(script(`${STATUS} ${flag}`).code).toBe(code);
});

test.if(have("faketime"))("an alert needs attention for the maximum age, and is shown for 90 days", () => {
  const { script, inDays } = guard(oldFiles(20));
  script("for f in d/f*; do echo >> $f; done; $Q");
  const after = (days) => {
    const { code, out } = script(`$Q; ${STATUS}`, inDays(days));
    return [code, out.includes("20 files that had not changed")];
  };
  expect([7, 9, 89, 91].map(after)).toEqual([
    [3, true],
    [0, true],
    [0, true],
    [0, false],
  ]);
});

test("long lists are cut to one screen, with the command that shows all", () => {
  const { script } = guard(oldFiles(12));
  script(`for f in d/f*; do ${damage("$f")}; done; for i in $(seq 7); do $U; done`);
  const { lines } = script(STATUS);
  expect([lines.length, lines[10]]).toEqual([17, "  … 7 more; dirlog --status s --format json shows all"]);
  expect(
    JSON.parse(script(lines[10].match(/dirlog(.*) shows/)[1].replace(/^/, "$D")).out).damaged,
  ).toHaveLength(12);
});

test("the oldest and the median check, and on a terminal a chart of the bytes", async () => {
  const folder = guard(oldFiles(4));
  const ago = (days) => `,"verified":"${new Date(Date.now() - days * DAY - 1000).toISOString()}"}`;
  rewrite(`${folder.cwd}/s`, (text) =>
    text.replace(/(?<="f0".*)\}/, ago(100)).replace(/(?<="f[12]".*)\}/g, ago(10)),
  );
  const { out } = await onTerminal(["--status", "s", "--no-color"], { cwd: folder.cwd });
  expect(out).toMatch(
    /oldest 100 days ago, median 10 days ago\n +under a week +4 B +25% +█{6}·{18}\n +under a month +8 B +50%/,
  );
  expect(folder.script(STATUS).out).not.toContain("█");
});

describe("with -g", () => {
  function lived() {
    const folder = guard({
      "thesis.tex": file("one"),
      "thesis.bib": file("refs"),
      "thesis.old": file("old"),
      other: file("x"),
    });
    folder.script("echo two > d/thesis.tex; rm d/thesis.bib; mv d/thesis.old d/archived; $U");
    return folder;
  }

  test("each version has a row", () => {
    const folder = lived();
    const sum = (text) => Bun.SHA256.hash(text, "hex");
    const since = createdOf(folder);
    const rows = [
      {
        path: "thesis.tex",
        state: "current",
        size: 4,
        algorithm: "sha256",
        sum: sum("two\n"),
        lastGood: since,
      },
      { path: "thesis.tex", state: "replaced", modified: "2026-03-01T00:00:00.250Z", sum: sum("one"), since },
      { path: "thesis.bib", state: "removed", sum: sum("refs"), since },
      { path: "thesis.old", state: "removed", movedTo: "archived" },
    ];
    expect([jsonOf(folder, "-g 'thesis.*'"), folder.rows(`${STATUS} -g 'thesis.*'`)]).toMatchObject([
      rows,
      rows,
    ]);
    expect(folder.script(`${STATUS} -g '*.bib'`).lines).toEqual([
      "thesis.bib",
      expect.stringMatching(/^ {2}removed 20.*: 4 bytes, modified 2026-03-01 00:00, last verified 20/),
      `    sha256 ${sum("refs")}`,
    ]);
  });

  test("the library gives the same", async () => {
    const { cwd } = lived();
    const status = await snapshotStatus(`${cwd}/s`, { glob: ["*.tex"] });
    expect(status).toMatchObject({
      attention: [],
      lastRun: expect.any(Date),
      versions: [{ state: "current" }, { state: "replaced" }],
    });
    await expect(snapshotStatus(`${cwd}/s`, { maxAge: "soon" })).rejects.toThrow(TypeError);
    await expect(snapshotStatus(`${cwd}/d/other`)).rejects.toThrow("is not a snapshot");
  });

  test("no match is a warning", () => {
    expect(guard(oldFiles(1)).warnings(`${STATUS} -g nothing`)).toEqual([
      expect.stringContaining("knows no file that matches"),
    ]);
  });
});

test.each([
  ["v1", { oldestCheck: null, damaged: [], runs: [] }],
  ["v2", { oldestCheck: null, damaged: [{ path: "rotten", lastGood: null, found: null }] }],
  [
    "v3",
    {
      damaged: [{ path: "cut", lastGood: null, found: null }, { path: "rotten" }],
      unreadable: [{ path: "locked" }, { path: "never", lastGood: null }],
    },
  ],
  [
    "v4",
    {
      damaged: [{ path: "rotten", found: "2026-12-20T03:18:10.349Z" }],
      alerts: [{ kind: "notRestored", pathBase64: "ZWRpdGVk/w==" }],
    },
  ],
])("format %s opens, and a date that it lacks is unknown", (version, expected) => {
  const fixture = readdirSync(`${PROJECT}/test/fixtures`).find((name) =>
    name.startsWith(`snapshot-${version}`),
  );
  const status = (...flags) =>
    dirlog(["--status", `${PROJECT}/test/fixtures/${fixture}`, "--max-age", "100y", ...flags]).out;
  expect(JSON.parse(status("--format", "json"))).toMatchObject(expected);
  expect(/unknown|no sums/.test(status())).toBe(version !== "v4");
});

test.each([
  ["$D --status absent", 1, "cannot be read"],
  ["$D --status d", 1, "cannot be read"],
  ["$D --status d/f0", 1, "is not a snapshot"],
  [`sed -i '$d' s; ${STATUS}`, 1, "truncated"],
  [`sed -i 's/"added":0/"added":"x"/' s; ${STATUS}`, 1, '"added" is missing or wrong'],
  [`${STATUS} d`, 2, "needs no folder"],
  [`${STATUS} --update s`, 2, "cannot go with --update"],
  [`${STATUS} --format csv`, 2, "without -g"],
  [`${STATUS} --max-age 3`, 2, "use an age"],
  ["$U --max-age 3d", 2, "needs --status"],
])("%s is refused", (command, code, words) => {
  expect(guard(oldFiles(1)).script(command)).toMatchObject({
    code,
    out: "",
    err: expect.stringContaining(words),
  });
});

test("--from marks a damaged file, and points to --status", () => {
  const { script, rows, warnings } = guard(oldFiles(2));
  script(`${damage("d/f1")}; $U`);
  expect(rows("$D --from s").map((row) => row.damaged)).toEqual([undefined, true]);
  expect(warnings("$D --from s")).toEqual([expect.stringContaining("dirlog --status s")]);
});

test("the warning tells a program that wrote from a failing disk, by the ctime", () => {
  const { cwd, script, warnings } = guard(oldFiles(1));
  script(`sleep 0.05; ${damage("d/f0")}`);
  expect(warnings("$D d --since s")).toEqual([
    expect.stringMatching(/something wrote to it .* at 20.* -I '\/f0'/),
  ]);
  expect(warnings("cp -a d copy; $D copy --since s")).toEqual([
    expect.not.stringContaining("something wrote"),
  ]);
  rewrite(`${cwd}/s`, (text) => text.replace(/(?<="created":")[^"]+/, new Date().toISOString()));
  expect(warnings("$D d --since s")).toEqual([
    "f0 is damaged: it has other content under the same size and time",
  ]);
});

describe("--strip-prefix", () => {
  const ENTRIES = {
    "docs/a": file("1"),
    "docs/sub/b": file("22"),
    "docs/sub/x.tmp": "",
    "docs2/c": file("3"),
    top: file("4"),
  };

  test.each([
    ["a snapshot", "true", "s", "docs"],
    [
      "one with patterns for paths",
      "rm s; $U -I '/docs/*/*.tmp' -I /sub -L 3; echo > d/docs/sub/y.tmp",
      "s",
      "./docs/",
    ],
    ["an archive", "tar cf t -C d docs docs2 top --format=posix", "t", "docs"],
    ["an archive with a wrapper", "tar cf t d --format=posix", "t", "docs"],
    ["the same, by its whole path", "tar cf t d --format=posix", "t", "d/docs"],
  ])("it checks one folder against its part of %s", (_, prepare, record, prefix) => {
    const { script } = guard(ENTRIES);
    const check = `$D d/docs --since ${record} --strip-prefix ${prefix}`;
    expect(script(`{ ${prepare}; } > /dev/null; echo >> d/top; ${check}`)).toMatchObject({
      code: 0,
      out: "",
      err: "",
    });
    expect(script(`${damage("d/docs/sub/b")}; rm d/docs/a; touch d/docs/new; ${check}`)).toMatchObject({
      lines: ["ADDED:", "new", "REMOVED:", "a", "CHANGED:", "sub/b"],
      err: expect.stringContaining("sub/b is damaged"),
    });
  });

  test("it knows the past versions of that folder, in the library too", async () => {
    const { cwd, script } = guard(ENTRIES);
    script("cp -a d/docs old; echo >> d/docs/a; $U");
    expect((await compareSnapshot(`${cwd}/old`, `${cwd}/s`, { stripPrefix: "docs" })).changes).toEqual([
      { change: "changed", path: "a", type: "file", earlier: true },
    ]);
  });

  test("a folder that has been removed is still checked against its past versions", () => {
    const { script, damaged } = guard(ENTRIES);
    script(`mv d/docs old; $U; ${damage("old/sub/b")}`);
    expect(damaged("$D old --since s --strip-prefix docs")).toEqual(["sub/b"]);
  });

  test("a folder that is not recorded is an error, and so is a save over the whole", () => {
    const { script } = guard(ENTRIES);
    expect(script("$D d/docs --since s --strip-prefix doc")).toMatchObject({
      code: 1,
      out: "",
      err: expect.stringContaining("records no folder doc"),
    });
    expect(script("$D d/docs --since s --strip-prefix docs --save s")).toMatchObject({
      code: 2,
      err: expect.stringContaining("would lose the rest"),
    });
  });

  test.each(["docs", "/docs/", "'docs/**'", "'docs/*.txt'"])(
    "the warning for -g %s gives its form",
    (pattern) => {
      expect(messages(guard(ENTRIES).script(`$D d --since s -g ${pattern}`).err).at(-1)).toEndWith(
        "write dirlog d/docs --since s --strip-prefix docs",
      );
    },
  );
});
