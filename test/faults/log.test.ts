import { describe, expect, test } from "bun:test";
import { readdirSync, statSync } from "node:fs";
import { CAN_MOUNT, endlessTree, start, until, withFault, withMounts } from "../support/faults.ts";
import { BACKENDS, dirlog, have, LIBRARY, program, sections } from "../support/run.ts";
import { add, count, lines, messages, read, tree } from "../support/tree.ts";

const MIB = 1024 * 1024;
const WHOLE_LINE =
  /^\d{4}-\d\d-\d\dT[\d:.]{12}Z INFO {2}dirlog: (the log level is info|listing the directory \S+|left out \S+: it is hidden)$/;
const logsIn = (root, name) =>
  readdirSync(root)
    .filter((file) => file.startsWith(name))
    .sort();

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("50 processes share a rotating log: no line is torn, doubled or lost", async () => {
    const root = tree(["x", ...count(2000, (i) => `.${i}${"h".repeat(200)}`)]);
    const runs = await Promise.all(count(50, () => start([root, "--log", "info"], { backend }).finish()));
    const logs = logsIn(root, ".basic.log");
    const kept = logs.flatMap((name) => lines(read(`${root}/${name}`)));
    // While one process rotates, the others go on appending. On a busy machine that may spare the second rotation.
    expect(logs).toEqual([".basic.log", ".basic.log.1", ".basic.log.2"].slice(0, Math.max(2, logs.length)));
    expect(kept.filter((line) => !WHOLE_LINE.test(line))).toEqual([]);
    expect(
      kept.sort().join("\n") ===
        runs
          .flatMap(({ err }) => lines(err))
          .sort()
          .join("\n"),
    ).toBe(true);
    expect(kept.length).toBeGreaterThan(100_000);
  });

  test.if(have("strace")).each([1, 2, 3])(
    "a process killed at rename %d of a rotation blocks no later run",
    (when) => {
      const full = `${"x".repeat(10 * MIB - 1)}\n`;
      const root = tree({ x: "", ".basic.log": full, ".basic.log.1": "one", ".basic.log.2": "two" });
      expect(
        withFault(`/^rename:signal=KILL:when=${when}`, undefined, [root, "--log", "info"], { backend }).out,
      ).toBe("");
      expect(logsIn(root, ".basic.log")).toContain(".basic.log.lock0");
      const { code, err } = dirlog([root, "--log", "info"], { backend });
      expect([code, read(`${root}/.basic.log`)]).toEqual([0, err]);
      expect(logsIn(root, ".basic.log.").map((name) => read(`${root}/${name}`).slice(0, 3))).toEqual([
        "xxx",
        "one",
        "two",
      ]);
    },
  );

  test("what the console has shown is on disk after Ctrl-C", async () => {
    const root = add(endlessTree(), { "16/.hidden": "" });
    const { child, finish } = start([root, "-R", "--follow", "--log", "info"], { backend });
    const ended = finish();
    await until(() => statSync(`${root}/.basic.log`, { throwIfNoEntry: false })?.size > 20_000);
    child.kill("SIGINT");
    const { err, signal } = await ended;
    const log = read(`${root}/.basic.log`);
    expect([signal, err.length > 10_000, log.startsWith(err)]).toEqual(["SIGINT", true, true]);
  });
});

test("threads and processes rotate one log many times, and lose nothing", () => {
  const root = tree({
    "writer.ts": `import { fileReporter, getLogger } from "${LIBRARY}";
      const log = getLogger().addReporter(fileReporter("log", { maxBytes: 4000, keep: 1000, format: (r) => r.message }));
      const id = crypto.randomUUID();
      for (let i = 0; i < 500; i++) log.warn(id, i);`,
  });
  const source = `for (let i = 0; i < 4; i++) { new Worker("./writer.ts"); Bun.spawn([process.execPath, "writer.ts"]); }`;
  expect(program(source, { cwd: root })).toMatchObject({ code: 0, err: "" });
  const logs = logsIn(root, "log");
  const kept = logs.flatMap((name) => lines(read(`${root}/${name}`)));
  expect(logs.length).toBeGreaterThan(2);
  expect([kept.length, new Set(kept).size, kept.filter((line) => !/^[\w-]{36} \d+$/.test(line))]).toEqual([
    4000,
    4000,
    [],
  ]);
});

test("a live lock makes nobody wait, and an old one is passed over", () => {
  const root = tree({ x: "", ".basic.log": "x".repeat(10 * MIB), ".basic.log.lock0": "1@another-host" });
  dirlog([root, "--log", "info"]);
  expect(statSync(`${root}/.basic.log`).size).toBeGreaterThan(10 * MIB);
  add(root, { ".basic.log.lock0": { text: "1@another-host", time: Date.now() - 60_000 } });
  dirlog([root, "--log", "info"]);
  expect(logsIn(root, ".basic.log")).toEqual([".basic.log", ".basic.log.1"]);
});

test("the error that ends a run is in the log", () => {
  const root = tree(["x"]);
  dirlog([root, "--since", "missing"]);
  expect(messages(read(`${root}/.basic.log`))).toEqual([
    "missing: cannot be read: no such file or directory",
  ]);
});

test.if(CAN_MOUNT)("on a full disk it warns once, lists, and leaves no torn line", () => {
  const script =
    "mount -t tmpfs -o size=4k none . && cd $PWD && touch x .{1..200} && $D --log info; echo $?; tail -c 7 .basic.log | od -An -c | tr -d ' '";
  const { lines, err } = withMounts(script, { cwd: tree() });
  expect(lines).toEqual([...sections(["x"]), "0", expect.stringMatching(/\\n$/)]);
  expect(err.match(/WARN .*/g)).toEqual([expect.stringContaining("no space left on device (--no-log-file")]);
});
