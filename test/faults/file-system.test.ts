import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { chmodSync } from "node:fs";
import { CAN_MOUNT, hugeFile, NO_JOURNAL, start, withFault, withMounts } from "../support/faults.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { BACKENDS, dirlog, have, LIBRARY, run, sections, shell } from "../support/run.ts";
import { count, lines, messages, PIPE, tree } from "../support/tree.ts";

const MANY = count(4000, (i) => `${1000 + i}${"n".repeat(240)}`);
const many = tree(MANY.map((name) => `sub/${name}`));

/** 2,000 levels, with a file at the bottom: far past the system's 4,096 bytes for a path. */
const deep = tree();
const STEP = "ab/".repeat(500);
shell(`for i in 1 2 3 4; do mkdir -p ${STEP} && cd -P ${STEP}; done; printf abc > f; ln -s f l`, {
  cwd: deep,
});

describe.each(BACKENDS)("on the %s back end", (backend) => {
  test.each(["-R", "--format=paths"])(
    "folders that vanish or change kind during %s are errors, and no link is entered",
    async (flag) => {
      const cwd = tree([...MANY, "gone/x", "now-file/x", "now-link/x", "stays/x"]);
      const { child, finish } = start(["-R", flag], { cwd, backend });
      await once(child.stdout, "readable");
      shell("rm -r gone now-*; touch now-file; ln -s stays now-link", { cwd });
      const { code, out, err } = await finish();
      expect([code, lines(out).filter((line) => line.includes("/"))]).toEqual([1, ["stays/x"]]);
      expect(messages(err)).toEqual([
        "cannot read the folder gone: no such file or directory",
        "cannot read the folder now-file: not a directory",
        "cannot read the folder now-link: not a directory",
      ]);
    },
  );

  test.if(have("strace"))("a file that vanishes before its stat is an error, not a row of zeros", () => {
    const cwd = tree(["a", "victim"]);
    const path = backend === "linux" ? "victim" : `${cwd}/victim`;
    const { code, out, err } = withFault("/stat:error=ENOENT", path, ["--format", "jsonl"], { cwd, backend });
    expect([code, lines(out).map((line) => JSON.parse(line).path)]).toEqual([1, ["a"]]);
    expect(err).toContain("cannot look at victim: it was removed or replaced");
  });

  test.if(have("strace")).each(["sub", "-R", "-lT"])(
    "a read that fails halfway is not taken for the end (%s)",
    (argument) => {
      const { code, out, err } = withFault(
        "getdents64:error=EIO:when=2+",
        `${many}/sub`,
        [argument, "--no-log-file"],
        { cwd: many, backend },
      );
      expect([code, out.includes("nnn"), messages(err)]).toEqual([
        1,
        false,
        ["cannot read the folder sub: input/output error"],
      ]);
    },
  );

  test.if(have("strace"))("a file that cannot be read to its end gets no sum", () => {
    const cwd = tree({ bad: "x".repeat(1_000_000), good: "" });
    const { code, lines, err } = withFault(
      "read:error=EIO:when=2+",
      `${cwd}/bad`,
      ["--format", "sha256sum"],
      { cwd, backend, env: NO_JOURNAL },
    );
    expect([code, lines, messages(err)]).toEqual([
      1,
      [expect.stringMatching(/ good$/)],
      ["cannot hash bad: input/output error"],
    ]);
  });

  // The delay puts each write into a later tick of the file system's clock than the stat before it.
  test.if(HAS_FUSE).each([
    ["grows", "growing files"],
    ["is overwritten", "overwritten files"],
  ])("a file that %s while it is hashed is an error, not a wrong sum", (_, quirk) =>
    onMount(hugeFile(tree(), "3M"), { delayMs: 15, quirk }, (cwd) => {
      const { code, out, err } = dirlog(["--format", "sha256sum", "--no-log-file"], {
        cwd,
        backend,
        env: NO_JOURNAL,
      });
      expect([code, out, messages(err)]).toEqual([
        1,
        "",
        ["cannot hash huge: it changed while it was being read"],
      ]);
    }),
  );

  test("a named pipe in a folder being hashed is never opened", () => {
    const cwd = tree({ pipe: PIPE, link: { link: "pipe" }, f: "" });
    // A writer gets past its open only if somebody opens the pipe to read.
    const script =
      "{ exec 3>pipe; echo opened; } & sleep 0.1; $D --format sha256sum | cut -c67-; sleep 0.1; kill $!";
    expect(shell(script, { cwd, backend }).lines).toEqual(["f"]);
  });

  test("a folder that is readable but not searchable gives its names, and errors for what needs more", () => {
    const root = tree({ "blind/f": "", "blind/sub/": "", "blind/link": { link: "f" } });
    chmodSync(`${root}/blind`, 0o444);
    const list = (...args) =>
      dirlog([`${root}/blind`, "--no-log-file", ...args], { backend, unprivileged: true });
    expect(list()).toMatchObject({ code: 1, lines: sections(["f"], ["sub"]) });
    expect(messages(list().err)).toEqual(["cannot follow the link link: permission denied"]);
    expect(list("-l").lines[1]).toBe("-?????????  ?  ?  ?  ?  f");
    expect(list("-I", "link", "--color", "always")).toMatchObject({ code: 0, err: "" });
  });

  test.if(CAN_MOUNT && have("mke2fs"))("entries of unknown kind are looked at", () => {
    const cwd = tree({
      "from/é": "",
      "from/sub/x\udcff": "",
      "from/link": { link: "sub" },
      "from/pipe": PIPE,
      "at/": "",
    });
    const script =
      "mke2fs -q -t ext2 -O ^filetype -d from image 1M >/dev/null && mount -o loop image at && rmdir at/lost+found && $D at && $D -R at";
    expect(withMounts(script, { cwd, backend })).toMatchObject({
      err: "",
      lines: [...sections(["é"], ["link", "sub"]), ...sections(["é", "$'sub/x\\xff'"], ["link", "sub"])],
    });
  });

  test.each(["-R", "-R --format sha256sum", "-lT --total-size"])(
    "2,000 levels under ulimit -n 64 (%s)",
    (flags) => {
      const { code, out, err } = shell(`ulimit -n 64; $D ${flags}`, { cwd: deep, backend });
      if (backend === "portable")
        expect([code, messages(err)[0]]).toEqual([1, expect.stringMatching(/the path is too long$/)]);
      else expect([code, err, /[ /]f\n/.test(out), /[ /]l( -> f)?\n/.test(out)]).toEqual([0, "", true, true]);
    },
  );

  test("names of 255 bytes", () => {
    const [plain, invalid] = ["n".repeat(255), "\udcff".repeat(255)];
    const { code, lines } = dirlog(["-R", tree([`${plain}/${plain}`, invalid])], { backend });
    expect([code, lines]).toEqual([0, sections([`$'${"\\xff".repeat(255)}'`, `${plain}/${plain}`], [plain])]);
  });

  test.if(process.platform === "linux")("/proc and /dev", () => {
    const list = (...args) => dirlog(["--no-log-file", ...args], { backend });
    expect(list("/proc").lines).toEqual(expect.arrayContaining(["cpuinfo", "self"]));
    expect(list("/dev", "-lR").out).not.toMatch(/ (null|zero)\n/);
    expect(list("/proc/self", "-R", "--format", "json").out).toContain('"path":"status"');
    expect(list("/proc", "-g", "version", "--format", "sha256sum").out).toBe(
      shell("sha256sum version", { cwd: "/proc" }).out,
    );
  });

  test("debug logging names the back end", () => {
    expect(dirlog([tree(), "--log", "debug"], { backend }).err).toContain(`back end: ${backend}`);
  });
});

