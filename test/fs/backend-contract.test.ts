// What src/fs/backend.ts promises, held against every implementation. An answer is awaited, so it may be of either kind.
import { beforeAll, describe, expect, test } from "bun:test";
import { linkSync } from "node:fs";
import { asyncBackend } from "../../src/fs/asynchronous.ts";
import { batchOfOne, Kind, nameAt, subBatch } from "../../src/fs/batch.ts";
import { loadLinuxBackend } from "../../src/fs/linux/backend.ts";
import { portableBackend } from "../../src/fs/portable.ts";
import { STAT_WIDTH, Stat } from "../../src/fs/stat.ts";
import { saveSnapshot } from "../../src/index.ts";
import { openInPlaceOfFolder } from "../../src/records/sources/open.ts";
import { RecordTree } from "../../src/records/sources/tree.ts";
import { checkSelection } from "../../src/select/selection.ts";
import { have, run } from "../support/run.ts";
import { count, PIPE, tree } from "../support/tree.ts";

const SECONDS = 1_700_000_000;
/** The file at an index has that size, and is as many seconds younger. */
const FILES = count(60, (at) => `${["f", "é", "\udcff", "a\n"][at % 4]}${at}`);
const LINKS = { toFile: "../text", toFolder: "../many", broken: "nowhere\udcfe" };
const root = tree({
  ...Object.fromEntries(
    FILES.map((name, at) => [`many/${name}`, { text: "x".repeat(at), time: (SECONDS + at) * 1000 }]),
  ),
  ...Object.fromEntries(Object.entries(LINKS).map(([name, link]) => [`links/${name}`, { link }])),
  text: "0123456789",
  ".hidden": "",
  "empty/": "",
});
linkSync(`${root}/text`, `${root}/twin`);

async function recordTree(write) {
  const record = `${tree()}/record`;
  await write(record);
  const source = await openInPlaceOfFolder(record, { selection: checkSelection({ all: true }) });
  const backend = new RecordTree(source, undefined);
  for (const _ of backend.load());
  return backend;
}

const linux = loadLinuxBackend();
const DISKS = { portable: portableBackend, asynchronous: asyncBackend, ...(linux && { linux }) };
const RECORDS = {
  snapshot: () => recordTree((record) => saveSnapshot(root, record, { all: true })),
  ...(have("tar") && { tar: () => recordTree((record) => run(["tar", "-cf", record, "-C", root, "."])) }),
};

async function codeOf(request) {
  try {
    await request();
  } catch (error) {
    return error.code;
  }
}

const namesOf = (batch) => count(batch.count, (index) => nameAt(batch, index));

/** The stat, or the code of the error. */
async function statIn(folder, names, index, follow = false) {
  const table = new Float64Array(STAT_WIDTH);
  return (await folder.stat(names, index, follow, table, 0)) ?? new Stat(table);
}

