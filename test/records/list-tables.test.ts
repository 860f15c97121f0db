import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { compareSnapshot } from "../../src/index.ts";
import { SAVED_AS } from "../support/encodings.ts";
import { seeded } from "../support/names.ts";
import { dirlog, shell } from "../support/run.ts";
import { count, messages, tree } from "../support/tree.ts";

const hex = (algorithm, text) => createHash(algorithm).update(text).digest("hex");
const [S, M] = [hex("sha256", "abc"), hex("md5", "abc")];
const FILES = { "a.txt": "abc", "sub/my data 2.csv": "x".repeat(1234), README: "read me" };
const CLEAN = { code: 0, lines: [], said: "" };

const folderWith = (files, list) =>
  tree({
    "d/": "",
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`d/${path}`, text])),
    list,
  });

function compare(files, list, args = []) {
  const cwd = folderWith(files, list);
  const { code, lines, err } = dirlog(["d", "--since", "list", "--no-log-file", ...args], { cwd });
  return { code, lines, said: messages(err).join("\n") };
}

/** Writes the last line of `form` once for each file, with its facts in the place of the words in capitals. */
function table(form, files = FILES) {
  const lines = form.split("\n");
  const row = lines.pop();
  const rows = Object.entries(files).map(([NAME, text], at) => {
    const [SHA, MD5, SIZE] = [hex("sha256", text), hex("md5", text), text.length];
    const [CRC, PADDED] = [crc32(text).toString(16).padStart(8, "0"), String(SIZE).padStart(8)];
    const facts = { NAME, SHA, MD5, SIZE, CRC, PADDED, ID: at + 1, NOTE: at ? "mouse" : "Homo sapiens" };
    return row.replace(/NAME|SHA\b|MD5|SIZE|CRC|PADDED|ID|NOTE/g, (word) => facts[word]);
  });
  return `${[...lines, ...rows].join("\n")}\n`;
}

const WITH_SIZE = [
  "SHA SIZE NAME",
  " SHA PADDED NAME",
  "SHA  SIZE NAME",
  "SHA  NAME  SIZE",
  "SHA NAME SIZE",
  "SIZE SHA NAME",
  "NAME SHA SIZE",
  "SIZE NAME SHA",
  "SHA\tSIZE\tNAME",
  "SHA\tSIZE NAME",
  "NAME,SIZE,SHA",
  "NAME:SIZE:SHA",
  'SIZE;"NAME";MD5;SHA',
  "ID,NOTE,NAME,2026-03-01,SIZE,1772323200,MD5",
  "NAME   NOTE   SIZE   MD5",
  "SHA SIZE 2026-03-01 12:00:00 NAME",
  "MD5 SIZE devel optional NAME",
  "name,size,md5\nNAME,SIZE,MD5",
  "md5 size name\nMD5 SIZE NAME",
  "File name     Size (bytes)   SHA-256\n---------     ----   ---\nNAME   SIZE   SHA",
  "#file\tmd5sum\tcrc32\tsize\n./NAME\tMD5\tCRC\tSIZE",
  "id\tfilename\tmd5\tsize\tstate\n0a1b2c3d-0000-4000-8000-00000000000ID\tNAME\tMD5\tSIZE\treleased",
  "Name,Length,Hash\nNAME,SIZE,MD5",
  "key,size,checksum\nNAME,SIZE,md5:MD5",
  "fileName,fileSize,checksumType,checksumValue\nNAME,SIZE,sha-256,SHA",
  "| File | Bytes | MD5 |\n|:--|--:|---|\n| [NAME](https://example.org/ID) | SIZE | `MD5` |",
];
const WITHOUT_SIZE = [
  "SHA     NAME",
  "SHA \tNAME",
  "ID,NAME,SHA",
  "MD5 SHA NAME",
  "SHA\tNOTE\tNAME",
  "SHA 1.2M NAME",
  "NAME SHA https://example.org/get?id=ID",
  "Name,Size (KB),MD5\nNAME,1,MD5",
  "name,size,md5\nNAME,1.2 MB,MD5",
  "file,md5,length\nNAME,MD5,150",
  "name,size,unit,md5\nNAME,2,KB,MD5",
  "SHA - NAME",
  'NAME,"""MD5"""',
];

