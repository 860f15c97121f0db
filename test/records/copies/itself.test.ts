// The ways in which a file could pass for its own copy. Each case has a twin in which a real copy is accepted.
import { describe, expect, test } from "bun:test";
import { CAN_MOUNT, withMounts } from "../../support/faults.ts";
import { HAS_FUSE, onMount } from "../../support/fuse.ts";
import { dirlog, have, shell } from "../../support/run.ts";
import { tree } from "../../support/tree.ts";

const start = () =>
  tree({ "p/card/sub/a": "only here", "p/card/sub/twin": "only here", "m/": "", "n/": "", "real/": "" });
const SAVE = "-a --hash --no-log-file --save";
const OLD_FORMAT = `sed -i -e '1s/,"folder":{[^}]*}//' -e 's/"checksum":"[0-9a-f]*"/"checksum":null/'`;

/** Shows `p/card` at `m` with other ctimes. bindfs takes the name only if the path of its source has a comma. */
const namedMirror = (name) => `touch -d 2001-01-01 p/card/sub/*; mkdir a,b; mount --bind p/card a,b
  bindfs --ctime-from-mtime -o fsname=${name} a,b m`;

/** Asks for `a` alone, so that its twin is a file of the folder that the selection leaves out. */
function expectNoCopy(runner, setUp, question, cleanUp = "") {
  const ask = `$D ${question} --no-log-file -1`;
  const script = `R=$PWD; trap 'cd $R; ${cleanUp}' EXIT; set -e; { ${setUp}; } >/dev/null; set +e
    ${ask} -g a | sed 's,.*/,,'; echo \${PIPESTATUS[0]}; ${ask} >/dev/null; echo $?
    echo -n 'only here' > $R/real/z; ${ask} --not-in $R/real -g a; echo $?`;
  const { lines, err } = runner(script, { cwd: start() });
  expect([lines, err]).toEqual([["a", "3", "3", "0"], err]);
}

test.each([
  ["the same folder", ":", "p/card --not-in p/card"],
  ["a link to the folder", "ln -s p/card l", "p/card --not-in l"],
  ["a place that contains it", ":", "p/card --not-in p"],
  ["a place inside it", ":", "p/card --not-in p/card/sub"],
  ["symbolic links", "ln -s ../p/card/sub/a m/a; ln -s ../p/card m/d", "p/card --not-in m --follow"],
  ["the target of a followed link", "ln -s ../p/card m/d; rm p/card/sub/twin", "m --follow --not-in p"],
  ["hard links", "cp -al p/card m", "p/card --not-in m"],
  ["an archive in the folder", "tar cf t p; mv t p/card", "p/card -I t --not-in p/card/t"],
  ["an archive in the folder, on stdin", "tar cf t p; mv t p/card", "p/card -I t --not-in - <p/card/t"],
  ["a link in an archive", "ln -s ../p/card/sub/a m/a; tar cf t m", "p/card --not-in t"],
  ["its snapshot", `$D p/card ${SAVE} s`, "p/card --not-in s"],
  ["its snapshot, piped", `$D p/card ${SAVE} s`, "p/card --not-in - <s"],
  ["its parent's snapshot", `$D p ${SAVE} s`, "p/card --not-in s"],
  ["a subfolder's snapshot", `$D p/card/sub ${SAVE} s`, "p/card --not-in s"],
  ["its snapshot, after a rename", `$D p/card ${SAVE} s; mv p/card q`, "q --not-in s"],
  [
    "its parent's snapshot, after a rename",
    `$D p ${SAVE} s; mv p/card p/q; touch p/q/sub/*`,
    "p/q --not-in s",
  ],
  [
    "its parent's snapshot, after both were renamed",
    `$D p ${SAVE} s; mv p/card p/q; mv p o`,
    "o/q --not-in s",
  ],
  [
    "its former parent's snapshot",
    `touch -d 2001-01-01 p/card/sub/twin; $D p ${SAVE} s; mv p/card q`,
    "q --not-in s",
  ],
  ["a subfolder's snapshot, after a rename", `$D p/card/sub ${SAVE} s; mv p/card q`, "q --not-in s"],
  ["a snapshot of hard links", `cp -al p/card m; $D m ${SAVE} s`, "p/card --not-in s"],
  [
    "a snapshot that followed a link",
    `ln -s ../p/card m/d; $D m --follow ${SAVE} s; rm -r m`,
    "p/card --not-in s",
  ],
  [
    "an older snapshot in the folder",
    `$D p/card ${SAVE} p/card/s; ${OLD_FORMAT} p/card/s`,
    "p/card -I s --not-in p/card/s",
  ],
  [
    "the folder that an older snapshot lies in",
    `$D p/card ${SAVE} p/card/s; ${OLD_FORMAT} p/card/s; mv p/card/sub p/card/moved`,
    "--from p/card/s --not-in p",
  ],
  [
    "a list without its prefix, from another folder",
    "(cd p; sha256sum card/sub/* > l); cd m",
    "../p/card --not-in ../p/l --strip-prefix card",
  ],
  ["a list in the folder", "(cd p/card; sha256sum sub/* > l)", "p/card -I l --not-in p/card/l"],
  ["a list in its parent", "(cd p; md5sum card/sub/* > l)", "p/card --not-in p/l"],
  ["a list with paths from here", "sha1sum p/card/sub/* > m/l", "p/card --not-in m/l"],
  ["a list with absolute paths", "sha256sum $PWD/p/card/sub/* > m/l", "p/card --not-in m/l"],
  ["a list of links", "ln -s ../p/card/sub/a m/x; (cd m; sha256sum x > l)", "p/card --not-in m/l"],
  ["a snapshot's own folder", `$D p/card ${SAVE} s`, "--from s --not-in p"],
  ["a snapshot's own folder, after a rename", `$D p/card ${SAVE} s; mv p/card m/q`, "--from s --not-in m"],
  ["hard links into a snapshot's folder", `$D p/card ${SAVE} s; cp -al p/card m`, "--from s --not-in m"],
  [
    "a second snapshot of a folder that has gone",
    `$D p/card ${SAVE} s; mv p/card q; $D q ${SAVE} t; rm -r q`,
    "--from s --not-in t",
  ],
  ["an archive itself", "tar cf t p", "--from t --not-in ./t"],
])("%s is no copy", (_, setUp, question) => expectNoCopy(shell, setUp, question));

