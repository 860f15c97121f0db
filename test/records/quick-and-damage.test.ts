import { describe, expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { saveSnapshot } from "../../src/index.ts";
import { damage, entriesOf, file, rewrite, saved } from "../support/records.ts";
import { dirlog, shell } from "../support/run.ts";
import { messages, read, tree } from "../support/tree.ts";

describe("--quick", () => {
  // A file that may not be read shows that it is trusted.
  const EDIT = "chmod 0 kept; touch touched; echo >> grown; echo 4 > new; chmod a+w $S";
  const prepared = () => saved({ kept: file("1"), touched: file("2"), grown: file("3") }, ["--hash"]);
  const asUser = { unprivileged: true };

  test("it reads only what has another size or time, and the verdict counts the rest", () => {
    const { edit, since } = prepared();
    edit(EDIT);
    const { code, lines, err } = since(["--quick", "--log", "info", "--no-log-file"], asUser);
    expect([code, lines]).toEqual([3, ["ADDED:", "new", "CHANGED:", "grown"]]);
    expect(messages(err).at(-1)).toContain("Checked 3 files by content (1 trusted by size and time)");
    expect(since(["--no-log-file"], asUser).code).toBe(1);
  });

  test.each(["--since $S --save $S", "--hash --save $S"])("%s gives the snapshot of a full run", (flags) => {
    const { cwd, snapshot, edit } = prepared();
    edit(`${EDIT}; chmod a+r kept; $D --hash --save $S.full; chmod 0 kept`);
    const { err } = shell(`$D --quick --no-log-file ${flags}`, { cwd, env: { S: snapshot }, ...asUser });
    // Only the updated snapshot has a past.
    const current = (file) =>
      entriesOf(file).flatMap((line) =>
        line.startsWith('{"replaced"') ? [] : line.replace(/,"(firstModified|replaced)":[^,}]+/, ""),
      );
    expect([err.includes("ERROR"), current(snapshot)]).toEqual([false, current(`${snapshot}.full`)]);
  });

  test("it works between two folders", () => {
    const cwd = tree({ "a/f": file("1"), "a/g": file("2"), "b/f": file("9"), "b/g": "9" });
    expect(dirlog(["b", "--since", "a", "--quick"], { cwd }).lines).toEqual(["CHANGED:", "g"]);
  });

  test("a file written just before the earlier run is read again", () => {
    const fresh = { text: "1", time: "2026-04-01T00:00:00.250Z" };
    const { snapshot, edit, since } = saved({ fresh, old: file("1") }, ["--hash"]);
    rewrite(snapshot, (text) => text.replace(/(?<="created":")[^"]+/, "2026-04-01T00:00:01.250Z"));
    edit(`${damage("fresh")}; ${damage("old")}`);
    expect(since(["--quick"]).lines).toEqual(["CHANGED:", "fresh"]);
  });

  test("a save over a damaged snapshot reads what that cannot vouch for", () => {
    const { cwd, snapshot } = prepared();
    const whole = entriesOf(snapshot);
    writeFileSync(snapshot, read(snapshot).slice(0, -150));
    expect(dirlog(["--quick", "--hash", "--save", snapshot], { cwd }).code).toBe(0);
    expect(entriesOf(snapshot)).toEqual(whole);
  });
});

describe("damage", () => {
  function damaged() {
    const run = saved({ f: file("good"), g: file("fine") }, ["--hash"]);
    run.edit(`cp -p f $S.f; ${damage("f")}`);
    return run;
  }

  test("it is a change with a warning, marked in JSON, and CSV keeps its columns", () => {
    const { since } = damaged();
    const { code, lines, err } = since();
    expect([code, lines, messages(err)]).toEqual([
      3,
      ["CHANGED:", "f"],
      [expect.stringMatching(/^f is damaged/)],
    ]);
    expect(since(["--format", "jsonl"]).out).toBe(
      '{"change":"changed","path":"f","type":"file","damaged":true}\n',
    );
    expect(since(["--format", "csv"]).out).toBe(
      "change,path,type,from,pathBase64,fromBase64\r\nchanged,f,file,,,\r\n",
    );
  });

  test.each(["$D --since $S --save $S", "$D --hash --save $S"])(
    "after %s, every later run reports it",
    (update) => {
      const { snapshot, edit, since } = damaged();
      edit(`${update}; touch -d 2026-04-01 f; $D --quick --hash --save $S`);
      for (const flags of [[], ["--quick"], ["--quick", "--save", snapshot], ["--quick"]])
        expect(since(flags)).toMatchObject({
          code: 3,
          lines: ["CHANGED:", "f"],
          err: expect.stringContaining("damaged"),
        });
    },
  );

  test.each([
    ["restored", "cp -p $S.f f", [], 0],
    ["edited", "echo more >> f", [], 3],
    ["accepted", "true", ["--accept-damage"], 3],
  ])("it ends once the file is %s", (_, script, flags, code) => {
    const { snapshot, edit, since } = damaged();
    since(["--save", snapshot]);
    edit(script);
    expect(since(["--quick", "--save", snapshot, ...flags]).code).toBe(code);
    expect([since().code, /"path".*damaged/.test(read(snapshot))]).toEqual([0, false]);
  });

  test("a change of algorithm does not lose it", () => {
    const { snapshot, edit, since } = damaged();
    const before = read(snapshot);
    const change = ["--save", snapshot, "--algorithm", "md5"];
    expect(since(change)).toMatchObject({ code: 1, err: expect.stringContaining("--accept-damage") });
    expect(read(snapshot)).toBe(before);
    edit("cp -p $S.f f");
    expect([since([...change, "--quick"]).code, since().code]).toEqual([0, 0]);
    expect(read(snapshot)).toContain('"md5":"755f85c2723bb39381c7379a604160d8"');
  });

  test("the good sum outlives another spelling of the name", () => {
    const { snapshot, edit, since } = saved({ "e\u0301": file("good") }, ["--hash"]);
    edit(`mv e\u0301 \u00e9; ${damage("\u00e9")}`);
    expect([since(["--save", snapshot]).code, since().code]).toEqual([3, 3]);
  });

  test("the library keeps the good sum, or accepts the new one", async () => {
    const { cwd, snapshot, since } = damaged();
    const { problems } = await saveSnapshot(cwd, snapshot, { hash: true });
    expect([problems.map(({ code, path }) => [code, path]), since().code]).toEqual([[["EDAMAGED", "f"]], 3]);
    await saveSnapshot(cwd, snapshot, { hash: true, quick: true, acceptDamage: true });
    expect(since().code).toBe(0);
  });
});
