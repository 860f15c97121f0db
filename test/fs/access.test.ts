// A snapshot whose permissions cannot be copied is saved all the same, with a warning.
import { describe, expect, test } from "bun:test";
import { statSync } from "node:fs";
import { have, PROJECT, run, shell } from "../support/run.ts";
import { read, tree } from "../support/tree.ts";

const REPLACE = `import { AtomicFile } from "${PROJECT}/src/records/save/atomic-file.ts";
  const file = new AtomicFile("s", undefined, console.log);
  file.write("new");
  file.commit();
  file.discard();`;

/** Replaces a snapshot that `script` has set up, while a system call fails. Gives the warnings and the new mode. */
function replace(script, fault, options) {
  const cwd = tree(["d/"]);
  expect(shell(`$D d --save s && ${script}`, { cwd }).code).toBe(0);
  const strace = fault ? [Bun.which("strace"), "-f", "-o", "/dev/null", "-e", `inject=${fault}`] : [];
  const { code, lines } = run([...strace, process.execPath, "-e", REPLACE], { cwd, ...options });
  expect([code, read(`${cwd}/s`)]).toEqual([0, "new"]);
  return [lines, (statSync(`${cwd}/s`).mode & 0o777).toString(8)];
}

const warning = (cause) => [`s is saved, but its permissions could not be kept: ${cause}`];
const WITH_ACL = "chmod 640 s; setfacl -m u:1002:r s";

describe.if(process.platform === "linux" && have("strace", "setfacl"))("there is", () => {
  test.each([
    ["chmod 640 s", "fchmod:error=EPERM", "operation not permitted"],
    [WITH_ACL, "fgetxattr:error=EIO", "input/output error"],
    [WITH_ACL, "fsetxattr:error=EPERM", "operation not permitted"],
  ])("one warning after %s and %s, and the file stays private", (script, fault, cause) => {
    expect(replace(script, fault)).toEqual([warning(cause), "600"]);
  });

  test("a warning where the portable back end lacks the tools", () => {
    const options = { backend: "portable", env: { PATH: "/nowhere" } };
    expect(replace(WITH_ACL, undefined, options)).toEqual([
      warning("GNU ls is needed to tell whether it has an ACL"),
      "600",
    ]);
  });

  test("no warning where nothing is lost", () => {
    expect(replace(WITH_ACL)).toEqual([[], "640"]);
    expect(replace("chmod 600 s", "fchmod:error=EPERM")).toEqual([[], "600"]);
  });
});
