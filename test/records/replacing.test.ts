// What happens to a snapshot's place when a new one is put there.
import { describe, expect, test } from "bun:test";
import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { AtomicFile, stampOf } from "../../src/records/save/atomic-file.ts";
import { CAN_MOUNT, hugeFile, withFault, withMounts } from "../support/faults.ts";
import { seeded } from "../support/names.ts";
import { BACKENDS, BINARY, dirlog, have, IS_ROOT, run, shell } from "../support/run.ts";
import { add, read, tree } from "../support/tree.ts";

const SAVE = ["d", "--save", "s", "--no-log-file"];

/** A folder `d` and its snapshot `s`, which lacks the file `new`. `script` runs beside them. */
function setUp(script = "") {
  const cwd = tree(["d/a"]);
  dirlog(SAVE, { cwd });
  expect(shell(script, { cwd })).toMatchObject({ code: 0, err: "" });
  return add(cwd, { "d/new": "" });
}

const isSaved = (cwd) => read(`${cwd}/s`).includes('"new"');
const ownerAndMode = (cwd) => shell("stat -c '%u:%g %a' s", { cwd }).out.trim();
const aclOf = (cwd) => shell("getfacl -n s", { cwd }).out;

/** The start of a command that runs as this user, whose own group has the same number. */
const as = (user, ...groups) => [
  "setpriv",
  `--reuid=${user}`,
  `--regid=${user}`,
  groups.length > 0 ? `--groups=${groups}` : "--clear-groups",
];

/** Asks the kernel what each of these users may do with `s`. */
function rightsOf(users, cwd) {
  const ask = "sh -c '(: <s) 2>&- && printf r; (: >>s) 2>&- && printf w; echo'";
  return shell(users.map((user) => `${user.join(" ")} ${ask}`).join("\n"), { cwd }).lines;
}

describe.if(IS_ROOT && have("setfacl")).each(BACKENDS)("on the %s back end", (backend) => {
  /** With `mayNarrow`, the portable back end may be unable to copy an ACL, and then warns. */
  const save = (cwd, user = [], env = {}, mayNarrow = false) => {
    const warning = /^(.* s is saved, but its permissions could not be kept: .*\n)?$/;
    const err = mayNarrow && backend === "portable" ? expect.stringMatching(warning) : "";
    expect(run([...user, BINARY, ...SAVE], { cwd, backend, env })).toMatchObject({ code: 0, err });
    expect(isSaved(cwd)).toBe(true);
  };

  test("root keeps the owner, the group, the mode and the ACL", () => {
    for (const acl of ["", "setfacl -m u:1003:rw,g::-,g:2002:r s"]) {
      const cwd = setUp(`chown 1001:2001 s; chmod 640 s; ${acl}`);
      const before = aclOf(cwd);
      save(cwd);
      expect(aclOf(cwd)).toBe(before);
    }
  });

  test("another member of the group keeps the group", () => {
    const cwd = setUp("chown 1001:2001 s; chmod 660 s");
    save(cwd, as(1002, 2001));
    expect(ownerAndMode(cwd)).toBe("1002:2001 660");
  });

  test("a group that cannot be kept does not pass its rights on", () => {
    const cwd = setUp("chown 1001:2001 s; chmod 664 s");
    save(cwd, as(1001));
    expect(ownerAndMode(cwd)).toBe("1001:1001 644");
  });

  test("the folder's default ACL opens a new snapshot, but not one that is replaced", () => {
    const cwd = setUp("chmod 640 s; setfacl -d -m u:1003:rw .");
    save(cwd);
    expect([ownerAndMode(cwd), rightsOf([as(1003)], cwd)]).toEqual(["0:0 640", [""]]);
    shell("rm s", { cwd });
    save(cwd);
    expect(rightsOf([as(1003)], cwd)).toEqual(["rw"]);
  });

  test("a mask never becomes the group's access, even without any tools", () => {
    const cwd = setUp("chown 1001:2001 s; chmod 600 s; setfacl -m u:1003:rw s");
    save(cwd, [], { PATH: "/nowhere" }, true);
    expect(rightsOf([as(1001), as(1002, 2001)], cwd)).toEqual(["rw", ""]);
  });

  test("whatever the permissions and whoever saves, no third user gains access", () => {
    const others = [as(1003), as(1004), as(1004, 2001), as(1004, 1002), as(1004, 2002), as(1004, 1002, 2002)];
    const rights = fc.constantFrom(0, 4, 6);
    const entries = fc.subarray(["u:1003", "g:2002", "g:2001", "g:1002"]);
    const savers = fc.constantFrom([], as(1002), as(1002, 2001));
    const cases = fc.tuple(rights, rights, entries, fc.array(rights, { minLength: 4 }), savers);
    for (const [group, other, named, ofNamed, saver] of fc.sample(cases, seeded(20))) {
      const acl = named.map((entry, at) => `${entry}:${ofNamed[at]}`);
      const access = acl.length > 0 ? `chown 1001 s; setfacl -m u:1002:rw,${acl} s` : "";
      const cwd = setUp(`chown 1002:2001 s; chmod 6${group}${other} s; ${access}`);
      const [before, was] = [rightsOf(others, cwd), aclOf(cwd)];
      save(cwd, saver, {}, true);
      const gains = rightsOf(others, cwd).filter((now, at) => !before[at].includes(now));
      expect({ was, saver, gains }).toEqual({ was, saver, gains: [] });
    }
  });

  test("another user's snapshot in a sticky folder is refused before the work", () => {
    const cwd = setUp("chown 1001 s; chmod 666 s; chmod +t .");
    hugeFile(`${cwd}/d`, "2T");
    const { code, err } = run([...as(1002), BINARY, ...SAVE, "--hash"], { cwd, backend });
    expect([code, err, readdirSync(cwd).sort()]).toEqual([1, expect.stringContaining("sticky"), ["d", "s"]]);
    save(cwd, as(1001));
    save(cwd);
  });
});

