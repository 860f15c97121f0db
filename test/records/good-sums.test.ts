// The good sum of a damaged file outlives every kind of save, and an edit is never taken for damage.
import { describe, expect, test } from "bun:test";
import { damage, file, saved } from "../support/records.ts";
import { dirlog, shell } from "../support/run.ts";
import { messages, read, tree } from "../support/tree.ts";

function knownDamage() {
  const run = saved({ "sub/f": file("good"), g: file("fine") }, ["--hash"]);
  run.edit(`cp -a . $S.good; ${damage("sub/f")}; $D --since $S --save $S; test $? = 3`);
  const script = (text) => shell(text, { cwd: run.cwd, env: { S: run.snapshot } });
  const damaged = () => run.since(["--format", "jsonl"]).lines.map((line) => JSON.parse(line));
  return { ...run, script, damaged };
}

describe("a snapshot that knows of damage", () => {
  test.each([
    ["cp -a . $S.copy; $D --since $S.copy --hash --save $S", "sub/f"],
    ["$D --hash --save $S.other; $D --since $S.other --save $S", "sub/f"],
    ["sed -i '$d' $S; $D --hash --save $S", "sub/f"],
    ["mv sub/f moved; $D --hash --save $S", "moved"],
    ["mv sub moved; $D --since $S --save $S", "moved/f"],
  ])("it still knows after %s", (save, path) => {
    const { script, damaged } = knownDamage();
    expect(script(save).err).toContain(`${path} is damaged`);
    expect(damaged()).toEqual([{ change: "changed", path, type: "file", damaged: true }]);
  });

  test.each(["--save $S", "--since $S.good --algorithm md5 --save $S"])(
    "%s has no place for the good sum, and needs --accept-damage",
    (flags) => {
      const { script, snapshot, since } = knownDamage();
      const before = read(snapshot);
      const { code, err } = script(`$D ${flags}`);
      expect([code, read(snapshot)]).toEqual([1, before]);
      expect(err).toContain("give --algorithm sha256, or --accept-damage");
      expect(script(`$D ${flags} --accept-damage`).err).not.toMatch(/ERROR|no effect/);
      expect(since().code).toBe(0);
    },
  );

  test("in the folder's place, it reports the file against anything", () => {
    const { script } = knownDamage();
    script("$D --hash --save $S.bad; $D $S.good --hash --save $S.fine");
    for (const earlier of [".", "$S.bad", "$S.good", "$S.fine"])
      expect(script(`$D --from $S --since ${earlier}`).lines).toEqual(["CHANGED:", "sub/f"]);
  });

  test("one of a later version is not replaced in silence", () => {
    const { script } = knownDamage();
    const { err } = script(`sed -i 's/"version":4/"version":99/' $S; $D --hash --save $S`);
    expect(messages(err)[0]).toMatch(/^nothing is kept of the earlier .* version 99/);
  });
});

describe("a time that may have been rounded", () => {
  const at = (text, seconds) => ({ text, time: `2026-01-01T10:00:${seconds}Z` });
  const findings = (run) => run.lines.map((line) => JSON.parse(line)).map((row) => [row.path, row.damaged]);
  const compare = (entries, flags) =>
    dirlog(["b", "--since", "a.snap", "--format", "jsonl", ...flags], { cwd: entries });
  function pair(earlier, later, flags) {
    const inside = (folder, entries) =>
      Object.entries(entries).map(([name, value]) => [`${folder}/${name}`, value]);
    const cwd = tree(Object.fromEntries([...inside("a", earlier), ...inside("b", later)]));
    expect(dirlog(["a", "--save", "a.snap", ...flags], { cwd }).code).toBe(0);
    return cwd;
  }
  const many = (seconds) => Object.fromEntries(Array.from("abcdefghij", (name) => [name, at(name, seconds)]));

  test.each([
    ["01.000", "02.000"],
    ["24.597", "25.000"],
    ["00.000", "00.500"],
  ])("an edit from %s to %s is read under --quick, and is no damage", (earlier, later) => {
    const cwd = pair({ f: at("one", earlier) }, { f: at("two", later) }, ["--hash"]);
    for (const flags of [[], ["--quick"]]) expect(findings(compare(cwd, flags))).toEqual([["f", undefined]]);
  });

  test("without sums, one whole second later is a change, unless many files show the same", () => {
    expect(compare(pair({ f: at("one", "01.000") }, { f: at("two", "02.000") }, []), []).code).toBe(3);
    expect(compare(pair(many("01.000"), many("02.000"), []), []).code).toBe(0);
  });

  test("on a copy whose times are all rounded, damage is still damage", () => {
    const cwd = pair(many("01.300"), { ...many("02.000"), j: at("X", "02.000") }, ["--hash"]);
    expect(findings(compare(cwd, []))).toEqual([["j", true]]);
  });
});