test.if(have("strace"))("where the kernel refuses statx, the portable back end takes over", () => {
  const { code, lines, err } = withFault("statx:error=ENOSYS", undefined, [tree(["x"]), "--log", "debug"]);
  expect([code, lines, err.includes("back end: portable")]).toEqual([0, sections(["x"]), true]);
});

test.if(have("strace")).each(BACKENDS)(
  "where one mount refuses statx, an older call is made (%s)",
  (backend) => {
    const cwd = tree({ a: "abc", victim: { text: "12345", time: "2026-03-01T00:00:00.123Z" } });
    const args = ["-l", "--format", "jsonl"];
    const path = backend === "linux" ? "victim" : `${cwd}/victim`;
    const { code, out } = withFault("statx:error=EOPNOTSUPP", path, args, { cwd, backend });
    expect([code, out]).toEqual([0, dirlog(args, { cwd }).out]);
  },
);

test.if(have("strace"))("an interrupted close is not made again, as that could close another file", () => {
  const cwd = tree(["sub/f"]);
  const script =
    "strace -f -P $PWD/sub -e inject=close:error=EINTR -e trace=close,openat $D -R 2>&1 >/dev/null";
  const calls = shell(script, { cwd }).out.match(/(openat|close)(?=\()/g);
  expect(calls).toEqual(["openat", "close"]);
});

describe("what Windows reports, with node:fs replaced", () => {
  const walkWith = (root, replacement) => {
    const mock = tree({
      "fs.js": `export * from "node:fs"; import { readdirSync as real } from "node:fs";
        export const readdirSync = ${replacement};`,
    });
    const source = `
      const load = async ({ path }) =>
        ({ contents: (await Bun.file(path).text()).replace('"node:fs"', '"${mock}/fs.js"'), loader: "ts" });
      Bun.plugin({ name: "mock", setup: (build) => build.onLoad({ filter: /portable\\.ts$/ }, load) });
      const { walk } = await import("${LIBRARY}");
      for (const { type, path, link = "" } of walk("${root}")) console.log(type, path + link);`;
    return run([process.execPath, "-e", source], { backend: "portable" }).lines;
  };

  test("OneDrive entries, which a Dirent calls links and lstat does not, are ordinary", () => {
    const asLinks = `(...args) => real(...args).filter(({ name }) => name !== "unmocked").map(({ name }) =>
      ({ name, isFile: () => false, isDirectory: () => false, isSymbolicLink: () => true }))`;
    expect(walkWith(tree(["a", "sub/b", "unmocked"]), asLinks)).toEqual([
      "file a",
      "folder sub",
      "file sub/b",
    ]);
  });

  test("the code UNKNOWN is a problem of that folder alone", () => {
    const failing = `(path, options) => {
      if (path.endsWith("bad")) throw Object.assign(new Error("unknown error"), { code: "UNKNOWN" });
      return real(path, options);
    }`;
    expect(walkWith(tree(["bad/x", "good/y"]), failing)).toEqual([
      "folder bad",
      "problem bad",
      "folder good",
      "file good/y",
    ]);
  });
});
