import { describe, expect, test } from "bun:test";
import { CAN_MOUNT, withMounts } from "../support/faults.ts";
import { dirlog, IS_ROOT, shell } from "../support/run.ts";
import { messages, tree } from "../support/tree.ts";

/** An update that prints anything also prints its verdict. */
const WARNED = [
  expect.stringMatching(/^cannot write the log .*\/d\/\.basic\.log: /),
  expect.stringContaining("no differences"),
];

/** Runs `before`, a first update and `after`. Gives the messages of the next two updates, which run as a user. */
function laterNights(before, after, snapshot = "s") {
  const cwd = tree(["d/a"]);
  const edit = (script) => expect(shell(script, { cwd }).code).toBe(0);
  const update = () => dirlog(["d", "--update", snapshot], { cwd, unprivileged: true });
  edit(`chmod 777 d; ${before}`);
  expect(update().code).toBe(0);
  edit(after);
  const nights = [update(), update()];
  expect(nights).toMatchObject([{ code: 0 }, { code: 0 }]);
  return nights.map(({ err }) => messages(err));
}

describe("a log that has stopped is a warning of every update", () => {
  test
    .if(IS_ROOT)
    .each([
      "chown 0 d/.basic.log",
      "chown -R 0 d; chmod 755 d",
      "chown -R 0 d; chmod 755 d; chmod 600 d/.basic.log",
    ])("after %s", (script) => expect(laterNights("", script)).toEqual([WARNED, WARNED]));

  test.each([
    "chmod a-w d/.basic.log",
    "chmod a-w d d/.basic.log",
    "rm d/.basic.log; touch d/.basic.log; chmod a-w d/.basic.log",
    "ln -sf /dev/null d/.basic.log",
  ])("after %s", (script) => expect(laterNights("", script)).toEqual([WARNED, WARNED]));

  test.each(["./data (1).snap", "größe\n+"])("whatever the snapshot is called: %p", (snapshot) => {
    expect(laterNights("", "chmod a-w d d/.basic.log", snapshot)).toEqual([WARNED, WARNED]);
  });

  test.if(CAN_MOUNT).each([
    ["turned read-only", "mount -o remount,ro d"],
    ["filled up", "rm d/.basic.log; mount -o remount,nr_inodes=1 d"],
  ])("after its disk has %s", (_, fault) => {
    const script = `mount -t tmpfs -o nr_inodes=9 none d; $D d --update s; ${fault}; $D d --update s`;
    const { code, err } = withMounts(script, { cwd: tree(["d/"]) });
    expect([code, messages(err)]).toEqual([0, WARNED]);
  });
});

test.each([
  ["no log", "chmod a-w d"],
  ["the log of a listing", "$D d --log info; chmod a-w d d/.basic.log"],
  ["the log of another snapshot", "$D d --update others; chmod a-w d d/.basic.log"],
])("a folder that was read-only from the start, with %s, stays quiet", (_, script) => {
  expect(laterNights(script, "true")).toEqual([[], []]);
});
