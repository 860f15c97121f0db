// The names of a zip in a code page that it does not state.
import { describe, expect, test } from "bun:test";
import { messages } from "../../support/tree.ts";
import { HAVE_WRITERS, inData, place, SAME } from "./writers.ts";

const JAPANESE = ["予定表.xlsx", "資料/ソフト.txt", "資料/表", "plain.txt"];

/** Each file holds its own path. The zip `a` has them as Windows writes them, unless `system` is that of Unix. */
function zipped(paths, encoding, { top = "", separator = "/", system = 0 } = {}) {
  const here = place(inData(Object.fromEntries(paths.map((path) => [path, path]))));
  const name = `(${JSON.stringify(top)} + path).replace("/", ${JSON.stringify(separator)}).encode("${encoding}")`;
  here.python(
    `raw_zip([dict(name=${name}, data=path.encode(), system=${system}) for path in ${JSON.stringify(paths)}])`,
  );
  return here;
}

describe.if(HAVE_WRITERS)("a zip in a legacy code page", () => {
  test.each([
    ["CP932", JAPANESE],
    ["CP932", ["表.txt"]],
    ["CP932", ["a表.txt"]],
    ["CP936", ["目录/说明文件.txt", "目录/a.txt"]],
    ["CP949", ["문서/보고서.hwp"]],
    ["CP950", ["許功蓋/說明.txt"]],
    ["CP866", ["Документы/Отчёт за год.doc"]],
    ["CP437", ["Größe/Müller.txt", "café/menu.txt"]],
    ["CP850", ["São Paulo/Søren.txt"]],
  ])("a listing guesses %s for %j, and warns", (codePage, paths) => {
    for (const separator of ["/", "\\"]) {
      const { code, lines, err } = zipped(paths, codePage, { separator }).ask(
        "--from a -aR --only files --format paths",
      );
      expect([code, lines.toSorted()]).toEqual([0, paths.toSorted()]);
      expect(err).toContain(`dirlog guesses ${codePage}`);
    }
  });

  test.each([
    ["cp932", JAPANESE, { top: "機能/", separator: "\\" }],
    ["cp932", JAPANESE, { system: 3 }],
    ["gbk", ["目录/a.txt"], {}],
    ["big5", ["功.txt"], {}],
    ["cp737", ["Έγγραφα/αρχείο.txt"], {}],
    ["cp852", ["Łódź/żółć.txt"], {}],
    ["cp874", ["เอกสาร.txt"], {}],
    ["koi8_r", ["отчет.txt"], { system: 3 }],
  ])("names in %s match a folder, a snapshot, a list and an archive: %j %j", (encoding, paths, how) => {
    const { sh, ask } = zipped(paths, encoding, how);
    sh("$D data -R --hash --save s; tar -cf t data; cd data; find . -type f -exec md5sum {} + > ../list");
    const lines = ["data --since a", "--from s --since a", "--from t --since a"];
    for (const other of ["data", "s", "list", "t"]) lines.push(`--from a --since ${other}`);
    for (const line of lines) expect(ask(line), line).toMatchObject(SAME);
  });

  test("real differences are still found, under the right names", () => {
    const { sh, ask } = zipped(["Έγγραφα/α.txt", "Έγγραφα/β.txt", "γ.txt"], "cp737");
    sh("cd data; rm γ.txt; mv Έγγραφα/β.txt δ.txt");
    expect(ask("data --since a").lines).toEqual(["REMOVED:", "γ.txt", "MOVED:", "Έγγραφα/β.txt -> δ.txt"]);
  });

  test("a zip whose code page cannot be guessed matches one whose code page can", () => {
    const { sh, python, ask } = zipped(["отчет.txt"], "cp855");
    sh("mv a b");
    python(`raw_zip([dict(name="отчет.txt".encode("cp866"), data="отчет.txt".encode(), system=0)])`);
    for (const line of ["--from a --since b", "--from b --since a"]) expect(ask(line)).toMatchObject(SAME);
  });

  test("a comparison says which code page matches, and that it guesses if none does", () => {
    const { sh, ask } = zipped(["αρχείο.txt"], "cp737");
    expect(messages(ask("data --since a").err)).toEqual([
      "a: the zip does not state the code page of 1 name; the other side matches under CP737, as in αρχείο.txt",
    ]);
    sh("mv data/* data/other");
    expect(ask("data --since a").err).toContain("dirlog guesses");
  });
});
