import { describe, expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { BACKENDS, dirlog, have, run, shell } from "../support/run.ts";
import { bytes, PIPE, tree } from "../support/tree.ts";

const ODD = [
  "-",
  "-rf",
  " lead",
  "*star",
  "a\nb",
  "back\\slash",
  "cr\r",
  "c\x9b\u202e",
  'q"uo,te',
  "x\udcfe",
  "x\udcff",
  "漢😀",
];
const ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
const time = "2026-03-01T14:05:06.000Z";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  const odd = tree(Object.fromEntries(ODD.map((name) => [`d/${name}`, name.toWellFormed()])));

  test("json and jsonl have the same rows", () => {
    const cwd = tree({ f: { text: "abc", time }, l: { link: "f" }, "sub/": { time }, pipe: PIPE });
    const rows = [
      { path: "f", type: "file", size: 3, modified: time, sha256: ABC },
      { path: "l", type: "file", size: 3, modified: time, link: "f", sha256: ABC },
      { path: "sub", type: "folder", size: null, modified: time },
    ];
    expect(JSON.parse(dirlog(["--format", "json", "--hash"], { cwd, backend }).out)).toEqual(rows);
    expect(
      dirlog(["--format", "jsonl", "--hash"], { cwd, backend }).lines.map((line) => JSON.parse(line)),
    ).toEqual(rows);
    chmodSync(`${cwd}/f`, 0o640);
    const [first] = JSON.parse(dirlog(["--format", "json", "-l"], { cwd, backend }).out);
    expect(first).toMatchObject({ permissions: "640", owner: run(["id", "-un"]).out.trim() });
    expect(dirlog(["--format", "json"], { cwd: tree(), backend }).out).toBe("[]\n");
  });

  test.if(have("jq"))("jq gets every name, with exact bytes where they are not UTF-8", () => {
    const { lines } = shell(`$D d --format json | jq -r '.[] | .pathBase64 // (.path | @base64)'`, {
      cwd: odd,
      backend,
    });
    expect(lines.sort()).toEqual(ODD.map((name) => bytes(name).toString("base64")).sort());
  });

  test("a link target that is not UTF-8 is exact too", () => {
    const cwd = tree({ "t\udcff": "", l: { link: "t\udcff" } });
    const [link] = JSON.parse(dirlog(["--format", "json"], { cwd, backend }).out);
    expect(link).toMatchObject({ link: "t\ufffd", linkBase64: "dP8=" });
    expect(dirlog(["-l"], { cwd, backend }).lines[1]).toEndWith("l -> $'t\\xff'");
  });

  test("JSON stays valid after errors", () => {
    const cwd = tree(["blind/x", "locked/y", "secret"]);
    run(["sh", "-c", "chmod 444 blind; chmod 0 locked secret"], { cwd });
    const { code, out } = dirlog(["-R", "--hash", "--format", "json"], { cwd, backend, unprivileged: true });
    expect(code).toBe(1);
    expect(JSON.parse(out)).toMatchObject([
      { path: "secret", size: 0, sha256: null },
      { path: "blind" },
      { path: "blind/x", size: null, modified: null, sha256: null },
      { path: "locked" },
    ]);
  });

  test("xargs -0 and bash reach every file", () => {
    const sizes = (script) => shell(script, { cwd: odd, backend }).lines;
    const expected = sizes("$D -R --only files --format jsonl").map((line) => String(JSON.parse(line).size));
    expect(expected).toHaveLength(ODD.length);
    expect(sizes("$D -R0 --only files | xargs -0 stat -c %s")).toEqual(expected);
    const script = `$D -R --only files --format paths | while IFS= read -r p; do [[ $p == "$'"* ]] && eval "p=$p"; stat -c %s "$p"; done`;
    expect(sizes(script)).toEqual(expected);
  });

  test("sha256sum -c accepts the list, which leaves out the log and itself", () => {
    const script =
      "cd d; $D -a --log info --format sha256sum > SUMS && sha256sum -c --strict --quiet SUMS && wc -l < SUMS; rm SUMS";
    expect(shell(script, { cwd: odd, backend })).toMatchObject({ code: 0, out: `${ODD.length}\n` });
  });

  test("a CSV parser gets every name, and no cell is a formula", () => {
    const risky = ["=1+1", "+a", "-b", "@c", "\td", "\re", " =f"];
    const cwd = tree({
      ...Object.fromEntries([...risky, "a;=b", 'q"uo,te\n', "x\udcff"].map((name) => [name, ""])),
      z: { link: "=1+1" },
    });
    const { out } = dirlog(["--format", "csv", "-l", "--hash"], { cwd, backend });
    const rows = parse(out, { columns: true, record_delimiter: "\r\n" });
    expect(rows.map((row) => row.path).sort()).toEqual(
      [...risky.map((name) => `./${name}`), "a;=b", 'q"uo,te\n', "x\ufffd", "z"].sort(),
    );
    expect(rows.flatMap(Object.values).filter((cell) => /^[=+\-@\t\r]/.test(cell))).toEqual([]);
    expect(rows.slice(-2)).toMatchObject([{ pathBase64: "eP8=" }, { link: "./=1+1" }]);
    expect(out).toStartWith(
      "path,type,size,modified,link,permissions,owner,group,sha256,pathBase64,linkBase64\r\n",
    );
  });

  test("sums from workers match sha256sum, in walk order", () => {
    const cwd = tree();
    shell("for i in $(seq 10 29); do head -c $((i * 100000)) /dev/urandom > f$i; echo $i > f$i.small; done", {
      cwd,
    });
    expect(dirlog(["--format", "sha256sum"], { cwd, backend }).out).toBe(shell("sha256sum f*", { cwd }).out);
  });
});

test("in text, a sum stands before its name", () => {
  const cwd = tree({ f: "abc", "sub/": "" });
  expect(dirlog(["--hash"], { cwd }).lines).toEqual([
    "FILES:",
    `${ABC}  f`,
    "FOLDERS:",
    `${"-".padEnd(64)}  sub`,
  ]);
});
