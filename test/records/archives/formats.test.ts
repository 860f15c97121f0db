// What real programs write is read as the folder that they were given.
import { describe, expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { sections, shell } from "../../support/run.ts";
import { HAVE_WRITERS, inData, place, SAME, WRITERS } from "./writers.ts";

const LONG = `${"folder ".repeat(20)}/${"deeper ".repeat(20)}/${"name".repeat(50)}`;
const RICH = inData({
  ".hidden": "h",
  empty: "",
  "empty folder/": "",
  "Ångström 漢.txt": "unicode",
  [LONG]: "long",
  "sub/noise": randomBytes(700_000),
  "sub/text": "line\n".repeat(200_000),
  "sub/to file": { link: "../.hidden" },
  "to folder": { link: "sub" },
  "to long": { link: LONG },
  "through links": { link: "to folder/to file" },
  broken: { link: "nowhere" },
});
/** With 40 regions, GNU's map goes on for two blocks behind the header. */
const SPARSE = `truncate -s 6M data/sparse data/hole
  for at in $(seq 40); do echo $at | dd of=data/sparse bs=128k seek=$at conv=notrunc status=none; done`;

describe.if(HAVE_WRITERS)("archives", () => {
  const rich = place(RICH);
  rich.sh(`${SPARSE}; ln data/sub/text data/hard`);
  const sumsOf = (...args) => rich.ask(args.join(" ")).out.replaceAll("  data/", "  ");

  test.each(Object.entries(WRITERS))("%s: all is found, with the right content", (_, command) => {
    rich.sh(`rm -f a*; ${command}`);
    expect(rich.ask("data --since a")).toMatchObject({ ...SAME, err: "" });
    expect(sumsOf("--from a -aR --format sums")).toBe(sumsOf("data -aR --format sums"));
  });

  test.each([
    "--format oldgnu",
    ...["0.0", "0.1", "1.0"].map((version) => `-H pax --sparse-version ${version}`),
  ])("sparse members of tar %s", (format) => {
    const size = rich.sh(`tar -cSf a ${format} -C data sparse hole .hidden; stat -c %s a`);
    expect(Number(size)).toBeLessThan(1e6);
    expect(sumsOf("--from a -a --format sums")).toBe(rich.sh("cd data; sha256sum .hidden hole sparse"));
  });

  test.each([
    "tar -cf a --format v7 data",
    "tar -cf a --format ustar data",
    "tar -cf - data | split -b 3000 --filter gzip > a",
    "tar -cf - data | split -b 3000 --filter 'zstd --no-check' > a",
    "tar -cf - data | pzstd > a",
    "zip -qr - data | cat > a",
    "zip -qr z.zip data; echo comment | zip -qz z.zip; mv z.zip a",
    "zip -qr z.zip data; cat /bin/true z.zip > s.zip; zip -qA s.zip; mv s.zip a",
  ])("%s", (command) => {
    const depth = command.includes("v7") ? 1 : 12;
    const { sh, ask } = place({ [`data/${"a folder/".repeat(depth)}file`]: "text", "data/b": "more" });
    sh(`${command}; echo TEXT > data/b`);
    expect(ask("data --since a")).toMatchObject({ code: 3, lines: ["CHANGED:", "b"] });
  });

  test.each([
    "tar -cf a -T /dev/null",
    "bsdtar -czf a -T /dev/null",
    "bsdtar -cf a --format zip -T /dev/null",
  ])("an empty archive: %s", (command) => {
    const { sh, ask } = place({ "data/f": "" });
    sh(command);
    expect(ask("data --since a")).toMatchObject({ code: 3, lines: ["ADDED:", "f"] });
  });

  test("a member of over 8 GiB has its size, and a listing does not read it", () => {
    const { python, ask } = place();
    for (const format of ["GNU_FORMAT", "PAX_FORMAT"]) {
      python(`info = tarfile.TarInfo("huge"); info.size = 2**40
with open("a", "wb") as f: f.write(info.tobuf(tarfile.${format})); f.truncate(f.tell() + info.size + 1024)`);
      expect(JSON.parse(ask("--from a --format jsonl").lines[0])).toMatchObject({
        path: "huge",
        size: 2 ** 40,
      });
    }
  });

  test("a zip of more than 65,535 members", () => {
    const { python, ask } = place();
    python(`zip(*((str(n), "") for n in range(70_000)))`);
    expect(ask("--from a --format sums").lines).toHaveLength(70_000);
  });

  test("names in a zip from Windows: code page 437, UTF-8 without its flag, a Unicode path and backslashes", () => {
    const { python, ask } = place();
    const expected = python(`def dos(name, extra=b""):
  info = zipfile.ZipInfo(name); info.create_system = 0; info.extra = extra
  return info, ""
def unicode(old, new): return struct.pack("<HHBI", 0x7075, 5 + len(new.encode()), 1, zlib.crc32(old)) + new.encode()
zip(dos("a" + "#" * 128), dos("b@@"), dos("c?", unicode(b"c?", "c漢")), dos("d", unicode(b"renamed", "stale")), dos("e\\\\f"))
replace(b"#" * 128, bytes(range(128, 256)))
replace(b"b@@", "bé".encode())
print(bytes(range(128, 256)).decode("cp437"), end="")`);
    expect(ask("--from a -R").lines).toEqual(sections([`a${expected}`, "bé", "c漢", "d", "e/f"], ["e"]));
  });

  test.each([
    ["tar -cf a --format pax f", "2026-07-01T10:00:03.123456789Z"],
    ["tar -cf a --format pax f", "1960-07-01T10:00:03.250000000Z"],
    ["tar -cf a f", "1960-07-01T10:00:03.000000000Z"],
    ["zip -q a.zip f; mv a.zip a", "2026-07-01T10:00:03.000000000Z"],
    ["zip -q a.zip f; mv a.zip a", "2040-07-01T10:00:03.000000000Z"],
    ["TZ=Europe/Berlin zip -qX a.zip f; mv a.zip a", "2026-07-01T10:00:04.000000000Z"],
    ["7z a a.zip f; mv a.zip a", "2026-07-01T10:00:03.123456700Z"],
  ])("%s keeps the time %s", (command, time) => {
    const { sh, ask } = place({ f: "" });
    sh(`touch -d ${time} f; ${command}`);
    const { lines } = ask("--from a --save -", { env: { TZ: "Europe/Berlin" } });
    expect(JSON.parse(lines[1]).modified).toBe(time);
  });

  test("a tar may come from a pipe, and any archive from a file on stdin", () => {
    const { cwd, sh } = place({ "data/f": randomBytes(600_000) });
    sh("zip -qr a.zip data; cp data/f data/new");
    const since = (script) => shell(`${script} $D data --since - --no-log-file`, { cwd });
    for (const packing of ["", "--gzip", "--zstd"])
      expect(since(`tar -c ${packing} data/f |`)).toMatchObject({ code: 3, lines: ["ADDED:", "new"] });
    expect(since("<a.zip")).toMatchObject({ code: 3, lines: ["ADDED:", "new"] });
    expect(since("cat a.zip |")).toMatchObject({
      code: 1,
      out: "",
      err: expect.stringContaining("must be a file"),
    });
  });

  test.each([
    "tar -cJf 'my data' data",
    "tar -cjf 'my data' data",
    "7z a x.7z data; mv x.7z 'my data'",
    "tar -c data | zstd --long=30 > 'my data'",
  ])("the message for what `%s` writes gives a pipe that works", (command) => {
    const { cwd, sh } = place({ "data/f": "text" });
    sh(`${command}; touch data/new`);
    const { code, out, err } = shell("$D data --since 'my data'", { cwd });
    expect([code, out]).toEqual([1, ""]);
    const pipe = /`(.*?)`/.exec(err)[1].replace("dirlog DIR", "$D data");
    expect(shell(pipe, { cwd })).toMatchObject({ code: 3, lines: ["ADDED:", "new"] });
  });
});
