import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { compareSnapshot } from "../../src/index.ts";
import { dirlog } from "../support/run.ts";
import { add, PIPE, tree } from "../support/tree.ts";

const line = (path, text = "abc", algorithm = "md5") =>
  `${createHash(algorithm).update(text).digest("hex")}  ${path}\n`;
const declare = (version, encoding = "UTF-8") =>
  `BagIt-Version: ${version}\nTag-File-Character-Encoding: ${encoding}\n`;

/** A valid bag, with these files added or replaced before its tag manifest is made. */
function bag(changes = {}) {
  const files = {
    "bagit.txt": declare("1.0"),
    "bag-info.txt": "Title: two\n  lines\nPayload-Oxum: 3.1\n",
    "manifest-md5.txt": line("data/a"),
    "data/a": "abc",
    ...changes,
  };
  const tags = Object.keys(files).filter((name) => /^(bag|manifest)/.test(name));
  return tree({ "tagmanifest-md5.txt": tags.map((name) => line(name, files[name])).join(""), ...files });
}
const validate = (cwd, since = "bagit.txt", env = {}) => dirlog(["--since", since], { cwd, env });
const VALID = { code: 0, out: "", err: "" };

test("a bag stays valid beside dirlog's log and an unlisted tag file", () => {
  const cwd = bag({ "notes/x": "", "data/.basic.log": "" });
  for (const since of ["bagit.txt", "bagit.txt", "manifest-md5.txt", "tagmanifest-md5.txt"])
    expect(validate(cwd, since)).toMatchObject(VALID);
});

test("no selection in the config file excuses a file", () => {
  const cwd = add(bag(), { "data/.hidden": "", "data/s/b": "", "data/a": "abd" });
  const config = 'depth = 1\nexclude = "data"\nlarger = "1M"\nlimit = 1';
  expect(
    validate(cwd, "bagit.txt", { XDG_CONFIG_HOME: tree({ "dirlog/config.toml": config }) }),
  ).toMatchObject({
    code: 3,
    lines: ["ADDED:", "data/.hidden", "data/s/b", "CHANGED:", "data/a"],
  });
});

test("the file that is given is itself checked", () => {
  const cwd = add(bag(), { "bagit.txt": declare("0.97"), "manifest-md5.txt": line("./data/a") });
  for (const since of ["bagit.txt", "manifest-md5.txt"])
    expect(validate(cwd, since).lines).toEqual(["CHANGED:", "bagit.txt", "manifest-md5.txt"]);
});

test.each([
  ["1.0", "UTF-8", "a%25%0Ab%7E", "a%\nb%7E", "utf8"],
  ["0.97", "UTF-8", "a%25", "a%25", "utf8"],
  ["0.97", "UTF-8", "a%0Ab", "a\nb", "utf8"],
  ["1.0", "ISO-8859-1", "é", "é", "latin1"],
  ["1.0", "UTF-16", "é", "é", "utf16le"],
])("in BagIt %s and %s, %s names its file", (version, encoding, listed, name, bytes) => {
  const manifest = Buffer.from(line(`data/${listed}`), bytes);
  const cwd = tree({
    "bagit.txt": declare(version, encoding),
    "manifest-md5.txt": manifest,
    [`data/${name}`]: "abc",
  });
  for (const since of ["bagit.txt", "manifest-md5.txt"]) expect(validate(cwd, since)).toMatchObject(VALID);
});

test.each([
  ["a%25b", "a%25b"],
  ["a%0Ab", "a%0Ab"],
  ["a%25%0Ab", "a%25\nb"],
])("a %% that BagIt 1.0 wants encoded is literal where only that file exists: %s", (listed, name) => {
  const files = {
    "bagit.txt": declare("1.0"),
    "manifest-md5.txt": line(`data/${listed}`),
    [`data/${name}`]: "abc",
  };
  expect(validate(tree(files))).toMatchObject({
    code: 0,
    err: expect.stringMatching(/line 1: .* is taken literally/),
  });
  const both = tree({ ...files, [`data/${decodeURIComponent(listed)}`]: "abc" });
  expect(validate(both)).toMatchObject({ code: 3, lines: ["ADDED:", expect.stringContaining("%")], err: "" });
});

test("the drafts let one manifest lack a file, and every manifest's sums count", () => {
  const draft = (manifest) => validate(bag({ "bagit.txt": declare("0.97"), "manifest-sha1.txt": manifest }));
  expect(draft("")).toMatchObject(VALID);
  expect(draft(line("data/a", "x", "sha1")).lines).toEqual(["CHANGED:", "data/a"]);
});

test.each([
  [{ "bagit.txt": `\ufeff${declare("1.0")}` }, "line 1: a bag's declaration must be UTF-8 without"],
  [{ "bagit.txt": declare("2.0") }, "and not 2.0"],
  [{ "bagit.txt": declare("1.0", "Klingon") }, "line 2: dirlog cannot read the encoding"],
  [{ "bagit.txt": declare("1.0", "UTF-16") }, "the text is not in UTF-16"],
  [{ "manifest-sha1.txt": "" }, "manifest-sha1.txt: it lacks data/a"],
  [{ "manifest-sha3-256.txt": "" }, "dirlog lacks the algorithm"],
  [{ "manifest-md5.txt": line("data/a").repeat(2) }, "line 2: data/a is already listed"],
  [{ "manifest-md5.txt": line("data/../../a") }, "leads outside the bag"],
  [{ "manifest-md5.txt": line("a") }, "is no payload"],
  [{ "tagmanifest-md5.txt": line("data/a") }, "a tag manifest must not list"],
  [{ "bag-info.txt": "Payload-Oxum: 4.1" }, "states 4 bytes in 1 file, but the payload has 3 bytes"],
  [{ "bag-info.txt": "Payload-Oxum: 3" }, "line 1: Payload-Oxum must have the form"],
  [{ "fetch.txt": "data/a" }, "URL LENGTH PATH"],
  [{ "fetch.txt": "https://example.invalid/b - data/b" }, "data/b is in no payload manifest"],
  [{ "fetch.txt": PIPE }, "no ordinary file"],
  [{ "fetch.txt": { link: `${tree({ f: "" })}/f` } }, "a link takes it outside the bag"],
])("a malformed bag is an error (%#)", (changes, cause) => {
  expect(validate(bag(changes))).toMatchObject({ code: 1, err: expect.stringContaining(cause) });
});

test("the library finds a file that is still to be fetched", async () => {
  const cwd = bag({
    "manifest-md5.txt": line("data/a") + line("data/b"),
    "fetch.txt": "https://example.invalid/b 3 data/b\n",
  });
  expect(await compareSnapshot(cwd, `${cwd}/bagit.txt`)).toMatchObject({
    changes: [{ change: "removed", path: "data/b" }],
    problems: [{ severity: "warning", message: expect.stringContaining("never fetches") }],
  });
});

test.each([
  [{ data: "a file" }, 1, "lacks its payload folder"],
  [{ "real/x": "", data: { link: "real" } }, 1, "is a link"],
  [{ "real/x": "", "data/l": { link: "../real" } }, 0, "1 linked folder"],
  [{ "data/": "", "manifest-md5.txt": line("data/.basic.log") }, 0, "is not checked"],
])(
  "a payload that cannot be searched or checked whole is never valid in silence: %#",
  (entries, code, text) => {
    const cwd = tree({ "bagit.txt": declare("1.0"), "manifest-md5.txt": "", ...entries });
    expect(validate(cwd)).toMatchObject({ code, err: expect.stringContaining(text) });
  },
);
