// A good sum outlives an edit, every comparison knows it, and an update says when something big has happened.
import { describe, expect, test } from "bun:test";
import { CAN_MOUNT, withFault, withMounts } from "../support/faults.ts";
import { guard, oldFiles } from "../support/guarded.ts";
import { damage, file } from "../support/records.ts";
import { dirlog, have, PROJECT, shell } from "../support/run.ts";
import { count, lines, read, tree } from "../support/tree.ts";

const overwrite = (text, files = "d/f*") => `for f in ${files}; do echo ${text} $f > $f; done`;
const sumOf = (text) => Bun.SHA256.hash(text, "hex");
const QUIET = { code: 0, out: "", err: "" };

describe("after every file has been overwritten", () => {
  function attacked() {
    const folder = guard(oldFiles(24));
    return { ...folder, night: folder.script(`cp -a d backup; ${overwrite("encrypted")}; $Q`) };
  }

  test("one warning and the verdict say so, the log counts it, and the next night is quiet", () => {
    const { night, script, cwd, snapshot } = attacked();
    const { created } = JSON.parse(lines(snapshot())[0]);
    const until = new Date(Date.parse(created) + 90 * 86_400_000).toISOString().slice(0, 10);
    expect([night.code, night.out, lines(night.err)]).toEqual([
      0,
      "",
      [
        expect.stringMatching(new RegExp(`WARN .* 24 files .* in the top folder; .* kept until ${until}`)),
        expect.stringMatching(/^Checked 24 files by content against s: 24 changed \(allowed\)/),
      ],
    ]);
    expect(read(`${cwd}/d/.basic.log`)).toContain("24 changed (allowed)");
    expect(script("$Q")).toMatchObject(QUIET);
  });

  test.each([
    "$D backup --since s",
    "$D backup --since s --quick",
    "$D backup --since - < s",
    "$D --from s --since backup",
    "$D backup -a --hash --save bs > /dev/null; $D --from s --since bs",
    "$D backup -a --hash --save bs > /dev/null; $D --from bs --since s",
    "cp -r backup new; $D --from s --since new",
    "tar cf b.tar --format=posix -C backup . && $D --from b.tar --since s",
    "cp -a backup/. d; $U",
    "cp -a backup/. d; $U --budget 1B",
    "cp -r backup/. d; $U",
  ])("%s tells the rotten file of a backup from the earlier versions", (command) => {
    const { script, rows } = attacked();
    script(damage("backup/f7"));
    const found = rows(`${command} --log info --log-file log`);
    expect(found.filter((row) => row.damaged)).toEqual([
      { change: "changed", path: "f7", type: "file", damaged: true },
    ]);
    expect(found.filter((row) => row.change === "changed" && row.earlier)).toHaveLength(23);
    expect(script("cat log").out).toContain("23 files verified against an earlier version");
  });

  test("the first version outlives further attacks, and a path keeps two", () => {
    const { script, rows, snapshot } = attacked();
    script(count(4, (at) => `${overwrite(at)}; $Q`).join("; "));
    expect(snapshot().match(/"replaced":"f3"/g)).toHaveLength(2);
    expect(snapshot()).toContain(sumOf("2 d/f3\n"));
    expect(rows("$D backup --since s").filter((row) => row.earlier)).toHaveLength(24);
  });
});

test.each([
  [19, 19, undefined],
  [20, 39, "20 files"],
  [20, 40, undefined],
  [499, 1200, undefined],
  [500, 1200, "500 files .* in raw/a;"],
])("when %d of %d old files change, the warning is %p", (changed, all, warning) => {
  const { warnings } = guard(
    oldFiles(all, (at) => (at >= changed ? `rest/${at}` : `raw/${at % 3 ? "a" : "b"}/${at}`)),
  );
  expect(warnings(`${overwrite("x", "d/raw/*/*")}; $Q`)).toEqual(
    warning ? [expect.stringMatching(new RegExp(warning))] : [],
  );
});

test.each([
  ["gives them an extension", "for f in d/f*; do echo $f > $f.id-7.locked; rm $f; done", 1],
  ["follows a touch", `touch d/f*; $U; ${overwrite("x")}`, 1],
  ["is only a removal", "rm d/f*", 0],
])("a mass change that %s raises the alert, or does not", (_, attack, alerts) => {
  expect(guard(oldFiles(20)).warnings(`${attack}; $Q`)).toEqual(
    count(alerts, () => expect.stringMatching(/^20 files that had not/)),
  );
});

