// The mount counts the requests that wait at once, so nothing here is timed.
import { describe, expect, test } from "bun:test";
import { endlessTree } from "../support/faults.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { BACKENDS, dirlog, LIBRARY, run, sections, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { add, count, tree } from "../support/tree.ts";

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
      onMount(wide, { delayMs: 5 }, (mount, peaks) => {
        expect(outcome(list(mount, flags, { backend }))).toEqual(outcome(list(wide, `${flags} -j1`)));
        expect(peaks().requests).toBeGreaterThan(4);
      }),
  );

  test.each([
    ["files", flat, "--format sha256sum"],
    ["links", add(tree(["f"]), Object.fromEntries(count(400, (i) => [`l${i}`, { link: "f" }]))), "-l"],
  ])("it goes wide within one large folder of %s", (_, folder, flags) =>
    onMount(folder, { delayMs: 2 }, (mount, peaks) => {
      expect(outcome(list(mount, flags, { backend }))).toEqual(outcome(list(folder, `${flags} -j1`)));
      expect(peaks().requests).toBeGreaterThan(2);
    }),
  );

  test.each([0.5, 8])("files are read side by side where a request takes %d ms", (delayMs) =>
    onMount(wide, { delayMs }, (mount, peaks) => {
      expect(list(mount, "-R --hash", { backend }).code).toBe(0);
      expect(peaks().opens).toBeGreaterThan(4);
    }),
  );

  test.each([1, 3, 20])("-j %d bounds the requests in flight, and the open files", (jobs) =>
    onMount(wide, { delayMs: jobs === 1 ? 0.2 : 2 }, (mount, peaks) => {
      expect(list(mount, `-R --hash -j${jobs}`, { backend }).out).toBe(list(wide, "-R --hash").out);
      expect(Math.max(peaks().requests, peaks().opens)).toBeLessThanOrEqual(jobs);
      expect(peaks().requests).toBeGreaterThanOrEqual(Math.min(jobs, 2));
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
  await onMount(wide, { delayMs: 2 }, (mount, peaks) => {
    const source = `import { walk } from "${LIBRARY}"; console.log([...walk("${mount}", { details: true, jobs: 3 })].length)`;
    expect([run([process.execPath, "-e", source]).out, peaks().requests]).toEqual(["726\n", 3]);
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

test("Ctrl-C takes the counts away also while the output waits for its reader", async () => {
  // The reader takes all for a while, and then nothing.
  const prefix = ["bash", "-c", 'exec "$0" "$@" > >(timeout 2 cat >/dev/null; sleep 5)'];
  let isDue = false;
  const onOutput = (_, child) => {
    if (!isDue) setTimeout(() => child.kill("SIGINT"), 1500);
    isDue = true;
  };
  const { out, signal } = await onTerminal([endlessTree(), "-R0", "--follow"], { onOutput, prefix });
  expect([signal, out.includes(" so far"), out.endsWith("\r\x1b[K")]).toEqual(["SIGINT", true, true]);
});