test.if(IS_ROOT && have("setfacl"))(
  "an owner and a group that are lost keep their access through the ACL",
  () => {
    const cwd = setUp("chown 1001:2001 s; chmod 640 s; setfacl -m u:1002:rw s");
    run([...as(1002), BINARY, ...SAVE], { cwd });
    expect([ownerAndMode(cwd), rightsOf([as(1001), as(1002), as(1003, 2001), as(1003, 1002)], cwd)]).toEqual([
      "1002:1002 660",
      ["rw", "rw", "r", ""],
    ]);
  },
);

test("a snapshot that is made private during the run stays private", () => {
  const cwd = setUp("chmod 644 s");
  const file = new AtomicFile(`${cwd}/s`);
  shell("chmod 600 s", { cwd });
  file.commit();
  expect(ownerAndMode(cwd)).toEndWith(" 600");
});

test("a stamp tells two snapshots of one size and time apart by their ends", () => {
  const path = `${tree()}/s`;
  const stamps = ["1", "2", "1"].map((end) => {
    writeFileSync(path, "x".repeat(1000) + end);
    utimesSync(path, 1, 1);
    return stampOf(path);
  });
  expect([stamps[0] === stamps[1], stamps[0] === stamps[2]]).toEqual([false, true]);
});

describe.if(CAN_MOUNT)("before the work", () => {
  test("a bind-mounted snapshot is refused, and one in a bind-mounted folder is not", () => {
    const cwd = setUp("mkdir out; touch bound");
    hugeFile(`${cwd}/d`, "2T");
    const { code, err } = withMounts("mount --bind s bound && $D d --hash --save bound", { cwd });
    expect([code, err]).toEqual([1, expect.stringContaining("mount the folder that holds it")]);
    expect([withMounts("mount --bind . out && $D d --save out/s", { cwd }).code, isSaved(cwd)]).toEqual([
      0,
      true,
    ]);
  });

  test.if(have("chattr"))("an append-only snapshot is refused", () => {
    const cwd = setUp("mkdir out");
    hugeFile(`${cwd}/d`, "2T");
    const script = "mount -t tmpfs none out && cp s out && chattr +a out/s && $D d --hash --save out/s";
    expect(withMounts(script, { cwd })).toMatchObject({
      code: 1,
      err: expect.stringContaining("append-only"),
    });
  });
});

describe.if(have("strace"))("at the very end", () => {
  test.each([
    "/^rename:error=EPERM:when=1..3",
    "/^rename:error=EBUSY:when=1",
    "/^rename:error=EACCES:when=1",
    "fsync:error=EINVAL",
    "fsync:error=EOPNOTSUPP",
    "fsync:error=ENOSYS",
    "fchown,fchmod:error=EPERM",
  ])("%s does not cost the snapshot", (fault) => {
    const cwd = setUp();
    const { code } = withFault(fault, undefined, SAVE, { cwd });
    expect([code, isSaved(cwd), readdirSync(cwd).sort()]).toEqual([0, true, ["d", "s"]]);
  });

  test.each([
    ["fsync:error=EIO", "input/output error"],
    ["/^rename:error=EPERM", "operation not permitted"],
  ])("%s is an error, and the old snapshot stays", (fault, cause) => {
    const cwd = setUp();
    const { code, err } = withFault(fault, undefined, SAVE, { cwd });
    expect([code, isSaved(cwd), readdirSync(cwd).sort()]).toEqual([1, false, ["d", "s"]]);
    expect(err).toContain(cause);
  });
});
