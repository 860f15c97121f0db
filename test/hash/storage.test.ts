// A check must read the storage. These tests spoil the image below a mounted file system, whose cache stays sound.
import { beforeAll, describe, expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import {
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { CAN_MOUNT } from "../support/faults.ts";
import { HAS_FUSE, onMount } from "../support/fuse.ts";
import { BINARY, have, PROJECT, run, shell } from "../support/run.ts";
import { lines, read, tree } from "../support/tree.ts";

const MIB = 1024 * 1024;
const SIZES = { small: 5000, medium: 700_000, large: 40 * MIB, sound: 5000 };
const original = tree();
const contents = Object.entries(SIZES).map(([name, size]) => [name, randomBytes(size)]);
for (const [name, bytes] of contents) writeFileSync(`${original}/${name}`, bytes);
const sums = `${tree({ sums: shell("sha256sum *", { cwd: original }).out })}/sums`;

const onNode = tree();
const RUNTIMES = {
  "the Linux back end": [BINARY],
  "the portable back end": ["env", "DIRLOG_BACKEND=portable", BINARY],
  Node: ["node", `${onNode}/dist/lib/cli/main.js`],
};
const NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];

beforeAll(() => {
  copyFileSync(`${PROJECT}/package.json`, `${onNode}/package.json`);
  symlinkSync(`${PROJECT}/node_modules`, `${onNode}/node_modules`);
  run([`${PROJECT}/node_modules/.bin/tsc`, "--noCheck", "--outDir", `${onNode}/dist/lib`], { cwd: PROJECT });
});

/** Node may have to load the project's packages from a folder that only root can reach. */
function check(runtime, folder, against, ...flags) {
  const command = [...(runtime === "Node" ? [] : NOBODY), ...RUNTIMES[runtime]];
  const result = run([...command, folder, "--since", against, "--no-log-file", "--log=info", ...flags]);
  const mayBeCached = Number(/cache may have answered for (\d+)/.exec(result.err)?.[1] ?? 0);
  return { ...result, mayBeCached, changed: result.lines.slice(1) };
}

/** Mounts a new file system, copies the original into it, and unmounts it after `use`. */
function onImage(mkfs, options, use) {
  const [image, mount] = [`${tree()}/image`, tree()];
  const made = shell(
    `truncate -s 200M ${image} && ${mkfs} ${image} && mount -o loop,${options} ${image} ${mount}`,
  );
  expect(made.code, made.err).toBe(0);
  try {
    run(["cp", "-a", original, `${mount}/copy`]);
    return use(`${mount}/copy`, image);
  } finally {
    run(["umount", "-l", mount]);
  }
}

/** Overwrites a byte near the end of all files but the sound one, wherever the image has it. */
function spoil(copy, image) {
  shell(`sync -f ${copy}; cat ${copy}/* >/dev/null`);
  const [all, descriptor] = [readFileSync(image), openSync(image, "r+")];
  for (const [, bytes] of contents.filter(([name]) => name !== "sound")) {
    const mark = bytes.subarray(-100, -68);
    for (let at = all.indexOf(mark); at >= 0; at = all.indexOf(mark, at + 1))
      writeSync(descriptor, Buffer.of(mark[0] ^ 1), 0, 1, at);
  }
  closeSync(descriptor);
}

const cachedBytes = (folder) =>
  shell(`fincore --bytes --noheadings --output RES ${folder}/*`).lines.reduce(
    (sum, line) => sum + Number(line),
    0,
  );
const evict = (folder) =>
  shell(`sync -f ${folder}; for f in ${folder}/*; do dd if=$f iflag=nocache count=0; done`);
const SPOILED = ["large", "medium", "small"];
const CAN_LOOP =
  CAN_MOUNT && have("mkfs.ext4", "mkfs.btrfs", "node") && run(["losetup", "--find"]).code === 0;

describe.if(CAN_LOOP).each(Object.keys(RUNTIMES))("with %s", (runtime) => {
  test("spoiled blocks are found although the cache is sound, unless --cached allows it", () =>
    onImage("mkfs.ext4 -q", "rw", (copy, image) => {
      spoil(copy, image);
      for (const against of [original, sums]) {
        // With more jobs, a large file that seems to wait, as on a busy machine, would be read directly after all.
        expect(check(runtime, copy, against, "--cached", "-j1")).toMatchObject({ code: 0, mayBeCached: 0 });
        expect(check(runtime, copy, against)).toMatchObject({ code: 3, changed: SPOILED, mayBeCached: 0 });
      }
      expect(check(runtime, copy, sums, "-j1").changed).toEqual(SPOILED);
    }));

  test("dirty pages are written first, and then read from the storage", () =>
    onImage("mkfs.ext4 -q", "rw", (copy, image) => {
      expect(check(runtime, copy, sums)).toMatchObject({ code: 0, mayBeCached: 0 });
      const all = readFileSync(image);
      for (const [, bytes] of contents) expect(all.includes(bytes.subarray(-100, -68))).toBe(true);
    }));

  test.if(have("fincore"))("a check leaves nothing in the cache", () =>
    onImage("mkfs.ext4 -q", "rw", (copy) => {
      evict(copy);
      expect([check(runtime, copy, sums).code, cachedBytes(copy)]).toEqual([0, 0]);
    }),
  );

  test("on btrfs, a spoiled block is a read error for that file only", () =>
    onImage("mkfs.btrfs -q", "rw", (copy, image) => {
      spoil(copy, image);
      const { code, err } = check(runtime, copy, sums);
      const unread = [...err.matchAll(/cannot hash (\w+): input\/output error/g)].map(([, name]) => name);
      expect([code, unread.sort()]).toEqual([1, SPOILED]);
    }));

  // Only the Linux back end can evict.
  test("where O_DIRECT is accepted and ignored, the files are evicted or else counted", () =>
    onImage("mkfs.ext4 -q", "data=journal", (copy, image) => {
      shell(`mount -o remount,ro ${copy}/..`);
      spoil(copy, image);
      expect(check(runtime, copy, sums)).toMatchObject(
        runtime === "the Linux back end" ? { changed: SPOILED, mayBeCached: 0 } : { code: 0, mayBeCached: 4 },
      );
    }));

  test.each(["tmpfs", "ramfs"])("on %s, the verdict says that the cache may have answered", (type) => {
    const mount = tree();
    shell(`mount -t ${type} none ${mount} && cp -a ${original} ${mount}/copy`);
    try {
      for (const against of [original, sums])
        expect(check(runtime, `${mount}/copy`, against)).toMatchObject({ code: 0, mayBeCached: 4 });
    } finally {
      run(["umount", "-l", mount]);
    }
  });
});

test.if(CAN_LOOP && have("fincore"))("compressed files on btrfs are evicted before and after", () =>
  onImage("mkfs.btrfs -q", "compress-force", (copy) => {
    const list = `${tree()}/sums`;
    shell(`rm *; yes | head -c 40M >packed; echo inline >tiny; sha256sum * >${list}`, { cwd: copy });
    // The tiny file lies inside the metadata, which stays in the cache.
    expect(check("the Linux back end", copy, list)).toMatchObject({ code: 0, mayBeCached: 1 });
    expect(cachedBytes(copy)).toBe(0);
  }),
);

test.if(HAS_FUSE)("a mount that refuses O_DIRECT is asked again for what the cache has", () => {
  const readLog = `${tree()}/log`;
  return onMount(original, { quirk: "no direct open", readLog }, (mount) => {
    shell(`cat ${mount}/* >/dev/null; : >${readLog}`);
    expect(run([BINARY, mount, "--since", sums, "--no-log-file"]).code).toBe(0);
    expect(new Set(lines(read(readLog)).map((line) => line.split(" ")[0]))).toEqual(
      new Set(Object.keys(SIZES)),
    );
  });
});

test.if(HAS_FUSE)("a file that gets a hard link while it is read is read once more", () => {
  const [folder, readLog] = [tree({ f: "x".repeat(3 * MIB) }), `${tree({ log: "" })}/log`];
  const sum = shell("sha256sum f", { cwd: folder }).out;
  const gate = `${tree(["gate"])}/gate`;
  return onMount(folder, { delayMs: 30, quirk: "fresh stats", readLog, gate }, (cwd) => {
    const link = `until [ -s ${readLog} ]; do sleep 0.01; done; ln ${folder}/f ${tree()}/f; rm ${gate}`;
    const { code, out } = shell(
      `{ ${link}; } & $D --no-log-file --format=sums -j1; code=$?; wait; exit $code`,
      { cwd },
    );
    expect([code, out]).toEqual([0, sum]);
    expect(lines(read(readLog)).filter((line) => line === "f 0").length).toBe(2);
  });
});

// So many small files go to the asynchronous worker, which reads them through Linux AIO unless that is refused.
test.if(CAN_LOOP && have("strace")).each(["allowed", "refused"])(
  "spoiled files are found among thousands of small ones, where AIO is %s",
  (aio) =>
    onImage("mkfs.ext4 -q", "rw", (copy, image) => {
      const list = `${tree()}/sums`;
      const files = Array.from({ length: 4000 }, (_, at) => [`f${1000 + at}`, randomBytes(3000 + at)]);
      for (const [name, bytes] of files) writeFileSync(`${copy}/${name}`, bytes);
      shell(`sha256sum * >${list}; sync -f .`, { cwd: copy });
      const spoiled = files.filter((_, at) => at % 400 === 399);
      const [all, descriptor] = [readFileSync(image), openSync(image, "r+")];
      for (const [, bytes] of spoiled)
        writeSync(descriptor, Buffer.of(bytes[0] ^ 1), 0, 1, all.indexOf(bytes.subarray(0, 32)));
      closeSync(descriptor);
      const refusal = "strace -f --seccomp-bpf -o /dev/null -e trace=io_setup -e inject=io_setup:error=EPERM";
      const prefix = aio === "refused" ? refusal.split(" ") : [];
      const result = run([...prefix, BINARY, copy, "--since", list, "--no-log-file", "--format=paths"]);
      expect([result.code, result.lines]).toEqual([3, spoiled.map(([name]) => name)]);
    }),
);