test("the version from before an attack comes before an older one that stood longer", () => {
  const { script, snapshot } = guard(oldFiles(24));
  script(`echo draft > d/f0; $U; ${count(3, (at) => `${overwrite(at)}; $Q`).join("; ")}`);
  expect(snapshot()).toContain(sumOf("draft\n"));
});

test.each([
  ["from tar, after its removal", "tar cf b.tar -C b .; rm d/f3; $U; tar xf b.tar -C d ./f3"],
  ["from tar, after an edit", "tar cf b.tar -C b .; echo >> d/f3; $U; tar xf b.tar -C d ./f3"],
  ["after a touch", "touch d/f3; $U; cp -a b/f3 d"],
  ["after a move that lost the times", "mv d o; cp -r o d; $U; cp -a b/f3 d"],
])("one rotten file that is restored %s is damaged", (_, restore) => {
  const { script, damaged } = guard(oldFiles(10));
  script(`cp -a d b; ${damage("b/f3")}; ${restore}`);
  expect(damaged()).toEqual(["f3"]);
});

test.each([
  ["came with an old time", "echo edit > d/f0; touch -d 2022-02-02 d/f0; $U"],
  ["came a moment before", "echo edit > d/f0; touch -d '2 hours ago' d/f0; $U"],
  ["is accepted damage", `${damage("d/f0")}; $U --accept-damage`],
])("a touched version that %s is still known by its first time", (_, edit) => {
  const { script, damaged } = guard(oldFiles(2));
  script(`${edit}; cp -a d good; cp -a d bad; printf Z 1<> bad/f0; touch -r good/f0 bad/f0; touch d/f0; $U`);
  const found = () => [damaged("$D good --since s"), damaged("$D bad --since s")];
  expect(found()).toEqual([[], ["f0"]]);
  script("echo again > d/f0; $U");
  expect(found()).toEqual([[], ["f0"]]);
});

test.each([
  ["from before damage was accepted", `cp -a d b; ${damage("d/f0")}; $U --accept-damage`, { earlier: true }],
  ["without times, from before an edit", "cp -r d b; printf edit > d/f0; $U", { earlier: true }],
  ["without times, and with a rotten file", `cp -r d b; ${damage("b/f0")}`, { damaged: true }],
])("a backup %s is judged alike on either side", (_, events, mark) => {
  const { script, rows } = guard(oldFiles(20));
  script(events);
  const expected = [{ change: "changed", path: "f0", type: "file", ...mark }];
  expect([rows("$D b --since s"), rows("$D --from s --since b")]).toEqual([expected, expected]);
});

test("an edit between two snapshots of one folder is only a change", () => {
  const { rows } = guard(oldFiles(2));
  expect(rows("cp s old; echo >> d/f0; $Q; $D --from s --since old")).toEqual([
    { change: "changed", path: "f0", type: "file" },
  ]);
});

test("an update refuses --strip-prefix for a part of its folder, and ignores any other", () => {
  const { script, snapshot } = guard(oldFiles(4, (at) => `${at % 2 ? "x" : "y"}/${at}`));
  const before = snapshot();
  expect([script("$D d/x --update s --strip-prefix ./x/"), snapshot()]).toMatchObject([
    { code: 2, err: expect.stringContaining("a save over it would lose the rest") },
    before,
  ]);
  expect(script("$U --strip-prefix d").code).toBe(0);
});

test("under --strip-prefix, only the recorded folder's ctimes suggest a writer", () => {
  const { script, warnings } = guard(oldFiles(2, (at) => `x/${at}`));
  script(`cp -a d b; ${damage("b/x/0")}; ${damage("d/x/0")}`);
  const blames = (top) => warnings(`$D ${top}/x --since s --strip-prefix x`)[0].includes("something wrote");
  expect([blames("d"), blames("b")]).toEqual([true, false]);
});

test("a rotten file in a tar is damaged also where -g takes it alone", () => {
  const { script, damaged } = guard(oldFiles(10));
  script(`${damage("d/f3")}; tar cf b.tar -C d .`);
  expect([damaged("$D --from s --since b.tar -g /f3"), damaged("$D --from b.tar --since s -g /f3")]).toEqual([
    ["f3"],
    ["f3"],
  ]);
});

test("young files that change raise no warning", () => {
  const { script } = guard(Object.fromEntries(count(30, (at) => [`f${at}`, "new"])));
  expect(script(`${overwrite("x")}; $Q`)).toMatchObject(QUIET);
});