test.each([...WITH_SIZE, ...WITHOUT_SIZE])("the columns of %j are found, and its sums checked", (form) => {
  expect(compare(FILES, table(form))).toEqual(CLEAN);
  expect(compare({ "a.txt": "abd", README: "read me" }, table(form))).toEqual({
    code: 3,
    lines: ["REMOVED:", "sub/my data 2.csv", "CHANGED:", "a.txt"],
    said: "",
  });
});

test.each(WITH_SIZE)("the size in %j is checked", (form) => {
  expect(compare(FILES, table(form).replace("1234", "1235")).lines).toEqual([
    "CHANGED:",
    "sub/my data 2.csv",
  ]);
});

test("columns may come in any order, with any delimiter, and with or without a header", async () => {
  const TITLES = { NAME: "path", SHA: "sha256", SIZE: "size", ID: "id", "2026-03-01": "modified" };
  const columns = fc
    .subarray(["SIZE", "ID", "2026-03-01"])
    .chain((more) => fc.shuffledSubarray(["NAME", "SHA", ...more], { minLength: more.length + 2 }));
  const delimiters = fc.constantFrom(" ", "  ", "\t", ",", ";", " | ");
  const property = fc.asyncProperty(
    columns,
    delimiters,
    fc.boolean(),
    async (order, delimiter, hasHeader) => {
      const header = hasHeader ? `${order.map((column) => TITLES[column]).join(delimiter)}\n` : "";
      const cwd = folderWith({ ...FILES, README: "read it" }, table(header + order.join(delimiter)));
      const { changes, problems } = await compareSnapshot(`${cwd}/d`, `${cwd}/list`);
      // Only a size proves that lines with two blanks after the sum have more than a name.
      const isAsCoreutils =
        !hasHeader && order[0] === "SHA" && !order.includes("SIZE") && problems.length > 0;
      if (!isAsCoreutils) expect(changes).toMatchObject([{ change: "changed", path: "README" }]);
    },
  );
  await fc.assert(property, seeded(150));
});

test.each(Object.keys(SAVED_AS))("a table saved as %s gives the same result", (form) => {
  const list = table("\nname;size;md5\nNAME;SIZE;MD5", { "é.txt": "abc", b: "" });
  expect(compare({ "é.txt": "abc", b: "" }, SAVED_AS[form](list))).toEqual(CLEAN);
});

test("a Debian control file is read, with its three tables", () => {
  const files = { "p_1.orig.tar.xz": "abc", "p_1-1.debian.tar.xz": "defg" };
  const list = [
    `Format: 3.0 (quilt)\nVersion: 1-1\nDgit: ${hex("sha1", "")} debian archive/debian/1-1\n`,
    table("Checksums-Sha256:\n SHA SIZE NAME", files),
    table("Files:\n MD5 SIZE devel optional NAME", files),
  ].join("");
  expect(compare(files, list)).toEqual({
    ...CLEAN,
    said: expect.stringMatching(/^list: skipped \d lines[^\n]*$/),
  });
  expect(compare({ "p_1.orig.tar.xz": "abc" }, list).lines).toEqual(["REMOVED:", "p_1-1.debian.tar.xz"]);
});

test("a name that only looks like several columns stays whole", () => {
  for (const name of ["2024 report.pdf", "3 a.txt", "01 Intro.mp3", "md5 sums.txt", "a.txt 3", "a  b"])
    for (const gap of [" ", "  ", "\t"])
      expect(compare({ [name]: "abc" }, `${S}${gap}${name}\n`)).toEqual(CLEAN);
  expect(compare({ "3 a.txt": "abc", "a.txt": "abc" }, `${S} 3 a.txt\n`).lines).toEqual(["ADDED:", "a.txt"]);
});

test.each(["2024 report.pdf", "old report.pdf", "3 report.pdf"])(
  "a file that has lost a word of its name %s has moved",
  (name) => {
    expect(compare({ "report.pdf": "abc" }, `${S}  ${name}\n`)).toEqual({
      code: 3,
      lines: ["MOVED:", `${name} -> report.pdf`],
      said: expect.stringContaining("but could be"),
    });
  },
);

