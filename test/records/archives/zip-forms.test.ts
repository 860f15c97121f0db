// Zips that are unusual, and yet hold all their data.
import { describe, expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { have, run, shell } from "../../support/run.ts";
import { messages } from "../../support/tree.ts";
import { HAVE_WRITERS, place, SAME } from "./writers.ts";

const FILES = { "data/text": "text ".repeat(999), "data/sub/small": "small" };
const ZIP = "zip -qr z.zip data";

describe.if(HAVE_WRITERS)("Deflate64", () => {
  test("as 7-Zip writes it, with matches from beyond 32 KiB", () => {
    const noise = randomBytes(50_000);
    const { sh, ask } = place({
      ...FILES,
      "data/far": Buffer.concat(Array(30).fill(noise)),
      "data/none": "",
    });
    expect(Number(sh("7z a -mm=Deflate64 a.zip data > /dev/null; stat -c %s a.zip"))).toBeLessThan(500_000);
    expect(ask("data --since a.zip")).toMatchObject({ ...SAME, err: "" });
    sh("printf XXXX | dd of=a.zip bs=1 seek=60000 conv=notrunc status=none");
    expect(ask("data --since a.zip")).toMatchObject({
      code: 1,
      err: expect.stringContaining("damaged: data/far"),
    });
  });

  // 7-Zip never writes a match of more than 257 bytes, so this stream is put together bit by bit.
  test.if(have("unzip"))("with the longest matches and distances", () => {
    const { python, sh, ask } = place();
    python(`import random
random.seed(1); data = bytearray(random.randbytes(65536)); bits = []
def put(value, count): bits.extend(value >> at & 1 for at in range(count))
def code(value, count): bits.extend(value >> at & 1 for at in reversed(range(count)))
put(3, 3)
for byte in data: code(0x30 + byte, 8) if byte < 144 else code(0x190 + byte - 144, 9)
for n in range(200):
  length = random.choice([3, 258, 259, 65538, random.randint(3, 65538)])
  symbol, extra = random.choice([(0, 0), (30, 0), (31, 16383), (random.choice([30, 31]), random.randrange(16384))])
  code(0xc5, 8); put(length - 3, 16); code(symbol, 5); put(extra, 14 if symbol else 0)
  distance = {0: 1, 30: 32769, 31: 49153}[symbol] + extra
  data += (data[-distance:] * (length // distance + 1))[:length]
code(0, 7)
packed = bytes(sum(bit << at for at, bit in enumerate(bits[n:n + 8])) for n in range(0, len(bits), 8))
raw_zip([dict(name=b"f", method=9, data=packed, size=len(data), crc=zlib.crc32(data))])`);
    sh("unzip -q a -d data");
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: "" });
  });
});

describe.if(HAVE_WRITERS)("bytes around a zip", () => {
  const stub = "head -c 5000 /bin/sh";
  test.each([
    [`${ZIP}; (${stub}; cat z.zip) > a`, "ignored 5,000 bytes before the zip"],
    [`${ZIP}; (${stub}; cat z.zip) > s.zip; zip -qA s.zip; mv s.zip a`, "ignored 5,000 bytes before the zip"],
    [`${ZIP} -fz; (${stub}; cat z.zip) > a`, "ignored 5,000 bytes before the zip"],
    [`${ZIP}; (echo '#!/bin/sh'; cat z.zip) > a`, "ignored 10 bytes before the zip"],
    [`${ZIP}; (seq 100000; cat z.zip) > a`, "ignored 588,895 bytes before the zip"],
    [`${ZIP}; (head -c 2000 /dev/zero; cat z.zip) > a`, "ignored 2,000 bytes before the zip"],
    [`${ZIP}; (cat z.zip; echo) > a`, "ignored 1 byte after the zip"],
    [`${ZIP} -fz; (cat z.zip; seq 100000) > a`, "ignored 588,895 bytes after the zip"],
    [`${ZIP}; (cat z.zip; printf 'PK\\5\\6%030d' 0) > a`, "ignored 34 bytes after the zip"],
    [
      `${ZIP}; (${stub}; cat z.zip; echo signed) > a`,
      "ignored 7 bytes after the zip\na: ignored 5,000 bytes before the zip",
    ],
    [
      `${ZIP}; echo comment | zip -qz z.zip; head -c -3 z.zip > a`,
      "the zip's comment lacks its last 3 bytes",
    ],
    [
      `${ZIP}; (${stub}; cat z.zip) > s.zip; zip -qA s.zip; tail -c +5001 s.zip > a`,
      "the zip's offsets count 5,000 bytes before it, which the file lacks",
    ],
  ])("%s", (script, warning) => {
    const { sh, ask } = place(FILES);
    sh(`${script}; echo more >> data/text`);
    const { code, lines, err } = ask("data --since a");
    expect([code, lines, messages(err).join("\n")]).toEqual([3, ["CHANGED:", "text"], `a: ${warning}`]);
  });

  test.each([
    [`${ZIP}; cat z.zip z.zip > a`, "several zips are joined"],
    [`${ZIP}; zip -q0 o.zip z.zip data/text; (${stub}; head -c 2000 o.zip) > a`, "cut short"],
    [`${ZIP}; tar -cf a data z.zip; dd if=/dev/zero of=a count=1 conv=notrunc`, "damaged"],
  ])("a zip inside another archive is not taken for the whole: %s", (script, cause) => {
    const { sh, ask } = place(FILES);
    sh(script);
    expect(ask("--from a -R")).toMatchObject({ code: 1, out: "", err: expect.stringContaining(cause) });
  });
});

