import { describe, expect, test } from "bun:test";
import { damage, file } from "../../support/records.ts";
import { have, sections } from "../../support/run.ts";
import { PIPE } from "../../support/tree.ts";
import { HAVE_WRITERS, inData, place, SAME } from "./writers.ts";

const DATA = inData({
  ".hidden": file("hidden"),
  "a.csv": file("one"),
  "sub/b.csv": file("second"),
  "sub/c.txt": file("the third"),
  "to a": { link: "a.csv" },
});

function packed(command = "tar -czf a data", entries = DATA) {
  const here = place(entries);
  here.sh(command);
  return here;
}

describe.if(HAVE_WRITERS)("comparing with an archive", () => {
  test("content decides, hidden entries count, moves are found and selection flags apply", () => {
    const { sh, ask } = packed();
    sh(
      `touch data/a.csv; rm data/.hidden; mv data/sub/c.txt data; echo > data/.new; ${damage("data/sub/b.csv")}`,
    );
    expect(ask("data --since a")).toMatchObject({
      code: 3,
      lines: [
        "ADDED:",
        ".new",
        "REMOVED:",
        ".hidden",
        "CHANGED:",
        "sub/b.csv",
        "MOVED:",
        "sub/c.txt -> c.txt",
      ],
    });
    expect(ask("data --since a -g *.csv").lines).toEqual(["CHANGED:", "sub/b.csv"]);
    expect(ask("data --since a -g sub/*.csv").lines).toEqual(["CHANGED:", "sub/b.csv"]);
    expect(ask("data --since a --no-all -I *.txt -I b.csv")).toMatchObject(SAME);
    expect(ask("data --since a --no-all -L 1").lines).toEqual(["ADDED:", "c.txt"]);
    expect(ask("--from a --since data --no-all -L 1").lines).toEqual(["REMOVED:", "c.txt"]);
  });

  test("a member that has the right CRC and other bytes has changed", () => {
    const { python, ask } = place({ "data/f": "plumless" });
    python(`assert zlib.crc32(b"plumless") == zlib.crc32(b"buckeroo"); zip(("f", "buckeroo"))`);
    expect(ask("data --since a")).toMatchObject({ code: 3, lines: ["CHANGED:", "f"] });
  });

  test("it starts inside a top folder that the other side lacks, and the verdict says so", () => {
    const { sh, ask } = packed();
    sh("mkdir parent; cp -a data parent; cp -a data renamed");
    const verdict = (line) => {
      const { code, out, err } = ask(`${line} --log info`);
      expect({ code, out }).toEqual(SAME);
      return err;
    };
    expect(verdict("renamed --since a")).toMatch(/inside .*data/);
    expect(verdict("--from a --since renamed")).toMatch(/inside .*data/);
    expect(verdict("parent --since a")).not.toContain("inside");
  });

  test("it starts further inside only for a folder of the other side's name", () => {
    const { sh, ask } = packed(
      "mkdir x; cp -a data x; tar -cf a x/data; tar -cf b $PWD/data 2> /dev/null; $D --from a -a --hash --save s",
    );
    for (const line of [
      "data --since a",
      "data --since b",
      "data --since s",
      "--from a --since data",
      "x --since a",
    ])
      expect(ask(line), line).toMatchObject(SAME);
    expect(ask("data --since a --log info").err).toContain("inside x/data");
    sh("rm -r x; mv data x");
    expect(ask("x --since a").code).toBe(3);
  });

  test("any other file under __MACOSX is data", () => {
    const { python, ask } = place({ "data/f": "text" });
    python(`zip(("data/f", "text"), ("__MACOSX/results.csv", "1"), ("__MACOSX/data/._f", "y"))`);
    expect(ask("data --since a")).toMatchObject({ code: 3, lines: ["REMOVED:", "__MACOSX/results.csv"] });
  });

  test("a wiped first header and a middle part are named as such", () => {
    const { sh, ask } = packed("tar -cf a data; dd if=/dev/zero of=a count=1 conv=notrunc 2> /dev/null");
    expect(ask("data --since a")).toMatchObject({ code: 1, err: expect.stringContaining("header is wiped") });
    sh("head -c 300000 /dev/urandom > data/noise; zip -qr -s 100k z.zip data");
    expect(ask("data --since z.z02")).toMatchObject({ code: 1, err: expect.stringContaining("one part of") });
  });

  test("a folder that holds another of its own name is still the top folder", () => {
    const { sh, ask } = packed("tar -cf a data; $D --from a -a --hash --save s", {
      ...DATA,
      "data/data/f": "",
    });
    sh("mkdir parent; cp -a data parent; tar -cf b -C data .");
    for (const now of ["data", "parent", "--from b", "--from a"])
      for (const before of ["a", "s"])
        expect(ask(`${now} --since ${before}`), now + before).toMatchObject(SAME);
  });

  test("folders that a zip leaves out are no difference, but an empty one that it lacks is", () => {
    const { sh, ask } = packed("zip -qryD z.zip data; mv z.zip a");
    expect(ask("data --since a")).toMatchObject(SAME);
    sh("$D --from a -a --hash --save s");
    expect(ask("data --since s")).toMatchObject(SAME);
  });

  test("the companions that macOS adds are left out and counted, unless the other side has them", () => {
    const { python, sh, ask } = place({ "data/f": "text" });
    python(
      `zip(("data/f", "text"), ("data/._f", "fork"), ("._data", "x"), ("__MACOSX/", ""), ("__MACOSX/data/._f", "y"))`,
    );
    sh("$D --from a -a --hash --save s");
    for (const line of ["data --since a", "--from a --since data", "data --since s"])
      expect(ask(`${line} --log info`), line).toMatchObject({
        ...SAME,
        err: expect.stringMatching(/\d.* macOS/),
      });
    sh("echo other > data/._f; touch data/._new");
    expect(ask("data --since a").lines).toEqual(["ADDED:", "._new", "CHANGED:", "._f"]);
  });

  test("of two members with one path the later counts, and a hard link keeps the earlier content", () => {
    const { sh, python, ask } = packed("ln data/a.csv data/hard; tar -cf a data/a.csv data/a.csv data/hard", {
      "data/a.csv": "old",
    });
    sh("rm data/a.csv; printf new > data/a.csv; tar -rf a data/a.csv");
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: "" });
    python(`zip(("a.csv", "old"), ("hard", "old"), ("./a.csv", "new"))`);
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: "" });
  });

  test("a link whose target has gone is as between two folders", () => {
    const { sh, ask } = packed("tar -cf a data; cp -a data copy");
    sh("rm data/a.csv");
    expect(ask("data --since a").lines).toEqual(ask("data --since copy").lines);
  });

  test("--follow enters linked folders as on disk", () => {
    const { ask } = packed("tar -cf a -C data .", {
      ...DATA,
      "data/to sub": { link: "sub" },
      "data/sub/up": { link: ".." },
    });
    expect(ask("data --since a --follow")).toMatchObject(SAME);
    expect(ask("--from a --since data --follow")).toMatchObject(SAME);
    expect(ask("--from a -R --follow").out).toBe(ask("data -R --follow").out);
  });

  test("pipes and devices are only counted", () => {
    const { ask } = packed("tar -cf a data", { ...DATA, "data/pipe": PIPE });
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: "" });
    expect(ask("--from a -R --others").err).toContain("1 pipe");
  });

  test.if(have("strace"))("paths and links that lead outside are shown, and never opened", () => {
    const { cwd, python, sh, ask } = place({ "data/f": "text", "outside/secret": "secret" });
    python(`link = lambda to: {"type": tarfile.SYMTYPE, "linkname": to}
tar(("f", "text"), ("${cwd}/outside/secret", "x"), ("../outside/secret", "y"), ("l", link("${cwd}/outside/secret")),
  ("way", link("../outside")), ("way/secret", "z"))`);
    const { code, lines, err } = ask("data --since a --only files");
    expect([code, lines.toSorted()]).toEqual([
      3,
      ["REMOVED:", "l", `${cwd.slice(1)}/outside/secret`, "outside/secret", "way/secret"].sort(),
    ]);
    expect(err).toContain(
      `${cwd}/outside/secret is taken as ${cwd.slice(1)}/outside/secret, and likewise for 1 other`,
    );
    expect(err).toContain("way is both a folder and something else");
    for (const line of ["data --since a --follow", "--from a --since data", "--from a -R --hash --follow"]) {
      const calls = sh(
        `strace -f -o trace -e trace=%file $D ${line} --no-log-file >/dev/null 2>&1 || true; cat trace`,
      );
      expect(calls).toContain('"a"');
      expect(calls).not.toMatch(/outside|secret|O_CREAT|mkdir/);
    }
  });

  test("an archive is compared with another, with a snapshot and with a list", () => {
    const { sh, ask } = packed();
    sh(`$D data -a --algorithm xxh128 --save sums.snap; $D data -a --save plain.snap
      find data -xtype f -exec md5sum {} + > OUTER; (cd data; find . -xtype f -not -name '*.log' -exec sha1sum {} +) > INNER
      echo more >> data/sub/b.csv; mv data v2; zip -qry b.zip v2`);
    for (const before of ["a", "sums.snap", "plain.snap", "OUTER", "INNER"])
      expect(ask(`--from a --since ${before}`), before).toMatchObject({ ...SAME, err: "" });
    for (const before of ["a", "sums.snap", "INNER"])
      expect(ask(`--from b.zip --since ${before}`), before).toMatchObject({
        code: 3,
        lines: ["CHANGED:", "sub/b.csv"],
      });
    expect(ask("--from sums.snap --since b.zip")).toMatchObject({
      code: 3,
      lines: ["CHANGED:", "sub/b.csv"],
    });
    expect(ask("--from b.zip --since a --growth").out).toBe(ask("v2 --since plain.snap --growth").out);
  });

  test("an archive inside the folder that it is compared with is no difference", () => {
    const { ask } = packed("tar -czf a data; mv a data");
    expect(ask("data --since data/a")).toMatchObject(SAME);
  });
});