test("where no file shows the columns, their shape does, and a doubt is told", () => {
  const removed = ["REMOVED:", "a.txt"];
  for (const row of [`a.txt,3,${S}`, `${S}\t3\ta.txt`, `${S}  3  a.txt`, `run7\ta.txt\t${S}`])
    expect(compare({}, `${row}\n`).lines).toEqual(removed);
  expect(compare({}, `${S} 3 a.txt\n${S} 3 b.txt\n`)).toEqual({
    code: 3,
    lines: [...removed, "b.txt"],
    said: expect.stringMatching(/line 1: the name is taken to be .a.txt., but could be .3 a.txt./),
  });
  const cwd = folderWith(FILES, table("SHA PADDED NAME"));
  expect(shell("$D d --hash --save s > /dev/null; $D --from s --since list", { cwd })).toMatchObject({
    code: 0,
    out: "",
  });
});

test.each([
  [{}, `a.txt,b.txt,${S}`, "not clear which column has the names"],
  [{ "a.txt": "abc", "b.txt": "abc" }, `a.txt\tb.txt\t${S}`, "not clear which column has the names"],
  [{}, `size,modified,md5\n3,2026-03-01,${M}`, "not clear which column has the names"],
  [{ "a.txt": "abc" }, `3,${M},a.txt\n3,${M.slice(0, 10)}`, "line 2: this is no checksum line"],
  [{ "a.txt": "abc" }, `a.txt ${M} 3\ngone.txt ${M.slice(0, 10)}`, "line 2: this is no checksum line"],
  [{}, "name,size,md5\na.txt,3,", "a table without sums"],
  [{}, `one\ttwo\t${S}`, "not clear which column has the names"],
  [{ "a.txt": "abc" }, `a.txt,3,${S}\ngone.txt,3,`, "line 2: this is no checksum line"],
  [{ "a.txt": "abc" }, `a.txt,3,${S}\ngone.txt,3,${S.replace("7", "z")}`, "line 2: this is no checksum line"],
  [
    { "a.txt": "abc" },
    `name,size,md5\na.txt,3,${M}\ngone.txt,3,`,
    "line 3: this row of the table has no sum",
  ],
  [{ "a.txt": "abc" }, `md5,name\n${M},a.txt\n${M},"gone`, "line 3: a quotation mark is not closed"],
  [
    {},
    `fastq_ftp\tfastq_md5\nftp.example.org/a;ftp.example.org/b\t${M}`,
    "line 2: this row has not as many sums",
  ],
])("what is ambiguous or damaged is an error (%#)", (files, list, cause) => {
  expect(compare(files, `${list}\n`)).toEqual({ code: 1, lines: [], said: expect.stringContaining(cause) });
});

test("further blanks are padding, unless a file has exactly that name", () => {
  expect(compare({ " a": "abc", b: "abc" }, `${S}   a\n${S}    b\n`)).toEqual(CLEAN);
  expect(compare({ a: "abc" }, `${S}  a\n${S}   a\n`).lines).toEqual(["REMOVED:", " a"]);
});

test("a comma in a name may lack its quotes, and a row may have more cells than the header", () => {
  expect(compare({ "a, b.txt": "abc", c: "abc" }, `name,md5,size\na, b.txt,${M},3\nc,${M},3\n`)).toEqual(
    CLEAN,
  );
  expect(compare({ "a.txt": "abc" }, `name,md5,note\na.txt,${M},one,two\n`)).toEqual(CLEAN);
});

test("a column that numbers the rows is no size, though one file happens to match it", () => {
  expect(compare({ a: "abc", b: "xy" }, table("ID,NAME,MD5", { a: "abc", b: "xy" }))).toEqual(CLEAN);
});

test("a header between blanks gives way where other cells have blanks too", () => {
  expect(compare(FILES, table("name date md5\nNAME Jan 3 2026 MD5"))).toMatchObject({ code: 0, lines: [] });
});

test("a cell in quotes may have several lines", () => {
  const list = `name,note,md5\n"a\nb","one, ""two""\n\nthree",${M}\nc,,${M}\n`;
  expect(compare({ "a\nb": "abc", c: "abc" }, list)).toEqual(CLEAN);
  const ofHashdeep = `%%%% HASHDEEP-1.0\n%%%% size,md5,filename\n3,${M},"a\n3,${M},c\n`;
  expect(compare({ '"a': "abc", c: "abc" }, ofHashdeep)).toEqual(CLEAN);
});