describe.if(HAVE_WRITERS)("a zip over 4 GiB without Zip64", () => {
  const sizes = ({ lines }) => lines.map((line) => JSON.parse(line)).map(({ path, size }) => [path, size]);

  test("has its whole sizes and offsets", () => {
    const { python, ask } = place();
    // A link's text is read even by a listing, so the last member shows that its offset is right.
    python(`raw_zip([dict(name=b"a", data=b"first"), dict(name=b"b", hole=2**32 + 5), dict(name=b"c", hole=3 * 2**30),
  dict(name=b"d", hole=2**33), dict(name=b"e", data=b"a", mode=0o120777)])`);
    const listing = ask("--from a --format jsonl");
    expect(sizes(listing)).toEqual(
      Object.entries({ a: 5, b: 2 ** 32 + 5, c: 3 * 2 ** 30, d: 2 ** 33, e: 5 }),
    );
    expect(listing).toMatchObject({ code: 0, err: expect.stringContaining("lacks Zip64") });
  });

  test("a member that only unpacks to that much has its whole size", () => {
    const { python, ask } = place();
    python(`packer = zlib.compressobj(9, wbits=-15); zeros = bytes(2**24)
block = packer.compress(zeros) + packer.flush(zlib.Z_FULL_FLUSH)
raw_zip([dict(name=b"f", method=8, data=block * 272 + packer.flush(), size=272 * 2**24, crc=0x8e9b8bf4)])`);
    const listing = ask("--from a --format jsonl");
    expect(sizes(listing)).toEqual([["f", 272 * 2 ** 24]]);
    expect(listing).toMatchObject({ code: 0, err: expect.stringContaining("lacks Zip64") });
  });

  test("an offset that leads nowhere gets the real cause", () => {
    const { python, ask } = place();
    python(`raw_zip([dict(name=b"a", hole=2**32 + 5), dict(name=b"b", data=b"text", offset=2**32 - 1)])`);
    expect(ask("--from a")).toMatchObject({
      code: 1,
      err: expect.stringContaining("over 4 GiB without Zip64"),
    });
  });
});

describe.if(HAVE_WRITERS && have("unzip"))("a member's own header", () => {
  test.each(["-0", "-6"])(
    "no flipped bit passes that unzip fails on, and no other is damage: zip %s",
    (level) => {
      const { cwd, sh, python, ask } = place(FILES);
      // The flags, the method, the CRC, both sizes, and the lengths of the name and the extra fields.
      const flips = [
        [6, 3],
        ...[8, 14, 18, 19, 21, 22, 25, 26, 28].flatMap((at) => [
          [at, 0],
          [at, 2],
        ]),
      ];
      sh(`zip -q ${level} z.zip data/text data/sub/small`);
      python(`for at, bit in ${JSON.stringify(flips)}:
  data = bytearray(open("z.zip", "rb").read()); data[at] ^= 1 << bit; open(f"{at}-{bit}.zip", "wb").write(data)`);
      for (const [at, bit] of flips) {
        const file = `${at}-${bit}.zip`;
        const unzip = run(["unzip", "-tq", file], { cwd }).code;
        const { code, err } = ask(`data --since ${file}`);
        expect([file, code, err.includes("damaged")]).toEqual([file, 1, unzip !== 0]);
      }
    },
  );

  test.each([
    [`dict(name=b"f", method=8, data=b"\\x4b\\4\\0", size=1, crc=zlib.crc32(b"a"), own=dict(size=0))`, /^$/],
    [`dict(name=b"f\\0", data=b"a")`, /^$/],
    [`dict(name=b"d/", size=4096), dict(name=b"d/f", data=b"a")`, /^$/],
    [`dict(name=b"d/f", data=b"a", own=dict(name=b"d\\\\f"))`, /d\/f is spelled otherwise/],
    [`dict(name=b"f", data=b"a", flags=8)`, /f is intact, but some programs/],
  ])("a writer's quirk is read: %s", (members, said) => {
    const { python, ask } = place({ "data/f": "a" });
    python(`raw_zip([${members}])`);
    expect(ask("data --since a")).toMatchObject({ ...SAME, err: expect.stringMatching(said) });
  });

  test("the message for a method that dirlog lacks gives a pipe that works", () => {
    const { cwd, sh, ask } = place(FILES);
    sh("7z a -mm=BZip2 a.zip data; touch data/new");
    const pipe = /`(.*?)`/.exec(ask("data --since a.zip").err)[1].replace("dirlog DIR", "$D data");
    expect(shell(pipe, { cwd })).toMatchObject({ code: 3, lines: ["ADDED:", "new"] });
  });
});
