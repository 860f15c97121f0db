import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { dirlog, have, shell } from "../support/run.ts";
import { count, messages, tree } from "../support/tree.ts";

const sum = (algorithm, text = "abc") => createHash(algorithm).update(text).digest("hex");
const [S, M] = [sum("sha256"), sum("md5")];
const grouped = (hex, digits) => hex.match(new RegExp(`.{${digits}}`, "g")).join(" ");

/** Compares the folder `d` with a list that lies beside it. */
function compare(files, list, args = [], name = "list") {
  const inside = Object.entries(files).map(([path, text]) => [`d/${path}`, text]);
  const cwd = tree({ "d/": "", ...Object.fromEntries(inside), [name]: list });
  const { code, lines, err } = dirlog(["d", "--since", name, "--no-log-file", ...args], { cwd });
  return { code, lines, said: messages(err).join("\n") };
}
const CLEAN = { code: 0, lines: [], said: "" };

for (const [tool, name = "list"] of [
  ["sha224sum"],
  ["sha384sum -z"],
  ["sha256sum --tag -z"],
  ["cksum -a blake2b"],
  ["b2sum", "B2SUMS"],
  ["b3sum", "x.b3"],
  ["xxh128sum", "XXH128SUMS"],
  ["xxh128sum --tag"],
  ["rhash"],
  ["rhash --simple"],
  ["rhash --sfv -M"],
  ["rhash -C -M -H"],
  ["rhash --bsd -a"],
  ["rhash --sha256 --base64"],
  ["hashdeep"],
  ["md5deep -z"],
  ["md5deep -c -l"],
  ["md5deep -t"],
  ["openssl dgst -blake2b512"],
  ["openssl dgst -c"],
  ["openssl dgst -r"],
  ["gpg --print-md sha512"],
  ["gpg --print-mds"],
]) {
  test.if(have(tool.split(" ")[0]))(`what ${tool} writes is read`, () => {
    const long = `${"long-".repeat(9)}name.tgz`;
    const cwd = tree({ "d/a": "1", "d/s/b, c": "2", [`d/${long}`]: "3" });
    const check = (script) => shell(`${script}; $D d --since ${name}`, { cwd, env: { HOME: cwd } });
    expect(check(`(cd d; ${tool} a s/* ${long}) > ${name}`)).toMatchObject({ code: 0, out: "" });
    expect(check(`printf 4 | tee d/s/b* > d/${long}`).lines).toEqual(["CHANGED:", long, "s/b, c"]);
  });
}

test.each([
  `a.txt\t${S}`,
  `a.txt:${S}`,
  `a.txt = ${S}`,
  `"a.txt","${S}"`,
  `a.txt (3 bytes) ${S}`,
  `a.txt\nMD5 checksum: ${M}\nSHA256 checksum: ${S}`,
  `a.txt:\n  ${S}`,
  `SHA256 a.txt ${S}`,
  `a.txt  SHA256  ${S}`,
  `sha256:${S}  a.txt`,
  `| \`a.txt\` | \`${S}\` |`,
  `SHA384 (a.txt) = ${Buffer.from(sum("sha384"), "hex").toString("base64")}`,
  `#TYPE FileHashInfo\r\n"Algorithm","Hash","Path"\r\n"SHA256","${S.toUpperCase()}",".\\a.txt"\r\n`,
  `File;MD5;SHA-256\n;;\na.txt;${M};${S}\n`,
  `Algorithm : SHA256\nHash      : ${S}\nPath      : a.txt\n`,
  `File: a.txt\nMD5: ${M}\nSHA256: ${S}\n`,
  `SHA256 hash of a.txt:\r\n${S}\r\nCertUtil: -hashfile command completed successfully.\r\n`,
  `MD5 hash of file a.txt:\n${grouped(M, 2)}\nCertUtil: -hashfile command completed successfully.\n`,
])("a form is read, and its sum is checked (%#)", (list) => {
  expect(compare({ "a.txt": "abc" }, list)).toEqual(CLEAN);
  expect(compare({ "a.txt": "abd" }, list).lines).toEqual(["CHANGED:", "a.txt"]);
});

test("a list whose lines end in NUL may be long, and its names may end in anything", () => {
  const list = `${S}  a\nb\r\0${count(20_000, () => `${S}  c\0`).join("")}`;
  expect(compare({ "a\nb\r": "abc", c: "abc" }, list)).toEqual(CLEAN);
});

