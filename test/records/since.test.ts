import { describe, expect, test } from "bun:test";
import { chmodSync, writeFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { file, saved, time } from "../support/records.ts";
import { BACKENDS, dirlog, PROJECT, shell } from "../support/run.ts";
import { add, lines, messages, read, tree } from "../support/tree.ts";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("without sums, size, time and link target decide", () => {
    const { edit, since } = saved(
      {
        grown: file("a"),
        touched: file("a"),
        same: file("a"),
        link: { link: "same" },
        "old/x": "",
        "dir/": "",
        kind: "",
      },
      [],
      backend,
    );
    expect(since()).toMatchObject({ code: 0, out: "", err: "" });
    edit(
      "echo >> grown; touch -r same grown; touch touched dir; ln -sfn ./same link; mv old new; rm kind; mkdir kind",
    );
    expect(since()).toMatchObject({
      code: 3,
      lines: [
        "ADDED:",
        "kind",
        "new",
        "new/x",
        "REMOVED:",
        "kind",
        "old",
        "old/x",
        "CHANGED:",
        "grown",
        "link",
        "touched",
      ],
    });
  });

  test("with sums, content decides, and the same content elsewhere is a move", () => {
    const { edit, since } = saved(
      { flipped: file("a"), touched: file("b"), "x/1": "twin", "x/2": "twin", old: "c" },
      ["--hash"],
      backend,
    );
    edit(
      "printf b > flipped; touch -r touched flipped; touch touched; mkdir y; mv x/2 y/2; mv x/1 y/3; mv old new; cp new second",
    );
    expect(since().lines).toEqual([
      "ADDED:",
      "second",
      "y",
      "CHANGED:",
      "flipped",
      "MOVED:",
      "old -> new",
      "x/2 -> y/2",
      "x/1 -> y/3",
    ]);
    const rows = JSON.parse(since(["--format", "json"]).out);
    expect(rows.slice(1, 4)).toEqual([
      { change: "added", path: "y", type: "folder" },
      { change: "changed", path: "flipped", type: "file", damaged: true },
      { change: "moved", path: "new", type: "file", from: "old" },
    ]);
    expect(since(["--format", "jsonl"]).lines.map((line) => JSON.parse(line))).toEqual(rows);
    expect(parse(since(["--format", "csv"]).out, { columns: true })).toMatchObject(
      rows.map(({ damaged: _, ...row }) => row),
    );
    expect(since(["-0"]).out).toBe(rows.map((row) => `${row.path}\0`).join(""));
  });

  test("what cannot be read is an error and never removed, and the error wins", () => {
    const { edit, since } = saved(
      { "locked/deep/x": "", "blind/y": "", secret: "", link: { link: "locked/deep/x" }, gone: "1" },
      ["--hash"],
      backend,
    );
    edit("rm gone; chmod 0 locked secret; chmod 444 blind");
    const { code, lines, err } = since(["--no-log-file"], { unprivileged: true });
    expect([code, lines, err.match(/ERROR .*permission denied/g).length]).toEqual([
      1,
      ["REMOVED:", "gone"],
      4,
    ]);
  });
});

test("the log, its copies and the record are never part of a record or a difference", () => {
  const cwd = tree([".dot", "sub/.basic.log", "s.1"]);
  const args = ["-a", "--hash", "--log", "info", "--log-file", "run.log"];
  dirlog(["--save", "s", ...args], { cwd });
  expect(lines(read(`${cwd}/s`)).flatMap((line) => JSON.parse(line).path ?? [])).toEqual([
    ".dot",
    "s.1",
    "sub",
  ]);
  add(cwd, { ".basic.log": "", ".basic.log.3": "", "run.log.1": "" });
  expect(dirlog(["--since", `${cwd}/s`, "--save", "./s", ...args], { cwd })).toMatchObject({
    code: 0,
    out: "",
  });
});

test("a snapshot works on a copy, even one that has lost the fractions of its times", () => {
  const { cwd, snapshot } = saved({ "a/b": file("x"), l: { link: "a/b" } });
  const copy = tree();
  shell(`tar c --format=gnu . | tar x -C ${copy}`, { cwd });
  expect(dirlog([copy, "--since", snapshot])).toMatchObject({ code: 0, out: "" });
  add(copy, { "a/b": { text: "x", time: "2026-03-01T00:00:00.251Z" } });
  expect(dirlog([copy, "--since", snapshot]).lines).toEqual(["CHANGED:", "l", "a/b"]);
});