describe("a damaged file", () => {
  test.each([
    ["an edit", "echo >> d/x/0", "x/0"],
    ["a copy that is rotten elsewhere", "printf 100X > d/x/0", "x/0"],
    ["a bad copy, after a night without it", "rm d/x/0; $U; printf 100X > d/x/0", "x/0"],
    ["a link to another file", "ln -sf 1 d/x/0", "x/0"],
    ["a broken link", "ln -sf nowhere d/x/0", "x/0"],
    ["a folder", "rm d/x/0; mkdir d/x/0", "x/0"],
    ["an edit, in a folder that is renamed", "mv d/x d/y; echo >> d/y/0", "y/0"],
  ])("that is replaced by %s gets a warning, and keeps its good sum", (_, replace, path) => {
    const { script, warnings, snapshot } = guard(oldFiles(3, (at) => `x/${at}`));
    script(`${damage("d/x/0")}; $U; ${replace}`);
    expect(warnings("$Q")).toEqual([
      expect.stringMatching(new RegExp(`^${path} was damaged .* not restored`)),
    ]);
    expect([script("$Q"), snapshot().includes(sumOf("1000"))]).toMatchObject([QUIET, true]);
  });

  test("keeps its own good sum, also if another has been filled with the same zeros", () => {
    const { script, warnings } = guard(oldFiles(2));
    const zero = (name) => `head -c 4 /dev/zero > d/${name}; touch -r b/${name} d/${name}; $U`;
    script(`cp -a d b; ${zero("f0")}; ${zero("f1")}`);
    expect(warnings("$D --from s --since b").map((text) => text.endsWith("has the good sum"))).toEqual([
      true,
      true,
    ]);
  });

  test("that is restored gets none", () => {
    const { script } = guard(oldFiles(1));
    expect(script(`cp d/f0 good; ${damage("d/f0")}; $U &> /dev/null; cp good d/f0; $Q`)).toMatchObject(QUIET);
  });

  test("that is accepted leaves its good version behind", () => {
    const { script, rows } = guard(oldFiles(1));
    script(`cp -a d backup; ${damage("d/f0")}; $U --accept-damage`);
    expect([rows("$U"), rows("$D backup --since s")]).toMatchObject([[], [{ path: "f0", earlier: true }]]);
  });

  test("is accepted with all its links, and a pattern that accepts nothing gets a warning", () => {
    const { script, warnings } = guard(oldFiles(2));
    script(`ln d/f0 d/hard; ln -s f0 d/soft; $U; ${damage("d/f0")}; $U`);
    expect(warnings("$U --accept-damage -g nosuch").at(-1)).toStartWith("no damaged file matches");
    script("$U --quick --accept-damage -g /f0");
    expect([script("$Q"), script("$D --status s").code]).toMatchObject([QUIET, 0]);
  });

  test("is read and accepted under --quick if a pattern names it", () => {
    const { script, damaged } = guard({ "a.jpg": file("1"), "b.raw": file("2") });
    script(`${damage("d/a.jpg")}; ${damage("d/b.raw")}; $U --quick --accept-damage -g '*.jpg'`);
    expect(damaged()).toEqual(["b.raw"]);
  });

  test.each([
    ["good", "has the good sum"],
    ["same", "has the same damage"],
    ["other", "does not have the good sum"],
  ])("in a snapshot in the folder's place is told from the %s backup", (backup, words) => {
    const { script, warnings } = guard(oldFiles(2));
    script(`cp -a d good; cp -a d other; echo > other/f0; ${damage("d/f0")}; cp -a d same; $U`);
    expect(warnings(`$D --from s --since ${backup} -g /f0`)).toEqual([
      expect.stringMatching(
        new RegExp(`^f0 is damaged in the folder that s records; the file in ${backup} ${words}`),
      ),
    ]);
  });
});

test.each([
  [20, "cp -r old d", ["f5"]],
  [20, "cp -r old d; mv d/x d/y", ["y/5"]],
  [20, "cp -a old d; touch d/f[0-8]", []],
  [8, "cp -r old d", []],
])("among %d files, after %s, other content of the same size is damage in %p", (files, copy, expected) => {
  const isInFolder = copy.includes("d/x");
  const { script, damaged } = guard(oldFiles(files, (at) => (isInFolder ? `x/${at}` : `f${at}`)));
  script(`mv d old; ${copy}; printf X 1<> d/${isInFolder ? "y/5" : "f5"}`);
  expect([damaged("$Q"), damaged("$Q")]).toEqual([expected, expected]);
});