test("the flag, the file's name or a heading decides between algorithms of one length", () => {
  const line = `${sum("blake2b512")}  a\n`;
  expect(compare({ a: "abc" }, line).code).toBe(3);
  expect(compare({ a: "abc" }, line, ["--algorithm", "blake2b"])).toEqual(CLEAN);
  expect(compare({ a: "abc" }, `BLAKE2b sums\n${line}`).code).toBe(0);
  expect(compare({ a: "abc" }, `${S}  a\n`, [], "blake3-1.5-checksums.txt")).toEqual(CLEAN);
});

test("prose is skipped with one warning", () => {
  const prose = `Release 2.0\n====\n20260301 was the day\nCommit: ${sum("sha1")}\nSee https://example.org/${M}\n`;
  expect(compare({ a: "abc" }, `${prose}${S}  a\n`)).toEqual({
    ...CLEAN,
    said: "list: skipped 5 lines without a checksum (the first is line 1)",
  });
});

test.each([
  [`${S}  a\n${S.replace("7", "z")}  .b`, "line 2: the sum is damaged"],
  [`${S}  a\n${S.slice(-6)}  .b`, "line 2: this is no checksum line"],
  [`${S}  a\nSHA256 (.b`, "line 2: this is no checksum line"],
  [`${S}  a\n${S}`, "line 2: the sum has no file name"],
  [`${S}  a\n${S}  \0\0\0\n`, "line 2: the line is damaged"],
  [`${S}  a\0# remark\n${S}  .b\n`, "line 1: the line is damaged"],
  ["a 352441C2\n.b 35244", "line 2: this is no checksum line"],
  [`${S}  a\nSHA256 hash of b.txt:\n`, "line 2: no sum follows for b.txt"],
  [`#mtree\n./a type=file sha256digest=${S}`, "but an mtree specification"],
  ["1219131554 3 a", "but the output of cksum"],
  ["44bc2cf5ad770999  a", "XXH64"],
  ["<!DOCTYPE html>\n<p>Not found", "but a web page"],
  ["-----BEGIN PGP SIGNATURE-----\n\niQEz\n-----END PGP SIGNATURE-----", "but a signature"],
  [`-----BEGIN PGP SIGNED MESSAGE-----\n\n${S}  a\n`, "the signed message is truncated"],
])("a damaged line or another form is an error (%#)", (list, cause) => {
  expect(compare({ a: "abc" }, list)).toEqual({ code: 1, lines: [], said: expect.stringContaining(cause) });
});

test("of a clear-signed list, only the signed text is read", () => {
  const signature = "-----BEGIN PGP SIGNATURE-----\n\niQEz\n-----END PGP SIGNATURE-----";
  const list = `${S}  x\n-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n- -a\t${S} \n${signature}\n${S}  y\n`;
  expect(compare({ "-a": "abc" }, list)).toEqual({
    ...CLEAN,
    said: expect.stringMatching(/signature is not checked.*2 lines outside/),
  });
});

test("a list's own signature is not added", () => {
  const files = { a: "abc", "SUMS.sig": "", "SUMS.asc": "", "b.sig": "" };
  expect(compare(files, `${S}  a\n`, [], "d/SUMS").lines).toEqual(["ADDED:", "b.sig"]);
});

test.each([S, `${S}  -\n`, `SHA2-256(stdin)= ${S}`])("a sidecar checks one file (%#)", (list) => {
  expect(compare({ "[a]": "abc", b: "" }, list, [], "[a].sha256")).toEqual(CLEAN);
  expect(compare({ "s/a": "x", a: "abc" }, list, [], "d/s/a.sha256").lines).toEqual(["CHANGED:", "s/a"]);
  expect(compare({ b: "abc" }, list, [], "a.sha256").lines).toEqual(["REMOVED:", "a"]);
});

test("a sidecar opens no other folder", () => {
  const cwd = tree({ a: "abc", "a.md5": M, "closed/b": "" });
  shell("chmod 0 closed", { cwd });
  expect(dirlog(["--since", "a.md5"], { cwd, unprivileged: true })).toMatchObject({ code: 0, err: "" });
});

test("a prefix that ends in the folder's name is dropped, unless a path exists as written", () => {
  for (const path of ["d/a", "/ci/d/a", "E:\\d\\a"])
    expect(compare({ a: "abc" }, `${S}  ${path}`)).toEqual({
      ...CLEAN,
      said: expect.stringContaining("taken to be"),
    });
  expect(compare({ a: "abc", "d/a": "x" }, `${S}  d/a`).lines).toEqual(["ADDED:", "a", "CHANGED:", "d/a"]);
});

