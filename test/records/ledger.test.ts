// A good sum leaves a snapshot only 90 days after it has ceased to be current, or when later edits crowd it out.
// Each test looks at the run after the one that went wrong.
import { describe, expect, test } from "bun:test";
import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { CAN_MOUNT, start, until, withMounts } from "../support/faults.ts";
import { damage, file, rewrite, saved } from "../support/records.ts";
import { dirlog, have, PROJECT, shell } from "../support/run.ts";
import { onTerminal } from "../support/terminal.ts";
import { add, count, lines, messages, read, tree } from "../support/tree.ts";

const U = "$D --since $S --save $S";
const other = (text, day = "02") => ({ text, time: `2026-03-${day}T00:00:00.750Z` });
const empty = (path) => `touch -r ${path} t; : > ${path}; touch -r t ${path}`;

function guarded(entries = { "x/a": file("aaaa"), "x/b": other("bbbb"), top: other("t", "03") }) {
  const folder = saved(entries, ["--hash"]);
  const script = (text) => shell(text, { cwd: folder.cwd, env: { S: folder.snapshot } });
  const rows = (command = "$D --since $S") =>
    script(`${command} --format jsonl`).lines.map((line) => Object.values(JSON.parse(line)).join(" "));
  return { ...folder, script, rows };
}

