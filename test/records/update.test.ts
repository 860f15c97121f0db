import { describe, expect, test } from "bun:test";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, statSync } from "node:fs";
import { compareSnapshot, updateSnapshot } from "../../src/index.ts";
import { CAN_MOUNT, hugeFile, start, until, withFault, withMounts } from "../support/faults.ts";
import { damage, file, rewrite } from "../support/records.ts";
import { BACKENDS, dirlog, have, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { add, count, lines, messages, read, tree } from "../support/tree.ts";

/** The folder `d`, guarded by the snapshot `s` beside it. */
function guarded(entries, flags = [], options = {}) {
  const cwd = tree(Object.fromEntries(Object.entries(entries).map(([path, entry]) => [`d/${path}`, entry])));
  chmodSync(`${cwd}/d`, 0o777);
  const update = (...more) => dirlog(["d", "--update", "s", ...more], { cwd, ...options });
  const edit = (script) => expect(shell(`cd d; ${script}`, { cwd }).code).toBe(0);
  const verified = () => {
    const rows = JSON.parse(
      dirlog(["--from", "s", "-aR", "--hash", "--only", "files", "--format", "json"], { cwd }).out,
    );
    return Object.fromEntries(rows.map((row) => [row.path, row.verified]));
  };
  const verdict = () => messages(read(`${cwd}/d/.basic.log`)).at(-1);
  return { cwd, first: update(...flags), update, edit, verified, verdict };
}

const hasKept = (state, path) =>
  readdirSync(state, { recursive: true }).some(
    (name) => name.endsWith(".sums") && read(`${state}/${name}`).includes(path),
  );

const QUIET = { code: 0, out: "", err: "" };
/** An update that prints anything sums it up on stderr. */
const VERDICT = expect.stringMatching(/^Checked .*\n$/);
const tenFiles = () => Object.fromEntries(count(10, (at) => [`f${at}`, file(`${at}`.repeat(1000))]));
const renewed = (before, after) => Object.keys(after).filter((path) => after[path] !== before[path]);

test("the first run records all and says so, a quiet night prints nothing, and the log has the rest", () => {
  const { cwd, first, update, edit, verdict } = guarded({ a: file("1"), ".dot": file("2") });
  const said = "Saved a first snapshot as s: 2 files, 0 folders, 2 bytes, with sums, with hidden files\n";
  expect(first).toMatchObject({ code: 0, out: said, err: "" });
  expect(update()).toMatchObject(QUIET);
  expect(verdict()).toEndWith(
    "no differences. Verified 2 files (2 B); every file has been verified within 1 day",
  );
  edit("echo >> .dot");
  expect(update()).toMatchObject({ code: 3, lines: ["CHANGED:", ".dot"], err: VERDICT });
  const log = read(`${cwd}/d/.basic.log`);
  expect(messages(log).at(-2)).toBe("changed: .dot");
  expect([update("--log", "warn"), read(`${cwd}/d/.basic.log`)]).toMatchObject([QUIET, log]);
  expect(readdirSync(cwd).sort()).toEqual(["d", "s"]);
});

test("a read-only folder and a link cycle are worth a warning once, and no mail every night", () => {
  const cwd = tree({ "d/a": "1", "d/loop": { link: "." } });
  chmodSync(`${cwd}/d`, 0o555);
  const update = () => dirlog(["d", "--update", "s", "--follow"], { cwd, unprivileged: true });
  expect([messages(update().err).length, update()]).toMatchObject([2, QUIET]);
});

test("beside the cron line's own pattern, -g still says which damage is accepted", () => {
  const { update, edit } = guarded({ "a.jpg": file("1"), "b.jpg": file("2") }, ["-g", "*.jpg"]);
  edit(`${damage("a.jpg")}; ${damage("b.jpg")}`);
  update("-g", "*.jpg", "--accept-damage", "-g", "a.jpg");
  expect(update().lines).toEqual(["CHANGED:", "b.jpg"]);
});

test("on a terminal it shows its verdict", async () => {
  const { cwd } = guarded({ a: file("1") });
  expect((await onTerminal(["d", "--update", "s"], { cwd })).out).toMatch(
    /^Checked 1 file .* within 1 day\n$/,
  );
});

test("a script gets a report that it can parse, from the first run on", () => {
  const { first, update, edit } = guarded({ a: file("1") }, ["--format", "json"]);
  expect([first.out, first.err]).toEqual(["[]\n", expect.stringMatching(/^Saved a first/)]);
  edit(damage("a"));
  expect(JSON.parse(update("--format", "json").out)).toEqual([
    { change: "changed", path: "a", type: "file", damaged: true },
  ]);
});

test("it gives sums to a snapshot that has none, and keeps its selection", () => {
  const { cwd, update, edit } = guarded({ a: file("1"), ".dot": "" });
  shell("rm s; $D d --save s --no-all", { cwd });
  expect(update("--quick", "--algorithm", "md5")).toMatchObject(QUIET);
  expect(JSON.parse(lines(read(`${cwd}/s`))[0])).toMatchObject({ hash: "md5", selection: {} });
  edit(damage("a"));
  expect([update("--quick").code, update().code]).toEqual([0, 3]);
});

test("a moved folder is one line, and no loss", () => {
  const { update, edit } = guarded({ "x/a": file("1"), "x/sub/b": file("2"), "x/c": file("3") });
  edit("mv x y");
  expect(update().lines).toEqual(["MOVED:", "x/ -> y/ (3 files)"]);
  for (const [from, to, format] of [
    ["y", "z", "text"],
    ["z", "w", "jsonl"],
  ]) {
    edit(`mv ${from} ${to}; echo >> ${to}/c; echo > new-${to}`);
    expect(update("--allow", "added,changed,moved", "--format", format)).toMatchObject(QUIET);
  }
  edit("mv w v; rm v/c");
  expect(update("--allow", "added,changed,moved")).toMatchObject({ code: 3, lines: ["REMOVED:", "w/c"] });
});

describe("the selection", () => {
  test("-I adds to it for good, and what it leaves out is not removed", () => {
    const { update, edit } = guarded({ a: "1", "@eaDir/t": "2", "x.tmp": "" }, ["-I", "*.tmp"]);
    expect(update("-I", "@eaDir")).toMatchObject(QUIET);
    edit("echo > @eaDir/u; echo > y.tmp");
    expect([update(), update("-I", "@eaDir")]).toMatchObject([QUIET, QUIET]);
  });

  test("the flags of the first run may stay in the cron line", () => {
    const flags = ["-a", "-L", "2", "-g", "*.csv", "--algorithm", "md5"];
    expect(guarded({ "a.csv": "1" }, flags).update(...flags)).toMatchObject(QUIET);
  });

  test.each([
    ["-L 1", "--depth 1 cannot apply"],
    ["--no-all", "--no-all cannot apply"],
    ["--algorithm md5", "has sha256 sums"],
    ["--since s", "cannot go with --since"],
    ["--budget 5% --quick", "cannot go with --budget"],
    ["--budget 5m", "use min or M"],
    ["--budget 500", "needs a unit"],
    ["--budget 120%", "at most 100%"],
    ["--allow added,gone", "cannot be gone"],
  ])("%s is wrong usage, and leaves the snapshot alone", (flags, message) => {
    const { cwd, update } = guarded({ a: "1" });
    const before = read(`${cwd}/s`);
    expect(update(...flags.split(" "))).toMatchObject({ code: 2, err: expect.stringContaining(message) });
    expect([read(`${cwd}/s`), readdirSync(cwd).sort()]).toEqual([before, ["d", "s"]]);
  });

  test("a file that is no snapshot is not touched", () => {
    const cwd = tree({ "d/a": "", s: `${"0".repeat(32)}  a\n` });
    expect(dirlog(["d", "--update", "s"], { cwd })).toMatchObject({
      code: 1,
      err: expect.stringContaining("is not a snapshot"),
    });
  });
});

describe.each(BACKENDS)("on the %s back end, it goes on", (backend) => {
  test("what cannot be read keeps its entry and is tried at every run, and the rest is saved", () => {
    const entries = { a: file("1"), "lost+[x]/b": file("2"), "z/c": file("3"), "z/d": file("4") };
    const { cwd, update, edit } = guarded(entries, [], { backend, unprivileged: true });
    edit(
      `ln z/c z/e; echo 5 > new; echo 6 > secret; ${damage("a")}; ${damage("lost+[x]/b")}; chmod 0 a secret lost*`,
    );
    const { code, lines, err } = update();
    expect([code, lines]).toEqual([1, ["ADDED:", "new", "secret", "z/e"]]);
    expect(err).toContain("-I '/lost+\\[x]'");
    expect(update("--quick")).toMatchObject({
      code: 1,
      out: "",
      err: expect.stringMatching(/hash a: .*hash secret/s),
    });
    // The entry that was put back has not confused the hard links.
    expect(dirlog(["--from", "s", "-T", "--total-size", "--bytes"], { cwd }).lines[0]).toStartWith("8 ");
    edit("chmod 755 a secret lost*");
    expect(update("--quick").lines).toEqual(["CHANGED:", "a"]);
    expect(update().lines).toEqual(["CHANGED:", "a", "lost+[x]/b"]);
    edit("chmod 0 lost*");
    expect([update("-I", "/lost+\\[x]").code, update().code]).toEqual([3, 3]);
  });

  test.if(have("strace"))("a file or folder that vanishes meanwhile is removed", () => {
    const { cwd, update, edit } = guarded({ a: file("1"), "sub/b": file("2"), z: file("3") }, [], {
      backend,
    });
    const vanishing = (path) =>
      withFault("openat:error=ENOENT", `${cwd}/d/${path}`, ["d", "--update", "s"], { cwd, backend });
    edit("ln a y");
    expect(vanishing("a")).toMatchObject({ code: 3, lines: ["MOVED:", "a -> y"], err: VERDICT });
    expect(vanishing("sub")).toMatchObject({
      code: 3,
      lines: ["ADDED:", "a", "REMOVED:", "sub/b"],
      err: VERDICT,
    });
    expect(update().lines).toEqual(["ADDED:", "sub/b"]);
  });

  test.if(have("strace"))(
    "a link that vanishes before it is read is removed, and the snapshot stays whole",
    () => {
      const { cwd, update } = guarded({ a: file("1"), l: { link: "a" }, m: { link: "gone" } }, [], {
        backend,
      });
      const path = backend === "linux" ? [`${cwd}/d`, `${cwd}/d`] : [`${cwd}/d/l`, `${cwd}/d/m`];
      for (const vanishing of path)
        withFault("/^readlink:error=ENOENT", vanishing, ["d", "--update", "s"], { cwd, backend });
      expect(update()).toMatchObject({
        code: 3,
        out: expect.stringMatching(/^ADDED:\n(l\n)?m\n$/),
        err: VERDICT,
      });
    },
  );

  test("a file that is being written is changed, and no error", async () => {
    const { cwd, update } = guarded({ a: file("1"), log: file("x".repeat(3e7)) }, [], { backend });
    const writer = spawn("sh", ["-c", "echo >> d/log; echo; while :; do echo >> d/log; done"], { cwd });
    await once(writer.stdout, "data");
    add(cwd, { "d/new": "2" });
    const during = update();
    writer.kill();
    await once(writer, "close");
    expect(during).toMatchObject({ code: 3, lines: ["ADDED:", "new", "CHANGED:", "log"], err: VERDICT });
    expect([update().err, update()]).toMatchObject([expect.stringMatching(/^(Checked .*\n)?$/), QUIET]);
  });
});

test.if(CAN_MOUNT && have("mkfs.btrfs"))(
  "on a failing disk it records both the read error and the damage",
  () => {
    const script = `truncate -s 120M image; mkfs.btrfs -q image > /dev/null; mount -o loop image d
    yes spoil-me | head -c 65536 > d/a; echo good > d/b; touch -d 2020-01-01 d/*; $D d --update s > /dev/null; umount d
    at=$(grep -abom1 spoil-me image | head -1 | cut -d: -f1); printf X | dd of=image bs=1 seek=$at conv=notrunc status=none
    mount -o loop image d; ${damage("d/b")}; $D d --update s -1; echo $?; $D d --update s --quick -1; echo $?; umount d`;
    const cwd = tree({ "d/": "" });
    const { lines: out, err } = withMounts(script, { cwd });
    expect([out, err.match(/cannot hash a: input\/output error/g)?.length]).toEqual([
      ["b", "1", "b", "1"],
      2,
    ]);
    expect(JSON.parse(lines(read(`${cwd}/s`))[1])).toMatchObject({
      path: "a",
      unreadable: true,
      sha256: expect.any(String),
    });
  },
);

test("a second run names the one that holds the file, and a killed one blocks nobody and is resumed", async () => {
  const { cwd, update, edit } = guarded({ "sub/": "" });
  const state = tree();
  add(cwd, { "d/a": file("1") });
  await Bun.sleep(50);
  hugeFile(`${cwd}/d`);
  const { child, finish } = start(["d", "--update", "s"], { cwd, env: { XDG_STATE_HOME: state } });
  await until(() => hasKept(state, "/d/a"));
  expect(update()).toMatchObject({ code: 1, err: expect.stringContaining(`process ${child.pid} `) });
  child.kill("SIGKILL");
  await finish();
  edit("rm huge");
  const { code, err } = dirlog(["d", "--update", "s", "--log", "info"], {
    cwd,
    env: { XDG_STATE_HOME: state },
  });
  expect([code, err, readdirSync(cwd).sort()]).toEqual([
    3,
    expect.stringContaining("1 read by an earlier run"),
    ["d", "s"],
  ]);
});

describe("--budget", () => {
  test.each([
    ["30%", 3],
    ["2.5KB", 3],
    ["1B", 1],
    ["1h", 10],
  ])("%s verifies %d of ten files a night, and each gets its turn", (budget, perNight) => {
    const { update, verified, verdict } = guarded(tenFiles());
    const turns = count(Math.ceil(10 / perNight), () => {
      const before = verified();
      expect(update("--budget", budget)).toMatchObject(QUIET);
      return renewed(before, verified());
    });
    expect([turns.map(({ length }) => length), new Set(turns.flat()).size]).toEqual([
      turns.map(() => perNight),
      10,
    ]);
    expect(verdict()).toContain(`Verified ${perNight} file`);
  });

  test("a time that is up before the verifying begins gets a warning, and still one file", () => {
    const { update, verified } = guarded(tenFiles());
    const before = verified();
    expect(update("--budget", "0.0001s")).toMatchObject({
      code: 0,
      err: expect.stringContaining("whole budget"),
    });
    expect(renewed(before, verified())).toEqual(["f0"]);
  });

  test("new and edited files are read besides, and the verdict has the oldest check", () => {
    const { cwd, update, edit, verified, verdict } = guarded(tenFiles());
    const daysAgo = (days) => `,"verified":"${new Date(Date.now() - days * 86_400_000).toISOString()}"}`;
    rewrite(`${cwd}/s`, (text) =>
      text.replace(/(?<="f7".*)\}/, daysAgo(40)).replace(/(?<="f8".*)\}/, daysAgo(23)),
    );
    const before = verified();
    edit("echo >> f3; echo > new");
    expect(update("--budget", "1B").code).toBe(3);
    expect(renewed(before, verified())).toEqual(["f3", "f7", "new"]);
    expect(verdict()).toEndWith("every file has been verified within 23 days");
  });

  test("known damage is reported at every run, and read again only in its turn or after a change", () => {
    const { update, edit, verified } = guarded(tenFiles());
    edit(`cp -p f0 ../good; ${damage("f0")}`);
    expect(update("--budget", "10%").lines).toEqual(["CHANGED:", "f0"]);
    const before = verified();
    for (const flags of [["--quick"], ["--budget", "50%"]])
      expect(update(...flags).lines).toEqual(["CHANGED:", "f0"]);
    expect(verified().f0).toBe(before.f0);
    expect(update("--budget", "50%").lines).toEqual(["CHANGED:", "f0"]);
    expect(verified().f0).not.toBe(before.f0);
    edit("cp -p ../good f0");
    expect([update("--quick"), update()]).toMatchObject([QUIET, QUIET]);
  });

  test("a killed run's verifying is not lost", async () => {
    const { cwd, edit } = guarded({ a: file("1"), huge: file("2") });
    const env = { XDG_STATE_HOME: tree() };
    hugeFile(`${cwd}/d`);
    edit("touch -r a huge");
    rewrite(`${cwd}/s`, (text) => text.replace(/(?<="huge".*"size":)1/, 200 * 2 ** 30));
    const { child, finish } = start(["d", "--update", "s", "--budget", "1h"], { cwd, env });
    await until(() => hasKept(env.XDG_STATE_HOME, "/d/a"));
    child.kill("SIGKILL");
    await finish();
    edit("rm huge");
    const { err } = dirlog(["d", "--update", "s", "--budget", "1h", "--log", "info"], { cwd, env });
    expect(err).toContain("1 read by an earlier run");
  });

  test("it works on a packed snapshot, and from the config file", () => {
    const cwd = tree({
      "d/a": file("1"),
      "d/b": file("2"),
      "dirlog/config.toml": 'budget = "50%"\nallow = "added,moved"',
    });
    const update = () => dirlog(["d", "--update", "s.gz"], { cwd, env: { XDG_CONFIG_HOME: cwd } });
    update();
    shell(`${damage("d/b")}; touch d/new`, { cwd });
    expect([update().code, update().lines]).toEqual([0, ["CHANGED:", "b"]]);
  });
});

test("the library updates with the same options", async () => {
  const [root, snapshot] = [tree({ ...tenFiles(), ".dot": "" }), `${tree()}/s`];
  const update = (options) => updateSnapshot(root, snapshot, { resume: false, ...options });
  expect(await update()).toMatchObject({ created: true, files: 11, changes: [], problems: [] });
  shell(`${damage("f1")}; rm f9; touch new`, { cwd: root });
  expect(await update({ budget: "2KB", allow: ["added", "changed"], exclude: ["f9"] })).toMatchObject({
    created: false,
    changes: [{ change: "changed", path: "f1", damaged: true }],
    problems: [{ code: "EDAMAGED" }],
    oldestCheck: expect.any(Date),
  });
  await update({ acceptDamage: true, quick: true });
  expect((await compareSnapshot(root, snapshot)).changes).toEqual([]);
  const { mtimeMs } = statSync(snapshot);
  for (const options of [{ budget: "soon" }, { depth: 1 }, { budget: "5%", quick: true }])
    await expect(update(options)).rejects.toThrow(TypeError);
  expect(statSync(snapshot).mtimeMs).toBe(mtimeMs);
});
