import { expect, test } from "bun:test";
import { findUncopied } from "../../../src/index.ts";
import { HAS_FUSE, onMount } from "../../support/fuse.ts";
import { damage } from "../../support/records.ts";
import { dirlog, have, IS_ROOT, sections, shell } from "../../support/run.ts";
import { onTerminal } from "../../support/terminal.ts";
import { count, lines, PIPE, read, tree } from "../../support/tree.ts";

const old = (text) => ({ text, time: "2020-01-01T00:00:01.234Z" });
const start = (more = {}) =>
  tree({
    "card/kept": old("one"),
    "card/x/lost": "two",
    "card/.hidden": "three",
    "card/empty": "",
    "card/link": { link: "kept" },
    "card/pipe": PIPE,
    "shelf/.deep/other name": old("one"),
    ...more,
  });
const ask = (script, cwd = start(), options = {}) => shell(script, { cwd, ...options });
const LOST = [".hidden", "x/lost"];

test("it lists as -R does, and the verdict counts what needs no copy", () => {
  const cwd = start();
  const { lines, code, err } = ask("$D card --not-in shelf --log info", cwd);
  expect([lines, code]).toEqual([sections(LOST), 3]);
  expect(err).toContain("Looked for 3 files: 2 have no copy. Copies: 1 in shelf.");
  expect(err).toContain("Not listed: 1 empty file, 1 link, 1 pipe, socket or device");
  expect(ask("ls -A shelf", cwd).lines).toEqual([".deep"]);
});

test.each([
  ["-T", "card\n├── .hidden\n└── x\n    └── lost\n"],
  ["-0 --paths given", "card/.hidden\0card/x/lost\0"],
  ["--summary", "FILES:\n.hidden\nx/lost\nFOLDERS:\n2 files, 0 folders, 8 bytes, 4 left out\n"],
  ["--top 1", "5  .hidden\n"],
  ["--no-all -1", "x/lost\n"],
  ["-I .deep -g '*o*' -1", "x/lost\n"],
  ["--format json | jq -c 'map([.path, .size])'", '[[".hidden",5],["x/lost",3]]\n'],
  ["--format sums --algorithm md5 | (cd card; md5sum -c)", ".hidden: OK\nx/lost: OK\n"],
])("with %s", (flags, out) => {
  expect(ask(`$D card --not-in shelf ${flags}`)).toMatchObject({ out, err: "" });
});

test("the config file excuses no file", () => {
  const config =
    'all = false\nexclude = ["x"]\ndepth = 1\nlimit = 1\nlarger = "1M"\nonly = "folders"\nallow = ["added"]';
  const cwd = start({ "dirlog/config.toml": config });
  expect(ask("$D card --not-in shelf -1", cwd, { env: { XDG_CONFIG_HOME: cwd } })).toMatchObject({
    lines: LOST,
    code: 3,
  });
});

test.if(have("zip")).each([
  ["a snapshot", "$D shelf -a --algorithm xxh128 --save p >&2", "(a snapshot with XXH128 sums, made "],
  [
    "a list",
    "md5sum shelf/.deep/* > p; touch -d '3 days ago' p",
    "(a checksum list with MD5 sums, made 3 days ago",
  ],
  ["a tar", "tar czf p shelf", "1 in p, 1 in more"],
  ["a zip", "zip -qr p.zip shelf; mv p.zip p", "1 in p, 1 in more"],
])("%s is a place", (_, make, verdict) => {
  const { lines, err } = ask(
    `${make}; mkdir more; cp card/x/lost more; $D card --not-in p --not-in more -1 --log info`,
  );
  expect([lines, err]).toEqual([[".hidden"], expect.stringContaining(verdict)]);
});

test.each([
  ["damaged", `${damage("shelf/a")}; cp shelf/a card/rotten`, ["kept", "rotten"]],
  ["replaced", "echo new > shelf/a", ["kept"]],
  ["removed", "rm shelf/a", ["kept"]],
])("an entry that is %s is no copy", (_, change, lost) => {
  const cwd = tree({ "card/kept": "one", "shelf/a": old("one"), "shelf/b": "other" });
  const update = "$D shelf --update s >/dev/null";
  expect(ask(`${update}; ${change}; ${update}; rm -r shelf; $D card --not-in s -1`, cwd).lines).toEqual(lost);
});

