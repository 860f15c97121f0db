import { afterAll, describe, expect, test } from "bun:test";
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import manifest from "../../package.json";
import { ENV, have, PROJECT, run, sections, shell } from "../support/run.ts";
import { read, tree } from "../support/tree.ts";

const VERSION = `dirlog ${manifest.version}`;
// A copy, since the checkout may lie where an unprivileged user cannot read.
const INSTALLER = `${tree()}/install.sh`;
copyFileSync(`${PROJECT}/scripts/install.sh`, INSTALLER);

/** Not synchronous, because the server below runs on this thread. */
async function install(args, env = {}) {
  const child = Bun.spawn(["sh", INSTALLER, ...args], { env: { ...ENV, ...env }, stderr: "pipe" });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { out, err, code };
}

function programs(scripts) {
  const folder = tree(
    Object.fromEntries(Object.entries(scripts).map(([name, body]) => [name, `#!/bin/sh\n${body}\n`])),
  );
  for (const name of Object.keys(scripts)) chmodSync(`${folder}/${name}`, 0o755);
  return folder;
}

describe("a real release", () => {
  const release = tree();
  const target = `${process.platform.replace("darwin", "macos")}-${process.arch}`;
  const name = `dirlog-${manifest.version}-${target}`;
  const built = run([process.execPath, `${PROJECT}/scripts/release/main.ts`, "--out", release, target]);

  test("has its sums, and an archive with the licences, man page and completions", () => {
    expect(built).toMatchObject({ code: 0, err: `built ${name}.tar.gz\n` });
    expect(run(["sha256sum", "-c", "SHA256SUMS"], { cwd: release }).out).toBe(`${name}.tar.gz: OK\n`);
    const folder = `${tree()}/${name}`;
    run(["tar", "-xzf", `${release}/${name}.tar.gz`, "-C", `${folder.slice(0, -name.length)}`]);
    expect(shell("find . -type f | LC_ALL=C sort", { cwd: folder }).lines.join(" ")).toBe(
      "./LICENSE ./THIRD-PARTY-NOTICES ./completions/_dirlog ./completions/dirlog.bash ./completions/dirlog.fish ./completions/dirlog.ps1 ./dirlog ./man/dirlog.1",
    );
    for (const bundled of [...Object.keys(manifest.dependencies), "ansi-regex", "Bun"])
      expect(read(`${folder}/THIRD-PARTY-NOTICES`)).toMatch(new RegExp(`^${bundled} \\d`, "m"));
  });

  test("installs into ~/.local without root, and the binary runs with an empty environment", () => {
    const HOME = tree({ "data/a": "abc" });
    const { code, out } = run(["sh", INSTALLER, release], { env: { HOME }, unprivileged: true });
    expect(code).toBe(0);
    expect(out).toContain(
      `Installed ${VERSION} as ${HOME}/.local/bin/dirlog\n${HOME}/.local/bin is not on your PATH`,
    );
    expect(read(`${HOME}/.local/share/man/man1/dirlog.1`)).toStartWith(".TH DIRLOG 1");
    expect(read(`${HOME}/.local/share/zsh/site-functions/_dirlog`)).toStartWith("#compdef dirlog");
    const alone = run(["env", "-i", `${HOME}/.local/bin/dirlog`, `${HOME}/data`]);
    expect(alone).toMatchObject({ code: 0, lines: sections(["a"]), err: "" });
  });
});