describe("a file that has been away", () => {
  test("it is removed once, then added, and one that has rotted meanwhile is damaged", () => {
    const { script, rows } = guarded();
    script("mv x $S.away; mkdir x");
    expect([rows(U), rows(U)]).toEqual([["removed x/a file", "removed x/b file"], []]);
    script(`mv $S.away/* x; ${damage("x/a")}`);
    expect(rows(`${U} --quick`)).toEqual(["added x/b file", "changed x/a file true"]);
    expect(rows()).toEqual(["changed x/a file true"]);
  });

  test.each([
    ["in place", "mv $S.away x", "changed x/a file true"],
    ["elsewhere", "mv $S.away y", "changed y/a file x/a true"],
    ["with a new time", "cp -r $S.away x", "changed x/a file true"],
  ])("known damage comes back with it %s", (_, back, row) => {
    const { script, rows, snapshot } = guarded();
    script(`cp -p x/a $S.good; ${damage("x/a")}; ${U}; mv x $S.away; ${U}; ${U}; ${back}`);
    expect(rows(U)).toContain(row);
    script("cp -p $S.good [xy]/a");
    expect([rows(U), read(snapshot).includes("damaged")]).toEqual([[], false]);
  });

  test.each([
    ["sound", "true"],
    ["rotten", damage("x/a")],
  ])("a %s one that returns to the path of another is no edit of that one", (_, rot) => {
    const { script, rows } = guarded({ "x/a": file("aaaa"), "y/a": other("bbbb") });
    script(`mv y $S.second; ${U}; mv x $S.first; mv $S.second x; ${rot}; ${U}`);
    script(`mv $S.first z; ${damage("z/a")}`);
    expect(rows(U)).toContain("changed z/a file x/a true");
  });

  test("an emptied one is followed although another empty file has taken its path", () => {
    const { script, rows } = guarded();
    script(`${empty("x/a")}; ${U}; mv x y; mkdir x; touch x/a; ${U}`);
    expect(rows()).toContain("changed y/a file true");
  });

  test.each([
    [
      "comes back unreadable",
      [empty("d/x/a"), "mv d/x .", "mv x d; chmod 0 d/x/a", "chmod 644 d/x/a"],
      "x/a",
    ],
    [
      "leaves its path to an unreadable one",
      [damage("d/x/a"), "mv d/x d/z; mv d/y d/x; chmod 0 d/x/a", "chmod 644 d/x/a"],
      "z/a",
    ],
    [
      "was unreadable when it moved",
      ["mv d/x d/z; chmod 0 d/z/a", `chmod 644 d/z/a; ${empty("d/z/a")}`, "true"],
      "z/a",
    ],
  ])("a damaged one that %s keeps its good sum", (_, nights, path) => {
    const cwd = tree({ "d/x/a": file("aaaa"), "d/y/a": other("bbbb") });
    const results = ["true", ...nights].map((script) => {
      shell(script, { cwd });
      return dirlog(["d", "--update=s", "--no-log-file", "--allow=added,changed,moved", "-1"], {
        cwd,
        unprivileged: true,
      });
    });
    expect(results.at(-1)).toMatchObject({ code: 3, lines: [path] });
  });

  test("a file that is known to have been emptied keeps its good sum under a new name", () => {
    const { script, rows } = guarded();
    script(`cp -p x/a $S.a; : > x/a; touch -r $S.a x/a; ${U}; mv x/a c; ${U}`);
    expect(rows()).toEqual(["changed c file true"]);
  });

  test("a new empty file is not one that was emptied and has gone", () => {
    const { script, rows } = guarded();
    script(`cp -p x/a $S.a; : > x/a; touch -r $S.a x/a; ${U}; rm x/a; ${U}; touch a`);
    expect(rows(U)).toEqual(["added a file"]);
  });

  test("a snapshot remembers it in a line without a path, which a new file lacks", () => {
    const { script, snapshot } = guarded();
    script(`rm x/a; ${U}; $D --hash --save $S.new`);
    expect(JSON.parse(lines(read(snapshot)).at(-2))).toMatchObject({ gone: "x/a", size: 4 });
    expect(script("$D --from $S -R1").lines).toEqual(["top", "x", "x/b"]);
    expect(read(`${snapshot}.new`)).not.toContain("x/a");
  });

  test.each([
    [89, true],
    [91, false],
  ])("after %d days it is still remembered: %p", (days, isKept) => {
    const { script, snapshot } = guarded();
    script(`rm x/a; ${U}`);
    const since = new Date(Date.now() - days * 86_400_000).toISOString();
    rewrite(snapshot, (text) => text.replace(/"since":"[^"]+"/, `"since":"${since}"`));
    expect([script(U).code, read(snapshot).includes("x/a")]).toEqual([0, isKept]);
  });
});

describe.if(CAN_MOUNT)("a disk that is not mounted", () => {
  const MOUNTS = { "a file system": "mount -t tmpfs none $M", "a bind mount": "mount --bind elsewhere $M" };
  const cases = Object.keys(MOUNTS).flatMap((kind) => ["d", "d/sub dir"].map((place) => [kind, place]));

  test.each(cases)("%s at %s is an error, and its entries stay", (kind, place) => {
    const cwd = tree({ "d/sub dir/": "", "elsewhere/": "" });
    const script = `IFS=; M='${place}'; [ $M = d ] && rmdir d/*; ${MOUNTS[kind]}; echo 1 > $M/f
      $D d --hash --save s > /dev/null; cp s first; umount $M
      $D d --since s; echo $?; $D d --since s --save s; echo $?; $D d --hash --save s; echo $?; cmp s first
      $D d --update s; echo $?; $D d --update s; echo $?; $D --from s -R1 --only files`;
    const { lines, err } = withMounts(script, { cwd });
    expect(lines).toEqual(["1", "1", "1", "1", "1", place === "d" ? "f" : "sub dir/f"]);
    expect(messages(err).filter((text) => text.includes("is it mounted?"))).toHaveLength(5);
  });

  test("a mount inside it does not make it seem in use, and no hidden mount is named", () => {
    const script = `mount -t tmpfs none d/m; mkdir d/m/n; mount -t tmpfs none d/m/n; mount -t tmpfs none d/.secret
      echo 1 > d/m/a; $D d --no-all --hash --save s > /dev/null; umount -R d/m; mkdir d/m/n; $D d --since s; echo $?; grep -c secret s`;
    expect(withMounts(script, { cwd: tree({ "d/m/": "", "d/.secret/": "" }) }).lines).toEqual(["1", "0"]);
  });

  test("a mount that was emptied, or a mount point that was removed, is an ordinary removal", () => {
    const script = `mount -t tmpfs none d/m; echo 1 > d/m/f; $D d --hash --save s > /dev/null; rm d/m/f
      $D d --since s -1; echo $?; umount d/m; rmdir d/m; $D d --since s -1; echo $?`;
    expect(withMounts(script, { cwd: tree({ "d/m/": "" }) }).lines).toEqual(["m/f", "3", "m", "m/f", "3"]);
  });
});

describe("damage that no run has seen yet", () => {
  test.each([
    "cp -a . $S.copy; $D --since $S.copy --hash --save $S",
    "$D --hash --save $S.other; $D --since $S.other --save $S",
    "sha256sum top x/* > $S.sums; $D --since $S.sums --save $S",
    "$D --hash --save $S -I x; $D --hash --save $S",
    "$D --save $S; $D --save $S; $D --hash --save $S",
    "$D --save $S; $D --update $S",
    "$D --save $S; mv x y; $D --save $S; mv y x; $D --hash --save $S",
    "mv x $S.x; $D --algorithm md5 --save $S; $D --hash --save $S; mv $S.x x; $D --hash --save $S",
    "sed -i 2s/./X/ $S; $D --hash --save $S",
    "$D --since $S --save $S.next; rm $S; $D --since $S.next --save $S",
  ])("it is still found after %s", (saves) => {
    const { script, rows } = guarded();
    script(`${damage("x/a")}; ${saves}`);
    expect(rows()).toEqual(["changed x/a file true"]);
  });

  test("a snapshot of a rotten copy does not spoil the good sum of a sound file", () => {
    const { script, rows } = guarded();
    script(
      `cp -a . $S.copy; ${damage("$S.copy/x/a")}; $D $S.copy --hash --save $S.bad; $D --since $S.bad --save $S`,
    );
    expect(rows()).toEqual([]);
  });

  test.each([
    ["mv x y", "y/a"],
    ["mv x/a .", "a"],
    ["mv x old; mkdir x; echo new > x/a", "old/a"],
    ["cp -a x/b x/c; mv x y; : > y/a; touch -d 2026-03-01T00:00:00.25Z y/a", "y/a"],
  ])("after %s, the file with its name and time is that file", (moves, path) => {
    const { script, rows } = guarded();
    script(`${damage("x/a")}; ${moves}`);
    expect(rows(`${U} --quick`).filter((row) => row.endsWith("true"))).toEqual([
      `changed ${path} file x/a true`,
    ]);
    expect(rows()).toEqual([`changed ${path} file true`]);
  });

  test("under a new name it cannot be told from a new file, and its good sum is remembered", () => {
    const { script, rows, snapshot } = guarded();
    script(`${damage("x/a")}; mv x/a x/c`);
    expect([rows(U), read(snapshot).includes('"gone":"x/a"')]).toEqual([
      ["added x/c file", "removed x/a file"],
      true,
    ]);
  });
});

test.each([
  [0, true],
  [4096, true],
  [8192, true],
  [4097, false],
  [12_288, false],
])("a file of 10,000 bytes that has %d under its old time is damaged: %p", (size, isDamage) => {
  const { script, rows } = guarded({ f: file("x".repeat(10_000)) });
  script(`cp -p f $S.f; truncate -s ${size} f; touch -r $S.f f`);
  const row = `changed f file${isDamage ? " true" : ""}`;
  expect([rows(`${U} --quick`), rows(U), rows()]).toEqual([
    [row],
    ...count(2, () => (isDamage ? [row] : [])),
  ]);
  script("cp -p $S.f f");
  expect(rows(U)).toEqual(isDamage ? [] : ["changed f file true"]);
});

test.each([
  ["rounded", "2026-03-01T00:00:02Z"],
  ["shifted by an hour", "2026-03-01T01:00:00.25Z"],
])("where all times are %s, damage is damage wherever the file comes", (_, time) => {
  const { script, rows } = guarded(
    Object.fromEntries(count(12, (at) => [`f${at + 10}`, file(`${at + 10}`)])),
  );
  script(`${damage("f10")}; ${damage("f21")}; touch -d ${time} *`);
  for (const command of [U, U])
    expect(rows(command)).toEqual(["changed f10 file true", "changed f21 file true"]);
});

test.each([
  `${U} --accept-damage -g a`,
  `${U} --accept-damage -I b`,
  "$D --update $S --accept-damage -g x/a",
])("%s accepts only that damage", (command) => {
  const { script, rows } = guarded();
  expect(script(`${damage("x/a")}; ${damage("x/b")}; ${command}`).err).not.toContain("ignoring");
  expect(rows()).toEqual(["changed x/b file true"]);
});

test("of two runs that overlap, the one that began with the older snapshot saves nothing", async () => {
  // Its long report holds the first run up until it is read.
  const { cwd, snapshot, script } = guarded();
  script("for i in $(seq 3000); do : > x/$i-$(printf %0200d 0); done");
  const first = start(["--since", snapshot, "--save", snapshot], { cwd });
  await until(() => readdirSync(dirname(snapshot)).length > 1);
  script(`echo new > new; ${U} > /dev/null`);
  const second = read(snapshot);
  const { code, err } = await first.finish();
  expect([code, read(snapshot)]).toEqual([1, second]);
  expect(err).toContain("another run has saved it");
});

test("a link that loses its target has changed, and its sum stays", () => {
  const outside = tree({ f: file("good") });
  const { script, rows } = guarded({ x: { link: `${outside}/f` } });
  script(`mv ${outside}/f ${outside}/g`);
  expect([rows(U), rows(U)]).toEqual([["changed x other"], []]);
  script(`mv ${outside}/g ${outside}/f; ${damage(`${outside}/f`)}`);
  expect([rows(U), rows()]).toEqual([["changed x file true"], ["changed x file true"]]);
});

test.each([
  ["comes back", "tar cf $S.tar x; rm -r x; $U; tar xf $S.tar", "x"],
  ["comes back elsewhere", "tar cf $S.tar x; rm -r x; $U; tar xf $S.tar; mv x y", "y"],
  ["is renamed", "tar cf $S.tar x; rm -r x; tar xf $S.tar; mv x y", "y"],
])("a folder that %s with rounded times does not hide its damage", (_, moves, folder) => {
  const { script, rows } = guarded(Object.fromEntries(count(12, (at) => [`x/f${at}`, file(`${at + 10}`)])));
  script(`${damage("x/f1")}; ${moves.replace("$U", U)}; ${U}`);
  expect(rows()).toEqual([`changed ${folder}/f1 file true`]);
});

test("a file with a time in whole seconds is found emptied in a renamed folder, but not in an unrelated one", () => {
  const whole = (text) => ({ text, time: "2020-01-01T00:00:00Z" });
  const { script, rows } = guarded({ "x/a": whole("1"), "x/b": whole("2"), "p/c": whole("3") });
  script(`mv x y; rm -r p; mkdir q; : > y/a; touch -r y/b y/a q/c; ${U}`);
  expect(rows()).toEqual(["changed y/a file true"]);
});

test.each(["cp -a x y", "cp -al x y"])(
  "known damage passes to the copy that %s makes, and outlives the original",
  (copy) => {
    const { script, rows } = guarded();
    script(`${damage("x/a")}; ${U}; ${copy}; ${U} --quick; rm -r x; ${U}`);
    expect(rows()).toEqual(["changed y/a file true"]);
  },
);

test.each([
  ["a bad header", "sed -i '1s/selection/selectio~/' $S"],
  ["gzip data that is cut short", "gzip < $S | head -c -20 > $S.gz; mv $S.gz $S"],
])("a snapshot with %s is replaced only on purpose", (_, spoil) => {
  const { script } = guarded(Object.fromEntries(count(3000, (at) => [`f${at}`, file(`${at}`)])));
  const saves = `${spoil}; cp $S $S.bad; $D --hash --save $S; echo $?; cmp $S $S.bad; $D --hash --save $S --accept-damage`;
  expect(script(saves)).toMatchObject({ code: 0, lines: ["1", expect.stringMatching(/^Saved /)] });
});

describe("no false alarm and no wrong answer", () => {
  test.each([
    ["a swap of its target", "mv a t; mv b a; mv t b"],
    ["a link on its way that leads elsewhere", "ln -sfn b via"],
    [
      "the restore of a target that was first seen damaged",
      `cp -p b $S.b; ${damage("b")}; ln -s b new; $U --quick; cp -p $S.b b`,
    ],
  ])("a link is not damaged by %s", (_, change) => {
    const { script, rows } = guarded({ a: file("1"), b: file("2"), via: { link: "a" }, l: { link: "via" } });
    script(change.replace("$U", U));
    expect([rows(U).filter((row) => row.endsWith("true")), rows()]).toEqual([[], []]);
  });

  test("under --follow, the files of a linked folder that leads elsewhere have changed", () => {
    const outside = tree({ "v1/a": file("1"), "v2/a": file("2") });
    const { since, edit } = saved({ current: { link: `${outside}/v1` } }, ["--hash", "--follow"]);
    edit(`ln -sfn ${outside}/v2 current`);
    expect(since()).toMatchObject({ lines: ["CHANGED:", "current", "current/a"], err: "" });
  });

  test("no --allow covers damage", () => {
    const { script } = guarded();
    script(`${damage("x/a")}; echo >> top`);
    expect(script("$D --since $S --allow added,removed,changed,moved -1")).toMatchObject({
      code: 3,
      lines: ["x/a"],
    });
  });

  test("a flipped digit is damage to the snapshot, which can still be used on purpose", () => {
    const { script, snapshot } = guarded();
    const whole = read(snapshot);
    for (const field of ['"sha256":"', '"size":', '"created":"202', '"overLimit":', '"checksum":"']) {
      const at = whole.indexOf(field) + field.length;
      writeFileSync(snapshot, whole.slice(0, at) + (whole[at] === "7" ? "8" : "7") + whole.slice(at + 1));
      for (const command of [
        "$D --since $S",
        U,
        "$D --update $S --quick",
        "$D --hash --save $S",
        "$D --from $S",
      ])
        expect(script(command)).toMatchObject({
          code: 1,
          out: "",
          err: expect.stringContaining("snapshot is damaged"),
        });
    }
    expect(script(`sed -i '$s/"checksum":"[^"]*"/"checksum":null/' $S; $D --since $S`).code).toBe(0);
    writeFileSync(snapshot, `\ufeff${whole.replaceAll("\n", "\r\n")}\r\n`);
    expect(script(U).code).toBe(0);
  });

  test.each([
    ["mv a t; mv b a; mv t b", ["moved a file b", "moved b file a"]],
    ["mv a t; mv b a; mv c b; mv t c", ["moved a file b", "moved b file c", "moved c file a"]],
    ["mv b d; mv a b", ["moved b file a", "moved d file b"]],
    ["mv b a", ["removed a file", "moved a file b"]],
    ["cp -p a d; printf 9 > a; touch -r d a", ["added d file", "changed a file true"]],
  ])("among files of one size and time, %s", (moves, expected) => {
    const { script, rows } = guarded({ a: file("1"), b: file("2"), c: file("3") });
    script(`cp -a . $S.copy; ${moves}`);
    expect([rows("$D --since $S.copy"), rows(U)]).toEqual([expected, expected]);
    expect(rows()).toEqual(expected.filter((row) => row.endsWith("true")));
  });

  test("lines in reverse order give each file its own sum", () => {
    const { script, snapshot } = guarded();
    script(`ln x/a x/c; ${U}`);
    const [header, ...rest] = lines(read(snapshot));
    writeFileSync(snapshot, [header, ...rest.slice(0, -1).reverse(), rest.at(-1)].join("\n"));
    expect(script("$D --from $S -R --format sums").out).toBe(script("sha256sum top x/*").out);
  });

  test.each([
    ["--from $S --since $S --limit 1", /no differences$/],
    [
      "--since $S.sums --larger 1M",
      /Checked 3 files .*unlisted files outside the selection --larger 1048576$/,
    ],
  ])("the verdict of %s names only what was applied", (flags, verdict) => {
    const { script } = guarded();
    expect(
      messages(script(`sha256sum top x/* > $S.sums; $D ${flags} --log info --no-log-file`).err).at(-1),
    ).toMatch(verdict);
  });

  test("a link that is pointed at a file of the same size and time has changed, in the verdict too", () => {
    const { script } = guarded({ a: file("1"), b: file("2"), l: { link: "a" } });
    expect(messages(script("ln -sfn b l; $D --since $S --log info --no-log-file").err).at(-1)).toEndWith(
      ": 1 changed",
    );
  });

  test("an algorithm that dirlog lacks is named", () => {
    const { script } = guarded();
    expect(script("sed -i s/sha256/k12/ $S; $D --since $S").err).toContain(
      "k12, an algorithm that this dirlog lacks",
    );
  });

  test.if(CAN_MOUNT && have("mkfs.exfat", "mount.exfat-fuse"))(
    "on exFAT, a list's name in other letters is that file",
    () => {
      const script = `truncate -s 8M image; mkfs.exfat image > /dev/null; loop=$(losetup -f --show image)
      mount.exfat-fuse $loop m > /dev/null; echo 1 > m/Scan.TIF; echo 1 > scan.tif; sha256sum scan.tif > SUMS
      $D m --since SUMS --no-log-file; echo $?; umount m; losetup -d $loop`;
      expect(withMounts(script, { cwd: tree({ "m/": "" }) }).lines).toEqual(["0"]);
    },
  );
});

describe("a folder that has moved", () => {
  const ENTRIES = {
    ...Object.fromEntries(count(6, (at) => [`x/${at % 2 ? "in/" : ""}${at}`, file(`${at}`)])),
    "x/none/": "",
  };

  test("on a terminal it is one line, followed by nothing that is only implied", async () => {
    const { cwd, snapshot, script } = guarded(ENTRIES);
    script(
      `mkdir new; mv x new/y; cd new/y; echo >> 0; rm 2; mv in/1 in/one; echo > in/added; ${damage("4")}`,
    );
    const { out, code } = await onTerminal(["--since", snapshot, "--color", "never", "--log", "error"], {
      cwd,
    });
    expect([code, ...lines(out)]).toEqual([
      3,
      ...["ADDED:", "new", "new/y/in/added", "REMOVED:", "x/2", "CHANGED:", "new/y/4", "new/y/0"],
      ...["MOVED:", "x/ -> new/y/ (2 files)", "x/in/1 -> new/y/in/one"],
      expect.stringContaining("2 added, 1 removed, 2 changed (1 damaged), 3 moved"),
    ]);
  });

  test("in a pipe, each entry keeps its line", () => {
    const { script } = guarded(ENTRIES);
    expect(script("mv x y; $D --since $S").lines).toHaveLength(3 + 3 + 3 + 6);
  });
});

describe("the formats", () => {
  const linesOf = (snapshot) => lines(read(snapshot)).map((line) => JSON.parse(line));

  test("known damage in version 2 is carried forward, also through an absence", () => {
    const [cwd, snapshot] = [tree({ rotten: file("good") }), `${tree()}/s`];
    copyFileSync(`${PROJECT}/test/fixtures/snapshot-v2.jsonl`, snapshot);
    const { blake3 } = linesOf(snapshot).find(({ path }) => path === "rotten");
    shell(`mv rotten $S.r; ${U}; mv $S.r rotten; ${damage("rotten")}; ${U}`, { cwd, env: { S: snapshot } });
    const [header, entry] = linesOf(snapshot);
    expect([header.version, entry]).toMatchObject([
      4,
      { path: "rotten", blake3, damagedSum: expect.any(String) },
    ]);
  });

  test("the released format opens whole: snapshot-v3.jsonl", () => {
    const fixture = `${PROJECT}/test/fixtures/snapshot-v3.jsonl`;
    const cwd = tree({
      old: file("old"),
      rotten: file("good"),
      cut: file("whole"),
      locked: file("locked"),
      never: file("never"),
      "mounted/f": file("f"),
    });
    const since = () => dirlog(["--since", fixture, "--format", "paths"], { cwd });
    expect(since()).toMatchObject({ code: 0, err: expect.stringContaining("1 file that could not be read") });
    add(cwd, { "gone\udcff": file("Gone") });
    expect(since()).toMatchObject({ code: 3, err: expect.stringContaining("is damaged") });
    shell("rm mounted/f", { cwd });
    expect(since()).toMatchObject({ code: 1, err: expect.stringContaining("is it mounted?") });
    const verified = dirlog(["--from", fixture, "--hash", "--format", "jsonl"]).lines.map((line) =>
      JSON.parse(line),
    );
    expect(new Set(verified.map((row) => row.verified)).size).toBe(5);
  });
});