test.each([
  `name,size,md5\nsub,,\nsub/a.txt,3,${M}\nempty,4096,-\nTotal,3,`,
  `name\tsize\tmd5\ngone/\t\t\nsub/a.txt\t3\t${M}\n\t3\t`,
  `type,path,md5\ndirectory,sub,${hex("md5", "x")}\nfile,sub/a.txt,${M}\nTotal: 1 file,,\n,1 files,`,
  `sub,4096,\nsub/a.txt,3,${M}\nTOTAL,3,`,
  `${M} 3 sub/a.txt\n- 4096 empty\n123456789012 total`,
])("rows for folders and totals are passed over (%#)", (list) => {
  expect(compare({ "sub/a.txt": "abc", "empty/": "" }, `${list}\n`)).toEqual(CLEAN);
});

test("DROID's folders and the members of its archives are passed over", () => {
  const row = (uri, path, size, type, sum, ...formats) =>
    [7, 6, uri, path, path.split("\\").at(-1), "Done", size, type, sum, ...formats].map(
      (cell) => `"${cell}"`,
    );
  const list = [
    '"ID","PARENT_ID","URI","FILE_PATH","NAME","STATUS","SIZE","TYPE","MD5_HASH","PUID"',
    row("file:/E:/d/", "E:\\d", "", "Folder", "", ""),
    row("file:/E:/d/s/", "E:\\d\\s", "", "Folder", "", ""),
    row("file:/E:/d/s/a%20b.zip", "E:\\d\\s\\a b.zip", 3, "Container", M, "x-fmt/263", "fmt/412"),
    row("zip:file:/E:/d/s/a%20b.zip!/inner.txt", "", 1, "File", hex("md5", "x"), ""),
  ].join("\r\n");
  expect(compare({ "s/a b.zip": "abc" }, list, ["--strip-prefix", "E:\\d"])).toEqual(CLEAN);
  expect(compare({ "s/a b.zip": "abd" }, list).lines).toEqual(["CHANGED:", "s/a b.zip"]);
});

test("ENA's report names several files in a row, and several forms of them", () => {
  const [one, two] = ["ftp.example.org/vol1/R1_1.fastq.gz", "ftp.example.org/vol1/R1_2.fastq.gz"];
  const list = [
    "run_accession\tread_count\tfastq_bytes\tfastq_md5\tfastq_ftp\tsubmitted_md5\tsubmitted_ftp\tsra_md5\tsra_ftp",
    `R1\t9\t3;1\t${M};${hex("md5", "x")}\t${one};${two}\t${M}\tftp.example.org/run/7#1.cram\t\t`,
    "R2\t0\t\t\t\t\t\t\t\n",
  ].join("\n");
  const reads = { "R1_1.fastq.gz": "abc", "R1_2.fastq.gz": "x" };
  expect(compare(reads, list)).toEqual({
    ...CLEAN,
    said: expect.stringContaining("not checked: the column submitted_md5,"),
  });
  expect(compare({ ...reads, "7#1.cram": "abc" }, list)).toEqual(CLEAN);
  expect(compare({ "R1_1.fastq.gz": "abc" }, list).lines).toEqual(["REMOVED:", "R1_2.fastq.gz"]);
  expect(compare({}, list).lines).toEqual(["REMOVED:", ...Object.keys(reads)]);
  expect(compare(reads, `${one};${two}\t${M};${hex("md5", "x")}\n`)).toEqual(CLEAN);
});

test.each([
  ["https://example.org/x/a%20b.txt?download=1#top", "a b.txt"],
  ["https://example.org/x/a%20b.txt", "a%20b.txt"],
  ["https://example.org/x/a.txt?v=1", "a.txt?v=1"],
  ["https://example.org/x/a.txt", "example.org/x/a.txt"],
  ["https://example.org/api/records/1/files/a.txt/content", "a.txt"],
  ["s3://bucket/x/a.txt", "x/a.txt"],
  ["https://example.org/a.txt,fasp://example.org/b/a.txt", "a.txt"],
])("the address %s names the file %s", (address, name) => {
  for (const list of [`${M}  ${address}`, `file_id\tmd5\turls\n${hex("md5", "")}\t${M}\t${address}`])
    expect(compare({ [name]: "abc" }, list)).toEqual(CLEAN);
});

