// The mount counts the requests that wait at once, so nothing here is timed.
import { describe, expect, test } from "bun:test";
import { closeSync, constants, openSync, writeSync } from "node:fs";
import { endlessTree, until } from "../support/faults.ts";
import { expectPeak, HAS_FUSE, onMount } from "../support/fuse.ts";
import { BACKENDS, dirlog, LIBRARY, run, sections, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { add, count, PIPE, tree } from "../support/tree.ts";

const numbered = (length, path) => Object.fromEntries(count(length, (i) => [path(i), `content ${i}`]));
const wide = tree({
  ...numbered(600, (i) => `${i % 5}/é${i % 120}/f${i}\udcff`),
  ".gitignore": "f1*",
  "3/up": { link: ".." },
  "4/broken": { link: "nowhere" },
});
const flat = tree(numbered(400, (i) => `f${i}`));
const list = (folder, flags, options) =>
  dirlog([".", "--no-log-file", ...flags.split(" ")], { cwd: folder, ...options });
const outcome = ({ code, raw, err }) => [code, raw.toString("latin1"), err.replace(/^\S+/gm, "")];

describe.if(HAS_FUSE).each(BACKENDS)("on slow storage, with the %s back end", (backend) => {
  test.each(["-T", "-Rl --follow --gitignore --limit 25 --sort size", "-R --format sha256sum"])(
    "%s goes wide by itself, and prints what it prints for a local disk",
    (flags) =>
      expectPeak(5, wide, { delayMs: 5 }, (mount, peaks) => {
        expect(outcome(list(mount, flags, { backend }))).toEqual(outcome(list(wide, `${flags} -j1`)));
        return peaks().requests;
      }),
  );

  test.each([
    ["files", flat, "--format sha256sum"],
    ["links", add(tree(["f"]), Object.fromEntries(count(400, (i) => [`l${i}`, { link: "f" }]))), "-l"],
  ])("it goes wide within one large folder of %s", (_, folder, flags) =>
    expectPeak(3, folder, { delayMs: 2 }, (mount, peaks) => {
      expect(outcome(list(mount, flags, { backend }))).toEqual(outcome(list(folder, `${flags} -j1`)));
      return peaks().requests;
    }),
  );

  test.each([0.5, 8])("files are read side by side where a request takes %d ms", (delayMs) =>
    expectPeak(5, wide, { delayMs }, (mount, peaks) => {
      expect(list(mount, "-R --hash", { backend }).code).toBe(0);
      return peaks().opens;
    }),
  );

  test.each([1, 3, 20])("-j %d bounds the requests in flight, and the open files", (jobs) =>
    expectPeak(Math.min(jobs, 2), wide, { delayMs: jobs === 1 ? 0.2 : 2 }, (mount, peaks) => {
      expect(list(mount, `-R --hash -j${jobs}`, { backend }).out).toBe(list(wide, "-R --hash").out);
      expect(Math.max(peaks().requests, peaks().opens)).toBeLessThanOrEqual(jobs);
      return peaks().requests;
    }),
  );

  test("it needs no more than 64 descriptors", () =>
    onMount(wide, { delayMs: 2 }, (cwd) => {
      const { code, out, err } = shell("ulimit -n 64; $D -R --hash --no-log-file", { cwd, backend });
      expect([code, err, out]).toEqual([0, "", list(wide, "-R --hash").out]);
    }));

  test.each([0, 7])("where every inode is %d, nothing is a cycle or a hard link for that reason", (inode) => {
    const folder = tree({ a: "1", "sub/b": "22", "sub/deep/c": "333", "sub/up": { link: ".." } });
    return onMount(folder, { inode }, (mount) => {
      const flags = "-R --follow --total-size --bytes";
      expect(outcome(list(mount, flags, { backend }))).toEqual(outcome(list(folder, flags)));
      expect(list(mount, `--follow --save ${tree()}/s`, { backend }).out).toContain(
        "3 files, 3 folders, 6 bytes",
      );
    });
  });

  test("an offset that marks the end of a folder on ext4 does not end one elsewhere", () =>
    onMount(tree(["a", "b", "sub/c", "sub/d", "sub/e"]), { endsEarly: true }, (mount) => {
      expect(list(mount, "-R", { backend }).lines).toEqual(
        sections(["a", "b", "sub/c", "sub/d", "sub/e"], ["sub"]),
      );
    }));
});

test.if(HAS_FUSE)("the config and the library take the number of jobs too", async () => {
  await onMount(wide, { delayMs: 1 }, (mount, peaks) => {
    const env = { XDG_CONFIG_HOME: tree({ "dirlog/config.toml": "jobs = 1" }) };
    expect([list(mount, "-R", { env }).code, peaks().requests]).toEqual([0, 1]);
  });
  await expectPeak(3, wide, { delayMs: 2 }, (mount, peaks) => {
    const source = `import { walk } from "${LIBRARY}"; console.log([...walk("${mount}", { details: true, jobs: 3 })].length)`;
    expect(run([process.execPath, "-e", source]).out).toBe("726\n");
    expect(peaks().requests).toBeLessThanOrEqual(3);
    return peaks().requests;
  });
});

test.each(["-R", "--total-size", "--save=/tmp/never-written"])(
  "%s shows its counts on a terminal after a second, and Ctrl-C takes them away",
  async (flag) => {
    const onOutput = (out, child) => / so far/.test(out.slice(-200)) && child.kill("SIGINT");
    const args = [endlessTree(), "--follow", "-g", "none", flag.replace("/tmp", tree())];
    const { out, signal } = await onTerminal(args, { onOutput });
    expect([signal, out]).toEqual([
      "SIGINT",
      expect.stringMatching(/[\d,]+ files? and [\d,]+ folders so far/),
    ]);
    expect(out).toEndWith("\r\x1b[K");
  },
);

function isFull(pipe) {
  try {
    writeSync(pipe, Buffer.alloc(4096));
    return false;
  } catch (error) {
    if (error.code !== "EAGAIN") throw error;
    return true;
  }
}

test("Ctrl-C takes the counts away also while the output waits for its reader", async () => {
  // The reader takes all until the counts are shown. After that, this descriptor keeps the pipe open.
  const path = `${tree({ pipe: PIPE })}/pipe`;
  const pipe = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  const reader = Bun.spawn(["cat", path], { stdout: "ignore" });
  const shown = Promise.withResolvers();
  const onOutput = (out, child) => out.includes(" so far") && shown.resolve(child);
  const prefix = ["bash", "-c", `exec "$0" "$@" >${path}`];
  const ended = onTerminal([endlessTree(), "-R0", "--follow"], { onOutput, prefix });
  const child = await shown.promise;
  reader.kill();
  await reader.exited;
  await until(() => isFull(pipe));
  child.kill("SIGINT");
  const { out, signal } = await ended;
  closeSync(pipe);
  expect([signal, out.includes(" so far"), out.endsWith("\r\x1b[K")]).toEqual(["SIGINT", true, true]);
});
