// Tars that tar unpacks whole although they are unusual, and files of other formats.
import { describe, expect, test } from "bun:test";
import { describeForeign } from "../../../src/records/sources/archives/foreign.ts";
import { have, shell } from "../../support/run.ts";
import { count, messages } from "../../support/tree.ts";
import { HAVE_WRITERS, inData, place, SAME } from "./writers.ts";

const FILES = inData(Object.fromEntries(count(13, (at) => [`f${at}`, `text ${at}\n`.repeat(30)])));

/** The members fill 27 blocks, so `end` lies in the second record of 20. */
function altered(source) {
  const here = place(FILES);
  here.sh("tar -cf a --sort name data");
  here.python(`data = bytearray(open("a", "rb").read()); end = 27 * 512
def stale(start): data[start:] = data[start - 10240:10240]
def field(header, at, text):
  data[header + at:header + at + len(text)] = text; data[header + 148:header + 156] = b" " * 8
  data[header + 148:header + 155] = b"%06o\\0" % sum(data[header:header + 512])
${source}
open("a", "wb").write(data)`);
  return here;
}

describe.if(HAVE_WRITERS)("an unusual tar", () => {
  test.each([
    ["stale(end + 1024)", ""],
    ["stale(end + 512)", ""],
    ["stale(end + 1024); import gzip; data = gzip.compress(data)", ""],
    [`data[end + 1024:] = b"x" * (len(data) - end - 1024)`, ""],
    [
      `data[end + 1024:end + 1029] = b"stale"`,
      "ignored 5,632 bytes after the tar's end mark; they are stale, or",
    ],
    [`data += b"signature"`, "ignored 5,641 bytes after the tar's end mark"],
    [`import gzip; data = gzip.compress(data) + b"\\n"`, "ignored 1 byte after the gzip data"],
    [`import gzip; data = gzip.compress(data) + b"signature"`, "ignored 9 bytes after the gzip data"],
    [`import gzip; data = b"".join(gzip.compress(data[at:at + 99]) for at in range(0, len(data), 99))`, ""],
    [`field(512, 124, b"\\0" + b"%010o " % 210)`, ""],
    [`field(512, 136, b"yesterday!!")`, "data/f0 has an invalid time"],
  ])("is read: %s", (source, warning) => {
    const result = altered(source).ask("data --since a");
    expect(result).toMatchObject(SAME);
    expect(messages(result.err)).toEqual(warning ? [expect.stringContaining(warning)] : []);
  });

  test.each([
    ["data[end + 1024:end + 2048] = data[1536:2560]", "several archives are joined"],
    ["data = data * 2", "several archives are joined"],
    ["data[end - 1024:end - 512] = bytes(512)", "a header is wiped"],
    ["data[end - 3072:end - 2048] = bytes(1024)", "a header is wiped"],
    [
      `import gzip; data = gzip.compress(data[:2048]) + b"X" + gzip.compress(data[2048:])[1:]`,
      "damaged: its gzip data is invalid",
    ],
  ])("is refused where tar would lose members: %s", (source, cause) => {
    const result = altered(source).ask("--from a -R");
    expect(result).toMatchObject({ code: 1, out: "", err: expect.stringContaining(cause) });
  });

  test("a tar of one record may have bytes behind its gzip data too", () => {
    const { sh, ask } = place({ "data/f": "text" });
    sh("tar -czf a data; echo signature >> a");
    expect(ask("data --since a")).toMatchObject({
      ...SAME,
      err: expect.stringContaining("ignored 10 bytes"),
    });
  });

  test("a link's size is not taken for data", () => {
    const { python, sh, ask } = place();
    python(`info = tarfile.TarInfo("link"); info.type = b"2"; info.linkname = "f"; info.size = 1
tar(("f", "text")); rest = open("a", "rb").read(); open("a", "wb").write(info.tobuf() + rest)`);
    sh("mkdir data; tar -xf a -C data");
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: "" });
  });
});

describe.if(HAVE_WRITERS)("another compressor or container", () => {
  test.each([
    ["tar -c data | xz --format=lzma > a", "compressed with LZMA"],
    ["bsdtar -cZf a data", "compressed with compress"],
    ["bsdtar -cf a --format newc data", "a cpio archive"],
    ["bsdtar -cf a --format odc data", "a cpio archive"],
    ["bsdtar -czf a --format newc data", "a cpio archive, inside gzip"],
    ["bsdtar -cf a --zstd --format newc data", "a cpio archive, inside zstd"],
    ["bsdtar -cf a --format iso9660 data", "an ISO 9660 image"],
    ["bsdtar -cf a --format xar data", "a xar archive"],
    ["bsdtar -cf a --format ar -C data f", "an ar archive"],
    ["bsdtar -cf a --format warc -C data f", "a WARC archive"],
  ])("`%s` is named, with a pipe that works", (command, name) => {
    const { cwd, sh, ask } = place({ "data/f": "text" });
    sh(`${command}; touch data/new`);
    const { code, out, err } = ask("data --since a");
    expect([code, out, err]).toEqual([1, "", expect.stringContaining(`it is ${name};`)]);
    const pipe = /`(.*?)`/.exec(err)[1].replace("dirlog DIR", "$D data");
    expect(shell(pipe, { cwd })).toMatchObject({ code: 3, lines: ["ADDED:", "new"] });
  });

  test.if(have("mkfs.ext4")).each([
    ["7z a -twim x.wim data; mv x.wim a", "a WIM image"],
    ["truncate -s 2M a; mkfs.ext4 -q a", "ext4 image"],
    ["tar -cJ data | gzip > a", "compressed with xz, inside gzip"],
  ])("`%s` is named", (command, name) => {
    const { sh, ask } = place({ "data/f": "text" });
    sh(command);
    expect(ask("--from a")).toMatchObject({ code: 1, err: expect.stringContaining(name) });
  });
});

test.each(["x^2.txt", "PACKAGES", "LRZI.txt", "my-lh5-notes", `070701${"0".repeat(122)}`])(
  "a list that starts with %s is not taken for a container",
  (start) => expect(describeForeign(Buffer.from(`${start}  ${"0".repeat(32)}\n`), "list")).toBeUndefined(),
);