test("a file's folder may stand in a column of its own", () => {
  expect(compare({ "7f/a.txt": "abc" }, `id\tfilename\tmd5\n7f\ta.txt\t${M}\n`)).toEqual(CLEAN);
  expect(compare({}, `Directory,Name,MD5\nsub,a.txt,${M}\n`).lines).toEqual(["REMOVED:", "sub/a.txt"]);
});

test("a row may have the sums of two files, and both are expected", () => {
  const list = `sample,fastq_1,fastq_2,md5_1,md5_2\ns,a.fq,b.fq,${M},${M}\n`;
  expect(compare({ "a.fq": "abc" }, list).lines).toEqual(["REMOVED:", "b.fq"]);
});

test("a registry of pooch is read", () => {
  const list = `# data\na\\ b.txt ${S} https://example.org/1\n"c d.txt" md5:${M}\ne.txt sha256:${S} doi:10.1/x/f.txt\n`;
  expect(compare({ "a b.txt": "abc", "c d.txt": "abc", "e.txt": "abc" }, list)).toEqual(CLEAN);
  expect(compare({ "f.txt": "" }, list).lines).toEqual([
    "ADDED:",
    "f.txt",
    "REMOVED:",
    "a b.txt",
    "c d.txt",
    "e.txt",
  ]);
});

test("blocks may start with a name or with a label in one list", () => {
  const files = { "a.txt": "1", "b.txt": "2", "c é.txt": "3", README: "4", "e.txt": "5" };
  const block = ([name, text], at) =>
    `${at === 0 || at === 4 ? "File: " : ""}${name}\nSize: 1\nMD5: ${hex("md5", text)}\nSHA256: ${hex("sha256", text)}\n`;
  for (const gap of ["", "\n"]) {
    const list = Object.entries(files).map(block).join(gap);
    expect(compare(files, list)).toEqual(CLEAN);
    const lines = ["REMOVED:", "a.txt", "c é.txt", "CHANGED:", "b.txt"];
    expect(compare({ "b.txt": "x", README: "4", "e.txt": "5" }, list).lines).toEqual(lines);
  }
});

test.each([
  [`version https://git-lfs.github.com/spec/v1\noid sha256:${S}\nsize 3\n`, "a Git LFS pointer"],
  [`/annex/objects/SHA256E-s3--${S}.txt\n`, "a git-annex pointer"],
  [`{"a.txt":"${S}"}\n{"b.txt":"${S}"}\n`, "JSON"],
  [`{\n  "files": []\n}\n`, "JSON"],
  [`[\n  {\n    "a.txt": "${S}"\n  }\n]\n`, "JSON"],
  [JSON.stringify(count(1000, () => ({ name: "a.txt", sha256: S }))), "JSON"],
  [JSON.stringify(count(20_000, () => ({ name: "a.txt", sha256: S }))), "JSON"],
  [`<?xml version="1.0"?>\n<files>\n<file name="a.txt">\n<md5>${M}</md5>\n</file>\n</files>\n`, "XML"],
  [`<hashlist version="1.1">\n  <file name="a.txt" md5="${M}" size="3"/>\n</hashlist>\n`, "XML"],
])("a file of another kind is named as such (%#)", (list, kind) => {
  expect(compare({ "a.txt": "abc" }, list)).toEqual({
    code: 1,
    lines: [],
    said: expect.stringContaining(kind),
  });
});

const A = { "a.txt": "abc" };
const Z = hex("md5", "gone");