test.each([
  ["/ci/out/s/a", "/ci/out", 1],
  ["E:\\Source\\s\\a", "E:/Source", 1],
  ["../x/s/a", "../x", 1],
  ["build/s/a", "build", 3],
])("%s gets the flag that mends it", (path, prefix, code) => {
  const check = (...args) => compare({ "s/a": "abc" }, `${S}  ${path}`, args);
  expect(check()).toMatchObject({
    code,
    said: expect.stringMatching(new RegExp(`--strip-prefix ${prefix}$`)),
  });
  expect(check("--strip-prefix", prefix)).toEqual(CLEAN);
  expect(check("--strip-prefix", "other").said).toContain("no path starts with other");
});

test("paths that share nothing, or climb out after the prefix, are refused", () => {
  expect(compare({ a: "abc" }, `${S}  /x/b\n${S}  a`).said).toContain("line 1: the path /x/b is refused");
  expect(compare({}, `${S}  x/../list`, ["--strip-prefix", "x"]).said).toContain("is refused");
});

test("two Unicode forms of a name, and an escaped Windows path, are no difference", () => {
  const list = (second) => `${S}  \u00e9\n${second}  e\u0301\n\\${S} *s\\\\a\n`;
  const files = { "\u00e9": "abc", "s/a": "abc" };
  expect(compare(files, list(S))).toEqual(CLEAN);
  expect(compare(files, list(sum("sha256", "x"))).lines).toEqual(["REMOVED:", "e\u0301"]);
  const cwd = tree({ ...files, ".list": list(S) });
  const script = "$D --hash --no-all --save .s > /dev/null && $D --from .s --since .list";
  expect(shell(script, { cwd })).toMatchObject({ code: 0, out: "" });
});

test.each(["a", "README", "bin/tool"])("the short name %s may stand before a colon or comma", (name) => {
  for (const mark of ":,") expect(compare({ [name]: "abc" }, `${name}${mark}${S}\n`)).toEqual(CLEAN);
});

test.each([
  "#notes.txt",
  ";x",
  "deadbeef",
  M.replace("9", "0"),
  "md5 notes.txt",
  "a.txt 12",
  "File: x",
  "{1}.txt",
  '"q"',
])("the file that exists settles the name %s before a sum", (name) => {
  expect(compare({ [name]: "abc", "z.txt": "abc" }, `${name}\t${S}\nz.txt\t${S}\n`)).toEqual(CLEAN);
  expect(compare({ [name]: "abd", "z.txt": "abc" }, `${name} 352441C2\nz.txt 352441C2\n`).code).toBe(3);
});

test("the line of a missing file whose name starts like a comment is counted as skipped", () => {
  expect(compare({ "a.txt": "abc" }, `a.txt\t${S}\n#gone.txt\t${S}\n`).said).toContain("skipped 1 line");
});

test.each([
  "a.txt 352441C2\ngone.txt 352441ZZ",
  "a.txt 352441C2\ngone.txt",
  `3  ${M}  a.txt\n3  ${M.slice(0, 14)}`,
  `SHA256 a.txt ${S}\nSHA256 gone.txt ${S.slice(0, 14)}`,
  `"Algorithm","Hash","Path"\n"SHA256","${S}","a.txt"\n"SHA256","","gone.txt"`,
])("a line that has lost its sum is an error, also where its file is gone: %#", (list) => {
  expect(compare({ "a.txt": "abc" }, `${list}\n`)).toMatchObject({ code: 1, lines: [] });
});

test.each([
  "Checksums for release 2026\na.txt 352441C2",
  `------------------------------  --------\n${S}  a.txt`,
  `Built from commit ${sum("sha1", "x")} on Monday\n${S}  a.txt`,
  `${sum("sha1")}  a.txt\nCommit: ${sum("sha1", "x")}`,
  `Checksums for app.tar.gz 20260301\n${S}  a.txt`,
  `Sums (BLAKE3 ones are in B3SUMS)\n${S}  a.txt`,
])("prose that holds digits or an algorithm's name is only skipped: %#", (list) => {
  expect(compare({ "a.txt": "abc" }, `${list}\n`)).toEqual({
    ...CLEAN,
    said: expect.stringContaining("skipped 1 line"),
  });
});
