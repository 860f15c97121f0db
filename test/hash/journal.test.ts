// Kept sums belong to one copy on one host.
import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { checkOf } from "../../src/hash/journal.ts";
import { CAN_MOUNT } from "../support/faults.ts";
import { HAS_FUSE } from "../support/fuse.ts";
import { file } from "../support/records.ts";
import { BINARY, ENV, have, PROJECT } from "../support/run.ts";
import { lines, read, tree } from "../support/tree.ts";

const SFTP_SERVER = "/usr/lib/openssh/sftp-server";
const sha256 = (text) => Bun.SHA256.hash(text, "hex");

/**
 * Runs a script in namespaces of its own. The folders `one` and `two` are copies whose file `f` differs in content
 * alone. `interrupt` hashes `d`, and is killed once it has kept the sum of `d/a/f`. `resume` then finishes.
 */
async function inScene(script) {
  const cwd = tree({ "one/f": file("good"), "two/f": file("evil"), "d/a/": "", "d/z/": "" });
  const helpers = `set -e
    export XDG_STATE_HOME=$PWD/state
    sums="${BINARY} d --follow --hash --save s --no-log-file --log info"
    interrupt() {
      truncate -s 2T d/z/huge; sleep 0.1
      $sums >/dev/null 2>&1 &
      until grep -qs a/f state/dirlog/*; do kill -0 $!; sleep 0.05; done
      kill -9 $!; wait $! 2>/dev/null || rm d/z/huge
    }
    resume() { $sums --resume >&2; grep a/f s; }`;
  const namespaces = ["--mount", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"];
  const child = Bun.spawn(["unshare", ...namespaces, "bash", "-c", `${helpers}\n${script}`], {
    cwd,
    env: ENV,
    stderr: "pipe",
    timeout: 50_000,
    killSignal: "SIGKILL",
  });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  expect({ code, err }).toEqual({ code: 0, err });
  return {
    sum: JSON.parse(out).sha256,
    isResumed: err.includes("by an earlier run"),
    warns: err.includes("another copy"),
  };
}

const RESUMED = { sum: sha256("good"), isResumed: true, warns: false };
const OTHER_COPY = { sum: sha256("evil"), isResumed: false, warns: true };

/** Each defines `attach COPY PLACE` and `detach PLACE`. Both copies come under the same source and device number. */
const MEDIA = {
  SFTP: {
    isAtHand: () => have("sshfs", SFTP_SERVER),
    script: `printf '#!/bin/sh\\nexec ${SFTP_SERVER} -d "$COPY"' >serve; chmod +x serve
      attach() { COPY=$PWD/$1 sshfs -o ssh_command=$PWD/serve localhost: $2; }
      detach() { umount $1; }`,
  },
  exFAT: {
    isAtHand: () => have("mkfs.exfat", "mount.exfat-fuse") && existsSync("/dev/loop-control"),
    script: `attach() {
        rm -f image; truncate -s 8M image; mkfs.exfat image >/dev/null
        mount -t exfat-fuse -o loop image $2 >/dev/null; cp --preserve=timestamps $1/f $2
      }
      detach() { umount $1; }`,
  },
};

describe.if(CAN_MOUNT && HAS_FUSE)("on a medium without a true ctime", () => {
  for (const [name, { isAtHand, script }] of Object.entries(MEDIA)) {
    const check = test.concurrent.if(CAN_MOUNT && isAtHand());
    check(`${name}: another copy in the same place is read`, async () => {
      const steps = "attach one d/a; interrupt; detach d/a; attach two d/a; resume";
      expect(await inScene(`${script}\n${steps}`)).toEqual(OTHER_COPY);
    });
    check(`${name}: the same mount resumes`, async () => {
      expect(await inScene(`${script}\nattach one d/a; interrupt; resume`)).toEqual(RESUMED);
    });
    check(`${name}: a copy behind a link is read`, async () => {
      const steps = "mkdir m; ln -s ../../m/f d/a/f; attach one m; interrupt; detach m; attach two m; resume";
      expect(await inScene(`${script}\n${steps}`)).toEqual(OTHER_COPY);
    });
  }
});

describe.if(CAN_MOUNT)("on an ordinary disk", () => {
  test.concurrent("a run resumes after a reboot", async () => {
    const reboot = "echo another >boot; mount --bind boot /proc/sys/kernel/random/boot_id";
    expect(await inScene(`cp one/f d/a; interrupt; ${reboot}; resume`)).toEqual(RESUMED);
  });

  test.concurrent("another host with the same home folder takes nothing up", async () => {
    const found = await inScene("cp one/f d/a; interrupt; echo other >/proc/sys/kernel/hostname; resume");
    expect(found).toEqual({ ...RESUMED, isResumed: false });
  });

  test.concurrent.if(have("mkfs.ext4") && existsSync("/dev/loop-control"))(
    "the same disk resumes under another device name, and its clone does not",
    async () => {
      const start = `mkfs.ext4 -q -d one image 4M >/dev/null; mount -o loop,ro image d/a; sleep 2; interrupt; cp image clone
        sed -i s/good/evil/ clone`;
      // The first mount stays, hidden, and keeps its device taken.
      const again = "disk=$(losetup -rf --show image); mount -o ro $disk d/a; losetup -d $disk; resume";
      expect(await inScene(`${start}; ${again}`)).toEqual(RESUMED);
      expect(await inScene(`${start}; umount d/a; mount -o loop,ro clone d/a; resume`)).toEqual(OTHER_COPY);
    },
  );
});

describe("the journal of a run that has been interrupted twice", () => {
  const [state, root] = [tree(), tree()];
  /** Keeps one more sum, and gives `began` and whether the first sum was found. */
  async function interruptedRun(resume) {
    const source = `import { Journal } from "${PROJECT}/src/hash/journal.ts";
      const journal = new Journal({ roots: ["${root}"], command: 1, resume: ${resume}, onTrouble() {} });
      const version = { size: 1, seconds: 1, nanoseconds: 0, ctime: 1234567 };
      const isFound = journal.find("${root}/f", version, ["md5"]) !== undefined;
      journal.add("${root}/f", { ...version, sums: { md5: "0" } });
      performance.now = () => 1e9;
      journal.close(false);
      console.log(JSON.stringify({ began: journal.began, isFound }));`;
    return Bun.spawn([process.execPath, "-e", source], { env: { XDG_STATE_HOME: state } }).stdout.json();
  }

  test("began when the first run did, and one that starts afresh does not", async () => {
    const { began } = await interruptedRun(true);
    for (let again = 0; again < 2; again++)
      expect(await interruptedRun(true)).toEqual({ began, isFound: true });
    const fresh = await interruptedRun(false);
    expect([fresh.began > began, (await interruptedRun(true)).began]).toEqual([true, fresh.began]);
  });

  test("is not used in the form of the first releases, which knew neither medium nor age", async () => {
    const { began } = await interruptedRun(false);
    const path = `${state}/dirlog/${readdirSync(`${state}/dirlog`)[0]}`;
    const text = lines(read(path))
      .at(-1)
      .slice(9)
      .replace(/,"medium":"\w*"/, "");
    writeFileSync(path, `\n${checkOf(text)} ${text}\n`);
    const next = await interruptedRun(true);
    expect([next.isFound, next.began > began]).toEqual([false, true]);
  });
});
