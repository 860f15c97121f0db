// An all-clear says what it covers, and an alarm has a cause.
import { expect, test } from "bun:test";
import { copyFileSync, linkSync, writeFileSync } from "node:fs";
import { file, saved } from "../support/records.ts";
import { dirlog, IS_ROOT, PROJECT, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { lines, messages, PIPE, read, tree } from "../support/tree.ts";

test("a new snapshot warns of the hidden entries that it lacks, unless that was asked for", () => {
  const cwd = tree([".env", "sub/.cache/x", "sub/.basic.log", ".basic.log.1", ".git/x", "a"]);
  const save = (...flags) => messages(dirlog(["--save", `${tree()}/s`, "-I", ".git", ...flags], { cwd }).err);
  expect(save()).toEqual([expect.stringMatching(/lacks 2 hidden entries; -a /)]);
  expect([save("--no-all"), save("-a")]).toEqual([[], []]);
});

test("a broken link that comes, goes or changes is a difference", () => {
  const { edit, since } = saved({
    goes: { link: "x" },
    changes: { link: "y" },
    loop: { link: "loop" },
    f: "",
  });
  expect(since()).toMatchObject({ code: 0, err: "" });
  edit("rm goes f; ln -sfn z changes; ln -s x comes; ln -s x f");
  expect(JSON.parse(since(["--format", "json"]).out).map((row) => Object.values(row).join(" "))).toEqual([
    "added comes other",
    "added f other",
    "removed f file",
    "removed goes other",
    "changed changes other",
  ]);
});

test.each([[[]], [["--hash"]]])(
  "an unchanged link whose target is absent on a copy is not removed (%j)",
  (flags) => {
    const root = tree({
      "d/f": { link: "../f" },
      "d/sub": { link: "../sub" },
      "d/z": "",
      f: "1",
      "sub/": "",
    });
    const copy = `${tree()}/d`;
    shell(`$D d --save s ${flags}; cp -a d ${copy}; $D ${copy} --save t ${flags}`, { cwd: root });
    for (const line of [`${copy} --since s`, "d --since t", `${copy} --since d`, "--from t --since s"]) {
      const { code, out, err } = dirlog(line.split(" "), { cwd: root });
      // Where the target's sum has been recorded, its loss is a change.
      const isLoss = flags.length > 0 && line.endsWith("--since s");
      expect([code, out, messages(err)]).toEqual(
        isLoss
          ? [3, "CHANGED:\nf\n", [expect.stringContaining("target of 1 unchanged link")]]
          : [0, "", [expect.stringContaining("target of 2 unchanged links")]],
      );
    }
  },
);

test("a snapshot of version 1 says nothing of broken links, and is carried forward", () => {
  const { cwd, snapshot, edit, since } = saved({ a: "1" }, ["--hash"]);
  writeFileSync(snapshot, read(snapshot).replace('"version":4', '"version":1'));
  edit("ln -s gone broken");
  expect(since()).toMatchObject({ code: 0, out: "", err: "" });
  expect(since(["--save", snapshot])).toMatchObject({ code: 0, out: "" });
  expect(JSON.parse(lines(read(snapshot))[0])).toMatchObject({ version: 4, hash: "sha256" });
  edit("rm broken");
  expect(dirlog(["--since", snapshot], { cwd }).lines).toEqual(["REMOVED:", "broken"]);
});

test("the released format opens whole: snapshot-v2.jsonl", () => {
  const cwd = tree({
    "plain.csv": file("plain"),
    rotten: file("good"),
    "bad\udcff": file("x"),
    link: { link: "plain.csv" },
    broken: { link: "gone\udcff" },
    "sub/": "",
    "left.tmp": "",
  });
  linkSync(`${cwd}/plain.csv`, `${cwd}/sub/again`);
  const fixture = `${PROJECT}/test/fixtures/snapshot-v2.jsonl`;
  copyFileSync(fixture, `${cwd}/kept.snap`);
  expect(dirlog(["--since", fixture], { cwd })).toMatchObject({ code: 0, out: "", err: "" });
  expect(dirlog([tree(), "--since", fixture, "--format", "paths"]).lines).toHaveLength(7);
  expect(dirlog(["--from", fixture, "--since", fixture]).lines).toEqual(["CHANGED:", "rotten"]);
  expect(dirlog(["--from", fixture, "-T", "--total-size"]).lines[0]).toStartWith("10 ");
  expect(dirlog(["--from", fixture, "--since", cwd, "--log", "info"]).err).toContain(
    "1 hidden entry, 1 pipe",
  );
});

test.each([
  ["01.3", "02", true],
  ["00.3", "02", true],
  ["01.9", "00", true],
  ["00.6", "01", true],
  ["02", "01.3", true],
  ["01.237", "01.23", true],
  ["01.23", "01.2345678", true],
  ["01.1234567", "01.123456789", true],
  ["01.3", "03", false],
  ["01.3", "04", false],
  ["02", "04", false],
  ["01.3", "01.4", false],
  ["01.123456789", "01.123456788", false],
])("a time of %s seconds and one of %s are the same: %p", (before, after, isSame) => {
  const [cwd, snapshot] = [tree(), `${tree()}/s`];
  const touch = (seconds) => `touch -d 2026-03-01T10:00:${seconds}Z f`;
  const script = `${touch(before)}; $D --save ${snapshot}; ${touch(after)}; $D --since ${snapshot}`;
  expect(shell(script, { cwd }).code).toBe(isSame ? 0 : 3);
});

test("times that are all shifted by the same hours get one warning, and a few that are get none", () => {
  const { edit, since } = saved({ a: file("1"), b: file("2"), c: file("3"), d: file("4") });
  edit("touch -d 2026-03-01T02:00:00.25Z a b");
  expect(since()).toMatchObject({ code: 3, err: "" });
  edit("touch -d 2026-03-01T02:00:02Z c");
  expect(messages(since().err)).toEqual([expect.stringMatching(/^3 files .* 2 hours later.*--hash/)]);
});

test("an empty file moves only under its own name", () => {
  const { edit, since } = saved({ "old.lock": "", "a/keep": "", "b/": "" }, ["--hash"]);
  edit("mv old.lock notes.txt; mv a/keep b");
  expect(since().lines).toEqual([
    "ADDED:",
    "notes.txt",
    "REMOVED:",
    "old.lock",
    "MOVED:",
    "a/keep -> b/keep",
  ]);
});

test("every sum that a list has for a file counts", () => {
  const script = `{ echo ${"0".repeat(32)}  a; sha256sum a; } > ../list; $D --since ../list`;
  expect(shell(script, { cwd: `${tree({ "d/a": "1" })}/d` })).toMatchObject({
    code: 3,
    lines: ["CHANGED:", "a"],
  });
});

test("the writer of a list warns of a link that leads outside the folder", () => {
  const root = tree({ "d/out": { link: "../f" }, "d/in": { link: "g" }, "d/g": "", f: "" });
  const { code, err } = dirlog([`${root}/d`, "--format", "sha256sum"]);
  expect([code, messages(err)]).toEqual([0, [expect.stringMatching(/^out is a link .* --follow/)]]);
});

test("--sort locale in a snapshot follows the user's locale", () => {
  const save = (LC_ALL) =>
    dirlog([tree(["äb", "zz"]), "--save", "-", "-s", "locale"], { env: { LC_ALL } }).lines[1];
  expect([save("sv_SE.UTF-8"), save("de_DE.UTF-8")].map((line) => JSON.parse(line).path)).toEqual([
    "zz",
    "äb",
  ]);
});

test("--git runs no git for a format that cannot show it", () => {
  const { err } = dirlog([tree(["f"]), "--git", "--format", "sums"]);
  expect(messages(err)).toEqual(["--git has no effect on this output"]);
});

test("--since - reads descriptor 0, be that a socket or another user's pipe", () => {
  const { cwd, snapshot } = saved({ a: "1" });
  expect(dirlog(["--since", "-"], { cwd, input: read(snapshot) })).toMatchObject({ code: 0, err: "" });
  const drop = IS_ROOT ? "setpriv --reuid=65534 --regid=65534 --clear-groups" : "";
  expect(shell(`cat ${snapshot} | ${drop} $D --no-log-file --since -`, { cwd })).toMatchObject({
    code: 0,
    err: "",
  });
});

test("on a terminal a comparison ends with its verdict, and at info the log keeps all of it", async () => {
  const { cwd, snapshot, edit } = saved({ a: "1", b: "22", c: "333", ".dot": "", pipe: PIPE }, ["--hash"]);
  const onScreen = async () => (await onTerminal(["--since", snapshot, "--no-color"], { cwd })).out;
  const uncovered = "Not covered: 1 hidden entry, 1 pipe, socket or device";
  expect(await onScreen()).toBe(
    `Checked 3 files by content against ${snapshot}: no differences. ${uncovered}\n`,
  );
  edit("echo >> a; mv b d; touch e; rm .basic.log");
  const verdict = `Checked 3 files by content against ${snapshot}: 1 added, 1 changed, 1 moved. ${uncovered}`;
  expect(await onScreen()).toEndWith(`b -> d\n${verdict}\n`);
  dirlog(["--since", snapshot, "--save", snapshot, "--log", "info"], { cwd });
  expect(messages(read(`${cwd}/.basic.log`)).slice(-5)).toEqual([
    "added: e",
    "changed: a",
    "moved: b -> d",
    `Saved ${snapshot}: 4 files, 0 folders, 7 bytes, with sums`,
    verdict,
  ]);
});