describe.if(CAN_MOUNT)("among mounts", () => {
  test.each([
    ["a bind mount", "mount --bind p/card m", "p/card --not-in m"],
    ["a bind mount of a subfolder", "mkdir m/x; mount --bind p/card/sub m/x", "p/card --not-in m"],
    ["a bind mount of a file", "touch m/x; mount --bind p/card/sub/twin m/x", "p/card --not-in m"],
    ["the folder behind a bind mount", "mount --bind p/card m", "m --not-in p"],
    [
      "a file system inside the folder",
      "mount -t tmpfs x m; cp p/card/sub/a m/b; mkdir p/card/x; mount --bind m p/card/x",
      "p/card --not-in m",
    ],
    ["an overlay", "mount -t overlay x -o lowerdir=$PWD/p/card:$PWD/n m", "p/card --not-in m"],
    [
      "its snapshot, from another mount point",
      `mount -t tmpfs x m; mv p/card m; $D m ${SAVE} s; mount --bind m n; umount m`,
      "n/card --not-in s",
    ],
    [
      "a snapshot that entered its mount",
      `mkdir m/x; mount --bind p/card m/x; $D m ${SAVE} s`,
      "p/card --not-in s",
    ],
  ])("%s is no copy", (_, setUp, question) => expectNoCopy(withMounts, setUp, question));

  test.if(have("mkfs.ext4"))("a disk image in the folder is no copy", () => {
    const setUp = "mkfs.ext4 -q -d p/card/sub p/card/i 2M; mount -o loop p/card/i m";
    expectNoCopy(withMounts, setUp, "p/card -I i --not-in m", "umount m");
  });

  test.if(HAS_FUSE && have("bindfs")).each([
    ["bindfs", "bindfs p/card m", "p/card --not-in m"],
    ["bindfs with other times", "bindfs --ctime-from-mtime p m; chmod 600 p/card/sub/*", "p/card --not-in m"],
    ["bindfs under another name", "bindfs -o fsname=pool p m", "p/card --not-in m"],
    [
      "a mirror with rclone's name for a local folder",
      namedMirror(":local:$PWD/p/card"),
      "p/card --not-in m",
    ],
    ["a mirror with the name of a remote", namedMirror("pool:$PWD/p/card"), "p/card --not-in m"],
    [
      "hard links behind a mirror with other times",
      "touch -d 2001-01-01 p/card/sub/*; cp -al p/card n; bindfs --ctime-from-mtime n m",
      "p/card --not-in m",
    ],
    ["the folder behind bindfs", "bindfs p/card m", "m --not-in p"],
    ["a snapshot through bindfs", `bindfs p m; $D m/card ${SAVE} s; umount m`, "p/card --not-in s"],
  ])("%s is no copy", (_, setUp, question) => expectNoCopy(withMounts, setUp, question, "umount -q m"));

  test("under --one-file-system, a disk that is mounted inside the folder holds copies", () => {
    const script =
      "mkdir p/card/x; mount -t tmpfs x p/card/x; cp p/card/sub/a p/card/x; $D p/card --not-in p/card/x --one-file-system";
    expect(withMounts(script, { cwd: start() })).toMatchObject({ code: 0, err: "" });
  });

  test.if(HAS_FUSE && have("bindfs")).each(["$PWD/p/card", ":local:$PWD/p/card", "pool:$PWD/p/card"])(
    "a file that a mirror shows with other times is no duplicate, and a copy behind it is one: %j",
    (name) => {
      const script = `${namedMirror(name)}; $D p/card m --duplicates -1 --no-log-file; umount m`;
      expect(withMounts(script, { cwd: start() }).lines).toEqual(["p/card/sub/a", "p/card/sub/twin"]);
    },
  );

  test("a file that a bind mount shows twice is no duplicate", () => {
    const script = "rm p/card/sub/twin; mount --bind p/card m; $D . p --duplicates -1";
    expect(withMounts(script, { cwd: start() })).toMatchObject({ code: 0, out: "" });
  });
});

