// A folder may lie on a stack of file systems, each with a cache. These tests spoil the disk at the bottom of it.
import { describe, expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { blockDevicesBelow } from "../../src/fs/linux/devices.ts";
import { CAN_MOUNT, withMounts } from "../support/faults.ts";
import { BACKENDS, have, run } from "../support/run.ts";
import { tree } from "../support/tree.ts";

const CAN_LOOP = CAN_MOUNT && have("mkfs.ext4", "mkfs.btrfs") && run(["losetup", "--find"]).code === 0;
const MARK = "the place that is to be spoiled";

const container = (name, on, size, mkfs = "mkfs.ext4") =>
  `truncate -s ${size} ${on}/${name}.img; ${mkfs} -q ${on}/${name}.img >&2; mkdir ${name}; mount -o loop ${on}/${name}.img ${name}`;

/** `stack` mounts `top` on `disk`. The folder is copied there and read, and a user checks it after the rot. */
function checkOn(stack, backend = "linux") {
  const content = (mark) => Buffer.concat([randomBytes(20_000), Buffer.from(mark), randomBytes(20_000)]);
  const cwd = tree({ "d/rots": content(MARK), "d/stays": content("") });
  const check = `setpriv --reuid=65534 --regid=65534 --clear-groups env DIRLOG_BACKEND=${backend} \
    $D top/d --since sums --no-log-file --log info -1`;
  const script = `set -e
    trap 'umount -l top 2>/dev/null || true' EXIT
    (cd d; sha256sum * >../sums)
    ${container("disk", ".", "160M")}
    ${stack}
    cp -r d top/; sync -f top/d; sync -f disk
    cat top/d/* >/dev/null
    for at in $(grep -obUaF '${MARK}' disk.img | cut -d: -f1); do
      printf X | dd of=disk.img bs=1 seek=$at conv=notrunc status=none
    done
    cmp d/rots top/d/rots
    ${check} || echo "exit $?"`;
  const { code, lines, err } = withMounts(script, { cwd });
  expect(code, err).toBe(0);
  return { lines, mayBeCached: Number(/cache may have answered for (\d+)/.exec(err)?.[1] ?? 0) };
}

const FOUND = { lines: ["rots", "exit 3"], mayBeCached: 0 };
const ADMITTED = { lines: [], mayBeCached: 2 };

describe.if(CAN_LOOP)("rot in the disk below", () => {
  test.each(BACKENDS)("a container is found on the %s back end", (backend) => {
    expect(checkOn(container("top", "disk", "8M"), backend)).toEqual(FOUND);
  });

  test("an overlay on a container in a container is found", () => {
    const overlay = `mkdir top lower inner/{upper,work}
      mount -t overlay -o lowerdir=$PWD/lower,upperdir=$PWD/inner/upper,workdir=$PWD/inner/work none top`;
    const stack = [container("outer", "disk", "32M"), container("inner", "outer", "8M"), overlay];
    expect(checkOn(stack.join("\n"))).toEqual(FOUND);
  });

  test("a btrfs container is a read error", () => {
    const { lines, mayBeCached } = checkOn(container("top", "disk", "20M", "mkfs.btrfs --mixed"));
    expect([lines, mayBeCached]).toEqual([["exit 1"], 0]);
  });

  test("a container that the user may not read may go unseen, and the verdict says so", () => {
    expect(checkOn(`${container("top", "disk", "8M")}; chmod 600 disk/top.img`)).toEqual(ADMITTED);
  });

  test("such a container is found if its loop device reads directly", () => {
    const direct = "chmod 600 disk/top.img; losetup --direct-io=on $(findmnt -no SOURCE $PWD/top)";
    expect(checkOn(`${container("top", "disk", "8M")}; ${direct}`)).toEqual(FOUND);
  });

  test.if(have("bindfs"))("bindfs may go unseen, and the verdict says so", () => {
    expect(checkOn("mkdir top disk/shown; bindfs disk/shown top")).toEqual(ADMITTED);
  });

  test.if(have("bindfs"))("a container behind bindfs may go unseen, and the verdict says so", () => {
    const stack = `mkdir middle disk/shown; bindfs disk/shown middle; trap 'umount -l top middle' EXIT
      ${container("top", "middle", "8M")}`;
    expect(checkOn(stack)).toEqual(ADMITTED);
  });
});

test("the devices below one are followed through partitions, the device mapper and btrfs", () => {
  const link = (name) => ({ link: `../../block/${name}` });
  const sysfs = tree({
    "block/loop0/loop/backing_file": "/vault/a b.img\n",
    "block/loop0/loop/dio": "0\n",
    "block/loop0/loop0p1/partition": "1\n",
    "block/dm-0/slaves/loop0p1": { link: "../../loop0/loop0p1" },
    "block/dm-1/slaves/dm-2": { link: "../../dm-2" },
    "block/dm-2/dm/name": "vg-fast_cvol\n",
    "block/sda/": "",
    "block/sdb/": "",
    "block/nbd0/": "",
    "fs/btrfs/id/devices/sdb": { link: "../../../../block/sdb" },
    "fs/btrfs/id/devices/nbd0": { link: "../../../../block/nbd0" },
    "dev/block/8:0": link("sda"),
    "dev/block/8:16": link("sdb"),
    "dev/block/253:0": link("dm-0"),
    "dev/block/253:1": link("dm-1"),
  });
  const below = (major, minor) => blockDevicesBelow(BigInt(major * 256 + minor), sysfs);
  const isCached = (major, minor) => below(major, minor).some(({ hasOwnCache }) => hasOwnCache);
  expect(below(253, 0).flatMap(({ loop }) => loop ?? [])).toEqual([
    { file: "/vault/a b.img", isDirect: false },
  ]);
  // The last is a loop device of which sysfs says nothing.
  expect([isCached(8, 0), isCached(253, 1), isCached(8, 16), isCached(7, 9)]).toEqual([
    false,
    true,
    true,
    true,
  ]);
});