describe("a version that has left its path", () => {
  test("serves any number of files", () => {
    const { script, damaged } = guard(oldFiles(2, (at) => `x/${at}`));
    script(`cp -a d/x d/y; mv d/x d/z; ${damage("d/z/0")}`);
    expect([damaged(), damaged()]).toEqual([["z/0"], ["z/0"]]);
  });

  test("is found although another file took its path while it was unreadable", () => {
    const { script, rows } = guard(oldFiles(1, () => "x/a"));
    script(
      `${damage("d/x/a")}; mv d/x d/w; chmod 0 d/w; mkdir d/x; echo other > d/x/a; chmod 666 s d/.basic.log`,
    );
    expect(script("$U", { unprivileged: true }).code).toBe(1);
    expect(rows("chmod 755 d/w; $U")).toEqual([
      { change: "changed", path: "w/a", type: "file", from: "x/a", damaged: true },
    ]);
  });

  test("is not an unrelated file whose time is only rounded to a second that many share", () => {
    const inOneSecond = (text, at) => ({ text, time: 1.6e12 + at + 101 });
    const { script, damaged } = guard(
      Object.fromEntries(count(10, (at) => [`x/${at}`, inOneSecond(`${at}`, at)])),
    );
    script("rm d/x/0; mkdir d/y; printf X > d/y/0; touch -d @1600000000 d/x/* d/y/0");
    expect(damaged()).toEqual([]);
  });

  const packaged = (text) => ({ text, time: "1985-10-26T08:15:00Z" });
  const PACKAGES = {
    ...Object.fromEntries(count(9, (at) => [`lib/${at}`, packaged(`${at}`)])),
    ...{
      "a/package.json": packaged("aaa"),
      "a/LICENSE": packaged("MIT"),
      "a/index.js": packaged("1"),
      "a/README": packaged("2"),
    },
  };

  test("with a common time is not an unrelated file", () => {
    const { script, damaged } = guard(PACKAGES);
    script(
      "mv d/a d/b; cd d/b; printf bbb > package.json; echo new | tee index.js > README; touch -r LICENSE *",
    );
    expect(damaged()).toEqual([]);
  });

  test.each(["$U", "$U --budget 100%"])("with a common time follows its neighbours under %s", (command) => {
    const { script, damaged } = guard(PACKAGES);
    script(`mv d/a d/b; ${damage("d/b/package.json")}`);
    expect(damaged(command)).toEqual(["b/package.json"]);
  });
});

test("a file does not move into a link", () => {
  const cwd = tree({ "A/f": "data", "B/g": { link: "../A/f" } });
  shell("$D A --hash --save s", { cwd });
  for (const original of ["A", "s"])
    expect(dirlog(["B", "--since", original, "--allow", "added,moved"], { cwd })).toMatchObject({
      code: 3,
      lines: ["REMOVED:", "f"],
    });
});

test.each([
  ["back to the original", "../A", ["REMOVED:", "f"]],
  ["to a copy", "../C", []],
])("under --follow, a file moves into a linked folder unless that leads %s", (_, link, lines) => {
  const cwd = tree({ "A/f": "data", "C/f": "data", "B/l": { link } });
  expect(dirlog(["B", "--since", "A", "--follow", "--allow", "added,moved"], { cwd }).lines).toEqual(lines);
});

