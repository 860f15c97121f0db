import { describe, expect, test } from "bun:test";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { lockSnapshot } from "../../src/records/save/lock.ts";
import { CAN_MOUNT } from "../support/faults.ts";
import { BACKENDS, BINARY, dirlog, ENV, IS_ROOT, PROJECT, run } from "../support/run.ts";
import { add, count, read, SCRATCH, tree } from "../support/tree.ts";

// A program that takes the lock, says so, and then holds it, dies or lets go. Every user can run it.
const LOCKER = `${SCRATCH}/locker.js`;
writeFileSync(
  `${SCRATCH}/locker.ts`,
  `import { lockSnapshot } from "${PROJECT}/src/records/save/lock.ts";
  const [file, then] = process.argv.slice(2);
  try {
    const release = lockSnapshot(file);
    console.log("locked");
    if (then === "hold") await Bun.stdin.text();
    if (then !== "die") release();
  } catch (error) {
    console.log(error.message);
  }`,
);
await Bun.build({ entrypoints: [`${SCRATCH}/locker.ts`], outdir: SCRATCH, target: "bun" });
const env = { BUN_BE_BUN: "1" };
const IN_CONTAINER = ["unshare", "--pid", "--uts", "--fork", "--mount-proc"];

const lock = (file, then, { before = [], ...options }) =>
  run([...before, BINARY, LOCKER, file, then], { env, ...options }).out;

async function hold(file, backend, before = []) {
  const [program, ...args] = [...before, BINARY, LOCKER, file, "hold"];
  const child = spawn(program, args, { env: { ...ENV, ...env, DIRLOG_BACKEND: backend } });
  const closed = once(child, "close");
  const said = String((await once(child.stdout, "data"))[0]);
  const end = (signal) => {
    if (signal) child.kill(signal);
    else child.stdin.end();
    return closed;
  };
  return { pid: child.pid, said, end };
}

/** Rewrites the one claim in `folder`, and gives its path. */
function editClaim(folder, changes) {
  const path = `${folder}/${readdirSync(folder)[0]}`;
  writeFileSync(path, `${JSON.stringify({ ...JSON.parse(read(path)), ...changes })}\n`);
  return path;
}

test("a second call in one process is refused under every spelling, until the first lets go", () => {
  const out = tree({ "sub/": "", link: { link: "s" }, here: { link: "." } });
  const release = lockSnapshot(`${out}/s`);
  for (const path of ["s", "link", "here/s", "sub/../s"])
    expect(() => lockSnapshot(`${out}/${path}`)).toThrow(`process ${process.pid} on `);
  lockSnapshot(`${out}/other`)();
  release();
  const second = lockSnapshot(`${out}/link`);
  release();
  expect(() => lockSnapshot(`${out}/s`)).toThrow("is being updated");
  second();
  expect(readdirSync(out).sort()).toEqual(["here", "link", "sub"]);
});

test.each(["x".repeat(255), "caf\udce9\n"])("a snapshot with an awkward name has a lock too", (name) => {
  const out = tree();
  const release = lockSnapshot(`${out}/${name}`);
  expect(() => lockSnapshot(`${out}/${name}`)).toThrow("is being updated");
  release();
  expect(readdirSync(out)).toEqual([]);
});

test("a missing folder is named as the cause", () => {
  expect(() => lockSnapshot(`${tree()}/no/s`)).toThrow(/^cannot save .*no such file or directory$/);
});

test("a lock is never an entry, and what is planted under such a name is left alone", () => {
  const out = tree({ victim: "mine" });
  add(out, { ".s.0123456789ab.dirlog-lock": { link: "victim" } });
  const release = lockSnapshot(`${out}/s`);
  expect(dirlog([out, "-a", "--format", "sha256sum"]).lines).toHaveLength(1);
  release();
  expect(read(`${out}/victim`)).toBe("mine");
});

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test("the holder is named, to either back end, and blocks nobody after kill -9", async () => {
    const out = tree();
    const holder = await hold(`${out}/s`, backend);
    const answers = BACKENDS.map((other) => lock(`${out}/s`, "end", { backend: other }));
    await holder.end("SIGKILL");
    for (const answer of answers)
      expect(answer).toMatch(new RegExp(`process ${holder.pid} on \\S+, since 20[-\\d]+ [:\\d]+ UTC`));
    expect([lock(`${out}/s`, "end", { backend }), readdirSync(out)]).toEqual(["locked\n", []]);
  });

  test("of runs that start together, exactly one wins", async () => {
    const out = tree();
    const runs = await Promise.all(count(8, () => hold(`${out}/s`, backend)));
    await Promise.all(runs.map(({ end }) => end()));
    expect([runs.filter(({ said }) => said === "locked\n").length, readdirSync(out)]).toEqual([1, []]);
  });

  test.if(process.platform === "linux")("a process id that is in use again blocks nobody", () => {
    for (const changes of [{}, { boot: "an earlier one" }]) {
      const out = tree();
      lock(`${out}/s`, "die", { backend });
      const { mark } = JSON.parse(read(editClaim(out, {})));
      editClaim(out, { mark: mark.replace(/^\d+/, process.pid), ...changes });
      expect(lock(`${out}/s`, "end", { backend })).toBe("locked\n");
    }
  });

  test("a run on another host holds the lock for as long as its heartbeat goes on", () => {
    const out = tree();
    lock(`${out}/s`, "die", { backend });
    const claim = editClaim(out, { mark: "7@nas_1", host: "nas", boot: "its own", isOnNativeDisk: false });
    expect(lock(`${out}/s`, "end", { backend })).toContain("process 7 on nas");
    utimesSync(claim, new Date(), new Date(Date.now() - 6 * 60_000));
    expect(lock(`${out}/s`, "end", { backend })).toBe("locked\n");
  });

  test.if(IS_ROOT)(
    "another user's run blocks while it lives, and no longer, also in a sticky folder",
    async () => {
      const out = tree();
      run(["chmod", "+t", out]);
      const holder = await hold(`${out}/s`, backend, ["sh", "-c", 'umask 077; exec "$@"', "sh"]);
      const answer = lock(`${out}/s`, "end", { backend, unprivileged: true });
      await holder.end("SIGKILL");
      expect(answer).toContain(`process ${holder.pid} on`);
      expect(lock(`${out}/s`, "end", { backend, unprivileged: true })).toBe("locked\n");
    },
  );

  test.if(CAN_MOUNT)("a run in a container blocks while it lives", async () => {
    const out = tree();
    const holder = await hold(`${out}/s`, backend, IN_CONTAINER);
    const answer = lock(`${out}/s`, "end", { backend });
    await holder.end();
    expect(answer).toContain("process 1 on");
  });
});

test.if(CAN_MOUNT)("a run that died in a container blocks nobody, also after a reboot", () => {
  for (const changes of [{}, { host: "3f2a9c", boot: "an earlier one" }]) {
    const out = tree();
    lock(`${out}/s`, "die", { before: IN_CONTAINER });
    editClaim(out, changes);
    expect([lock(`${out}/s`, "end", {}), readdirSync(out)]).toEqual(["locked\n", []]);
  }
});
