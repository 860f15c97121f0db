import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { compareSnapshot } from "../../../src/index.ts";
import { have, LIBRARY, run } from "../../support/run.ts";
import { HAVE_WRITERS, inData, place } from "./writers.ts";

const PROGRAM = `import { compareSnapshot, saveSnapshot, streamChanges } from "./index.mjs";
const options = { jobs: 1 };
const paths = ({ changes }) => changes.map(({ path }) => path).join();
console.log(paths(await compareSnapshot("data", "a.tgz", options)));
console.log(paths(await compareSnapshot({ snapshot: "a.zip" }, "a.tgz", options)));
console.log((await saveSnapshot({ snapshot: "a.zip" }, "s", { hash: true, ...options })).files);
for await (const { path } of streamChanges("data", "s", options)) console.log(path);
for (const file of ["cut.tgz", "bad.zip"]) await compareSnapshot("data", file, options).catch(({ message }) => console.log(message));`;

describe.if(HAVE_WRITERS)("the library", () => {
  const { cwd, sh, python } = place(inData({ same: "text ".repeat(200_000), edited: "old" }));
  sh(
    "tar -czf a.tgz data; zip -qr a.zip data; head -c -1 a.tgz > cut.tgz; printf new > data/edited; touch -d 2020-01-01 data/edited",
  );
  python(`zip(("f", "sound")); replace(b"sound", b"rotty"); os.rename("a", "bad.zip")`);

  // The decoders are driven through the runtime's native handle, so each runtime is tried.
  test.if(have("node"))("takes archives where it takes snapshots, on Bun and on Node", async () => {
    await Bun.build({ entrypoints: [LIBRARY], target: "node", outdir: cwd, naming: "index.mjs" });
    await Bun.write(`${cwd}/program.mjs`, PROGRAM);
    for (const runtime of [process.execPath, "node"]) {
      const { lines, err } = run([runtime, "program.mjs"], { cwd });
      expect([...lines, err]).toEqual([
        ...["edited", "", "2", "edited"],
        "cut.tgz: the archive is cut short, or is one part of several: its gzip data ends early",
        "bad.zip: the archive is damaged: f fails its CRC check",
        "",
      ]);
    }
  });

  test("stops in the middle of a member when it is called off", async () => {
    python(`info = tarfile.TarInfo("huge"); info.pax_headers = {"GNU.sparse.map": "0,0", "GNU.sparse.size": str(2**50)}
open("huge.tar", "wb").write(info.tobuf() + bytes(1024))`);
    const signal = AbortSignal.timeout(200);
    await expect(compareSnapshot(`${cwd}/data`, `${cwd}/huge.tar`, { signal })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  test.if(process.platform === "linux")("leaves no file open", async () => {
    const compareAll = async () => {
      for (const file of ["a.tgz", "a.zip", "cut.tgz", "bad.zip"])
        await compareSnapshot({ snapshot: `${cwd}/a.zip` }, `${cwd}/${file}`, { jobs: 1 }).catch(() => {});
      return readdirSync("/proc/self/fd").length;
    };
    const before = await compareAll();
    expect(await compareAll()).toBeLessThanOrEqual(before);
  });
});