describe.if(HAVE_WRITERS)("an archive in a folder's place", () => {
  const { sh, ask } = packed("ln data/sub/c.txt data/hard; tar -czf a --format pax -C data .");

  test.each([
    "-L1",
    "-aT --total-size --bytes -s size",
    "-aR --format jsonl --hash",
    "-R --format sums --algorithm blake3",
    "-R --format csv --larger 4 -I *.txt",
    "-R --count --newer 1d",
    "--top 2",
  ])("%s prints what it does for the folder", (view) => {
    const output = (source) => {
      const { code, out, err } = ask(`${source} ${view}`);
      return [code, out.replace(/ (a|data)\n/, " TOP\n"), err];
    };
    expect(output("--from a")).toEqual(output("data"));
  });

  test.each([
    "-a --hash",
    "--no-all --algorithm md5",
    "-a -g *.txt -g hard",
    "-a -I a.csv -L 1",
    "-a --larger 4 --follow",
  ])("--save %s records what it does for the folder", (flags) => {
    const entries = (source) => {
      const { code, lines } = ask(`${source} ${flags} --save -`);
      const { selection, hash } = JSON.parse(lines[0]);
      return [code, selection, hash, lines.slice(1, -1)];
    };
    expect(entries("--from a")).toEqual(entries("data"));
  });

  test("a snapshot of an archive keeps the full paths, and checks the archive and the folder later", () => {
    sh("tar -cf b data; $D --from b -a --hash --save s");
    expect(ask("--from s").lines).toEqual(sections([], ["data"]));
    expect(ask("--from b --since s")).toMatchObject({ ...SAME, err: "" });
    expect(ask("data --since s")).toMatchObject({ ...SAME, err: "" });
    sh("sed -i s/second/sekond/ b");
    expect(ask("--from b --since s")).toMatchObject({
      code: 3,
      lines: ["CHANGED:", "data/sub/b.csv"],
      err: expect.stringContaining("damaged"),
    });
  });

  test.each(["-L 2", "-g 'data/sub/*'", "-I data/sub"])(
    "one saved with %s raises no false alarm for the folder",
    (flags) => {
      sh(`tar -cf c data; rm -f part; $D --from c -a ${flags} --save part`);
      expect(ask("data --since part")).toMatchObject({
        ...SAME,
        err: expect.stringContaining("not compared"),
      });
    },
  );

  test.each(["-l", "--git", "--disk-usage"])("%s is refused", (flags) => {
    expect(ask(`--from a ${flags}`)).toMatchObject({
      code: 2,
      out: "",
      err: expect.stringContaining("archive"),
    });
  });
});