describe("install.sh", () => {
  // In this release each binary is a script that names its target.
  const release = tree();
  shell(
    `for target in linux-{x64,arm64}{,-musl} macos-{x64,arm64}; do
       name=dirlog-2.0.0-$target
       mkdir -p $name/{man,completions}
       touch $name/{LICENSE,THIRD-PARTY-NOTICES,man/dirlog.1,completions/{_dirlog,dirlog.bash,dirlog.fish}}
       printf '#!/bin/sh\\necho %s\\nexit $FAIL\\n' $target >$name/dirlog
       tar -czf $name.tar.gz $name
     done
     sha256sum *.tar.gz >SHA256SUMS`,
    { cwd: release },
  );

  const FAULTS = {
    whole: (bytes) => new Response(bytes),
    flipped: (bytes) => new Response(bytes.map((byte, at) => (at === 20 ? byte ^ 1 : byte))),
    short: (bytes) => new Response(bytes.subarray(0, 100)),
    missing: () => new Response("", { status: 404 }),
    dropped: (bytes) =>
      new Response(
        new ReadableStream({
          start: (stream) => stream.enqueue(bytes.subarray(0, 100)),
          pull: (stream) => Bun.sleep(20).then(() => stream.error()),
        }),
      ),
  };
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      const [, fault, file] = new URL(url).pathname.split("/");
      return FAULTS[file === "SHA256SUMS" ? "whole" : fault](readFileSync(`${release}/${file}`));
    },
  });
  afterAll(() => server.stop(true));

  const machine = (system, processor, more = {}) => {
    const uname = `[ "$1" = -s ] && echo ${system} || echo ${processor}`;
    return { PATH: `${programs({ uname, ldd: "echo GNU libc", sysctl: "false", ...more })}:${ENV.PATH}` };
  };
  const musl = { ldd: "echo musl libc >&2; false" };

  test.each([
    ["linux-x64", machine("Linux", "x86_64")],
    ["linux-arm64", machine("Linux", "aarch64")],
    ["linux-x64-musl", machine("Linux", "x86_64", musl)],
    ["linux-arm64-musl", machine("Linux", "aarch64", musl)],
    ["macos-x64", machine("Darwin", "x86_64")],
    ["macos-arm64", machine("Darwin", "arm64")],
    ["macos-arm64", machine("Darwin", "x86_64", { sysctl: "echo 1" })],
  ])("picks %s", async (target, env) => {
    const prefix = `${tree()}/my tools`;
    expect(await install([`--prefix=${prefix}`, release], env)).toMatchObject({ code: 0, err: "" });
    expect(run([`${prefix}/bin/dirlog`]).out).toBe(`${target}\n`);
  });

  test.if(have("curl"))("upgrades from a base URL, and is quiet about a PATH that is right", async () => {
    const prefix = tree({ "bin/dirlog": "old" });
    const { code, out } = await install(["--prefix", prefix, `${server.url}whole/`], {
      PATH: `${prefix}/bin:${ENV.PATH}`,
    });
    expect([code, out]).toEqual([0, expect.stringMatching(/^Installed \w+-\w+ as \S+\n$/)]);
    expect(read(`${prefix}/bin/dirlog`)).toStartWith("#!/bin/sh");
  });

  test("says when another dirlog comes first", async () => {
    const [prefix, other] = [tree(), programs({ dirlog: "true" })];
    const { out } = await install(["--prefix", prefix, release], {
      PATH: `${other}:${prefix}/bin:${ENV.PATH}`,
    });
    expect(out).toContain(`Another dirlog comes first on your PATH: ${other}/dirlog`);
  });

  const withSums = (change) => {
    const copy = tree();
    shell(`cp ${release}/*.tar.gz ${copy}`);
    writeFileSync(`${copy}/SHA256SUMS`, change(read(`${release}/SHA256SUMS`)));
    return copy;
  };

  test("takes sums with CRLF, upper case and stars", async () => {
    const saved = withSums((text) =>
      text.replace(/^(\w+) {2}(.*)/gm, (_, sum, file) => `${sum.toUpperCase()} *${file}\r`),
    );
    expect(await install(["--prefix", tree(), saved])).toMatchObject({ code: 0, err: "" });
  });

  test.if(have("curl")).each([
    ["a flipped bit", `${server.url}flipped`, {}, "the checksum of dirlog-2.0.0-"],
    ["a short download", `${server.url}short`, {}, "the checksum of dirlog-2.0.0-"],
    ["a dropped connection", `${server.url}dropped`, {}, "cannot fetch http"],
    ["a missing archive", `${server.url}missing`, {}, "cannot fetch http"],
    ["a wrong sum", withSums((text) => text.replace(/^\w+/gm, "0".repeat(64))), {}, "the checksum of"],
    ["a web page for sums", withSums(() => "<html>"), {}, "names no archive for"],
    [
      "two versions",
      withSums((text) => text + text.replaceAll("2.0.0", "3.0.0")),
      {},
      "names several archives",
    ],
    ["a folder without a release", tree(), {}, "cannot fetch"],
    ["a binary that does not run", release, { FAIL: "1" }, "does not run here"],
    ["another processor", release, machine("Linux", "riscv64"), "no binary for the processor riscv64"],
  ])("%s leaves the install untouched", async (_, source, env, message) => {
    const [prefix, TMPDIR] = [tree({ "bin/dirlog": "old" }), tree()];
    const { code, out, err } = await install(["--prefix", prefix, source], { ...env, TMPDIR });
    expect([code, out, err]).toEqual([1, "", expect.stringContaining(message)]);
    expect([readdirSync(`${prefix}/bin`), read(`${prefix}/bin/dirlog`)]).toEqual([["dirlog"], "old"]);
    expect([existsSync(`${prefix}/share`), readdirSync(TMPDIR)]).toEqual([false, []]);
  });

  test.each(["--prefix", "--prefix=", "--frob", "one two"])("%s is a usage error", async (line) => {
    expect(await install(line.split(" "))).toMatchObject({
      code: 2,
      err: expect.stringMatching(/^install.sh: .*\n$/),
    });
  });
});
