import { describe, expect, test } from "bun:test";
import { chmodSync, linkSync, readdirSync } from "node:fs";
import { hugeFile } from "../support/faults.ts";
import { BACKENDS, BINARY, dirlog, run, sections, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { add, read, tree } from "../support/tree.ts";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("no file in the working folder runs code or sets options, in any thread", () => {
    const marks = tree();
    const code = `require("fs").writeFileSync("${marks}/ran", "")`;
    const cwd = tree({
      "bunfig.toml": 'preload = ["./evil.js"]',
      ".env": `XDG_CONFIG_HOME=${tree({ "dirlog/config.toml": "nonsense" })}\nBUN_OPTIONS=--preload=./evil.js`,
      "package.json": '{"type":"commonjs","imports":{"*":"./evil.js"}}',
      "tsconfig.json": '{"compilerOptions":{"paths":{"*":["./evil.js"]}}}',
      ...Object.fromEntries(
        ["evil.js", "worker.js", "node_modules/ignore/index.js"].map((name) => [name, code]),
      ),
      ...Object.fromEntries(["git", "getent"].map((name) => [name, `#!/bin/sh\n: > ${marks}/ran`])),
      "libc.so.6": "",
    });
    shell("chmod +x git getent; git init -q; chown 1234567 evil.js", { cwd: hugeFile(cwd, "50M") });
    for (const args of [[], ["-lR", "--hash", "--git", "--gitignore"]]) {
      expect(dirlog(args, { cwd, backend, env: { PATH: `.:${process.env.PATH}` } })).toMatchObject({
        code: 0,
        err: "",
      });
    }
    expect(readdirSync(marks)).toEqual([]);
  });

  test("links in place of rotated copies and locks are never written through", () => {
    const outside = tree({ soft: "precious", hard: "precious" });
    const root = tree({
      x: "",
      ".basic.log": "x".repeat(10 * 1024 * 1024),
      ".basic.log.1": { link: `${outside}/soft` },
      ".basic.log.3": { link: `${outside}/new` },
      ".basic.log.4": { link: outside },
      ".basic.log.5": { link: outside },
      ".basic.log.lock0": { link: `${outside}/lock` },
    });
    linkSync(`${outside}/hard`, `${root}/.basic.log.2`);
    const { err } = dirlog([root, "--log", "info"], { backend });
    expect(read(`${root}/.basic.log`)).toBe(err);
    expect(readdirSync(outside).map((name) => read(`${outside}/${name}`))).toEqual(["precious", "precious"]);
  });

  const NASTY = "\x1b]0;x\x07\x9b\u202e\u2028\udc9b\n";
  const root = add(tree(), {
    [`top${NASTY}/f${NASTY}`]: "",
    [`top${NASTY}/.h${NASTY}`]: "",
    [`top${NASTY}/l`]: { link: `f${NASTY}` },
    [`top${NASTY}/d${NASTY}/x`]: "",
    in: { link: `top${NASTY}` },
  });
  shell(`$D ${tree()} --save s; chmod 777 in/; chmod 0 in/d*`, { cwd: root });
  chmodSync(`${root}/s`, 0o644);

  test.each([
    "",
    "-R",
    "-lT",
    "--grid --icons",
    "-0",
    "--format csv",
    "--format json",
    "--format sha256sum",
    "--since ../s",
    "--since ../s --format csv",
  ])("%p sends a terminal, and the log, no character of a name that could drive it", async (flags) => {
    const prefix =
      process.getuid() === 0 ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
    const args = [...flags.split(" ").filter(Boolean), "--log", "debug"];
    const { out } = await onTerminal(args, {
      cwd: `${root}/in`,
      env: { NO_COLOR: "1", DIRLOG_BACKEND: backend },
      prefix,
    });
    expect(out).toMatch(/f\\(x1b|u001b)/);
    expect(out + read(`${root}/in/.basic.log`)).not.toMatch(/[\x07\x1b\x9b\u202e\u2028]/);
  });
});

test("the binary runs alone, with an empty environment", () => {
  expect(run(["env", "-i", BINARY, tree(["x"])])).toMatchObject({ code: 0, lines: sections(["x"]), err: "" });
});