describe("under a budget", () => {
  test.if(have("strace"))("all hard links to a rotten file are named at once, and it is read once", () => {
    const { script, damaged } = guard(oldFiles(30));
    script(`mkdir d/x d/z; ln d/f0 d/f55; ln d/f0 d/x/l; ln d/f0 d/z/l; $U; ${damage("d/f0")}`);
    expect(damaged("$U --budget 10%")).toEqual(["f0", "f55", "x/l", "z/l"]);
    // With a file for each thread, strace never splits a call into two lines.
    const opens = script(
      "strace -ff -o trace -e trace=openat $U >&2; grep -E '/(f0|f55|l)\", .* = [0-9]' trace.*",
    ).lines;
    expect(opens).toHaveLength(1);
  });

  test.each([
    ["their own times", oldFiles(20, (at) => `x/${at}`)],
    ["one time", Object.fromEntries(count(20, (at) => [`x/${at}/f`, file(`${1000 + at}`)]))],
  ])(
    "files of a renamed folder with %s inherit their sums and turns, and --quick reads them",
    (_, entries) => {
      const { script, damaged } = guard(entries);
      const last = Object.keys(entries).sort().at(-1).slice(2);
      const { out, err } = script(`${damage(`d/x/${last}`)}; mv d/x d/y; cp s first; $U --budget 10%`);
      expect([out, err]).toEqual([
        "MOVED:\nx/ -> y/ (20 files)\n",
        expect.stringContaining("Verified 2 files (8 B)"),
      ]);
      expect([damaged("$U --budget 80%"), damaged("$U --budget 10%")]).toEqual([[], [`y/${last}`]]);
      expect(damaged("cp first s; $U --quick")).toEqual([`y/${last}`]);
    },
  );

  test("two files of one size and time that swap their names have moved", () => {
    const { script } = guard({ a: file("1"), m: file("2"), z: file("3") });
    expect(script("cd d; mv a t; mv z a; mv t z; cd ..; $U --budget 1B").lines).toEqual([
      "MOVED:",
      "z -> a",
      "a -> z",
    ]);
  });

  test.each(["cp -a", "cp -al"])("the copy that %s makes of unnoticed rot is not taken for good", (copy) => {
    const { script, damaged } = guard(oldFiles(3, (at) => `x/${at}`));
    script(`${damage("d/x/2")}; ${copy} d/x d/y`);
    expect(damaged("$U --quick")).toEqual(["x/2", "y/2"]);
  });
});

