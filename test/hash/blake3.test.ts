// The addon and WebAssembly give the same sums, so these tests look at what the process has mapped.
import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { CAN_MOUNT, hugeFile, start, until, withMounts } from "../support/faults.ts";
import { HAS_FUSE } from "../support/fuse.ts";
import { BINARY, dirlog, have, run, shell } from "../support/run.ts";
import { read, tree } from "../support/tree.ts";

const FLAGS = ["--algorithm", "blake3", "--format", "sums", "--no-log-file"];
const cwd = tree({ empty: "", small: "abc" });
shell("for i in 1 2 3 4; do head -c 30000001 /dev/urandom > large$i; done", { cwd });

/** The sums, and the paths of the addons whose code has been mapped, one for each time. */
function traced(temporary) {
  const log = `${tree()}/log`;
  const command = ["strace", "-f", "-y", "-o", log, BINARY, ...FLAGS];
  const { out } = run(command, { cwd, env: { TMPDIR: temporary } });
  const mapped = [...read(log).matchAll(/PROT_EXEC.*<(.*?)>/g)].map(([, path]) => path);
  return { out, addons: mapped.filter((path) => path.startsWith(temporary)) };
}

describe.if(process.platform === "linux" && have("b3sum", "strace"))("BLAKE3", () => {
  const expected = () => shell("b3sum *", { cwd }).out;

  test("all threads share one copy of the addon, which has no name", () => {
    const temporary = tree();
    expect(traced(temporary)).toEqual({ out: expected(), addons: [expect.stringMatching(/\/#\d+/)] });
    expect(readdirSync(temporary)).toEqual([]);
  });

  test("another algorithm does not load it", () => {
    const temporary = tree();
    const { err } = run(["strace", "-f", BINARY, "--hash"], { cwd: tree(["a"]), env: { TMPDIR: temporary } });
    expect(err).not.toContain("O_TMPFILE");
  });

  test("kill -9 leaves nothing behind", async () => {
    const temporary = tree();
    const { child, finish } = start([hugeFile(tree()), ...FLAGS], { env: { TMPDIR: temporary } });
    await until(() => read(`/proc/${child.pid}/maps`).includes(temporary));
    child.kill("SIGKILL");
    await finish();
    expect(readdirSync(temporary)).toEqual([]);
  });

  test("without a temporary folder, the sums are the same, and no package in the working folder is run", () => {
    const planted = tree({ "node_modules/@napi-rs/blake-hash/index.js": "process.exit(9)" });
    const { code, out, err } = dirlog([cwd, ...FLAGS], { cwd: planted, env: { TMPDIR: "/nowhere" } });
    expect({ code, out, err }).toEqual({ code: 0, out: expected(), err: "" });
  });

  test.if(CAN_MOUNT).each(["noexec", "ro", "size=64k"])("so they are if it is mounted %s", (option) => {
    const script = `export TMPDIR=${tree()}; mount -t tmpfs -o ${option} none $TMPDIR && $D ${FLAGS.join(" ")}; ls -A $TMPDIR`;
    expect(withMounts(script, { cwd })).toMatchObject({ out: expected(), err: "" });
  });

  // FUSE has no nameless files unless its server makes them, so this takes the way that macOS does.
  test.if(HAS_FUSE && have("sshfs", "/usr/lib/openssh/sftp-server"))(
    "a named copy is made only where nobody else can replace it, and those of dead runs are cleared away",
    () => {
      const [outer, served] = [tree({ serve: "#!/bin/sh\nexec /usr/lib/openssh/sftp-server" }), tree()];
      const script = `chmod 755 . serve; mkdir m; sshfs -o ssh_command=$PWD/serve localhost:${served} m
        trap 'umount -l m' EXIT
        touch "m/.99999999@$(uname -n | tr -c '[:alnum:]_\\n-' _ | cut -c-32).a.dirlog-addon"
        for mode in 777 700; do
          chmod $mode m
          LD_DEBUG=files TMPDIR=$PWD/m $D ${cwd} -j1 ${FLAGS.join(" ")} 2>log
          echo "$(grep -c 'calling init: .*dirlog-addon' log) loaded, $(ls -A m | grep -c dirlog) left"
        done`;
      expect(withMounts(script, { cwd: outer }).out).toBe(
        `${expected()}0 loaded, 1 left\n${expected()}1 loaded, 0 left\n`,
      );
    },
  );
});
