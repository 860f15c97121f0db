// A mount on which each request waits makes a run last for seconds without using the processor.

import { describe, expect, test } from "bun:test";
import {
  appendFileSync,
  existsSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { checkOf } from "../../src/hash/journal.ts";
import { start, until } from "../support/faults.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { seeded } from "../support/names.ts";
import { damage, file } from "../support/records.ts";
import { LIBRARY, shell } from "../support/run.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const FILES = 60;
const SLOWLY = { delayMs: 25 };
/** With an open and a read for each, so many files take longer than the two seconds after which sums are kept. */
const FILES_BEFORE_GATE = 55;
/** Without the header, which has the time of the run, and the checksum, which covers the header. */
const entriesOf = (snapshot) => lines(read(snapshot).replace(/"checksum":"\w+"/, "")).slice(1);
const resumedIn = (err) => Number(/(\d+) read by an earlier run/.exec(err)?.[1] ?? 0);

function setUp() {
  // Each run gets a new mount. There, only a ctime that differs from the mtime shows that a file is the same copy.
  const folder = tree(Object.fromEntries(count(FILES, (i) => [`f${100 + i}`, file(`content ${i}`)])));
  const [cwd, state, place] = [tree(), `${tree()}/state`, tree()];
  const journals = () =>
    (existsSync(`${state}/dirlog`) ? readdirSync(`${state}/dirlog`) : []).map(
      (name) => `${state}/dirlog/${name}`,
    );
  const options = { cwd, env: { XDG_STATE_HOME: state } };
  const command = (...flags) => [place, "--no-log-file", "--log", "info", "-j1", ...flags];
  /** Runs dirlog until it has kept sums, and a little longer, and then sends it a signal. Its last files wait for that. */
  const interrupt = (flags, signal, afterMs = 0) => {
    const gate = `${tree(["gate"])}/gate`;
    return onMount(folder, { ...SLOWLY, place, gate, freeReads: FILES_BEFORE_GATE }, async () => {
      const { child, finish } = start(command(...flags), options);
      const ended = finish();
      await until(() => journals().some((path) => read(path).includes('"sums"')) || child.exitCode !== null);
      await Bun.sleep(afterMs);
      child.kill(signal);
      rmSync(gate);
      return ended;
    });
  };
  const complete = (...flags) => onMount(folder, { place }, () => start(command(...flags), options).finish());
  return { folder, cwd, state, place, options, journals, interrupt, complete };
}

describe.if(HAS_FUSE)("--resume", () => {
  const SAVE = ["--hash", "--save", "s"];

  test.concurrent.each(fc.sample(fc.noBias(fc.integer({ min: 10, max: 600 })), seeded(3)))(
    "killed %d ms after it first kept sums, a save resumes to the snapshot of an uninterrupted one",
    async (afterMs) => {
      const { folder, cwd, journals, interrupt, complete } = setUp();
      expect((await interrupt(SAVE, "SIGKILL", afterMs)).signal).toBe("SIGKILL");
      const [journal] = journals();
      expect([statSync(journal).mode & 0o777, statSync(dirname(journal)).mode & 0o777]).toEqual([
        0o600, 0o700,
      ]);
      // One file that has been read changes in a way that only its change time tells of, and a line is torn.
      shell(damage("f105"), { cwd: folder });
      writeFileSync(journal, read(journal).replace(/(f107.*"sha256":")../, "$1zz"));
      appendFileSync(journal, '1234abcd "/torn');

      const { code, err } = await complete(...SAVE, "--resume");
      await complete("--hash", "--save", "whole");
      expect([code, entriesOf(`${cwd}/s`)]).toEqual([0, entriesOf(`${cwd}/whole`)]);
      expect(resumedIn(err)).toBeGreaterThan(0);
      expect(resumedIn(err)).toBeLessThan(FILES - 1);
      expect([journals(), readdirSync(cwd).sort()]).toEqual([[], ["s", "whole"]]);
    },
  );

  test.concurrent("Ctrl-C says that a listing can be resumed, and a run without the flag starts afresh", async () => {
    const { journals, interrupt, complete } = setUp();
    const { signal, err } = await interrupt(["--format", "sums"], "SIGINT", 50);
    expect([signal, lines(err).at(-1)]).toEqual([
      "SIGINT",
      expect.stringContaining("the same command with --resume"),
    ]);
    // A sum that is planted among the kept ones shows whether they are used.
    const plant = (line) => {
      const text = line.slice(9).replace(/"sha256":"\w+"/, '"sha256":"planted"');
      return line && `${checkOf(text)} ${text}`;
    };
    const [journal] = journals();
    const planted = lines(read(journal)).map(plant).join("\n");
    writeFileSync(journal, planted);
    expect((await complete("--format", "sums", "--resume")).out).toContain("planted");
    writeFileSync(journal, planted);
    expect([(await complete("--format", "sums")).out.includes("planted"), journals()]).toEqual([false, []]);
  });

  test.concurrent("a comparison resumes too, and old progress expires", async () => {
    const { state, journals, interrupt, complete } = setUp();
    await complete(...SAVE);
    await interrupt(["--since", "s"], "SIGTERM", 50);
    const old = `${state}/dirlog/${"0".repeat(32)}.sums`;
    writeFileSync(old, "");
    utimesSync(old, 0, 0);
    const { code, err } = await complete("--since", "s", "--resume");
    expect([code, resumedIn(err) > 0, journals()]).toEqual([0, true, []]);
  });

  test.concurrent("a comparison of two folders resumes, and sees what has changed in either since", async () => {
    const { folder, cwd, interrupt, complete } = setUp();
    shell(`cp -a ${folder} original`, { cwd });
    await interrupt(["--since", "original"], "SIGKILL", 50);
    shell(`${damage("original/f105")}; ${damage(`${folder}/f106`)}`, { cwd });
    const { out, err } = await complete("--since", "original", "--resume");
    expect([out, resumedIn(err) > 0]).toEqual(["CHANGED:\nf105\nf106\n", true]);
  });

  test.concurrent.each(["/proc/nowhere", "PLACE/state"])(
    "progress that cannot be kept in %s fails no run",
    (where) => {
      const { folder, cwd, place } = setUp();
      return onMount(folder, { ...SLOWLY, place }, async () => {
        const env = { XDG_STATE_HOME: where.replace("PLACE", place) };
        const { code, err } = await start([place, "--no-log-file", "-j1", "--resume", ...SAVE], {
          cwd,
          env,
        }).finish();
        const cause = where.startsWith("PLACE") ? "lies inside the folder" : "cannot be kept";
        expect([code, lines(err)]).toEqual([0, [expect.stringContaining(cause)]]);
      });
    },
  );

  test.concurrent("the library resumes a save that was called off", () => {
    const { folder, cwd, place, options, journals } = setUp();
    return onMount(folder, { ...SLOWLY, place }, async () => {
      const source = `import { saveSnapshot } from "${LIBRARY}"; import * as fs from "node:fs";
        const save = (signal) => saveSnapshot("${place}", "s", { hash: true, resume: true, jobs: 1, signal });
        const [state, control] = ["${options.env.XDG_STATE_HOME}/dirlog", new AbortController()];
        const journals = () => (fs.existsSync(state) ? fs.readdirSync(state) : []);
        const hasSums = (name) => fs.readFileSync(state + "/" + name, "utf8").includes('"sums"');
        const watch = setInterval(() => journals().some(hasSums) && control.abort(), 5);
        await save(control.signal).catch(() => console.log(journals().length));
        clearInterval(watch);
        console.log((await save()).files);`;
      const child = Bun.spawn([process.execPath, "-e", source], { cwd, env: options.env });
      expect([await child.stdout.text(), journals()]).toEqual([`1\n${FILES}\n`, []]);
    });
  });
});