test.each([
  ...["1234,b2f5ff", `1234,${Z}`, "12"].flatMap((cut) => [
    `%%%% HASHDEEP-1.0\n%%%% size,md5,filename\n3,${M},a.txt\n${cut}`,
    `size,md5,file\n3,${M},a.txt\n${cut}`,
    `3,${M},a.txt\n${cut}`,
  ]),
  ...["gone.txt,4,NA", "gone.txt,4,ab12f", "gone.txt,4,1.2E+31", "GONE,4,NA", "gone.t"].flatMap((row) => [
    `a.txt,3,${M}\n${row}`,
    `${row}\na.txt,3,${M}`,
    `name,size,md5\na.txt,3,${M}\n${row}`,
  ]),
  `md5 size name\n${M} 3 a.txt\n- 4 gone.txt`,
  `md5 size name\n- 4 my gone.txt\n${M} 3 a.txt`,
  `md5 size name\n${M} 3 a.txt\n${Z} 4`,
  `name md5\na.txt ${M}\ngone.txt NA`,
  `name md5\na.txt ${M}\ngone.t`,
  `name,md5\na.txt,${M}\ngon`,
  `name,md5\na.txt,${M}\nsub/`,
])("a row that is cut off or has no sum is an error: %j", (list) => {
  expect(compare(A, `${list}\n`)).toEqual({ code: 1, lines: [], said: expect.stringMatching(/line \d: /) });
});

test.each([
  `name,size,md5\na.txt,3,${M}\nMade by hand, with care`,
  `Year,2024,\nname,size,md5\na.txt,3,${M}`,
  `linux/amd64:\na.txt ${M}`,
  `Sums of the files, as sent\na.txt,3,${M}\nSee README.md for more`,
  `Datei,Umfang,Wert\na.txt,3,${M}`,
  `MD5 checksum file\n${M}  a.txt`,
  `\`\`\`\na.txt ${M}\n\`\`\``,
  `Key,Size,ETag\na.txt,3,"""${M}"""`,
])("prose beside a table is only skipped: %j", (list) => {
  expect(compare(A, `${list}\n`)).toEqual({ ...CLEAN, said: expect.stringContaining("without a checksum") });
});

test("a row that starts like a comment is said to have a sum", () => {
  expect(compare(A, `name,md5\na.txt,${M}\n#gone.txt,${Z}\n`).said).toContain("1 line with a checksum");
});

test("the ETag of an upload in parts is named as such", () => {
  expect(compare(A, `Key,Size,ETag\na.txt,3,"""${M}-2"""\n`).said).toContain("upload in several parts");
});

test.each([
  `file,md5,note\na.txt,${M},"5 in\ngone.txt,${Z},3"`,
  `note,file,md5\n"5 in,gone.txt,${Z}\n3",a.txt,${M}`,
  `file,md5,note\n"a.txt","${M}","5 in\n"gone.txt","${Z}","3"`,
])("a stray quote takes in no other row (%#)", (list) => {
  expect(compare(A, `${list}\n`)).toMatchObject({ code: 1, said: expect.stringContaining("line 2: a quot") });
});

const URLS = `ftp://example.org/a.txt,${M},ftp://example.org/mate,${Z}`;
test.each([
  `filename,checksum,filename2,checksum2\na.txt,${M},mate,${Z}`,
  `filename,MD5_checksum,filename2,MD5_checksum2\na.txt,${M},mate,${Z}`,
  `file,md5,file,md5\na.txt,${M},mate,${Z}`,
  `fastq,md5,fastq,md5\na.txt,${M},mate,${Z}`,
  `fastq1,fastq2,md5sum1,md5sum2\na.txt,mate,${M},${Z}`,
  `FASTQ,FASTQ_MD5,PAIRED_FASTQ,PAIRED_FASTQ_MD5\n${URLS}`.replaceAll(",", "\t"),
  `sample,r1_url,r1_md5,r2_url,r2_md5\ns,${URLS}`,
])("each of two files in a row is expected: %j", (list) => {
  expect(compare({ ...A, mate: "gone" }, list)).toEqual(CLEAN);
  expect(compare(A, list)).toEqual({ code: 3, lines: ["REMOVED:", "mate"], said: "" });
  expect(compare({ mate: "gone" }, list)).toEqual({ code: 3, lines: ["REMOVED:", "a.txt"], said: "" });
});

test.each(["content_md5sum", "other"])("the column of sums %s is not left unread in silence", (title) => {
  expect(compare(A, `name,md5,${title}\na.txt,${M},${Z}\n`)).toEqual({
    ...CLEAN,
    said: expect.stringContaining(`not checked: the column ${title},`),
  });
});

