import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { CAN_MOUNT, endlessTree, hugeFile, NO_JOURNAL, start, until, withMounts } from "../support/faults.ts";
import { BACKENDS, dirlog, have, sections, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { count, messages, read, tree } from "../support/tree.ts";

const NAMES = count(16_000, (i) => `${10_000 + i}${"n".repeat(245)}`);
const big = tree([...NAMES, ...count(2000, (i) => `.${i}`)]);
const LISTING = `${sections(NAMES).join("\n")}\n`;
const NON_BLOCKING = `perl -MFcntl -e 'fcntl(STDOUT, F_SETFL, O_NONBLOCK) or die; exec @ARGV'`;
const SLOW_READER = "{ sleep 0.2; dd bs=1000 status=none; }";

describe.each(BACKENDS)("on the %s back end", (backend) => {
  const sh = (script, cwd = big) => shell(`set -o pipefail; ${script}`, { cwd, backend });

  test.if(have("perl")).each(["$D", "$D -R", "$D -s bytes"])(
    "4 MB from %s arrive whole through a slow pipe, blocking or not",
    (command) => {
      for (const prefix of ["", NON_BLOCKING]) {
        const { code, out } = sh(`${prefix} ${command} | ${SLOW_READER}`);
        expect([code, out.length, out === LISTING]).toEqual([0, LISTING.length, true]);
      }
    },
  );

  test.if(have("perl"))("with 2>&1, both streams arrive whole", () => {
    const { lines } = sh(`${NON_BLOCKING} $D --log info --no-log-file 2>&1 | ${SLOW_READER}`);
    expect(
      lines.filter((line) => /^\S+ INFO {2}dirlog: left out \.\d+: it is hidden$/.test(line)),
    ).toHaveLength(2000);
    expect(`${lines.filter((line) => !line.includes(" INFO ")).join("\n")}\n` === LISTING).toBe(true);
  });

  test("a closed reader stops even an endless walk, with no message", () => {
    expect(sh("$D | head -1")).toMatchObject({ code: 141, out: "FILES:\n", err: "" });
    expect(sh("$D -R --follow --format jsonl | head -1 | wc -l", endlessTree())).toMatchObject({
      code: 141,
      out: "1\n",
      err: "",
    });
  });

  test.each(["", "-T", "--format csv", "--hash", "--help"])("%p into a full device is an error", (flags) => {
    const { code, err } = sh(`$D ${flags} > /dev/full`, tree(["x"]));
    expect([code, messages(err)]).toEqual([1, ["cannot write the output: no space left on device"]]);
  });

  test.each(["2>&-", "2>/dev/full", "2> >(true)"])(
    "with %s the listing and the log are whole",
    (redirect) => {
      const root = tree(["x", ".dot"]);
      expect(sh(`{ sleep 0.05; $D --log info; } ${redirect}`, root)).toMatchObject({
        code: 0,
        lines: sections(["x"]),
      });
      expect(read(`${root}/.basic.log`)).toContain("left out .dot");
    },
  );

  test.each([
    ["SIGINT", "a hash", () => hugeFile(tree()), "--hash"],
    ["SIGINT", "a walk", endlessTree, "--follow"],
    ["SIGTERM", "a walk", endlessTree, "--follow"],
    ["SIGKILL", "a walk", endlessTree, "--follow"],
  ])(
    "%s during %s leaves the earlier snapshot whole, and no file behind",
    async (signal, _, makeRoot, flag) => {
      const cwd = tree();
      const saveSmall = () => dirlog([tree(["x"]), "--save", "s"], { cwd });
      saveSmall();
      const before = read(`${cwd}/s`);
      const { child, finish } = start([makeRoot(), flag, "--save", "s"], { cwd, backend, env: NO_JOURNAL });
      await until(() => readdirSync(cwd).length > 1);
      await Bun.sleep(100);
      child.kill(signal);
      expect(await finish()).toMatchObject({ signal, out: "", err: "" });
      expect(read(`${cwd}/s`)).toBe(before);
      // Nothing can clean up after SIGKILL but the next run.
      if (signal === "SIGKILL") saveSmall();
      expect(readdirSync(cwd)).toEqual(["s"]);
    },
  );

  test.if(CAN_MOUNT)("a full disk leaves the earlier snapshot whole", () => {
    const script = `mount -t tmpfs -o size=64k none . && cd $PWD && $D ${tree(["x"])} --save s >/dev/null && cksum s && $D ${big} --save s; echo $?; cksum s; ls -A`;
    const { lines, err } = withMounts(script, { cwd: tree(), backend });
    expect([lines, messages(err)]).toEqual([
      [lines[0], "1", lines[0], "s"],
      ["cannot save s: no space left on device"],
    ]);
  });
});

test("a long hash shows a progress bar on a terminal, and Ctrl-C takes it away", async () => {
  // The first bar may come before the first read, and then it has no speed to show.
  const onOutput = (out, child) => /iB\/s.* left/.test(out) && child.kill("SIGINT");
  const { out, signal } = await onTerminal(["--hash", hugeFile(tree())], { onOutput, env: NO_JOURNAL });
  expect(signal).toBe("SIGINT");
  expect(out).toMatch(/[█░]+ \d+% of 200 GiB {2}[\d.]+ [KMG]iB\/s {2}\w+ left/);
  expect(out).toEndWith("\r\x1b[K");
});

test("off a terminal there is no progress bar", async () => {
  // Under this schedule, a bar is due at its first tick, a tenth of a second after the work has begun.
  const env = { DIRLOG_SCHEDULE: "never,showProgress=always,yield=always,flush=always" };
  const { child, finish } = start([endlessTree(), "-R", "--follow", "--format=sums"], { env });
  await once(child.stdout, "readable");
  const ended = finish();
  await Bun.sleep(300);
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", err: "" });
});

test.if(process.platform === "linux")("a save that was started under nohup outlives a hang-up", () => {
  const script = `nohup $D ${hugeFile(tree())} --hash --save s 2>/dev/null &
    until [ -n "$(ls -A)" ]; do sleep 0.01; done; kill -HUP $!; sleep 0.3; kill -TERM $!; wait $!; echo $?; ls -A`;
  expect(shell(script, { cwd: tree() }).out).toBe("143\n");
});

test("a report that waits for its reader can be interrupted, and the snapshot stays as it was", () => {
  const cwd = tree();
  dirlog([tree(["x"]), "--save", "s"], { cwd });
  const before = read(`${cwd}/s`);
  const many = tree(count(5000, (i) => `${i}`.padEnd(250, "x")));
  const script = `exec 3< <(exec $D ${many} --since s --save s); read -r -u 3; sleep 0.2; kill $!; wait $!; echo $?`;
  expect(shell(script, { cwd }).out).toBe("143\n");
  expect([readdirSync(cwd), read(`${cwd}/s`)]).toEqual([["s"], before]);
});
