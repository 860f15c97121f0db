import { expect, test } from "bun:test";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { dirlog, have, shell } from "../support/run.ts";
import { count, read, tree } from "../support/tree.ts";

const TOOLS = Object.entries({
  md5: "md5sum",
  sha1: "sha1sum",
  sha224: "sha224sum",
  sha256: "sha256sum",
  sha384: "sha384sum",
  sha512: "sha512sum",
  blake2b: "b2sum",
  blake3: "b3sum",
  xxh128: "xxh128sum",
});

const cwd = tree({ "a b": "abc", "back\\slash": "1", empty: "", é: "2" });
shell("for i in 1 2 3 4; do head -c 12345678 /dev/urandom > large$i; done", { cwd });

for (const [algorithm, tool] of TOOLS) {
  test.if(have(tool))(`--algorithm ${algorithm} writes what ${tool} writes and checks`, () => {
    const { out } = dirlog(["--algorithm", algorithm, "--format", "sums", "-s", "bytes"], { cwd });
    expect(out).toBe(shell(`${tool} *`, { cwd }).out);
    expect(shell(`${tool} -c -`, { cwd, input: out }).code).toBe(0);
  });
}

test("it implies --hash, and names the field in a listing and in a snapshot", () => {
  const md5 = "900150983cd24fb0d6963f7d28e17f72";
  const root = tree({ f: "abc", "sub/": "" });
  const ask = (...flags) => dirlog([root, "--algorithm", "md5", ...flags]);
  expect(ask().lines).toEqual(["FILES:", `${md5}  f`, "FOLDERS:", `${"-".padEnd(32)}  sub`]);
  expect(JSON.parse(ask("--format", "json").out)[0]).toMatchObject({ md5 });
  const snapshot = `${tree()}/s`;
  ask("--save", snapshot);
  dirlog([root, "--since", snapshot, "--save", snapshot]);
  expect(read(snapshot)).toMatch(new RegExp(`"hash":"md5".*"md5":"${md5}"`, "s"));
  expect(ask("--format", "sha256sum").code).toBe(2);
});

test.if(HAS_FUSE).each(["blake3", "xxh128"])(
  "files that one thread reads by turns keep their own %s state",
  (name) => {
    const folder = tree(Object.fromEntries(count(60, (i) => [`f${i}`, `${i}`.repeat(300_000)])));
    const sums = (cwd, ...flags) => dirlog(["--no-log-file", "--algorithm", name, ...flags], { cwd }).out;
    return onMount(folder, { delayMs: 5 }, (mount, peaks) => {
      expect([sums(mount), peaks().opens > 4]).toEqual([sums(folder, "-j1"), true]);
    });
  },
);