test.if(HAS_FUSE).each(["pool", "pool:top"])(
  "the mirror %j with inode numbers of its own is no copy, and a copy behind it is one",
  async (name) => {
    const cwd = tree({ "card/a": "a", "card/b": "b" });
    shell("sleep 0.02; mkdir shelf; cp -a card/b shelf", { cwd });
    await onMount(cwd, { inode: 7, name }, (mirror) => {
      for (const [folder, place] of [
        ["card", mirror],
        [`${mirror}/card`, cwd],
        [`${mirror}/card`, mirror],
      ])
        expect(dirlog([folder, "--not-in", place, "-1", "--no-log-file"], { cwd }).lines).toEqual(["a"]);
      const { lines } = dirlog([cwd, mirror, "--duplicates", "--only", "files", "-1", "--no-log-file"]);
      expect(lines).toEqual([`${cwd}/card/b`, `${cwd}/shelf/b`]);
    });
  },
);

test("a record that is the folder's own is named, and one that may be gets a warning", () => {
  const cwd = start();
  expect(shell(`$D p/card ${SAVE} s; $D p/card --not-in s`, { cwd }).err).toContain(
    "the snapshot s describes p/card or a part of it, so it holds no copy",
  );
  const { code, err } = shell("$D p/card -Rr --format sums > m/l; $D p/card --not-in m/l", { cwd });
  expect([code, err]).toEqual([0, expect.stringContaining("m/l does not say which folder it describes")]);
});

test("the snapshot of a copy that has left the machine is taken at its word", () => {
  const script = `cp -a p/card q; $D q ${SAVE} s; rm -r q; $D p/card --not-in s`;
  expect(shell(script, { cwd: start() })).toMatchObject({ code: 0, err: "" });
});

test.each(["p/card --not-in s", "--from s --not-in p/card", "--from s --not-in t"])(
  "an older snapshot cannot be told from that of a copy, and gets a warning: %s",
  (question) => {
    const { code, err } = shell(`$D p/card ${SAVE} s; ${OLD_FORMAT} s; cp s t; $D ${question}`, {
      cwd: start(),
    });
    expect([code, err]).toEqual([0, expect.stringContaining("does not say which folder it describes")]);
  },
);

test.each(["--from s --not-in t", "--from t --not-in s"])(
  "an archive and its snapshot count as copies, with a warning: %s",
  (question) => {
    const { code, err } = shell(`tar cf t p; $D --from t ${SAVE} s; $D ${question}`, { cwd: start() });
    expect([code, err]).toEqual([0, expect.stringContaining("s does not say which archive it describes")]);
  },
);
