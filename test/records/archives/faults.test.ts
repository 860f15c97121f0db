// A faulty archive gets a message with its cause, exit 1 and no differences.
import { describe, expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { count } from "../../support/tree.ts";
import { HAVE_WRITERS, place } from "./writers.ts";

/** The same bytes each time, which do not compress. */
const NOISE = Buffer.concat(count(10_000, (at) => createHash("sha256").update(String(at)).digest()));

const ZIP = "zip -qr z.zip data; mv z.zip a";
const overwrite = (at, text = "XXXX") =>
  `printf '${text}' | dd of=a bs=1 seek=$((${at})) conv=notrunc status=none`;
const END = "$(stat -c %s a)";

function expectRefusal({ ask }, cause) {
  // The folder has a file more, so there is a difference that must not be printed.
  for (const line of ["data --since a", "--from a --since data", "--from a -R --hash"]) {
    const { code, out, err } = ask(line);
    expect([line, code, out]).toEqual([line, 1, ""]);
    expect(err).toMatch(/^[^\n]* a: [^\n]*\n$/);
    expect(err).toContain(cause);
  }
}

describe.if(HAVE_WRITERS)("faulty archives", () => {
  test.each([
    [
      "tar -cf a data; truncate -s 200000 a",
      "cut short, or is one part of several: it ends inside data/noise",
    ],
    ["tar -cf a data/small data/noise; truncate -s 1024 a", "it has no end mark after data/small"],
    ["tar -cf a data; truncate -s 300 a", "cut short"],
    ["tar -czf a data; truncate -s -4 a", "its gzip data ends early"],
    ["tar -cf b data/noise; head -c 9000 b | gzip > a", "it ends inside data/noise"],
    ["tar -cf a --zstd data; truncate -s -2 a", "its zstd data ends early"],
    [`${ZIP}; truncate -s -1 a`, "cut short"],
    [
      "zip -q in.zip data/small; zip -q0X z.zip in.zip; head -c $((36 + $(stat -c %s in.zip))) z.zip > a",
      "cut short",
    ],

    [`tar -czf a data; ${overwrite(200_000)}`, "damaged: its gzip data is invalid (incorrect data check)"],
    [`tar -cf a --zstd data; ${overwrite(200_000)}`, "damaged: its zstd data is invalid"],
    [`tar -cf a data; ${overwrite(1)}`, "damaged: the header at byte 0 is invalid"],
    [`tar -cf a data/small data/noise; ${overwrite(1030)}`, "damaged: the header at byte 1,024 is invalid"],
    [
      "tar -cf a data/small data/noise; dd if=/dev/zero of=a bs=1k seek=1 count=4 conv=notrunc",
      "data follows the end mark at byte 1,024",
    ],
    ["tar -c data/small > a; tar -c data/noise >> a", "several archives are joined"],
    ["tar -cf a --zstd data; echo junk >> a", "other data follows"],
    [
      "ln data/small data/two; tar -cf a data/small data/two; tar -f a --delete data/small",
      "is a hard link to",
    ],
    [`${ZIP}; ${overwrite(200_000)}`, "damaged: data/noise fails its CRC check"],
    [`zip -qX z.zip data/small; mv z.zip a; ${overwrite(35)}`, "disagrees with the central directory"],
    [`${ZIP}; ${overwrite(`${END} - 12`, "\\1")}`, "its central directory is invalid"],

    ["zip -qr -P secret z.zip data; mv z.zip a", "encrypted"],
    ["7z a -psecret -mem=AES256 z.zip data; mv z.zip a", "encrypted"],
    ["tar -c data | openssl enc -aes-256-cbc -pbkdf2 -k secret > a", "encrypted"],

    ["zip -qr -s 100k z.zip data; mv z.zip a", "one part of several"],
    ["zip -qr -s 100k z.zip data; mv z.z01 a", "one part of several"],
    ["7z a -v100k z.zip data; mv z.zip.001 a", "one part of several"],
    ["7z a -v100k z.zip data; mv z.zip.004 a", "one part of several"],
    ["tar -cM -L 200 -f a -f b data", "one part of several"],
    ["tar -cM -L 200 -f b -f a data", "one part of several"],
    ["tar -cM -L 200 --format pax -f b -f a data", "one part of several"],

    ["7z a -mm=PPMd z.zip data; mv z.zip a", "is compressed with PPMd"],
    [`${ZIP}; gzip a; mv a.gz a`, "a zip inside gzip"],
    ["zstd < data/text > a", "holds no tar"],
  ])("%s", (script, cause) => {
    const here = place({ "data/noise": NOISE, "data/small": "small", "data/text": "text ".repeat(999) });
    here.sh(`${script}; touch data/new`);
    expectRefusal(here, cause);
  });

  const sparse = (map, size) =>
    `tar(("f", {"pax_headers": {"GNU.sparse.map": ${map}, "GNU.sparse.size": "${size}"}}))`;

  test.each([
    [`tar(("x" * 40_000, ""))`, "limit of 32,768 bytes in one path"],
    [
      `info = tarfile.TarInfo("x"); info.type = b"x"; info.size = 2**32; open("a", "wb").write(info.tobuf())`,
      "limit of 16,777,216 bytes in one header",
    ],
    [sparse(`",".join(["0"] * 2_000_002)`, 0), "limit of 1,000,000 regions"],
    [`tar(*((f"{n}/" + "d/" * 16_000, "") for n in range(3)))`, "bytes in all paths together"],
    [
      `open("a", "wb").write(b"PK\\3\\4" + struct.pack("<4sQ4xQQQQQ", b"PK\\6\\6", 44, 0, 10**7, 10**7, 0, 4)
  + struct.pack("<4sIQI", b"PK\\6\\7", 0, 4, 1) + b"PK\\5\\6" + bytes(18))`,
      "limit of 5,000,000 members",
    ],
    [sparse(`"0,5"`, 9), "the map of the sparse file f is invalid"],
    [`tar(("f", {"pax_headers": {"path": "a\\0b"}}))`, "has a NUL in its name"],
    [`tar(("a/..", "text"))`, "a member has no name"],
    [`tar(("f", "one"), ("../f", "two"))`, "the members f and ../f would have the same path"],
    [
      `with zipfile.ZipFile("a", "w") as z: z.writestr("f", "text"); z.filelist *= 50`,
      "f overlaps other data",
    ],
    [
      `zip(("f", "0" * 70_000), method=zipfile.ZIP_DEFLATED); replace(struct.pack("<I", 70_000), struct.pack("<I", 7))`,
      "f does not have its stated size",
    ],
  ])("%s", (source, cause) => {
    const here = place({ "data/new": "" });
    here.python(source);
    expectRefusal(here, cause);
  });

  test("a zip's CRCs are tested also where no sums are needed, except by a listing and --growth", () => {
    const { python, sh, ask } = place();
    python(`zip(("f", "sound"))`);
    sh("$D --from a --save s");
    python(`replace(b"sound", b"rotty")`);
    for (const line of ["--from a --since s", "--from s --since a", "--from a --save new"])
      expect(ask(line)).toMatchObject({
        code: 1,
        out: "",
        err: expect.stringContaining("f fails its CRC check"),
      });
    for (const line of ["--from a", "--from a --since s --growth"]) expect(ask(line).code).toBe(0);
  });

  test("a snapshot is not replaced from a faulty archive, and an archive never by a snapshot", () => {
    const { sh, ask } = place({ "data/noise": NOISE });
    const before = sh(
      "tar -czf a data; head -c 200000 a > cut; $D --from a --hash --save s >&2; cat a s | cksum",
    );
    expect(ask("--from cut --hash --save s").code).toBe(1);
    expect(ask("data --since a --save a").code).toBe(1);
    expect(ask("--from a --save a").code).toBe(1);
    expect(sh("cat a s | cksum")).toBe(before);
  });
});
