import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { compareSnapshot, saveSnapshot, streamChanges } from "../../src/index.ts";
import { NO_JOURNAL, withFault } from "../support/faults.ts";
import { seeded } from "../support/names.ts";
import { trees } from "../support/random-trees.ts";
import { file } from "../support/records.ts";
import { dirlog, have, run, shell } from "../support/run.ts";
import { add, bytes, lines, messages, read, tree } from "../support/tree.ts";

/** Two folders `a` and `b`, of which `b` is a copy that `edit` has been run in. */
function copied(entries, edit = "true") {
  const cwd = tree(Object.fromEntries(Object.entries(entries).map(([path, entry]) => [`a/${path}`, entry])));
  expect(shell(`cp -a a b && cd b && { ${edit}; }`, { cwd }).code).toBe(0);
  return { cwd, ask: (line, options) => dirlog(line.split(" "), { cwd, ...options }) };
}

test("every pairing of folder and snapshot gives the same differences, and they agree with diff -rq", () => {
  const edits = fc.array(fc.constantFrom("keep", "remove", "grow", "flip", "move", "add"), {
    minLength: 12,
    maxLength: 12,
  });
  const order = fc.constantFrom("name", "name", "size", "bytes");
  const property = fc.property(trees, edits, order, (entries, plan, sort) => {
    const paths = Object.keys(entries).filter((path) => path.endsWith("f"));
    const { cwd, ask } = copied(
      Object.fromEntries(Object.entries(entries).filter(([path]) => !path.endsWith("l"))),
    );
    for (const [at, path] of paths.slice(0, plan.length).entries()) {
      const full = bytes(`${cwd}/b/${path}`);
      if (plan[at] === "remove") rmSync(full);
      if (plan[at] === "grow") writeFileSync(full, `${entries[path]}+`);
      if (plan[at] === "flip") add(cwd, { [`b/${path}`]: { text: entries[path].toUpperCase(), time: 5000 } });
      if (plan[at] === "move") renameSync(full, `${cwd}/b/moved${at}`);
      if (plan[at] === "add") add(cwd, { [`b/${path}+`]: `new ${at}` });
    }
    ask(`a -a --hash --no-log-file -s ${sort} --save a.gz`);
    ask("b -a --hash --no-log-file --save b.snap");
    const differences = (line) => {
      const { code, raw, err } = ask(`${line} --no-log-file --format jsonl`);
      expect([code, err]).toEqual([raw.length > 0 ? 3 : 0, ""]);
      return lines(raw.toString()).sort();
    };
    const expected = differences("b --since a");
    for (const line of ["b --since a.gz", "--from b.snap --since a", "--from b.snap --since a.gz"])
      expect(differences(line)).toEqual(expected);

    // To diff, a move is two files that are each on one side only.
    const report = run(["diff", "-rq", "a", "b"], { cwd, env: { LC_ALL: "C" } }).raw.toString("latin1");
    const found = (pattern) => report.match(pattern)?.length ?? 0;
    const ours = (...kinds) => expected.filter((line) => kinds.includes(JSON.parse(line).change)).length;
    expect([ours("added", "moved"), ours("removed", "moved"), ours("changed")]).toEqual([
      found(/^Only in '?b/gm),
      found(/^Only in '?a/gm),
      found(/ differ$/gm),
    ]);
  });
  fc.assert(property, seeded(12));
});

describe("two folders", () => {
  const SAMPLE = {
    same: file("1"),
    edited: file("2"),
    ".dot": file("3"),
    "sub/old": file("44"),
    "x.tmp": "",
  };
  const EDIT = "touch same; printf 3 > edited; echo >> .dot; mv sub/old new; rm x.tmp";

  test("content decides, hidden entries count, and nothing is written into the original", () => {
    const { cwd, ask } = copied(SAMPLE, EDIT);
    const before = shell("find a -printf '%p %T@\\n'", { cwd }).out;
    const changes = ["REMOVED:", "x.tmp", "CHANGED:", ".dot", "edited", "MOVED:", "sub/old -> new"];
    expect(ask("b --since a --log warn")).toMatchObject({ code: 3, lines: changes, err: "" });
    expect(ask("b --since a --no-all -I *.tmp").lines).toEqual(["CHANGED:", "edited", ...changes.slice(-2)]);
    const env = { XDG_CONFIG_HOME: tree({ "dirlog/config.toml": "all = false\ndepth = 1" }) };
    expect(ask("b --since a", { env }).lines).toEqual(changes);
    expect(shell("find a -printf '%p %T@\\n'", { cwd }).out).toBe(before);
  });

  test("--allow leaves kinds out of the report and the exit code", () => {
    const { ask } = copied(SAMPLE, EDIT);
    expect(ask("b --since a --allow changed --allow moved")).toMatchObject({
      code: 3,
      lines: ["REMOVED:", "x.tmp"],
    });
    expect(ask("b --since a --allow changed --allow moved --allow removed")).toMatchObject({
      code: 0,
      out: "",
    });
  });

  test("a file is not read where sizes settle it", () => {
    const { ask } = copied(
      { grown: "1", gone: "22" },
      "echo >> grown; rm gone; echo 12345 > new; chmod 0 * ../a/*",
    );
    expect(ask("b --since a --no-log-file", { unprivileged: true })).toMatchObject({
      code: 3,
      err: "",
      lines: ["ADDED:", "new", "REMOVED:", "gone", "CHANGED:", "grown"],
    });
  });

  test("a file that passes a limit on one side only has changed", () => {
    const { ask } = copied(
      { grows: "1", shrinks: "12345", small: "1" },
      "echo 12345 > grows; : > shrinks; echo > small",
    );
    expect(ask("b --since a --larger 3").lines).toEqual(["CHANGED:", "grows", "shrinks"]);
  });

  test.each(["a", "b"])(
    "what cannot be read in %s is an error that says where, and no difference",
    (side) => {
      const { cwd, ask } = copied({ "sub/x": "1", f: "2" });
      for (const name of ["sub", "f"]) chmodSync(`${cwd}/${side}/${name}`, 0);
      const { code, out, err } = ask("b --since a --no-log-file", { unprivileged: true, env: NO_JOURNAL });
      const where = side === "a" ? "in a: " : "";
      expect([code, out, messages(err).sort()]).toEqual([
        1,
        "",
        [`${where}cannot hash f: permission denied`, `${where}cannot read the folder sub: permission denied`],
      ]);
    },
  );

  test.each([
    ["a --since ./a/", "are the same folder"],
    ["link --since a", "are the same folder"],
    ["a/sub --since a", "a/sub lies inside a"],
    ["a --since link/sub", "link/sub lies inside a"],
  ])("%s is refused before anything is written", (line, message) => {
    const cwd = tree({ "a/sub/": "", link: { link: "a" } });
    expect(dirlog(line.split(" "), { cwd })).toMatchObject({
      code: 2,
      out: "",
      err: expect.stringContaining(message),
    });
    expect(readdirSync(`${cwd}/a`, { recursive: true })).toEqual(["sub"]);
  });
});

describe("two records", () => {
  const SAMPLE = {
    "a.csv": file("1"),
    "b.txt": file("2"),
    ".dot": "",
    "sub/c.csv": file("3"),
    to: { link: "sub" },
  };

  test.each([
    "-g *.csv",
    "-L 1",
    "-I sub",
    "--larger 5",
    "--limit 1",
    "--only files",
    "--no-follow",
    "--no-all",
  ])("nothing is a difference merely because %s kept one side from looking", (flags) => {
    const { ask } = copied(SAMPLE);
    ask("a -a --follow --save whole");
    ask(`a -a --follow ${flags} --save part`);
    for (const line of ["--from whole --since part", "--from part --since whole"]) {
      const { code, out, err } = ask(line);
      expect([code, out, messages(err)]).toEqual([0, "", [expect.stringContaining("different selections")]]);
    }
  });

  test("what both cover is compared, and flags narrow that", () => {
    const { ask } = copied(SAMPLE, "rm a.csv b.txt; echo >> sub/c.csv");
    ask("a --save s");
    ask("b -g *.csv --save t");
    expect(ask("--from t --since s").lines).toEqual(["REMOVED:", "a.csv", "CHANGED:", "sub/c.csv"]);
    expect(ask("--from t --since s -I sub").lines).toEqual(["REMOVED:", "a.csv"]);
  });

  test("without an algorithm in common, sizes and times are compared, with a warning", () => {
    const { ask } = copied(SAMPLE, "touch b.txt");
    ask("a --algorithm md5 --save s");
    ask("b --hash --save t");
    expect(ask("--from t --since s")).toMatchObject({
      lines: ["CHANGED:", "b.txt"],
      err: expect.stringContaining("sizes and times are compared"),
    });
  });

  test("a snapshot is compared with a checksum list", () => {
    const { cwd, ask } = copied(SAMPLE, "mv a.csv z.csv; printf 9 > b.txt");
    shell("cd a; sha256sum *.* .dot sub/* > ../SUMS; md5sum *.* sub/* > ../MD5", { cwd });
    ask("b --hash --save t");
    expect(ask("--from t --since SUMS")).toMatchObject({
      lines: ["CHANGED:", "b.txt", "MOVED:", "a.csv -> z.csv"],
      err: expect.stringContaining("1 entry that only one"),
    });
    expect(ask("--from t --since MD5").err).toContain("not compared: the content of 2 files");
  });

  test.each([
    ["cut short", (rows) => rows.slice(0, -2)],
    ["garbled", (rows) => rows.with(-2, "{")],
    ["short of a line", (rows) => rows.toSpliced(2, 1)],
    ["with a line in another's place", (rows) => rows.with(-2, rows[1])],
    ["with a line from a folder that has been left", (rows) => rows.with(-2, rows.at(-4))],
  ])("a record that is %s prints no differences, on either side", (_, spoil) => {
    const { cwd, ask } = copied({ a: "1", b: "2", "c/x": "3", "d/y": "4" }, "echo >> a; rm b");
    ask("a --save good");
    writeFileSync(`${cwd}/bad`, `${spoil(lines(read(`${cwd}/good`))).join("\n")}\n`);
    for (const line of ["b --since bad", "--from bad --since b", "--from bad --since good", "--from bad -R"])
      expect(ask(line)).toMatchObject({ code: 1, out: "", err: expect.stringMatching(/bad, line \d/) });
  });

  test("a snapshot whose lines have been sorted still compares", () => {
    const { cwd, ask } = copied({ "b/x": "1", "a/y": "2", "a/z/w": "", c: "3" }, "echo >> a/y");
    ask("a --save s");
    const [header, ...rest] = lines(read(`${cwd}/s`));
    writeFileSync(
      `${cwd}/s`,
      [header, ...rest.slice(0, -1).sort((a, b) => a.length - b.length), rest.at(-1)].join("\n"),
    );
    expect(ask("b --since s")).toMatchObject({ code: 3, lines: ["CHANGED:", "a/y"] });
  });
});

describe("pipes and gzip", () => {
  test("--save - into --since - checks a copy", () => {
    const { cwd } = copied({ f: "1", g: "2" }, "printf 3 > g");
    const { code, lines, err } = shell("$D a --hash --save - | gzip | $D b --since -", { cwd });
    expect([code, lines, err]).toEqual([
      3,
      ["CHANGED:", "g"],
      expect.stringMatching(/^Saved .* on stdout: 2 files/),
    ]);
  });

  test("a failed walk leaves out the closing line", () => {
    const { cwd, ask } = copied({ "sub/x": "" }, "chmod 0 sub");
    const { code, out } = ask("b --save - --no-log-file", { unprivileged: true });
    expect([code, out.includes('"end"')]).toEqual([1, false]);
    expect(dirlog(["a", "--since", "-"], { cwd, input: out }).code).toBe(1);
  });

  test("a name in .gz is packed, and gzip is known by its content and checked", () => {
    const { cwd, ask } = copied({ f: "1" });
    ask("a --save s.gz");
    expect(ask("a --since s.gz --save s.gz").code).toBe(0);
    const packed = run(["cat", "s.gz"], { cwd }).raw;
    expect(lines(gunzipSync(packed).toString())).toHaveLength(3);
    const since = (input) => dirlog(["b", "--since", "-"], { cwd, input });
    expect(since(packed).code).toBe(0);
    for (const spoiled of [
      packed.subarray(0, -4),
      packed.map((byte, at) => (at === packed.length - 6 ? ~byte : byte)),
    ])
      expect(since(spoiled)).toMatchObject({
        code: 1,
        out: "",
        err: expect.stringContaining("gzip data is damaged"),
      });
  });

  test.if(have("strace"))("a truncated snapshot is refused before any file is read for it", () => {
    const { cwd, ask } = copied({ f: "1" });
    ask("a --hash --save s");
    writeFileSync(
      `${cwd}/s`,
      lines(read(`${cwd}/s`))
        .slice(0, -1)
        .join("\n"),
    );
    const { code, err } = withFault("openat:signal=KILL", `${cwd}/b/f`, ["b", "--since", "s"], { cwd });
    expect([code, err]).toEqual([1, expect.stringContaining("truncated")]);
  });
});

describe("--growth", () => {
  const SAMPLE = { "raw/old/x": "1".repeat(100), "logs/a": "12345", "calm/f": "1", top: "" };
  const EDIT =
    "head -c 3000 /dev/zero > raw/old/y; ln raw/old/y raw/z; rm -r logs; echo > top; touch calm/f; chmod 0 raw/old/y";

  test("it shows what each folder has gained or lost, and reads no file", () => {
    const { ask } = copied(SAMPLE, EDIT);
    ask("a --hash --save s");
    for (const earlier of ["s", "a"]) {
      expect(ask(`b --since ${earlier} --growth --no-log-file`, { unprivileged: true })).toMatchObject({
        code: 3,
        err: "",
        lines: ["+2.9K  +2 files  raw", "   -5  -1 file   logs", "+2.9K  +1 file   ."],
      });
    }
    expect(ask("b --since s --growth -L2 --format csv").out).toBe(
      "path,bytes,files,pathBase64\r\nraw,3000,2,\r\nraw/old,0,1,\r\nlogs,-5,-1,\r\n.,2996,1,\r\n",
    );
    expect(ask("a --since s --growth --format json")).toMatchObject({
      code: 0,
      lines: ["[", '{"path":".","bytes":0,"files":0}', "]"],
    });
  });

  test.each([
    ["a --growth", "needs --since"],
    ["a --growth --since SUMS", "needs sizes"],
    ["a --since s --save -", "both write to stdout"],
    ["a --from s", "takes the place of the folder"],
    ["--from s --save t", "needs a folder"],
  ])("%s is wrong usage", (line, message) => {
    const cwd = tree({ "a/f": "", SUMS: `${"0".repeat(32)}  f\n` });
    expect(dirlog(line.split(" "), { cwd })).toMatchObject({
      code: 2,
      out: "",
      err: expect.stringContaining(message),
    });
  });
});

test("the library takes the same sources, and streams changes", async () => {
  const { cwd } = copied({ f: "1", g: "22", ".dot": "" }, "echo >> f; mv g h; rm .dot");
  const [a, b, snapshot] = ["a", "b", "b.snap"].map((name) => `${cwd}/${name}`);
  await saveSnapshot(b, snapshot, { algorithm: "xxh128", all: true, jobs: 1 });
  const changes = [
    { change: "removed", path: ".dot", type: "file" },
    { change: "changed", path: "f", type: "file" },
    { change: "moved", path: "h", type: "file", from: "g" },
  ];
  expect(await compareSnapshot(b, a)).toEqual({ changes, problems: [] });
  expect((await compareSnapshot({ snapshot }, a, { allow: ["moved"] })).changes).toEqual(changes.slice(0, 2));
  expect((await compareSnapshot(b, a, { all: false })).changes).toEqual(changes.slice(1));
  expect(await Array.fromAsync(streamChanges(b, a))).toEqual([changes[1], changes[0], changes[2]]);

  const descriptors = readdirSync("/proc/self/fd").length;
  for (let round = 0; round < 20; round++) for await (const _ of streamChanges({ snapshot }, a)) break;
  expect(readdirSync("/proc/self/fd").length).toBeLessThanOrEqual(descriptors);
  await expect(compareSnapshot(a, a)).rejects.toThrow("the same folder");
  for (const options of [{ allow: ["gone"] }, { algorithm: "crc32" }, { quick: 1 }])
    await expect(compareSnapshot(b, a, options)).rejects.toThrow(TypeError);
});
