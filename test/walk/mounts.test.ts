import { describe, expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { CAN_MOUNT, withMounts } from "../support/faults.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { BACKENDS, dirlog, have, PROJECT, run, sections, shell } from "../support/run.ts";
import { messages, read, tree } from "../support/tree.ts";

const MIB = "x".repeat(1024 * 1024);

/** Runs each command after the set-up, in mounts of its own. */
const after =
  (setUp, cwd, backend) =>
  (command, unprivileged = false) => {
    const drop = unprivileged ? "setpriv --reuid=65534 --regid=65534 --clear-groups" : "";
    return withMounts(`set -e; ${setUp}; DIRLOG_BACKEND=${backend} ${drop} ${command}`, { cwd });
  };

/** The size on the first line of a tree, or of du's output. */
const totalOf = ({ lines }) => Number(/[\d,]+/.exec(lines[0])[0].replaceAll(",", ""));
const TOTAL = "-T --total-size --bytes --no-log-file";

/** What `areSameFolder` says of each pair. */
const sameFolders = (pairs) => [
  process.execPath,
  "-e",
  `import { areSameFolder } from "${PROJECT}/src/fs/same-folder.ts";
  for (const [a, b] of ${JSON.stringify(pairs)}) console.log(String(areSameFolder(a, b)));`,
];

describe.each(BACKENDS)("on the %s back end", (backend) => {
  describe.if(CAN_MOUNT && HAS_FUSE)("a dead mount", () => {
    const cwd = tree({ "d/f": "abc", "d/sub/dead mount/": "", "d/link": { link: "sub/dead mount/x" } });
    const mount = 'mount -i -t fuse -o fd=3,rootmode=40000,user_id=0,group_id=0 none "d/sub/dead mount"';
    const dead = after(`${mount} 3<>/dev/fuse`, cwd, backend);

    test.each(["-R", "-lR", "-R --hash", "-R --format jsonl", "-T --count", "-R --total-size --disk-usage"])(
      "is listed, and is no error, under --one-file-system %s",
      (flags) => {
        const { code, out, err } = dead(`$D d --one-file-system --others ${flags}`);
        expect([code, err, out]).toEqual([0, "", expect.stringContaining("dead mount")]);
      },
    );

    test("keeps no snapshot from being saved and checked", () => {
      const snapshot = `${tree()}/s`;
      expect(dead(`$D d --one-file-system -I link --hash --save ${snapshot}`).code).toBe(0);
      expect(read(snapshot)).toContain('"path":"sub/dead mount"');
      expect(dead(`$D d --since ${snapshot} --save ${snapshot}`)).toMatchObject({ code: 0, out: "" });
    });

    test("is an error where it is to be entered", () => {
      const { code, err } = dead("$D d -R --others");
      expect([code, messages(err)]).toEqual([1, [expect.stringMatching(/dead mount.*not connected/)]]);
    });
  });

  test.if(CAN_MOUNT)("a private folder is an error under --one-file-system only on the same one", () => {
    const cwd = tree({ "d/other/": "", "d/bound/": "", "private/": "" });
    chmodSync(`${cwd}/private`, 0);
    const setUp = "mount -t tmpfs -o mode=0 none d/other; mount --bind private d/bound";
    const { code, err } = after(setUp, cwd, backend)("$D d -lR --one-file-system --no-log-file", true);
    expect([code, messages(err)]).toEqual([1, ["cannot read the folder bound: permission denied"]]);
  });

  describe("a link into a private folder", () => {
    const outside = tree({ "private/secret": "12345" });
    chmodSync(`${outside}/private`, 0);
    const root = tree({ f: "abc", link: { link: `${outside}/private/secret` } });
    const list = (flags) =>
      dirlog([root, "--no-log-file", ...flags.split(" ")], { backend, unprivileged: true });

    test("is left out of a listing with a warning, or shown among the others", () => {
      const { code, lines, err } = list("-R");
      expect([code, lines, messages(err)]).toEqual([
        0,
        sections(["f"]),
        ["link is left out, as it is a link whose target is out of reach: permission denied"],
      ]);
      expect(list("-R --others")).toMatchObject({ code: 0, err: "", out: expect.stringContaining("link") });
      expect(list("-R -I link").err).toBe("");
    });

    test("adds to a total what it adds to du's", () => {
      const du = run(["du", "-sk", root], { unprivileged: true });
      const ours = list(`${TOTAL} --disk-usage`);
      expect([ours.code, Math.ceil(totalOf(ours) / 1024)]).toEqual([du.code, totalOf(du)]);
    });

    test("is saved as a link, unless it is to be followed", () => {
      const snapshot = `${tree()}/s`;
      expect(list(`--follow --save ${snapshot}`).code).toBe(1);
      expect(list(`--hash --save ${snapshot}`)).toMatchObject({ code: 0, err: "" });
      expect(read(snapshot)).toContain("private/secret");
      expect(list(`--since ${snapshot}`)).toMatchObject({ code: 0, out: "" });
    });

    test("is an error where links are to be followed", () => {
      const { code, err } = list("-R --follow");
      expect([code, messages(err)]).toEqual([1, ["cannot follow the link link: permission denied"]]);
    });
  });

  test.if(CAN_MOUNT).each([
    ["a folder below itself", "mount --bind d d/sub/m"],
    ["a subfolder below itself", "mount --bind d/sub d/sub/m"],
    ["the folder above the top", "mount --bind . d/sub/m"],
    ["a folder beside itself", "mount --bind d/other d/sub/m"],
    ["a file of another file system", "mount -t tmpfs none t; cp d/f t; mount --bind t/f d/other/h"],
  ])("a bind mount of %s counts as in du", (_, setUp) => {
    const cwd = tree({ "d/f": MIB, "d/sub/g": MIB, "d/sub/m/": "", "d/other/h": MIB, "t/": "" });
    const bound = after(setUp, cwd, backend);
    for (const flag of ["--one-file-system", ""]) {
      const ours = bound(`$D d ${TOTAL} --disk-usage ${flag}`);
      expect([ours.code, totalOf(ours)]).toEqual([0, totalOf(bound(`du -sB1 ${flag} d`))]);
    }
  });
});

test.if(CAN_MOUNT)("links and bind mounts lead to the same folder, and nothing else does", () => {
  const cwd = tree({ "a b/sub/": "", "bound/": "", "other/sub/": "", link: { link: "a b" } });
  const pairs = [
    ["a b", "link"],
    ["a b", "bound"],
    ["link/sub", "bound/sub"],
    ["a b", "other"],
    ["a b", "bound/sub"],
    ["a b", "missing"],
  ];
  const script = 'mount --bind "a b" bound; exec "$@"';
  expect(run(["unshare", "-m", "bash", "-c", script, "-", ...sameFolders(pairs)], { cwd }).lines).toEqual(
    [true, true, true, false, false, false].map(String),
  );
});

const HAS_BTRFS = HAS_FUSE && have("mkfs.btrfs", "btrfs") && read("/proc/filesystems").includes("btrfs");

/** Calls `use` with a btrfs volume, and with a FUSE mirror of it. `copy` is a snapshot of the subvolume `a`. */
async function onSubvolumes(use) {
  const cwd = tree({ "top/": "" });
  const setUp = `truncate -s 128M image; mkfs.btrfs -q image; mount -o loop image top; cd top
    btrfs subvolume create a; printf 12345 > a/f; ln a/f a/hard; printf 123 > a/single; ln -s ../a/single a/link
    btrfs subvolume snapshot a copy; mkdir plain; btrfs subvolume create plain/b; btrfs subvolume create plain/b/c
    printf 1 > plain/b/c/g; ln -s .. plain/b/c/up`;
  try {
    expect(shell(`set -e; ${setUp}`, { cwd }).code).toBe(0);
    await onMount(`${cwd}/top`, {}, (mirror) => use(`${cwd}/top`, mirror));
  } finally {
    shell("umount -l top", { cwd });
  }
}

describe.if(HAS_BTRFS)("btrfs subvolumes behind one FUSE mount", () => {
  test.each(BACKENDS)("are listed and added up as they are without it (%s)", (backend) =>
    onSubvolumes((direct, mirror) => {
      expect(shell("stat -c %d:%i . a copy plain/b | uniq | wc -l", { cwd: mirror }).lines).toEqual(["1"]);
      const all = ["-R --follow", TOTAL, `${TOTAL} --follow`, "-R --summary", "--top 9 --summary --follow"];
      for (const flags of all) {
        const [ours, right] = [mirror, direct].map((cwd) =>
          dirlog([...flags.split(" "), "--no-log-file"], { cwd, backend }),
        );
        expect([ours.code, ours.out, messages(ours.err)]).toEqual([0, right.out, messages(right.err)]);
      }
      const saved = dirlog([mirror, "--follow", "--no-log-file", "--save", `${tree()}/s`], { backend });
      expect([saved.code, saved.out, saved.err.match(/a cycle/g)]).toEqual([
        0,
        expect.stringContaining("9 files"),
        ["a cycle"],
      ]);
    }),
  );

  test("do not hide a file that has the inode number of a redirected stream", () =>
    onSubvolumes((direct, cwd) => {
      shell("printf 123 | sha256sum | sed s/-/single/ > a/list; btrfs subvolume snapshot a later", {
        cwd: direct,
      });
      const check = (folder) =>
        shell(`$D ${folder} -g list -g single --since - --no-log-file < a/list`, { cwd }).out;
      expect([check("a"), check("later")]).toEqual(["", "ADDED:\nlist\n"]);
    }));

  test("are not the same folder, even as snapshots of each other", () =>
    onSubvolumes((_, cwd) => {
      const pairs = [
        ["a", "copy"],
        ["a", "plain/b"],
        ["plain/b", "plain/b/c/up"],
      ];
      expect(run(sameFolders(pairs), { cwd }).lines).toEqual(["false", "false", "true"]);
    }));
});