describe.if(have("faketime"))("the clock", () => {
  test.each([
    ["ten years ahead", 3650, 0, 1],
    ["100 days ahead", 100, 0, 1],
    ["in 2000", -9800, 1, 0],
  ])("a run whose clock is %s forgets nothing, and the turns go on", (_, days, warnsThen, warnsAfter) => {
    const { script, warnings, snapshot, inDays } = guard(oldFiles(10));
    const verified = () => script("tail -n 1 d/.basic.log").out.match(/Verified \d+/)[0];
    const ofClock = (options) =>
      warnings("$Q --budget 30%", options).filter((text) => text.startsWith("the clock"));
    script(`rm d/f0; $U; rm d/f1; ${damage("d/f9")}`);
    expect([ofClock(inDays(days)).length, verified()]).toEqual([warnsThen, "Verified 3"]);
    expect([ofClock().length, verified()]).toEqual([warnsAfter, "Verified 3"]);
    expect(warnings("$Q --budget 30%")).toEqual([expect.stringMatching(/^f9 is damaged/)]);
    expect(snapshot().match(/"gone":"f\d"/g)).toHaveLength(2);
  });

  test("a clock that is behind does not confirm one that was ahead", () => {
    const { script, snapshot, inDays } = guard(oldFiles(24));
    script(`${overwrite("x")}; $Q`);
    for (const days of [3650, -9800, 1]) script("$Q", inDays(days));
    expect([snapshot().match(/"replaced":"f/g)?.length, snapshot().includes("massChange")]).toEqual([
      24,
      true,
    ]);
  });

  test("the checks of a run whose clock was ahead do not become recent ones", () => {
    const { script, snapshot, inDays } = guard(oldFiles(10));
    const first = JSON.parse(lines(snapshot())[0]).created;
    script("$U", inDays(3650));
    script(`${damage("d/f0")}; $U --budget 1B`, inDays(60));
    const { damaged, oldestCheck } = JSON.parse(script("$D --status s --format json", inDays(60)).out);
    const justAfterFirst = new Date(Date.parse(first) + 1).toISOString();
    expect([damaged[0].lastGood, oldestCheck]).toEqual([justAfterFirst, justAfterFirst]);
  });

  test.if(have("strace"))(
    "a resumed update dates its findings today, and its checks when the interrupted run began",
    () => {
      const { script, inDays } = guard(oldFiles(24, (at) => `a/${at}`));
      const keeping = "XDG_STATE_HOME=$PWD/state DIRLOG_SCHEDULE=never,keepSums=always";
      script(`sleep 0.1; ${keeping} strace -f -o /dev/null -e inject=/^rename:signal=KILL $U`);
      const { err } = script(`${overwrite("x", "d/a/{0..19}")}; XDG_STATE_HOME=$PWD/state $Q`, inDays(10));
      expect(err).toContain("4 read by an earlier run");
      const { code, out } = script("$D --status s --format json", inDays(11));
      const { lastRun, oldestCheck, runs } = JSON.parse(out);
      const daysAhead = (date) => Math.round((Date.parse(date) - Date.now()) / 86_400_000) || 0;
      expect([code, ...[lastRun, runs[0].began, oldestCheck].map(daysAhead)]).toEqual([3, 10, 10, 0]);
      expect(script("$D --status s", inDays(11)).lines[0]).not.toContain("maximum age");
    },
  );

  test("a version is kept for 90 days, and goes once two runs agree that they are over", () => {
    const { script, snapshot, inDays } = guard(oldFiles(1));
    script("echo >> d/f0; $U");
    const kept = [88, 89, 91, 92].map(
      (days) => script("$U", inDays(days)) && snapshot().includes(sumOf("1000")),
    );
    expect(kept).toEqual([true, true, true, false]);
  });
});

describe("a snapshot that cannot be saved does not cost the findings", () => {
  const FOUND = /f0 is damaged.*cannot save \S+: .* not recorded\nChecked 3 files/s;

  test.if(CAN_MOUNT).each([
    ["is full", "cat /dev/zero > m/filler"],
    ["has room for the lock alone", "cat /dev/zero > m/filler; truncate -s -4096 m/filler"],
    ["has become read-only", "mount -o remount,ro m"],
  ])("if its disk %s", (_, trouble) => {
    const { cwd } = guard(oldFiles(3));
    const script = `mkdir m; mount -t tmpfs -o size=64k none m; cp s m; ${trouble} 2> /dev/null; ${damage("d/f0")}
      $D d --update m/s -1; echo $?; cmp s m/s`;
    expect(withMounts(script, { cwd })).toMatchObject({
      lines: ["f0", "1"],
      err: expect.stringMatching(FOUND),
    });
  });

  test.if(have("strace"))("if its last step fails", () => {
    const { cwd, script } = guard(oldFiles(3));
    script(damage("d/f0"));
    expect(withFault("fsync:error=EIO", undefined, ["d", "--update", "s"], { cwd })).toMatchObject({
      code: 1,
      err: expect.stringMatching(FOUND),
    });
  });

  test("or it says that nothing has been checked", () => {
    const { script } = guard(oldFiles(3));
    expect(script("$U", { unprivileged: true })).toMatchObject({
      code: 1,
      err: expect.stringContaining("nothing has been checked"),
    });
  });
});

test.if(CAN_MOUNT && have("mkfs.btrfs"))(
  "an update names once what --one-file-system keeps it out of",
  () => {
    const script = `truncate -s 120M image; mkfs.btrfs -q image > /dev/null; mount -o loop image d
    btrfs -q subvolume create d/photos; U="$D d --update s --one-file-system"; $U; $U; echo later >&2
    mkdir d/usb; mount -t tmpfs none d/usb; $U --allow added; $U; umount -R d`;
    expect(withMounts(script, { cwd: tree({ "d/": "" }) }).err.match(/\S+ is not guarded|later/g)).toEqual([
      "photos is not guarded",
      "later",
      "usb is not guarded",
    ]);
  },
);

test.each(["", "/nowhere"])("more entries than memory holds are spooled, with TMPDIR=%p", (TMPDIR) => {
  const name = (at) => `${"folder".repeat(40)}/`.repeat(14) + at;
  const { script, damaged } = guard(oldFiles(2600, name));
  script(`mv d/f* d/g; cd d/g/${`${"folder".repeat(40)}/`.repeat(13)}; ${damage("999")}`);
  expect(damaged(`TMPDIR=${TMPDIR} $U`).map((path) => path.slice(-4))).toEqual(["/999"]);
  expect(damaged(`TMPDIR=${TMPDIR} $U --quick`)).toHaveLength(1);
});

test("the released format opens whole: snapshot-v4.jsonl", () => {
  const fixture = `${PROJECT}/test/fixtures/snapshot-v4.jsonl`;
  const cwd = tree({
    "d/edited\udcff": file("first"),
    "d/rotten": file("good"),
    "d/touched": file("same"),
    "d/renamed": file("moves"),
    "d/gone": file("Went"),
  });
  const rows = dirlog(["d", "--since", fixture, "--format", "jsonl"], { cwd }).lines.map((line) =>
    JSON.parse(line),
  );
  expect(rows).toMatchObject([
    { change: "removed", path: "locked" },
    { path: "edited\ufffd", earlier: true },
    { path: "gone", damaged: true },
  ]);
  shell(`cp ${fixture} s; $D d --update s`, { cwd });
  const runsOf = (path) => JSON.parse(lines(read(path))[0]).runs;
  expect(runsOf(`${cwd}/s`).slice(0, -1)).toEqual(runsOf(fixture));
});
