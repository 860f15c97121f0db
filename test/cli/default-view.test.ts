import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync } from "node:fs";
import fc from "fast-check";
import { quoteName } from "../../src/text/quote.ts";
import { decode, distinctNames, inReferenceOrder, seeded } from "../support/names.ts";
import { BACKENDS, dirlog, sections, shell } from "../support/run.ts";
import { messages, PIPE, tree } from "../support/tree.ts";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("it prints both sections in alphabetical order", () => {
    const root = tree([
      "Banana",
      "apple",
      "Äpfel",
      "Apple",
      "strasse",
      "Straße",
      "b 10",
      "b 9",
      "Zoo/",
      "été/x",
    ]);
    const files = ["Äpfel", "Apple", "apple", "b 10", "b 9", "Banana", "Straße", "strasse"];
    const { code, out, err } = dirlog(["-i", root], { backend, env: { LC_ALL: "sv_SE.UTF-8" } });
    expect([code, out, err]).toEqual([0, `${sections(files, ["été", "Zoo"]).join("\n")}\n`, ""]);
  });

  test("a link counts as its target, and all else is left out with a message", () => {
    const links = {
      "to-file": "file",
      "to-sub": "sub",
      "to-pipe": "pipe",
      broken: "nowhere",
      a: "b",
      b: "a",
    };
    const root = tree({
      file: "",
      "sub/": "",
      ".dot": "",
      pipe: PIPE,
      ...Object.fromEntries(Object.entries(links).map(([name, link]) => [name, { link }])),
    });
    const { code, lines, err } = dirlog([root, "--log", "info", "--no-log-file"], { backend });
    expect([code, lines]).toEqual([0, sections(["file", "to-file"], ["sub", "to-sub"])]);
    expect(messages(err).sort()).toEqual([
      "left out .dot: it is hidden",
      "left out a: it is a looping link",
      "left out b: it is a looping link",
      "left out broken: it is a broken link",
      "left out pipe: it is a named pipe",
      "left out to-pipe: it is a link to a named pipe",
      `listing the directory ${root}`,
      "the log level is info",
    ]);
  });

  test("nothing visible is a warning", () => {
    const { code, lines, err } = dirlog([tree([".dot"])], { backend });
    expect([code, lines]).toEqual([0, sections([])]);
    expect(err).toMatch(/^\S+ WARN {2}dirlog: no visible entries in \S+\n$/);
  });

  test.each([
    ["missing", "it does not exist"],
    ["file", "it is a file; if it is a snapshot or an archive, give it to --from"],
    ["file/x", "a part of its path is a file"],
    ["pipe", "it is a pipe, socket or device"],
    ["broken", "it is a broken link"],
    ["loop", "its links form a loop"],
  ])("%s is not a directory, and nothing is created", (name, why) => {
    const cwd = tree({ file: "", pipe: PIPE, broken: { link: "nowhere" }, loop: { link: "loop" } });
    const { code, out, err } = dirlog([name, "--log-file", "log"], { backend, cwd });
    expect([code, out, messages(err)]).toEqual([1, "", [`${name} is not a directory: ${why}`]]);
    expect(readdirSync(cwd)).toHaveLength(4);
  });

  test("an unreadable folder has its own cause, and gets no log", () => {
    const root = tree();
    chmodSync(root, 0o333);
    const { code, out, err } = dirlog([root], { backend, unprivileged: true });
    expect([code, out, messages(err)]).toEqual([
      1,
      "",
      [`cannot read the folder ${root}: permission denied`],
    ]);
    chmodSync(root, 0o755);
    expect(readdirSync(root)).toEqual([]);
  });

  test("the folder may be a link, lie behind one, or have any bytes in its name", () => {
    const cwd = tree({ "real/deep/x": "", link: { link: "real/deep" }, "bad\udcff/y": "", "--help/z": "" });
    expect(dirlog(["link"], { backend, cwd }).lines).toEqual(sections(["x"]));
    expect(dirlog(["link/.."], { backend, cwd }).lines).toEqual(sections([], ["deep"]));
    expect(dirlog(["--", "--help"], { backend, cwd }).lines).toEqual(sections(["z"]));
    expect(shell(`$D $'bad\\xff' && cd $'bad\\xff' && $D && ls -A`, { backend, cwd })).toMatchObject({
      lines: [...sections(["y"]), ...sections(["y"]), ".basic.log", "y"],
      err: "",
    });
    expect(readdirSync(`${cwd}/real`)).toContain(".basic.log");
  });

  test("any names come out in order, each quoted only if it could mislead", () => {
    const property = fc.property(distinctNames(300), (names) => {
      const visible = inReferenceOrder(names.filter((name) => name[0] !== 0x2e));
      const { raw } = dirlog([tree(names.map(decode))], { backend });
      expect(raw).toEqual(
        Buffer.from(`${sections(visible.map((name) => quoteName(decode(name)))).join("\n")}\n`),
      );
    });
    fc.assert(property, seeded(15));
  });
});