describe.each([...Object.keys(DISKS), ...Object.keys(RECORDS)])("the folders of the %s back end", (name) => {
  const backends = { ...DISKS };
  beforeAll(async () => {
    backends[name] ??= await RECORDS[name]();
  });

  function open(path, follow = false) {
    const folder = backends[name].folder(DISKS[name] ? `${root}/${path}` : path, follow);
    return Object.assign(folder, { [Symbol.dispose]: () => folder.close() });
  }

  test("read gives every name once, with its bytes and its kind", async () => {
    const kindsIn = async (path) => {
      using folder = open(path);
      const batch = await folder.read();
      return namesOf(batch)
        .map((entry, index) => [entry, batch.kinds[index]])
        .sort();
    };
    const ofKind = (kind, names) => names.map((entry) => [entry, kind]);
    expect(await kindsIn("")).toEqual(
      [
        ...ofKind(Kind.file, [".hidden", "text", "twin"]),
        ...ofKind(Kind.folder, ["empty", "links", "many"]),
      ].sort(),
    );
    expect(await kindsIn("many")).toEqual(ofKind(Kind.file, FILES).sort());
    expect(await kindsIn("links")).toEqual(ofKind(Kind.link, Object.keys(LINKS)).sort());
    expect(await kindsIn("empty")).toEqual([]);
  });

  test("stat finds an entry by its name, in any batch and through any handle", async () => {
    using reader = open("many");
    using other = open("many");
    const whole = await reader.read();
    for (const names of [whole, subBatch(whole, Uint32Array.of(41, 7, 59)), batchOfOne(FILES[22])]) {
      for (const folder of [reader, other]) {
        for (const [index, entry] of namesOf(names).entries()) {
          const { kind, size, seconds } = await statIn(folder, names, index);
          const at = FILES.indexOf(entry);
          expect([entry, kind, size, seconds]).toEqual([entry, Kind.file, at, SECONDS + at]);
        }
      }
    }
  });

  test("stat fills the row that it is given, and no other", async () => {
    using folder = open("");
    const table = new Float64Array(3 * STAT_WIDTH);
    expect(await folder.stat(batchOfOne("text"), 0, false, table, 1)).toBeUndefined();
    expect(new Stat(table, 1).size).toBe(10);
    expect(table.fill(0, STAT_WIDTH, 2 * STAT_WIDTH).some(Boolean)).toBe(false);
  });

  test("stat gives a link itself or its target, and returns the code of an error", async () => {
    using folder = open("links");
    const stat = (entry, follow) => statIn(folder, batchOfOne(entry), 0, follow);
    expect(await stat("toFile", true)).toMatchObject({ kind: Kind.file, size: 10 });
    expect(await stat("toFolder", true)).toMatchObject({ kind: Kind.folder });
    expect(await stat("toFile", false)).toMatchObject({ kind: Kind.link, size: 7 });
    expect(await stat("broken", false)).toMatchObject({ kind: Kind.link, size: 8 });
    expect([await stat("broken", true), await stat("absent", false)]).toEqual(["ENOENT", "ENOENT"]);
  });

  test("only the hard links of one file share an identity", async () => {
    using folder = open("");
    const [text, twin, other] = await Promise.all(
      ["text", "twin", ".hidden"].map((entry) => statIn(folder, batchOfOne(entry), 0)),
    );
    expect([text.links, twin.links, other.links]).toEqual([2, 2, 1]);
    expect(twin.identity).toBe(text.identity);
    expect(other.identity).not.toBe(text.identity);
  });

  test("readLink finds a link by its name too, and throws for anything else", async () => {
    using folder = open("links");
    const whole = await folder.read();
    for (const names of [whole, subBatch(whole, Uint32Array.of(2, 0))]) {
      for (const [index, entry] of namesOf(names).entries())
        expect(await folder.readLink(names, index)).toBe(LINKS[entry]);
    }
    using top = open("");
    expect(await codeOf(() => top.readLink(batchOfOne("text"), 0))).toBe("EINVAL");
    expect(await codeOf(() => top.readLink(batchOfOne("absent"), 0))).toBe("ENOENT");
  });

  test("statSelf tells one folder from another", async () => {
    using first = open("many");
    using second = open("empty");
    const [one, again, other] = [await first.statSelf(), await first.statSelf(), await second.statSelf()];
    expect([one.kind, again.identity]).toEqual([Kind.folder, one.identity]);
    expect(other.identity).not.toBe(one.identity);
  });

  test("a handle works again after it has been closed", async () => {
    using folder = open("many");
    const names = await folder.read();
    folder.close();
    folder.close();
    expect((await statIn(folder, names, 5)).size).toBe(FILES.indexOf(nameAt(names, 5)));
    expect((await folder.read()).count).toBe(FILES.length);
  });

  test.each([
    ["absent", "ENOENT"],
    ["text", "ENOTDIR"],
    ["links/toFolder", "ENOTDIR"],
  ])("%s fails with %s at the first request, and is never taken for an empty folder", async (path, code) => {
    using folder = open(path);
    expect([await codeOf(() => folder.read()), await codeOf(() => folder.statSelf())]).toEqual([code, code]);
    expect(await statIn(folder, batchOfOne("absent"), 0)).toMatch(/^(ENOENT|ENOTDIR)$/);
  });

  test("a link to a folder opens where it may be followed", async () => {
    using folder = open("links/toFolder", true);
    expect((await folder.statSelf()).kind).toBe(Kind.folder);
  });
});

describe.each(Object.keys(DISKS))("the files of the %s back end", (name) => {
  const backend = DISKS[name];

  test("a read goes on from the last one or starts at its position, and gives 0 at the end", async () => {
    const descriptor = await backend.openFile(`${root}/links/toFile`, true);
    const buffer = Buffer.alloc(4);
    const read = async (...more) =>
      buffer.toString("latin1", 0, await backend.read(descriptor, buffer, ...more));
    expect(await backend.statOpen(descriptor)).toMatchObject({ kind: Kind.file, size: 10, links: 2 });
    const pieces = [await read(), await read(7, 2), await read(), await read(), await read(), await read(0)];
    expect(pieces).toEqual(["0123", "78", "4567", "89", "", "0123"]);
    await backend.close(descriptor);
  });

  test("opening refuses a link that may not be followed, and never waits on a pipe", async () => {
    expect(await codeOf(() => backend.openFile(`${root}/links/toFile`, false))).toBe("ELOOP");
    expect(await codeOf(() => backend.openFile(`${root}/absent`, true))).toBe("ENOENT");
    const descriptor = await backend.openFile(`${tree({ pipe: PIPE })}/pipe`, false);
    expect((await backend.statOpen(descriptor)).kind).toBe(Kind.special);
    await backend.close(descriptor);
  });

  test("closing never fails", async () => {
    expect(await codeOf(() => backend.close(1_000_000))).toBeUndefined();
  });
});

test.each(Object.keys(RECORDS))("the %s back end has no file to open", async (name) => {
  const backend = await RECORDS[name]();
  expect(await codeOf(() => backend.openFile("text", true))).toBe("ENOENT");
});