test("a column of folders counts, also where more files are found without it", () => {
  const list = (...folders) => `dir,name,md5\n${folders.map((dir) => `${dir},a.txt,${M}\n`).join("")}`;
  expect(compare(A, list("run1", "run2")).code).toBe(3);
  expect(compare(A, list(".", "backup")).lines).toEqual(["REMOVED:", "backup/a.txt"]);
  expect(compare({ "s/a.txt": "abc" }, `dir,path,md5\ns,s/a.txt,${M}\n`)).toEqual(CLEAN);
});

test("a single line whose name starts with a number stays whole where its file is gone", () => {
  expect(compare({}, `${M} 2024 report.pdf\n`).lines).toEqual(["REMOVED:", "2024 report.pdf"]);
});

test("sizes that differ are no sign of another algorithm", () => {
  expect(compare({ a: "abc", b: "abc" }, `name,size,hash\na,4,${S}\nb,4,${S}\n`)).toEqual({
    code: 3,
    lines: ["CHANGED:", "a", "b"],
    said: "",
  });
});

test.each([
  "size,sha256\nSIZE,SHA",
  "sha256  size\nSHA  SIZE",
  "| size | sha256 |\n|--|--|\n| SIZE | SHA |",
  "sample,md5\nmouseID,MD5",
  "mime,md5\ntext/plain,MD5",
  "SIZE,SHA",
  "SHA\tSIZE",
  "MD5,SHA",
  "2026-03-0ID SHA",
  "v1.ID.0,SHA",
])("a table without names is refused: %j", (form) => {
  const said = expect.stringContaining("the sums have no file names");
  expect(compare(FILES, table(form))).toEqual({ code: 1, lines: [], said });
});

const COMMIT = hex("sha1", "");
test.each([
  [`| Commit | ${COMMIT} |`, "SHA  NAME"],
  [`| Signing key | \`${COMMIT}\` |`, "SHA256 (NAME) = SHA"],
  [`| Tree | ${COMMIT} | 2026-03-01 |`, "NAME SHA"],
  [`| Image digest | ${S} |`, "| NAME | SHA |"],
  [`Merkle root: ${S}`, "SHA  NAME"],
  [`${COMMIT} Fix the build`, "SHA  NAME"],
  [`Built from github.com/x/y ${COMMIT}`, "SHA  NAME"],
  [`Built from github.com/x/y.git ${COMMIT}`, "SHA256 (NAME) = SHA"],
  [`Image docker.io/x/y ${S}`, "SHA  NAME"],
  [`${COMMIT} refs/tags/v1.0`, "SHA  NAME"],
  [`${COMMIT}\trefs/heads/main`, "NAME SHA"],
  [`| origin/main | ${COMMIT} |`, "SHA  NAME"],
])("the row %j above %j invents no file", (row, form) => {
  const said = "list: skipped 1 line whose sum seems to be of no file (line 1)";
  expect(compare(FILES, table(`${row}\n${form}`))).toEqual({ ...CLEAN, said });
});

test.each([
  [`${COMMIT}  bin/gone`, "bin/gone"],
  [`SHA1 (bin/gone) = ${COMMIT}`, "bin/gone"],
  [`${COMMIT} gone.txt`, "gone.txt"],
  [`${COMMIT} old data/gone.txt`, "old data/gone.txt"],
  [`${COMMIT} ./bin/gone`, "bin/gone"],
  [`sub/gone ${COMMIT}`, "sub/gone"],
])("the row %j among sums of another algorithm names a file", (row, path) => {
  expect(compare(FILES, table(`${row}\nSHA  NAME`))).toMatchObject({ code: 3, lines: ["REMOVED:", path] });
});

test.each([`| Commit | ${COMMIT} |`, `| b.txt | ${S} |`, `3 ${M} b.txt`])(
  "a sound last line is no cut-off row of the table %j",
  (row) => {
    const files = row.includes("b.txt") ? { a: "abc", "b.txt": "abc" } : { a: "abc" };
    expect(compare(files, `${row}\n${S}  a\n`)).toMatchObject({ code: 0, lines: [] });
  },
);

test("a file may be called like a size or a label", () => {
  const files = { 2: "abc", Commit: "abc" };
  expect(compare(files, table("NAME,SHA", files))).toEqual(CLEAN);
  for (const form of ["SHA  NAME", "name,sha256\nNAME,SHA"])
    expect(compare({}, table(form, files)).lines).toEqual(["REMOVED:", "2", "Commit"]);
});