test.if(IS_ROOT).each(["shelf/.deep", "shelf/.deep/*"])("nor is one under the unreadable %s", (path) => {
  const cwd = start();
  const update = () => ask("$D shelf --update s --no-log-file", cwd, { unprivileged: true });
  update();
  ask(`chmod 0 ${path}`, cwd);
  update();
  expect(ask("$D card --not-in s -g kept -1", cwd)).toMatchObject({ code: 3, lines: ["kept"] });
});

test("under --from, a damaged file is looked for by its good sum", () => {
  const cwd = start();
  ask(`$D card --update s; ${damage("card/kept")}; $D card --update s; mkdir bad; cp card/kept bad`, cwd);
  expect(ask("$D --from s -g /kept --not-in shelf", cwd).code).toBe(0);
  expect(ask("$D --from s -g /kept --not-in bad -1", cwd)).toMatchObject({ code: 3, lines: ["kept"] });
  expect(ask("tar cf t -C card x .hidden; $D --from t --not-in shelf -1", cwd).lines).toEqual(LOST);
});

test.each([
  ["$D shelf -a --save s; $D card --not-in s", 1, "the snapshot s has no sums"],
  ["$D card -a --save s; $D --from s --not-in shelf", 1, "the snapshot s has no sums"],
  [
    "$D card --update s; md5sum card/kept > l; $D --from s --not-in l",
    1,
    "s has SHA-256 sums and l has MD5 sums",
  ],
  ["$D shelf --update s; sed -i '$d' s; $D card -g kept --not-in s", 1, "truncated"],
  ["$D card --not-in nowhere", 1, "nowhere"],
  ["$D card -g typo --not-in shelf", 0, "card has no file to look for"],
  ["mkdir unmounted; $D unmounted --not-in shelf", 0, "unmounted has no file to look for"],
  ["$D card --not-in shelf other", 2, "give each place its own --not-in"],
  ["$D card --not-in shelf --since shelf", 2, "--not-in cannot go with --since"],
  ["$D card --not-in shelf --only folders", 2, "cannot go with --only folders"],
])("%s", (script, code, message) => {
  expect(ask(script)).toMatchObject({ code, err: expect.stringContaining(message) });
});

test.if(HAS_FUSE)(
  "it reads one copy whole, a sample of what only has its size, and nothing else",
  async () => {
    const big = (letter) => letter.repeat(3_000_000);
    const card = tree({ a: big("a") });
    await Bun.sleep(20);
    const shelf = tree({ copy: big("a"), second: big("a"), other: big("b"), longer: `${big("a")}.` });
    const readLog = `${tree()}/reads`;
    await onMount(shelf, { readLog }, (place) => expect(dirlog([card, "--not-in", place]).code).toBe(0));
    const reads = lines(read(readLog)).map((line) => line.split(" "));
    const namesOf = (some) => [...new Set(some.map(([path]) => path))].sort();
    expect(namesOf(reads)).toEqual(["copy", "other", "second"]);
    expect(namesOf(reads.filter(([, offset]) => offset > 1e6 && offset < 2.5e6))).toEqual(["copy"]);
  },
);

test("a copy is found behind many files of its size", () => {
  const cwd = tree({
    "card/a": "1099",
    "card/b": "9999",
    ...Object.fromEntries(count(100, (at) => [`shelf/${at}`, `${1000 + at}`])),
  });
  expect(ask("$D card --not-in shelf -1", cwd).lines).toEqual(["b"]);
});

test("a terminal gets a progress bar and the verdict", async () => {
  const env = { DIRLOG_SCHEDULE: "never,showProgress=always,yield=always" };
  const cwd = start();
  ask("truncate -s 300M card/big shelf/big", cwd);
  const { out } = await onTerminal(["card", "--not-in", "shelf"], { cwd, env });
  expect(out).toMatch(/% of 600 MiB.*Looked for 4 files: 2 have no copy/s);
});

test("findUncopied gives the same answer, and checks its arguments", async () => {
  const cwd = start();
  expect(await findUncopied(`${cwd}/card`, `${cwd}/shelf`)).toEqual({
    files: [
      { path: ".hidden", size: 5 },
      { path: "x/lost", size: 3 },
    ],
    problems: [],
  });
  await expect(findUncopied(cwd, [])).rejects.toThrow("places must not be empty");
  await expect(findUncopied(cwd, cwd, { limit: 1 })).rejects.toThrow(TypeError);
  await expect(findUncopied(cwd, cwd, { signal: AbortSignal.abort() })).rejects.toThrow("aborted");
});