test("it compares under the snapshot's own selection, and says so if flags ask for another", () => {
  const { edit, since } = saved({ "a.csv": "", "small.csv": "1", "sub/": "" }, [
    "-g",
    "*.csv",
    "-L",
    "2",
    "--smaller",
    "5",
  ]);
  edit("mkdir sub/deep; touch b.txt sub/c.csv sub/deep/d.csv .e.csv; echo outgrown > small.csv");
  expect(since(["-L", "2"])).toMatchObject({
    err: "",
    lines: ["ADDED:", "sub/c.csv", "CHANGED:", "small.csv"],
  });
  expect(since(["-a"])).toMatchObject({
    out: since().out,
    err: expect.stringContaining("its own selection"),
  });
});

test("under a selection by time, a folder's time is still no change", () => {
  const { edit, since } = saved({ "sub/old": file(""), "sub/": { time } }, ["--newer", "2026-06-01"]);
  edit("touch -d 2027-01-01 sub");
  expect(since()).toMatchObject({ code: 0, out: "" });
});

test("--since F --save F reports, then brings the snapshot up to date with its sums and selection", () => {
  const { edit, since, snapshot } = saved({ a: "1", "x.tmp": "" }, ["--hash", "-I", "*.tmp"]);
  edit("echo 2 > b; touch y.tmp; ! $D --since $S --save $S > /dev/full");
  expect(since(["--save", snapshot])).toMatchObject({
    code: 3,
    lines: ["ADDED:", "b"],
    err: expect.stringMatching(/^Saved .*2 files.*with sums/),
  });
  edit("touch b z.tmp");
  expect(since()).toMatchObject({ code: 0, out: "" });
});

test("NFD and NFC spell the same file, unless both spellings exist", () => {
  const [nfd, nfc] = ["e\u0301", "\u00e9"];
  const { edit, since } = saved({
    [`${nfd}/${nfd}.csv`]: "1",
    [`${nfd}/plain`]: "2",
    [`both-${nfd}`]: "3",
    [`edited-${nfd}`]: "4",
  });
  edit(
    `mv ${nfd} ${nfc}; mv ${nfc}/${nfd}.csv ${nfc}/${nfc}.csv; cp -p both-${nfd} both-${nfc}; rm edited-*; echo 5 > edited-${nfc}`,
  );
  expect(since().lines).toEqual(["ADDED:", `both-${nfc}`, "CHANGED:", `edited-${nfc}`]);
});

test("a name that equals a heading is quoted", () => {
  const { edit, since } = saved({});
  edit("touch REMOVED:");
  expect(since().lines).toEqual(["ADDED:", "$'REMOVED:'"]);
});

test.each(["snapshot-v1.jsonl", "snapshot-v1-sums.jsonl"])("the released format opens whole: %s", (name) => {
  const names = ["plain.csv", "new\nline", "back\\slash", "%0A", "bad\udcff", ".hidden", "sub/é漢😀"];
  const cwd = tree({
    ...Object.fromEntries(names.map((name) => [name, file(name.toWellFormed())])),
    link: { link: "bad\udcff" },
    "to-sub": { link: "sub" },
    "left.tmp": "",
    "run.log.1": "",
    "kept.snap": "",
  });
  const fixture = `${PROJECT}/test/fixtures/${name}`;
  expect(dirlog(["--since", fixture], { cwd })).toMatchObject({ code: 0, out: "", err: "" });
  const removed = dirlog([tree(), "--since", fixture, "--format", "jsonl"]).lines;
  expect(removed).toHaveLength(lines(read(fixture)).length - 2);
  expect(removed.length).toBeGreaterThanOrEqual(names.length + 1);
});

describe("a faulty snapshot", () => {
  const { cwd, snapshot } = saved({ a: "1", b: "2" }, ["--hash"]);
  const good = read(snapshot);
  const [header, a, b, end] = lines(good);

  test.each([
    [[header, a, b], "line 3: no closing line follows; the snapshot is truncated"],
    [[header, a, b.slice(0, 30)], "line 3: this is not a whole JSON object"],
    [[header, a, end], "line 3: 1 entries stand before a closing line that counts 2"],
    [[header, a, a, end], "line 3: a is recorded twice"],
    [[header, a, b, end, a], "line 5: text follows the closing line"],
    [[header.replace(/"version":\d+/, '"version":5'), a], "line 1: the snapshot has version 5"],
    [[header.replace("{}", '{"depth":"x"}'), a], "line 1: depth must be"],
    [[header, a.replace(/"sha256":"./, '"sha256":"'), b, end], 'line 2: "sha256" is missing or wrong'],
    [[header, a.replace('"a"', '"../a"'), b, end], "line 2: the path ../a is not one inside the folder"],
    [[a, b], "line 1: this is not a dirlog snapshot"],
    [[header, "x".repeat(2 ** 20 + 1), end], "line 2: the line is longer than the limit of 1 MiB"],
    [[""], "line 1: there is neither a snapshot nor a checksum"],
  ])("is an error with file, line and cause (%#)", (content, message) => {
    writeFileSync(snapshot, `${content.join("\n")}\n`);
    const { code, out, err } = dirlog(["--since", snapshot], { cwd });
    expect([code, out, messages(err)]).toEqual([1, "", [expect.stringContaining(`${snapshot}, ${message}`)]]);
  });

  test("an endless line is refused at once, and an unreadable record names its cause", () => {
    expect(shell("yes | tr -d '\\n' | $D --since /dev/stdin", { cwd }).err).toContain(
      "longer than the limit",
    );
    chmodSync(snapshot, 0);
    expect(dirlog(["--since", snapshot, "--no-log-file"], { cwd, unprivileged: true })).toMatchObject({
      code: 1,
      err: expect.stringContaining("permission denied"),
    });
  });
});

test("a snapshot and a log inside the folder are no difference on a copy, and numbered data is no log", () => {
  const cwd = tree(["d/run.2024", "d/run.1", "d/my.dirlog-unfinished"]);
  expect(dirlog(["d", "--save", "d/s", "--log-file", "d/run"], { cwd }).out).toContain("2 files");
  shell("cp -a d copy", { cwd });
  expect(dirlog(["copy", "--since", "d/s", "--save", "next"], { cwd })).toMatchObject({ code: 0, out: "" });
  shell("rm copy/run.2024", { cwd });
  expect(dirlog(["copy", "--since", "next"], { cwd }).lines).toEqual(["REMOVED:", "run.2024"]);
});

test("the log may not be the record", () => {
  const { snapshot, since } = saved({ a: "" });
  const before = read(snapshot);
  const link = `${tree({ link: { link: snapshot } })}/link`;
  expect(since(["--log", "info", "--log-file", link])).toMatchObject({ code: 2, out: "" });
  expect(read(snapshot)).toBe(before);
});

test("a snapshot of a copy with cut times fits the original", () => {
  const { edit, since } = saved({ a: { time: "2026-03-01T00:00:00Z" }, b: { time: "2026-03-01T00:00:00Z" } });
  edit("touch -d 2026-03-01T00:00:00.123456789Z a; touch -d 2026-03-01T00:00:01Z b");
  expect(since().lines).toEqual(["CHANGED:", "b"]);
});

test("a file that a link now stands in for has moved, also under a selection", () => {
  const { edit, since } = saved({ "a/x": "1" }, ["--hash", "--smaller", "1M"]);
  edit("mv a b; ln -s b a");
  expect(since().lines).toEqual(["MOVED:", "a/x -> b/x"]);
});

test("order flags apply, flags without effect are named, and - is stdin", () => {
  const { cwd, snapshot, edit, since } = saved({ old: "" });
  edit("touch n2 n10 n1");
  expect(since(["-rs", "natural"])).toMatchObject({ lines: ["ADDED:", "n10", "n2", "n1"], err: "" });
  expect(messages(since(["-l"]).err)).toEqual(["--long has no effect on this output"]);
  expect(shell(`cat ${snapshot} | $D --since -`, { cwd })).toMatchObject({ code: 3, out: since().out });
});
